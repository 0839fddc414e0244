"""The six RPCs, health and reflection, over the wire."""

import grpc
import pytest
from google.protobuf import descriptor_pb2
from google.rpc import error_details_pb2
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc
from serving import connect, detail, example, failure, pivoting

from concave.v1 import analyze_pb2, enumerate_pb2, explain_pb2, solve_pb2, verify_pb2
from harness import is_serving


@pytest.fixture(scope="module")
def server(start_module_server):
    return start_module_server()


@pytest.fixture(scope="module")
def stub(server):
    return connect(server)


def test_the_rpcs_agree_on_example_1(stub):
    market = example().market
    matching = stub.Solve(example()).matching
    assert [list(each.contracts) for each in matching.assignments] == [["z1", "z2"]]

    assert stub.Verify(verify_pb2.VerifyRequest(market=market, matching=matching)).matching.stable
    only, end = stub.Enumerate(enumerate_pb2.EnumerateRequest(market=market))
    assert only.matching == matching
    assert end.summary.complete
    question = explain_pb2.ExplainRequest(market=market, matching=matching, worker="w1")
    assert stub.Explain(question).ListFields()
    analysis = stub.Analyze(analyze_pb2.AnalyzeRequest(market=market))
    assert analysis.concavity == analyze_pb2.CONCAVITY_CONCAVE


def test_a_stream_carries_every_pivot_in_order_and_then_the_result(concave, stub):
    request = pivoting(concave, "residency", 2000, solve_pb2.StreamSolveRequest)
    *events, last = stub.StreamSolve(request)
    steps = [event.pivot.step for event in events if event.HasField("pivot")]
    assert len(steps) > 1000
    assert steps == list(range(1, last.result.stats.pivots + 1))
    assert last.result.matching == stub.Solve(pivoting(concave, "residency", 2000)).matching


def test_bad_input_names_its_field(stub):
    request = example("not_concave")
    request.market.workers[1].firms.append("nobody")
    stream = stub.StreamSolve(solve_pb2.StreamSolveRequest(market=request.market))
    for error in failure(stub.Solve, request), failure(list, stream):
        assert error.code() == grpc.StatusCode.INVALID_ARGUMENT
        (violation,) = detail(error, error_details_pb2.BadRequest).field_violations
        assert violation.field.startswith("market.workers[1].firms[")
        assert "nobody" in violation.description


@pytest.mark.parametrize(
    ("method", "encoded", "field", "problem"),
    [
        ("MatchingService/Solve", "0a03 980601", "market.99", "Market has no field 99"),
        ("MatchingService/Verify", "0a07 1200 1203 980601", "market.workers[1].99", "no field"),
        ("MatchingService/StreamSolve", "980601", "99", "StreamSolveRequest has no field"),
        ("JobService/CreateJob", "0a05 0a03 980601", "market.99", "Market has no field 99"),
        ("MatchingService/Solve", "0a05 1203 0a01ff", "market.workers[0].id", "is not UTF-8"),
        ("MatchingService/Solve", "0a00 0a00", "market", "is given twice"),
        ("JobService/GetJob", "0a05 00", "id", "cut short"),
    ],
)
def test_a_request_is_read_exactly_or_not_at_all(server, method, encoded, field, problem):
    call = server.channel().unary_stream(f"/concave.v1.{method}")
    error = failure(list, call(bytes.fromhex(encoded)))
    assert error.code() == grpc.StatusCode.INVALID_ARGUMENT
    (violation,) = detail(error, error_details_pb2.BadRequest).field_violations
    assert violation.field == field
    assert problem in violation.description
    assert "protobuf" not in server.log()


@pytest.mark.parametrize("name", ["x", "é%" * 300])
def test_many_violations_fit_in_8_kib_of_trailers(server, name):
    stub = connect(server, options=[("grpc.absolute_max_metadata_size", 8192)])
    request = example("not_concave")
    request.market.workers[0].firms.extend(f"{i}{name}" for i in range(500))
    error = failure(stub.Solve, request)
    assert error.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert len(detail(error, error_details_pb2.BadRequest).field_violations) > 1


def test_messages_may_exceed_the_4_mib_that_grpc_defaults_to(stub):
    request = solve_pb2.SolveRequest()
    for i in range(3000):
        firm, worker = f"{i:f>1000}", f"{i:w>1000}"
        request.market.firms.add(id=firm).ranking.add(workers=[worker])
        request.market.workers.add(id=worker, firms=[firm])
    response = stub.Solve(request)
    assert len(response.matching.assignments) == 3000
    assert response.ByteSize() > 4 << 20


@pytest.mark.parametrize("service", ["", "concave.v1.MatchingService", "concave.v1.JobService"])
def test_health(server, service):
    assert is_serving(server.channel(), service)


def test_reflection_describes_every_service_that_it_lists(server):
    reflection = reflection_pb2_grpc.ServerReflectionStub(server.channel())

    def ask(**question):
        request = reflection_pb2.ServerReflectionRequest(**question)
        return next(reflection.ServerReflectionInfo(iter([request])))

    names = {service.name for service in ask(list_services="").list_services_response.service}
    assert names > {"concave.v1.MatchingService", "concave.v1.JobService", "grpc.health.v1.Health"}
    for name in names:
        files = ask(file_containing_symbol=name).file_descriptor_response.file_descriptor_proto
        file = descriptor_pb2.FileDescriptorProto.FromString(files[0])
        assert f"{file.package}.{file.service[0].name}" == name
