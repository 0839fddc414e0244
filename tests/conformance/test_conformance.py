"""The same cases through all four clients, against the real server."""

import json
import shlex
import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import grpc
import pytest
from drivers import METHODS, Driver, call_bare
from projects import RECIPES, copy_sources, create_project, readme_block, shell
from relay import start_relay

from harness import ROOT, wait_until

# The first test of each language installs its package, perhaps with empty caches.
pytestmark = pytest.mark.timeout(900)

PAPER = {path.stem: json.loads(path.read_text()) for path in ROOT.glob("examples/paper/*.json")}
EXAMPLE_4 = {
    **PAPER["health_plans_scheme"],
    "options": {"method": "METHOD_SCARF", "order": "PIVOT_ORDER_PAPER"},
}
BAD_MARKET = {"market": {"workers": [{"id": "w", "firms": ["nowhere", "ünknown"]}]}}
TOKEN = "a-token-for-the-conformance-suite"


def tls_flags(keys):
    return "--cert", keys / "server.pem", "--key", keys / "server.key"


def by_localhost(server):
    return server.address.replace("127.0.0.1", "localhost")


def pairs(count, id_length=1):
    """Firms and workers who want only each other."""
    ids = [str(number).zfill(id_length) for number in range(count)]
    return {
        "market": {
            "firms": [{"id": name, "ranking": [{"workers": [name]}]} for name in ids],
            "workers": [{"id": name, "firms": [name]} for name in ids],
        }
    }


@pytest.fixture(scope="module")
def projects(request, tmp_path_factory):
    """A future directory for each language under test. Installing takes most of the suite's time,
    so it goes on beside the tests of the languages that are ready."""
    repository = tmp_path_factory.mktemp("repository")
    copy_sources(repository)
    calls = [item.callspec.params for item in request.session.items if hasattr(item, "callspec")]
    languages = dict.fromkeys(call["language"] for call in calls if "language" in call)
    with ThreadPoolExecutor() as pool:
        yield {
            language: pool.submit(
                create_project, language, tmp_path_factory.mktemp(language), repository
            )
            for language in languages
        }


@pytest.fixture(scope="module", params=RECIPES)
def language(request):
    return request.param


@pytest.fixture(scope="module")
def project(language, projects):
    return projects[language].result()


@pytest.fixture(scope="module")
def driver(language, project):
    driver = Driver(RECIPES[language].driver, project)
    yield driver
    assert driver.close() == 0


@pytest.fixture(scope="module")
def server(start_module_server):
    return start_module_server()


@pytest.fixture
def agreed(driver, server):
    """Makes a call, and checks that the client's reply is the one that bare stubs get."""

    def call(method, request):
        reply = driver.call(server.address, method, request)
        assert reply == call_bare(server.channel(), method, request)
        return reply

    return call


@pytest.fixture(scope="module")
def endless(concave):
    """A request that pivots for longer than any test waits."""
    request = json.loads(subprocess.check_output([concave, "generate", "tangle", "600", "1"]))
    return {**request, "options": EXAMPLE_4["options"]}


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """Self-signed certificates, and a token."""
    directory = tmp_path_factory.mktemp("keys")
    for name in ("server", "client"):
        shell(
            f"openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN={name}"
            f" -addext subjectAltName=DNS:localhost -keyout {name}.key -out {name}.pem",
            directory,
        )
    (directory / "tokens").write_text(f"school {TOKEN}\n")
    return directory


@pytest.fixture(scope="module")
def guarded(start_module_server, keys):
    """A server that wants the token, without TLS."""
    return start_module_server("--tokens", keys / "tokens")


def test_the_readme_example_streams_example_4(language, project, server):
    arguments = shlex.join([server.address, str(ROOT / "examples/paper/health_plans_scheme.json")])
    printed = shell(f"{RECIPES[language].example} {arguments}", project)
    assert printed == readme_block(language, "text")
    assert "pivot 1: z1 z2 enters\npivot 2: x5c enters\nf1 holds x5c for 1/2\n" in printed


def test_builders_keep_ids_order_and_ties(driver, server):
    plain, with_contracts = driver.call(server.address, "BuildMarkets", {}).responses
    entries = [{"workers": ["1", "__proto__"]}, {"workers": ["__proto__"]}, {"workers": ["1"]}]
    assert plain == {
        "firms": [
            {"id": "2", "ranking": entries, "ranks": [1, 2, 2]},
            {"id": "1", "ranking": [{"workers": ["1"]}], "quota": 0},
        ],
        "workers": [
            {"id": "__proto__", "firms": ["2"]},
            {"id": "1", "firms": ["2", "1"], "ranks": [1, 1], "leader": "__proto__"},
        ],
    }
    assert with_contracts == {
        "firms": [{"id": "f", "ranking": [{"contracts": ["x"]}]}],
        "workers": [{"id": "w", "contracts": ["x"]}],
        "contracts": [{"id": "x", "firm": "f", "worker": "w", "terms": {"__proto__": "é"}}],
    }


