"""The rows of the benchmark, each with its target."""

import json
from collections.abc import Callable
from functools import partial

from benchmarks.bench import Bench, BenchmarkError, Market
from benchmarks.figures import duration, megabytes, number
from benchmarks.results import FAILED, UNFINISHED, WRONG, Result

Row = Callable[[Bench], Result]

# Our own time limit, in seconds, and that of each seed of the hard family.
LIMIT = 20
_SEED_LIMIT = 120
_SCALING_PAIRS = 5


def _against(peer: str, method: str, factor: int, market: Market, bench: Bench) -> Result:
    """Our whole solve, with validation and the check, against the peer's solving call alone."""
    theirs = bench.peer(peer, market)
    ours = bench.solve(market, method, LIMIT, "json")
    plain = bench.solve(market, method, LIMIT / 2, "json", presolve=False)
    ratio = theirs.solve_seconds / ours.solve_seconds
    reached = f"{'over ' if theirs.outcome == UNFINISHED else ''}{number(ratio)}×"
    met = ratio >= factor
    if ours.outcome == UNFINISHED:
        reached, met = f"unfinished at {LIMIT} s", False
    elif theirs.outcome == FAILED:
        reached, met = f"{peer} failed", False
    elif theirs.outcome == WRONG:
        reached += f"; the answer of {peer} fails the check"
    elif theirs.setup_seconds:
        with_setup = (theirs.setup_seconds + theirs.solve_seconds) / ours.solve_seconds
        reached += f" ({number(with_setup)}× with its setup)"
    work = f"`{method}` on {market.label}"
    return Result(work, f"{factor:,}× {peer}", reached, met, [ours, plain, theirs])


