"""What a solve gives back, in the user's terms."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias

from costnet.base.numerals import Number as Number
from costnet.base.numerals import plain
from costnet.compiler.evaluation.explain import Explanation
from costnet.compiler.evaluation.levels import explain_levels
from costnet.compiler.formats.solutions import RESULT_VERSION, in_original, solution_json
from costnet.compiler.network import Assignment, Network
from costnet.compiler.network.costs import Objective
from costnet.compiler.network.functions import Origin, show_value

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]

LevelCosts: TypeAlias = tuple[Number, ...]
"""A cost for each level of the objective. They compare as words do, each in its own sense."""


def level_costs(objective: Objective, total: int) -> LevelCosts:
    return tuple(map(plain, objective.values(total)))


def show_costs(costs: Iterable[Number | str]) -> str:
    return ", then ".join(map(str, costs))


class Standing(NamedTuple):
    """The best solution's costs, and a bound that no solution's costs come before."""

    costs: LevelCosts | None
    bounds: LevelCosts | None


class Progress(NamedTuple):
    """The first level's best cost and proved bound, so many seconds into a run."""

    seconds: float
    cost: Number | None
    bound: Number | None


@dataclass(frozen=True)
class Term:
    """One rule or term of a model. `cost` is None for a rule."""

    label: str
    file: str | None
    line: int | None
    indices: Mapping[str, Number | str]
    cost: Number | None
    text: str  # its source line

    def __str__(self) -> str:
        indices = ", ".join(
            f"{name} = {show_value(v) if isinstance(v, str) else v}"
            for name, v in self.indices.items()
        )
        label = self.label or ("rule" if self.cost is None else "term")
        return f"{label} ({indices})" if indices else label

    def to_json(self) -> dict[str, Any]:
        record = {
            "label": self.label,
            "file": self.file,
            "line": self.line,
            "indices": dict(self.indices),
        }
        return record if self.cost is None else record | {"cost": self.cost}


def term_of(origin: Origin, cost: Fraction | None = None) -> Term:
    span = origin.span
    indices = {name: plain(v) if isinstance(v, Fraction) else v for name, v in origin.indices}
    return Term(
        origin.label,
        span.file if span else None,
        span.line if span else None,
        MappingProxyType(indices),
        None if cost is None else plain(cost),
        span.text.strip() if span else "",
    )


def costliest_terms(why: Explanation) -> tuple[Term, ...]:
    return tuple(term_of(term.origin, term.value) for term in why.costliest)


@dataclass(frozen=True)
class Solution:
    """One of the listed solutions."""

    cost: Number
    _network: Network = field(repr=False, compare=False)
    _assignment: Assignment = field(repr=False)
    costs: LevelCosts = field(repr=False)

    @property
    def solution(self) -> dict[str, Any]:
        return solution_json(self._network, self._assignment)

    def __getitem__(self, key: str) -> Any:
        return list(self.costs) if key == "costs" else self.to_json()[key]

    def to_json(self) -> dict[str, Any]:
        """With one level it has just two keys, since released programs compare it whole."""
        levels = {"costs": list(self.costs)} if len(self.costs) > 1 else {}
        return {"cost": self.cost, **levels, "solution": self.solution}


@dataclass(frozen=True)
class Result:
    """Immutable: `solution` and the other containers are made afresh each time they are read."""

    format_version: ClassVar[int] = RESULT_VERSION

    status: Status
    cost: Number | None  # of the first level, as is the bound
    bound: Number | None
    count: int | None  # of the optima
    engine: str
    seconds: float
    complete: bool = False  # all that was asked is proved
    interrupted: bool = False
    solutions: tuple[Solution, ...] | None = field(default=None, repr=False)
    conflict: tuple[Term, ...] | None = field(default=None, repr=False)
    symmetric: str | None = field(default=None, repr=False)  # the optimum is the restricted one
    warnings: tuple[str, ...] = field(default=(), repr=False)
    costs: LevelCosts | None = None
    _bounds: LevelCosts | None = field(default=None, repr=False)
    _statistics: tuple[tuple[str, Number | str], ...] = field(default=(), repr=False)
    _network: Network | None = field(default=None, repr=False, compare=False)
    _assignment: Assignment | None = field(default=None, repr=False)
    _totals: tuple[int | None, int | None] = field(default=(None, None), repr=False)  # cost, bound
    _peak_memory: int = field(default=0, repr=False, compare=False)
    _certified: bool = field(default=False, repr=False, compare=False)

    @property
    def solution(self) -> dict[str, Any] | None:
        if self._network is None or self._assignment is None:
            return None
        return solution_json(self._network, self._assignment)

    @property
    def model_solution(self) -> dict[str, Any] | None:
        """For an export that is read back, the solution in its model's names. Otherwise None."""
        if self._network is None or self._network.original is None or self._assignment is None:
            return None
        return solution_json(*in_original(self._network, self._assignment))

    @property
    def statistics(self) -> dict[str, Number | str]:
        return dict(self._statistics)

    @cached_property
    def _explanations(self) -> list[Explanation]:
        if self._network is None or self._assignment is None:
            return []
        return explain_levels(self._network, self._assignment)

    @property
    def by_level(self) -> tuple[dict[str, Number], ...]:
        """Each of `costs`, split by the labels of its terms."""
        return tuple(
            {label: plain(value) for label, value in why.by_label.items()}
            for why in self._explanations
        )

    @property
    def by_label(self) -> dict[str, Number]:
        """`cost`, split by the labels of its terms."""
        return next(iter(self.by_level), {})

    @property
    def costliest(self) -> tuple[Term, ...]:
        """The ten terms that weigh most in `cost`."""
        return costliest_terms(self._explanations[0]) if self._explanations else ()

    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        record: dict[str, Any] = {
            "status": self.status,
            "cost": self.cost,
            "costs": self.costs and list(self.costs),
            "bound": self.bound,
            "count": self.count,
            "engine": self.engine,
            "seconds": round(self.seconds, 4),
            "solution": self.solution,
        }
        if (model_solution := self.model_solution) is not None:
            record["model_solution"] = model_solution
        if self.solutions is not None:
            record["solutions"] = [solution.to_json() for solution in self.solutions]
        if self.status == "infeasible":
            record["conflict"] = (
                None if self.conflict is None else [r.to_json() for r in self.conflict]
            )
        return record | {
            "by_label": self.by_label,
            "by_level": list(self.by_level),
            "costliest": [term.to_json() for term in self.costliest],
            "symmetric": self.symmetric,
            "complete": self.complete,
            "statistics": self.statistics,
            "warnings": list(self.warnings),
            "format_version": self.format_version,
        }
