"""What a comparison found: a row for each run, and where the rows contradict each other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar, Literal, TypeAlias

from costnet.backends.contract.result import LevelCosts, show_costs
from costnet.base.numerals import Number

RowStatus: TypeAlias = Literal[
    "optimal", "feasible", "infeasible", "unknown", "refused", "unreadable", "crashed", "wrong"
]


@dataclass(frozen=True)
class Row:
    """One engine on one instance. `message` says why a run gave no answer."""

    instance: str  # the file, with the values of a sweep
    engine: str
    status: RowStatus
    cost: Number | None = None
    bound: Number | None = None
    seconds: float = 0.0
    peak_memory: int | None = None  # bytes
    message: str = ""
    trace: tuple[tuple[float, Number | None, Number | None], ...] = field(default=(), repr=False)
    # The cost and the bound as the ledger sees them: exact, of all levels, and to be minimised.
    total: int | None = field(default=None, repr=False)
    total_bound: int | None = field(default=None, repr=False)
    costs: LevelCosts | None = None
    bounds: LevelCosts | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        """A row that gives no levels has one."""
        for name, first in (("costs", self.cost), ("bounds", self.bound)):
            if first is not None:
                object.__setattr__(self, name, tuple(getattr(self, name) or (first,)))

    @property
    def proved(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def to_json(self) -> dict[str, Any]:
        record = {own.name: getattr(self, own.name) for own in fields(self) if own.repr}
        return record | {"costs": self.costs and list(self.costs)}


@dataclass(frozen=True)
class Comparison:
    """The rows, instance by instance and then engine by engine."""

    format_version: ClassVar[int] = 1

    rows: tuple[Row, ...]
    time_limit: float | None = None
    interrupted: bool = False
    warnings: tuple[str, ...] = ()

    def by_instance(self) -> dict[str, list[Row]]:
        instances: dict[str, list[Row]] = {}
        for row in self.rows:
            instances.setdefault(row.instance, []).append(row)
        return instances

    def to_json(self) -> dict[str, Any]:
        return {
            "agreed": self.agreed,
            "disagreements": list(self.disagreements),
            "rows": [row.to_json() for row in self.rows],
            "time_limit": self.time_limit,
            "interrupted": self.interrupted,
            "format_version": self.format_version,
        }

    @cached_property
    def disagreements(self) -> tuple[str, ...]:
        """A sentence for each answer that is certainly wrong."""
        return tuple(
            f"{instance}: {sentence}"
            for instance, rows in self.by_instance().items()
            for _, sentence in contradictions(rows)
        )

    @property
    def agreed(self) -> bool:
        return not self.disagreements


def best_row(rows: Sequence[Row]) -> Row | None:
    """The row with the best solution, and among equals one with a proof."""
    solved = [row for row in rows if row.total is not None]
    return min(solved, key=lambda row: (row.total, not row.proved), default=None)


def contradictions(rows: Sequence[Row]) -> Iterator[tuple[Row, str]]:
    """The rows of one instance that are wrong, and how.

    Every solution has been costed again, so it is a fact. Only a claim that nothing better exists
    can be false, and the best solution of all exposes every such claim that any solution does.
    """
    best = best_row(rows)
    for row in rows:
        if row.status == "wrong":
            yield row, f"{row.engine} failed its check: {row.message}"
        elif best is not None and (claim := _false_claim(row, best)):
            found = "proved the optimum" if best.proved else "found a solution of cost"
            costs = show_costs(best.costs or ())
            yield row, f"{row.engine} claims {claim}, but {best.engine} {found} {costs}"


def _false_claim(row: Row, best: Row) -> str | None:
    if row.status == "infeasible":
        return "that there is no solution"
    if row.total_bound is None or best.total is None or row.total_bound <= best.total:
        return None
    return f"the {'optimum' if row.proved else 'bound'} {show_costs(row.bounds or ())}"
