import assert from "node:assert/strict";
import { test } from "node:test";
import { create, type MessageInitShape } from "@bufbuild/protobuf";
import { Code, ConnectError } from "@connectrpc/connect";
import { JobState, WatchJobResponseSchema } from "concave-client";
import { Follower, type Snapshot } from "./follower.js";
import { MAX_KEPT_PIVOTS, MAX_POINTS } from "./trace.js";

type Event = MessageInitShape<typeof WatchJobResponseSchema> | Error;

const job = (sequence: bigint, state: JobState, attempts = 1): Event => ({
  sequence,
  event: { case: "job", value: { state, attempts } },
});
const pivot = (sequence: bigint, step: bigint): Event => ({
  sequence,
  event: { case: "pivot", value: { step, timeApprox: 0.5 } },
});

/** Follows a job whose calls give these streams, one after another. */
async function follow(...streams: Iterable<Event>[]) {
  const resumedFrom: (bigint | undefined)[] = [];
  const snapshots: Snapshot[] = [];
  async function* watchJob({ afterSequence }: { afterSequence?: bigint }) {
    resumedFrom.push(afterSequence);
    for (const event of await Promise.resolve(streams.shift() ?? [])) {
      if (event instanceof Error) throw event;
      yield create(WatchJobResponseSchema, event);
    }
  }
  const follower = new Follower({ watchJob }, "id", (snapshot) => snapshots.push(snapshot));
  await follower.follow();
  return { resumedFrom, snapshots, trace: follower.trace };
}

test("resumes after the last event, and starts over with a new attempt", async () => {
  const lost = new ConnectError("lost", Code.Unavailable);
  const { resumedFrom, snapshots, trace } = await follow(
    [job(0n, JobState.RUNNING), pivot(1n, 1n), pivot(2n, 2n), lost],
    [job(2n, JobState.RUNNING, 2), pivot(900n, 5n), job(900n, JobState.SUCCEEDED, 2)],
  );
  assert.deepEqual(resumedFrom, [0n, 2n]);
  assert.deepEqual(
    snapshots.map(({ problem }) => problem?.code),
    [Code.Unavailable, undefined],
  );
  assert.deepEqual(
    trace.firstPivots.map(({ step }) => step),
    [5n],
  );
});

test("gives up on a job that is gone", async () => {
  const { resumedFrom, snapshots } = await follow([new ConnectError("gone", Code.NotFound)]);
  assert.deepEqual(resumedFrom, [0n]);
  assert.equal(snapshots.at(-1)?.problem?.code, Code.NotFound);
});

test("counts every pivot of a flood in bounded memory, and in few updates", async () => {
  function* flood() {
    yield job(0n, JobState.SUCCEEDED);
    for (let step = 1n; step <= 30_000n; step++) yield pivot(step, step);
  }
  const { snapshots, trace } = await follow(flood());
  assert(snapshots.length < 100);
  assert.equal(trace.firstPivots.length, MAX_KEPT_PIVOTS);
  assert(trace.points.length > MAX_POINTS / 3 && trace.points.length <= MAX_POINTS);
  assert.equal(trace.lastStep, 30_000);
  assert.equal(
    trace.points.reduce((sum, { pivots }) => sum + pivots, 0),
    30_000,
  );
  assert(trace.points.every(({ pivots, totalTime }) => totalTime === pivots / 2));
});
