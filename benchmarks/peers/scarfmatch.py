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


def _expire(*_: object) -> NoReturn:
    raise TimeoutError


def solve(market: Market, limit: float) -> Answer:
    start = time.perf_counter()
    usage, utility, capacities = _matrices(market)
    ready = time.perf_counter()
    signal.signal(signal.SIGALRM, _expire)
    signal.setitimer(signal.ITIMER_REAL, limit)
    try:
        times, basis, pivots = scarf_solve(usage, utility, capacities)
    except TimeoutError:
        return Answer(TIMED_OUT, ready - start, time.perf_counter() - ready)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    end = time.perf_counter()

    # It computes in doubles and the checker exactly, so each time becomes the nearest fraction.
    exact = {j: Fraction(t).limit_denominator(10**7) for j, t in zip(basis, times, strict=True)}
    shares = [
        {"assignment": market.columns[j - len(capacities)].assignment(), "time": str(share)}
        for j, share in exact.items()
        if j >= len(capacities) and share > 0
    ]
    return Answer({"schedule": {"shares": shares}}, ready - start, end - ready, pivots)
