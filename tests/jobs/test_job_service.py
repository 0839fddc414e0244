"""Watchers, tenants and overload, over gRPC."""

import grpc
from job_harness import Jobs, peak_resident_bytes, refused

from concave.v1 import job_service_pb2 as pb
from concave.v1 import matching_service_pb2_grpc, solve_pb2
from harness import PATIENCE, is_serving


def pivots_of(events):
    return [event.pivot for event in events if event.HasField("pivot")]


def assert_every_number_is_accounted_for(events):
    sequence = 0
    for event in events:
        first = event.gap.first_sequence if event.HasField("gap") else event.sequence
        assert first == sequence + (not event.HasField("job"))
        sequence = event.sequence


def test_watchers_early_and_late_get_what_a_direct_stream_gets(
    generate, start_server, store, endless
):
    channel = start_server("--solver-threads", 1, store=store).channel()
    jobs = Jobs(channel)
    request = generate("teams", 300, order=solve_pb2.PIVOT_ORDER_PAPER)
    trace = {"include_changes": True}
    direct = matching_service_pb2_grpc.MatchingServiceStub(channel).StreamSolve(
        solve_pb2.StreamSolveRequest(market=request.market, options=request.options, trace=trace),
        timeout=PATIENCE,
    )
    expected = pivots_of(direct)
    assert len(expected) > 100

    blocker = jobs.occupy_thread(endless)
    job_id = jobs.create(request, trace=trace)
    early = jobs.watch(job_id)
    assert next(early).job.state == pb.JOB_STATE_QUEUED
    jobs.cancel(blocker)
    assert pivots_of(early) == expected

    late = list(Jobs(start_server(store=store).channel()).watch(job_id))
    assert pivots_of(late) == expected
    assert_every_number_is_accounted_for(late)
    assert late[-2].result == jobs.result(job_id)
    assert late[-1].job == jobs.get(job_id)
    assert list(jobs.watch(job_id, after=late[50].sequence))[1:] == late[51:]


def test_another_replica_samples_a_job_and_cancels_it(start_server, store, endless, easy):
    solver = start_server("--solver-threads", 1, store=store)
    job_id = Jobs(solver.channel()).occupy_thread(endless)
    other = start_server(store=store)
    jobs = Jobs(other.channel())

    stream = jobs.watch(job_id)
    events = []
    while len(pivots_of(events)) < 3:
        events.append(next(stream))
    assert any(event.HasField("gap") for event in events)
    jobs.cancel(job_id)
    events += stream
    assert events[-1].job.state == pb.JOB_STATE_CANCELLED
    assert_every_number_is_accounted_for(events)

    other.stop()
    jobs = Jobs(solver.channel())
    assert jobs.wait_for_end(jobs.create(easy)).state == pb.JOB_STATE_SUCCEEDED


def test_stalled_watchers_change_neither_the_solve_nor_the_memory(start_server, endless, wordy):
    def solve(watchers):
        server = start_server("--solver-threads", 1, "--trace-size", "256KiB", "--stall-timeout=1h")
        jobs = Jobs(server.channel())
        blocker = jobs.occupy_thread(endless)
        job_id = jobs.create(**wordy)
        # Without probing, the client's window stays small, and so the server must do the waiting.
        narrow = Jobs(server.channel(options=[("grpc.http2.bdp_probe", 0)]))
        streams = [narrow.watch(job_id) for _ in range(watchers)]
        for stream in streams:
            next(stream)
        jobs.cancel(blocker)
        jobs.wait_for_end(job_id)
        result = jobs.result(job_id)
        result.stats.ClearField("solve_time")
        return result, peak_resident_bytes(server), streams

    alone, peak_alone, _ = solve(watchers=0)
    watched, peak_watched, streams = solve(watchers=20)
    assert watched == alone

    events = list(streams[0])
    assert any(event.HasField("gap") for event in events)
    assert events[-2].result.outcome == alone.outcome
    assert_every_number_is_accounted_for(events)
    pivots = pivots_of(events)
    unread_bytes = sum(pivot.ByteSize() for pivot in pivots) / len(pivots) * alone.stats.pivots
    allowance = 1 << 20  # For a thread and its buffers.
    assert unread_bytes > 3 * allowance
    assert peak_watched - peak_alone < len(streams) * allowance


def test_a_wrong_token_and_another_tenants_token_get_nothing(start_server, store, tmp_path, easy):
    tokens = tmp_path / "tokens"
    tokens.write_text(f"north {'n' * 32}\nsouth {'s' * 32}\n")
    tokens.chmod(0o600)
    channel = start_server("--tokens", tokens, store=store).channel()
    north, south = Jobs(channel, "n" * 32), Jobs(channel, "s" * 32)
    job = north.wait_for_end(north.create(easy, request_id="spring"))

    def assert_gets_nothing(jobs, code):
        for call in (jobs.result, jobs.cancel, jobs.delete, lambda job: next(jobs.watch(job))):
            with refused(code):
                call(job.id)

    for stranger in (Jobs(channel), Jobs(channel, "w" * 32)):
        assert_gets_nothing(stranger, grpc.StatusCode.UNAUTHENTICATED)
        with refused(grpc.StatusCode.UNAUTHENTICATED):
            stranger.list()
        with refused(grpc.StatusCode.UNAUTHENTICATED):
            stranger.create(easy)
    assert_gets_nothing(south, grpc.StatusCode.NOT_FOUND)
    assert south.list() == []
    assert south.create(easy, request_id="spring") != job.id
    assert north.list() == [job]


def test_overload_is_refused_and_recovers(start_server, store, easy, endless):
    channel = start_server("--solver-threads", 1, "--max-queued-jobs", 2, store=store).channel()
    jobs = Jobs(channel)
    blocker = jobs.occupy_thread(endless)
    accepted = [jobs.create(easy, request_id=name) for name in "ab"]

    with refused(grpc.StatusCode.RESOURCE_EXHAUSTED, "queue of jobs is full") as error:
        jobs.create(easy, request_id="c")
    assert (
        b"google.rpc.RetryInfo" in dict(error.value.trailing_metadata())["grpc-status-details-bin"]
    )
    assert jobs.create(easy, request_id="a") == accepted[0]
    assert is_serving(channel)

    jobs.cancel(blocker)
    jobs.wait_for_end(accepted[0])
    accepted.append(jobs.create(easy, request_id="c"))
    assert all(jobs.wait_for_end(job).state == pb.JOB_STATE_SUCCEEDED for job in accepted)
