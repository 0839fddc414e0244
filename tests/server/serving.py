"""What the server's tests share: markets, and ways to call."""

import functools
import subprocess

import grpc
import pytest
from google.protobuf import json_format
from grpc_status import rpc_status

from concave.v1 import matching_service_pb2_grpc, solve_pb2
from harness import PATIENCE, ROOT, wait_until


def connect(server, **channel):
    return matching_service_pb2_grpc.MatchingServiceStub(server.channel(**channel))


def example(name="health_plans"):
    text = (ROOT / f"examples/paper/{name}.json").read_text()
    return json_format.Parse(text, solve_pb2.SolveRequest())


@functools.cache
def generated_bytes(concave, family, workers):
    command = [concave, "generate", family, str(workers), "--format", "binary"]
    return subprocess.run(command, check=True, capture_output=True).stdout


def pivoting(concave, family, workers, message=solve_pb2.SolveRequest):
    """A generated market, for Scarf's algorithm without presolve."""
    request = message.FromString(generated_bytes(concave, family, workers))
    request.options.method = solve_pb2.METHOD_SCARF
    request.options.skip_presolve = True
    return request


def hard(concave, seconds=None):
    """A small market that outlasts any test."""
    request = pivoting(concave, "tangle", 600)
    if seconds:
        request.options.time_limit.FromMilliseconds(int(seconds * 1000))
    return request


def solves(stub, **call):
    response = stub.Solve(example(), timeout=PATIENCE, **call)
    return response.outcome == solve_pb2.OUTCOME_STABLE_MATCHING


def failure(call, *arguments, **keywords):
    with pytest.raises(grpc.RpcError) as caught:
        call(*arguments, **keywords)
    return caught.value


def detail(error, message):
    """The error's only google.rpc detail, which must be of this type."""
    (packed,) = rpc_status.from_call(error).details
    unpacked = message()
    assert packed.Unpack(unpacked)
    return unpacked


def wait_for_load(server, busy, queued=0):
    def reached():
        metrics = server.metrics()
        load = metrics["concave_busy_solver_threads"], metrics["concave_queued_calls"]
        return load == (busy, queued)

    wait_until(reached)
