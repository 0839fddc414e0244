"""Plain CaDiCaL, as its own program, on a ladder encoding of a market without quotas.

Variable j says that column j is held. Each agent's ladder has a rung for each column of its list,
true if it holds that column or a better one. A column does not block if it is held, or the rung
before it is true for one of its members.
"""

import subprocess
import time

from benchmarks.peers.market import NONE_EXISTS, TIMED_OUT, Answer, Market, stable

_SATISFIABLE, _UNSATISFIABLE = 10, 20


def _dimacs(market: Market) -> str:
    held = {column: j for j, column in enumerate(market.columns, 1)}
    excuses = {column: [j] for column, j in held.items()}
    variables = len(held)
    clauses: list[list[int]] = []
    for ranking in filter(None, [*market.of_firm.values(), *market.of_worker.values()]):
        earlier = held[ranking[0]]
        for column in ranking[1:]:
            excuses[column].append(earlier)
            this, rung = held[column], variables + 1
            clauses += [[-earlier, -this], [-earlier, rung], [-this, rung], [-rung, earlier, this]]
            earlier = variables = rung
    clauses += excuses.values()
    lines = (" ".join(map(str, [*clause, 0])) for clause in clauses)
    return "\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""])


def solve(market: Market, limit: float) -> Answer:
    if market.quotas:
        raise ValueError("the ladder encoding takes no quotas")
    start = time.perf_counter()
    formula = _dimacs(market)
    ready = time.perf_counter()
    try:
        done = subprocess.run(
            ["cadical", "-q"], input=formula, capture_output=True, text=True, timeout=limit
        )
    except subprocess.TimeoutExpired:
        return Answer(TIMED_OUT, ready - start, time.perf_counter() - ready)
    end = time.perf_counter()
    if done.returncode == _UNSATISFIABLE:
        return Answer(NONE_EXISTS, ready - start, end - ready)
    if done.returncode != _SATISFIABLE:
        raise RuntimeError(f"cadical failed: {done.stderr}")
    words = set(done.stdout.split())
    chosen = [column for j, column in enumerate(market.columns, 1) if str(j) in words]
    return Answer(stable(chosen), ready - start, end - ready)