@pytest.mark.parametrize("method", METHODS)
def test_every_rpc_is_offered_and_reports_a_refusal(driver, guarded, method):
    request = {"id": "none"} if method in ("CancelJob", "DeleteJob") else {}
    assert driver.call(guarded.address, method, request).code == "UNAUTHENTICATED"


@pytest.mark.parametrize(
    ("name", "count"),
    {
        "no_stable_matching": 0,
        "health_plans": 1,
        "health_plans_scheme": 1,
        "not_concave": 1,
        "pi_concave": 1,
        "leaders_followers": 2,
    }.items(),
)
def test_the_papers_markets(agreed, name, count):
    market = {"market": PAPER[name]["market"]}
    stable = agreed("Enumerate", market).each("matching")
    assert len(stable) == count
    response = agreed("Solve", PAPER[name]).only()
    if stable:
        assert response["outcome"] == "OUTCOME_STABLE_MATCHING"
        assert response["matching"] in stable
    else:
        assert response["outcome"] == "OUTCOME_NO_STABLE_MATCHING"
        assert response["conflict"]["assignments"] and response["closest"]["blocks"]


def test_a_streamed_trace(agreed):
    reply = agreed("StreamSolve", {**EXAMPLE_4, "trace": {"includeChanges": True}})
    leaving = [pivot["leaving"] for pivot in reply.each("pivot")]
    assert leaving == [{"idleWorker": "w2"}, {"idleWorker": "w1"}]
    shares = reply.responses[-1]["result"]["schedule"]["shares"]
    assert [share["time"] for share in shares] == ["1/2", "1"]


def test_a_lottery_keeps_all_64_bits_of_its_seed(agreed):
    request = pairs(2)
    request["market"]["workers"][0].update(firms=["0", "1"], ranks=[1, 1])
    request["tieBreak"] = {"rule": "TIE_RULE_LOTTERY", "seed": str(2**64 - 1)}
    assert agreed("Solve", request).only()["tieBreak"] == request["tieBreak"]


def test_verify_explain_and_analyze(agreed):
    unmatched = {**pairs(1), "matching": {}}
    blocks = agreed("Verify", unmatched).only()["matching"]["blocks"]
    assert blocks == [{"firm": "0", "workers": ["0"]}]
    (option,) = agreed("Explain", {**unmatched, "worker": "0"}).only()["options"]
    assert option["obstacle"] == "OBSTACLE_NONE"
    analysis = agreed("Analyze", {**PAPER["not_concave"], "findScheme": True}).only()
    assert analysis["concavity"] == "CONCAVITY_NOT_CONCAVE"
    assert analysis["witness"] and analysis["scheme"]


@pytest.mark.parametrize("method", ["Solve", "StreamSolve"])
def test_a_bad_request_names_its_fields(agreed, method):
    reply = agreed(method, BAD_MARKET)
    assert reply.code == "INVALID_ARGUMENT"
    fields = [field for field, _ in reply.violations]
    assert fields == ["market.workers[0].firms[0]", "market.workers[0].firms[1]"]


def test_the_longest_list_of_violations_arrives(agreed):
    request = pairs(500, id_length=100)
    del request["market"]["firms"]
    reply = agreed("Solve", request)
    assert reply.code == "INVALID_ARGUMENT"
    assert len(reply.violations) > 2


def test_a_request_and_an_answer_over_4_mb(agreed):
    count, id_length = 11_000, 200
    assert 2 * count * id_length > 4 * 2**20
    assert len(agreed("Solve", pairs(count, id_length)).only()["matching"]["assignments"]) == count


def test_abandoning_a_stream_cancels_the_solve(driver, start_server, endless):
    server = start_server("--stall-timeout", "1h")
    reply = driver.call(server.address, "StreamSolve", endless, take=10, timeout=3600)
    assert (reply.code, len(reply.responses)) == ("OK", 10)
    (call,) = wait_until(lambda: server.events("call"))
    assert call["code"] == "CANCELLED"