def _scaling(family: str, method: str, bench: Bench) -> Result:
    markets = [bench.market(family, size) for size in (1000, 3000, 10_000, 30_000, 100_000)]
    solve = partial(bench.solve, method=method, limit=LIMIT)
    # A shared machine's speed drifts, so the two sizes take turns, and the median pair counts.
    pairs = [(solve(markets[2]), solve(markets[4])) for _ in range(_SCALING_PAIRS)]
    pairs.sort(key=lambda pair: pair[1].solve_seconds / pair[0].solve_seconds)
    small, large = pairs[len(pairs) // 2]
    runs = [solve(markets[0]), solve(markets[1]), small, solve(markets[3]), large]
    time, memory = large.solve_seconds / small.solve_seconds, large.peak_bytes / small.peak_bytes
    finished = UNFINISHED not in (small.outcome, large.outcome)
    reached = f"{number(time)}× the time, {number(memory)}× the memory"
    return Result(
        f"`{method}` on `{family}`, {markets[2].workers:,} to {markets[4].workers:,} workers",
        "at most 15× the time, 12× the memory",
        reached if finished else f"unfinished at {LIMIT} s",
        finished and time <= 15 and memory <= 12,
        [small, large],
        [
            (market.workers, run.solve_seconds)
            for market, run in zip(markets, runs, strict=True)
            if run.outcome != UNFINISHED
        ],
    )


def _decide(market: Market, bench: Bench) -> Result:
    run = bench.solve(market, "auto", LIMIT)
    met = run.outcome != UNFINISHED and run.solve_seconds <= LIMIT
    reached = f"{run.outcome}, {duration(run.solve_seconds)}"
    return Result(f"`auto` decides {market.label}", f"{LIMIT} s", reached, met, [run])


def _tangle(bench: Bench) -> Result:
    markets = [bench.market("tangle", 100, seed) for seed in range(1, 11)]
    theirs = [bench.peer("CaDiCaL", market, _SEED_LIMIT) for market in markets]
    ours = [bench.solve(market, "auto", _SEED_LIMIT, "json") for market in markets]
    if any(run.outcome in (FAILED, WRONG) for run in theirs):
        raise BenchmarkError("the CaDiCaL baseline is broken")
    our_total, their_total = (sum(run.solve_seconds for run in runs) for runs in (ours, theirs))
    our_open, their_open = (sum(r.outcome == UNFINISHED for r in runs) for runs in (ours, theirs))
    reached = (
        f"{number(our_total / their_total)}×: {duration(our_total)} to {duration(their_total)}"
    )
    if our_open or their_open:
        reached += f"; {our_open} and {their_open} seeds unfinished at {_SEED_LIMIT} s"
    return Result(
        f"`auto` on {markets[0].label}, ten seeds",
        "at most 2× the time of plain CaDiCaL",
        reached,
        our_open == 0 and our_total <= 2 * their_total,
        [run for pair in zip(ours, theirs, strict=True) for run in pair],
    )


def _whole_process(form: str, seconds: float, bench: Bench) -> Result:
    market = bench.market("residency", 42_000)
    run = bench.solve(market, "auto", LIMIT, form)
    return Result(
        f"{market.label} from {'JSON' if form == 'json' else form}, whole process",
        f"{seconds} s, 400 MB",
        f"{duration(run.process_seconds)}, {megabytes(run.peak_bytes)}",
        run.process_seconds <= seconds and run.peak_bytes <= 400e6,
        [run],
    )


def _pivoting(bench: Bench) -> Result:
    market = bench.market("residency", 42_000)
    runs = [bench.solve(market, "scarf", LIMIT, presolve=presolve) for presolve in (True, False)]
    figures = [f"{duration(run.solve_seconds)}, {megabytes(run.peak_bytes)}" for run in runs]
    return Result(
        f"`scarf` on {market.label}",
        "3 s, 1,000 MB",
        "; without presolve ".join(figures),
        all(run.solve_seconds < 3 and run.peak_bytes < 1e9 for run in runs),
        runs,
    )


def _analyze(bench: Bench) -> Result:
    market = bench.market("teams", 20_000)
    process = bench.must([bench.concave, "analyze", bench.path(market, "json"), "--json"], LIMIT)
    verdict = json.loads(process.output)["concavity"].removeprefix("CONCAVITY_").lower()
    return Result(
        f"`analyze` on {market.label}, whole process",
        "concave, 1 s",
        f"{verdict}, {duration(process.seconds)}",
        verdict == "concave" and process.seconds < 1,
    )


def _drive_server(bench: Bench, mode: str, market: Market) -> dict[str, float]:
    answer = bench.scratch / "answer.binpb"
    with bench.server() as port:
        process = bench.must([bench.driver, mode, bench.path(market), port, answer], LIMIT)
    if not bench.verify(market, answer)["matching"].get("stable"):
        raise BenchmarkError(f"the server's answer on {market.label} is not stable")
    rates: dict[str, float] = json.loads(process.output)
    return rates


def _stream(bench: Bench) -> Result:
    market = bench.market("residency", 42_000)
    rates = _drive_server(bench, "stream", market)
    return Result(
        f"Streaming every pivot of {market.label}, no presolve, over loopback",
        "100,000 pivots a second",
        f"{number(rates['while_pivoting'])} a second while pivoting, "
        f"{number(rates['whole_call'])} over the whole call",
        rates["while_pivoting"] >= 100_000,
    )


def _calls(bench: Bench) -> Result:
    market = bench.market("residency", 10)
    rates = _drive_server(bench, "calls", market)
    ratio = rates["solve"] / rates["health"]
    return Result(
        f"`Solve` of {market.label}, 32 callers",
        "half the call rate of the health check",
        f"{ratio:.2f}: {number(rates['solve'])} to {number(rates['health'])} calls a second",
        ratio >= 0.5,
    )


def _cancel(method: str, market: Market, bench: Bench) -> Result:
    process = bench.must([bench.driver, "cancel", bench.path(market), method], LIMIT)
    seconds = json.loads(process.output)["seconds"]
    work = f"Cancelling `{method}` on {market.label}, at worst"
    return Result(work, "100 ms", duration(seconds), seconds <= 0.1)


def all_rows(make: Callable[[str, int], Market], outside: Market) -> dict[str, Row]:
    """By name, in the order of the table."""
    rows: dict[str, Row] = {}
    for family in ("sets", "residency", "weighted"):
        market = make(family, 2000)
        rows[f"scarfmatch-{family}"] = partial(_against, "scarfmatch", "scarf", 1000, market)
    rows["matching-outside"] = partial(_against, "matching", "auto", 50, outside)
    rows["matching-residency"] = partial(_against, "matching", "auto", 50, make("residency", 2000))
    for family, size in (("sets", 20_000), ("wages", 20_000), ("siblings", 5000)):
        rows[f"cpsat-{family}"] = partial(_against, "CP-SAT", "auto", 10, make(family, size))
    for family in ("residency", "teams", "sets", "weighted"):
        for method in ("auto", "scarf") if family in ("residency", "teams") else ("scarf",):
            rows[f"scaling-{family}-{method}"] = partial(_scaling, family, method)
    for family, size in (("sets", 100_000), ("wages", 20_000), ("siblings", 42_000)):
        rows[f"decide-{family}"] = partial(_decide, make(family, size))
    rows["tangle"] = _tangle
    rows["process-json"] = partial(_whole_process, "json", 1.5)
    rows["process-binary"] = partial(_whole_process, "binary", 0.5)
    rows["pivoting"] = _pivoting
    rows["analyze"] = _analyze
    rows["stream"] = _stream
    rows["calls"] = _calls
    rows["cancel-residency"] = partial(_cancel, "scarf", make("residency", 42_000))
    rows["cancel-sets"] = partial(_cancel, "auto", make("sets", 100_000))
    rows["cancel-tangle"] = partial(_cancel, "auto", make("tangle", 600))
    return rows
