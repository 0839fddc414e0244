"""A request as the peers see it: agents, and a column for each assignment."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

Json = dict[str, Any]
Key = tuple[str, frozenset[str]]


@dataclass(eq=False, slots=True)
class Column:
    """An entry that all its workers accept, and that fits its firm's quota."""

    firm: str
    entry: Json
    rank: int
    # The place that each of its workers gives it.
    wishes: dict[str, int]

    def assignment(self) -> Json:
        return {"firm": self.firm, **self.entry}


@dataclass
class Answer:
    """A peer's response, in the form of Concave's, and the time that it took."""

    response: Json
    # Building the solver's input from a Market, and the solver's own call.
    setup_seconds: float
    solve_seconds: float
    pivots: int | None = None


def key(assignment: Json) -> Key:
    return assignment["firm"], frozenset(assignment.get("contracts") or assignment["workers"])


def stable(columns: list[Column]) -> Json:
    assignments = [column.assignment() for column in columns]
    return {"outcome": "OUTCOME_STABLE_MATCHING", "matching": {"assignments": assignments}}


NONE_EXISTS: Json = {"outcome": "OUTCOME_NO_STABLE_MATCHING"}
TIMED_OUT: Json = {
    "outcome": "OUTCOME_UNDECIDED",
    "undecided": {"reason": "UNDECIDED_REASON_TIME_LIMIT"},
}


class Market:
    """Reads a well-formed request, with any ties broken as listed."""

    def __init__(self, request: Json) -> None:
        market = request.get("market", request)
        self.scheme: Json = request.get("scheme", {})
        self.quotas: dict[str, int] = {f["id"]: f["quota"] for f in market["firms"] if "quota" in f}
        # Each agent's columns, best first.
        self.of_firm: dict[str, list[Column]] = {firm["id"]: [] for firm in market["firms"]}
        self.of_worker: dict[str, list[Column]] = {w["id"]: [] for w in market["workers"]}
        self.columns: list[Column] = []

        signers = {contract["id"]: contract["worker"] for contract in market.get("contracts", [])}
        places = {
            w["id"]: {name: k for k, name in enumerate(w.get("contracts") or w.get("firms", []))}
            for w in market["workers"]
        }
        for firm in market["firms"]:
            for rank, entry in enumerate(firm.get("ranking", [])):
                offers = {signers[name]: name for name in entry.get("contracts", [])}
                offers = offers or dict.fromkeys(entry["workers"], firm["id"])
                wishes = {w: places[w][name] for w, name in offers.items() if name in places[w]}
                if len(wishes) == len(offers) <= firm.get("quota", len(offers)):
                    self._add(Column(firm["id"], entry, rank, wishes))
        for worker, columns in self.of_worker.items():
            columns.sort(key=lambda column: column.wishes[worker])

    def _add(self, column: Column) -> None:
        self.columns.append(column)
        self.of_firm[column.firm].append(column)
        for worker in column.wishes:
            self.of_worker[worker].append(column)

    def seats(self, column: Column) -> int:
        return len(column.wishes) if column.firm in self.quotas else 1

    def capacities(self) -> list[Fraction]:
        """The scheme's, firms first."""
        of_firm = self.scheme.get("firmCapacities", {})
        of_worker = self.scheme.get("workerSupplies", {})
        return [Fraction(of_firm.get(firm, self.quotas.get(firm, 1))) for firm in self.of_firm] + [
            Fraction(of_worker.get(worker, 1)) for worker in self.of_worker
        ]
