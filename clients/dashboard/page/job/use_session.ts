import { proxy, type Remote } from "comlink";
import type { Job } from "concave-client";
import { useCallback, useEffect, useState } from "react";
import { startBackground } from "../api/background.js";
import { hasEnded } from "../api/job_state.js";
import type { Attempt } from "../api/problem.js";
import { useLoaded } from "../parts/use_loaded.js";
import type { Snapshot } from "../session/follower.js";
import type { Ending, JobSession } from "../session/job_session.js";

/** Wraps the remote object, which React would take for a function. */
export interface Link {
  session: Remote<JobSession>;
}

export interface OpenJob {
  link?: Link;
  job?: Job;
  snapshot: Snapshot;
  ending?: Attempt<Ending>;
}

/** Follows a job in a web worker, for as long as the component lives. */
export function useSession(token: string, id: string, listed: Job | undefined): OpenJob {
  const [link, setLink] = useState<Link>();
  const [snapshot, setSnapshot] = useState<Snapshot>({ phases: [], points: [], hasGaps: false });

  useEffect(() => {
    const { remote, failure, stop } = startBackground();
    const onUpdate = proxy((snapshot: Snapshot) => setSnapshot(snapshot));
    void new remote.JobSession(token, id, onUpdate).then((session) => setLink({ session }));
    void failure.then(({ problem }) => setSnapshot((last) => ({ ...last, problem })));
    return stop;
  }, [token, id]);

  // The list has fresher counts, and is ahead of a stream that has much to deliver.
  const streamed = snapshot.job;
  const job =
    streamed && listed && !hasEnded(streamed) && listed.state >= streamed.state ? listed : streamed;
  const isOver = job && hasEnded(job);
  const ending = useLoaded<Attempt<Ending>>(
    useCallback(() => (isOver ? link?.session.loadEnding() : undefined), [link, isOver]),
  );
  return { link, job, snapshot, ending };
}