@pytest.mark.parametrize("method", ["Solve", "StreamSolve"])
def test_a_deadline_ends_a_call(driver, server, endless, method):
    assert driver.call(server.address, method, endless, timeout=0.2).code == "DEADLINE_EXCEEDED"


def test_a_job_from_creation_to_deletion(driver, server, agreed):
    call = partial(driver.call, server.address)
    job = {"id": call("CreateJob", {"request": EXAMPLE_4}).only()["id"]}
    assert call("WatchJob", job).each("job")[-1]["state"] == "JOB_STATE_SUCCEEDED"

    replay = agreed("WatchJob", job)
    first, second = (event for event in replay.responses if "pivot" in event)
    resumed = agreed("WatchJob", {**job, "afterSequence": first["sequence"]})
    assert resumed.each("pivot") == [second["pivot"]]
    stored = agreed("GetJob", {**job, "includeRequest": True, "includeResult": True}).only()
    assert [stored["result"]] == replay.each("result") == [call("Solve", EXAMPLE_4).only()]

    assert call("DeleteJob", job).code == "OK"
    assert agreed("GetJob", job).code == "NOT_FOUND"


def test_a_job_outlives_its_watcher_until_it_is_cancelled(driver, server, endless):
    call = partial(driver.call, server.address)
    job = {"id": call("CreateJob", {"request": endless}).only()["id"]}
    assert len(call("WatchJob", job, take=10).responses) == 10
    assert call("GetJob", job).only()["job"]["state"] == "JOB_STATE_RUNNING"
    assert call("CancelJob", job).only()["state"] == "JOB_STATE_CANCELLED"


def test_jobs_are_listed_across_pages_and_a_given_request_id_stands(driver, start_server):
    call = partial(driver.call, start_server().address)
    ids = [
        call("CreateJob", {"request": pairs(1), "requestId": request_id}).only()["id"]
        for request_id in ("", "", "mine", "mine")
    ]
    assert ids.pop() == ids[-1]
    assert [job["id"] for job in call("ListJobs", {"pageSize": 2}).responses] == ids[::-1]


def test_a_retried_creation_starts_one_job(driver, start_server):
    server = start_server()
    # Larger than what any runtime keeps for retries by default.
    request = {"request": pairs(2_000, id_length=200)}
    with start_relay(server, grpc.StatusCode.UNAVAILABLE) as relay:
        job = driver.call(relay.address, "CreateJob", request).only()
    assert relay.attempts == 2
    listed = driver.call(server.address, "ListJobs", {}).responses
    assert [other["id"] for other in listed] == [job["id"]]


def test_overload_is_retried_and_other_failures_are_not(driver, server):
    with start_relay(server, grpc.StatusCode.RESOURCE_EXHAUSTED) as relay:
        assert len(driver.call(relay.address, "StreamSolve", EXAMPLE_4).each("pivot")) == 2
    assert relay.attempts == 2
    with start_relay(server, grpc.StatusCode.INTERNAL) as relay:
        assert driver.call(relay.address, "Solve", EXAMPLE_4).code == "INTERNAL"
    assert relay.attempts == 1


def test_tls_with_a_token(driver, start_server, keys):
    server = start_server(*tls_flags(keys), "--tokens", keys / "tokens")
    solve = partial(driver.call, by_localhost(server), "Solve", pairs(1))
    ca = (keys / "server.pem").read_text()
    assert solve(ca=ca, token=TOKEN).only()["outcome"] == "OUTCOME_STABLE_MATCHING"
    assert solve(ca=ca, token=TOKEN[::-1]).code == "UNAUTHENTICATED"
    stranger = (keys / "client.pem").read_text()
    assert solve(ca=stranger, token=TOKEN).code == "UNAVAILABLE"


def test_mutual_tls(driver, start_server, keys):
    server = start_server(*tls_flags(keys), "--client-ca", keys / "client.pem")
    ca, cert, key = (
        (keys / name).read_text() for name in ("server.pem", "client.pem", "client.key")
    )
    reply = driver.call(by_localhost(server), "Solve", pairs(1), ca=ca, cert=cert, key=key)
    assert reply.only()["outcome"] == "OUTCOME_STABLE_MATCHING"


def test_a_token_travels_in_clear_only_to_loopback_or_by_consent(driver, guarded):
    solve = partial(driver.call, method="Solve", request=pairs(1), token=TOKEN)
    assert solve(guarded.address).only()
    # The same server, by a name that the clients cannot tell is loopback.
    by_name = f"dns:///{guarded.address}"
    assert "in clear" in solve(by_name).refusal
    assert solve(by_name, allowCleartextToken=True).only()
