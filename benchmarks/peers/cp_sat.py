"""OR-Tools CP-SAT, on a stability model whose size is linear in the market's.

A Boolean says whether a column is held. Each agent has a running total along its list, which both
keeps it within its seats and tells whether it holds something better than a given column. One
clause for each column then says that it does not block.
"""

import os
import time
from collections.abc import Iterable
from typing import Any

from ortools.sat.python import cp_model

from benchmarks.peers.market import (
    NONE_EXISTS,
    TIMED_OUT,
    Answer,
    Column,
    Json,
    Market,
    key,
    stable,
)


class _Model:
    """The matchings of `columns` that none of `unblocking` blocks."""

    def __init__(self, market: Market, columns: list[Column], unblocking: list[Column]) -> None:
        self.model = cp_model.CpModel()
        self.held = {column: self.model.new_bool_var("") for column in columns}
        # For each column, the literals any of which keeps it from blocking.
        self._excuses = {column: [self.held[column]] for column in unblocking}
        for firm, ranking in market.of_firm.items():
            if firm in market.quotas:
                self._count_seats(self._kept(ranking), market.quotas[firm])
            else:
                self._hold_one(self._kept(ranking))
        for ranking in market.of_worker.values():
            self._hold_one(self._kept(ranking))
        for column, excuses in self._excuses.items():
            if column.firm in market.quotas and "contracts" in column.entry:
                # The firm may hold one of its workers in a better entry, on terms she likes less.
                rivals = self._kept(c for w in column.wishes for c in market.of_worker[w])
                excuses += [
                    self.held[c] for c in rivals if c.firm == column.firm and c.rank < column.rank
                ]
            self.model.add_bool_or(excuses)

    def _kept(self, columns: Iterable[Column]) -> list[Column]:
        return [column for column in columns if column in self.held]

    def _hold_one(self, ranking: list[Column]) -> None:
        if not ranking:
            return
        earlier = self.held[ranking[0]]
        for column in ranking[1:]:
            if column in self._excuses:
                self._excuses[column].append(earlier)
            so_far = self.model.new_bool_var("")
            self.model.add_exactly_one(earlier, self.held[column], ~so_far)
            earlier = so_far

    def _count_seats(self, ranking: list[Column], quota: int) -> None:
        taken: Any = 0
        wanted = 0
        for column in ranking:
            size = len(column.wishes)
            wanted += size
            if wanted > quota and column in self._excuses:
                full = self.model.new_bool_var("")
                self.model.add(taken > quota - size).only_enforce_if(full)
                self.model.add(taken <= quota - size).only_enforce_if(~full)
                self._excuses[column].append(full)
            so_far = self.model.new_int_var(0, min(wanted, quota), "")
            self.model.add(so_far == taken + size * self.held[column])
            taken = so_far

    def solve(self, limit: float) -> Json:
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = limit
        solver.parameters.num_workers = len(os.sched_getaffinity(0))
        status = solver.solve(self.model)
        if status == cp_model.INFEASIBLE:
            return NONE_EXISTS
        if status == cp_model.UNKNOWN:
            return TIMED_OUT
        return stable([column for column, held in self.held.items() if solver.value(held)])


def solve(market: Market, limit: float) -> Answer:
    start = time.perf_counter()
    model = _Model(market, market.columns, market.columns)
    ready = time.perf_counter()
    response = model.solve(limit)
    return Answer(response, ready - start, time.perf_counter() - ready)


def escape_conflict(market: Market, conflict: list[Json], limit: float) -> Json:
    """Looks for a matching that nothing in the conflict blocks. A true conflict leaves none."""
    keys = {key(assignment) for assignment in conflict}
    firms = {firm for firm, _ in keys}
    named = [c for firm in firms for c in market.of_firm[firm] if key(c.assignment()) in keys]
    # A column that shares no agent with the conflict cannot keep any of it from blocking.
    near = {column for firm in firms for column in market.of_firm[firm]}
    near |= {other for column in named for w in column.wishes for other in market.of_worker[w]}
    return _Model(market, [c for c in market.columns if c in near], named).solve(limit)
