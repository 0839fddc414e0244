from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from concave import v1

_Choice_co = TypeVar("_Choice_co", covariant=True)


class Tie(Generic[_Choice_co]):
    """Choices that are equally good. The request's `tie_break` says how they are ordered."""

    def __init__(self, *choices: _Choice_co) -> None:
        self.choices = choices


@dataclass(frozen=True)
class Contract:
    """One way in which a firm can employ a worker. The terms are for people."""

    firm: str
    worker: str
    terms: Mapping[str, str] = field(default_factory=dict)


def build_market(
    *,
    firms: Mapping[str, Iterable[str | Iterable[str] | Tie[str | Iterable[str]]]],
    workers: Mapping[str, Iterable[str | Tie[str]]],
    quotas: Mapping[str, int] | None = None,
    contracts: Mapping[str, Contract] | None = None,
    leaders: Mapping[str, str] | None = None,
) -> v1.Market:
    """Builds a market in the order of the mappings. The server checks the rankings.

    Args:
        firms: Each firm's entries, best first: an id for one worker, or a list or set of workers
            who are hired whole.
        workers: Each worker's firms, best first.
        quotas: The most workers that a firm holds. A firm without a quota takes one entry.
        contracts: If there are any, rankings name contracts on both sides.
        leaders: The leader whom a worker follows.

    Raises:
        TypeError: A ranking is a string or a set, which has no order of preference.
        ValueError: A quota or a leader is given for an id that is not in the market.
    """
    quotas, contracts, leaders = quotas or {}, contracts or {}, leaders or {}
    _require_known("quotas", quotas, "firm", firms)
    _require_known("leaders", leaders, "worker", workers)
    market = v1.Market()
    for name, entries in firms.items():
        choices, ranks = _flatten(f"firms[{name!r}]", entries)
        firm = market.firms.add(id=name, quota=quotas.get(name), ranks=ranks)
        for choice in choices:
            entry = firm.ranking.add()
            (entry.contracts if contracts else entry.workers).extend(_members(choice))
    for name, ranking in workers.items():
        ids, ranks = _flatten(f"workers[{name!r}]", ranking)
        worker = market.workers.add(id=name, leader=leaders.get(name), ranks=ranks)
        (worker.contracts if contracts else worker.firms).extend(ids)
    for name, contract in contracts.items():
        market.contracts.add(
            id=name, firm=contract.firm, worker=contract.worker, terms=contract.terms
        )
    return market


def _flatten(
    place: str, ranking: Iterable[_Choice_co | Tie[_Choice_co]]
) -> tuple[list[_Choice_co], list[int]]:
    """The choices in order, and their ranks if any are tied."""
    if isinstance(ranking, str | set | frozenset):
        raise TypeError(f"{place}: a ranking is a list, best first, not a {type(ranking).__name__}")
    levels = [item.choices if isinstance(item, Tie) else (item,) for item in ranking]
    choices = [choice for level in levels for choice in level]
    if all(len(level) <= 1 for level in levels):
        return choices, []
    return choices, [rank for rank, level in enumerate(levels, 1) for _ in level]


def _members(entry: str | Iterable[str]) -> Iterable[str]:
    if isinstance(entry, str):
        return [entry]
    # A set's order differs from run to run, and the same input must give the same request.
    return sorted(entry) if isinstance(entry, set | frozenset) else entry


def _require_known(name: str, ids: Iterable[str], kind: str, known: Mapping[str, object]) -> None:
    for agent in ids:
        if agent not in known:
            raise ValueError(f"{name}: there is no {kind} {agent!r}")
