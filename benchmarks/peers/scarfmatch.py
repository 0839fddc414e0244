"""scarfmatch's core, on the matrices of Scarf's lemma for the market and its scheme."""

import signal
import time
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np
from scarf.core import scarf_solve  # Compiles its kernels, so that is not part of the solve.

from benchmarks.peers.market import TIMED_OUT, Answer, Market, key


def _matrices(market: Market) -> tuple[Any, Any, Any]:
    """A, U and b, slack columns first. In U, non-members get 0, which ranks above all else."""
    firm_rows = {firm: row for row, firm in enumerate(market.of_firm)}
    worker_rows = {worker: row for row, worker in enumerate(market.of_worker, len(firm_rows))}
    rows = len(firm_rows) + len(worker_rows)
    numbers = {column: j for j, column in enumerate(market.columns, rows)}
    intensities = {key(i["assignment"]): i for i in market.scheme.get("intensities", [])}

    usage = np.eye(rows, rows + len(numbers))
    for column, j in numbers.items():
        given = intensities.get(key(column.assignment()), {})
        usage[firm_rows[column.firm], j] = Fraction(given.get("firm", market.seats(column)))
        for worker in column.wishes:
            usage[worker_rows[worker], j] = Fraction(given.get("workers", {}).get(worker, 1))
    utility = np.zeros(usage.shape, dtype=np.int32)
    for row, ranking in enumerate([*market.of_firm.values(), *market.of_worker.values()]):
        utility[row, [*(numbers[column] for column in ranking), row]] = -np.arange(
            1, len(ranking) + 2
        )
    return usage, utility, np.array(market.capacities(), dtype=np.float64)


def _exact_times(usage: Any, capacities: list[Fraction], basis: list[int]) -> dict[int, Fraction]:
    """Solves for its final basis again in fractions: its doubles cannot pass an exact check."""
    rows: list[dict[int, Fraction]] = [{} for _ in capacities]
    for j in basis:
        for i in np.flatnonzero(usage[:, j]):
            rows[i][j] = Fraction(usage[i, j]).limit_denominator()
    # Gaussian elimination. Taking the shortest row first keeps a near-forest sparse.
    totals, waiting = list(capacities), set(range(len(rows)))
    eliminated: list[tuple[int, int]] = []
    while waiting:
        i = min(waiting, key=lambda row: len(rows[row]))
        waiting.remove(i)
        j = next(iter(rows[i]))
        eliminated.append((i, j))
        for other in [row for row in waiting if j in rows[row]]:
            factor = rows[other][j] / rows[i][j]
            totals[other] -= factor * totals[i]
            for k, value in rows[i].items():
                if rest := rows[other].pop(k, Fraction(0)) - factor * value:
                    rows[other][k] = rest
    times: dict[int, Fraction] = {}
    for i, j in reversed(eliminated):
        known = sum(value * times[k] for k, value in rows[i].items() if k != j)
        times[j] = (totals[i] - known) / rows[i][j]
    return times


def _expire(*_: object) -> NoReturn:
    raise TimeoutError


def solve(market: Market, limit: float) -> Answer:
    start = time.perf_counter()
    usage, utility, capacities = _matrices(market)
    ready = time.perf_counter()
    signal.signal(signal.SIGALRM, _expire)
    signal.setitimer(signal.ITIMER_REAL, limit)
    try:
        _, basis, pivots = scarf_solve(usage, utility, capacities)
    except TimeoutError:
        return Answer(TIMED_OUT, ready - start, time.perf_counter() - ready)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    end = time.perf_counter()

    exact = _exact_times(usage, market.capacities(), basis)
    shares = [
        {"assignment": market.columns[j - len(capacities)].assignment(), "time": str(share)}
        for j, share in exact.items()
        if j >= len(capacities) and share > 0
    ]
    return Answer({"schedule": {"shares": shares}}, ready - start, end - ready, pivots)
