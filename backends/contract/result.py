"""What a solve gives back, in the user's terms."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias

from costnet.base.numerals import Number as Number
from costnet.base.numerals import plain
from costnet.compiler.evaluation.explain import Explanation, explain
from costnet.compiler.formats.solutions import RESULT_VERSION, in_original, solution_json
from costnet.compiler.network import Assignment, Network
from costnet.compiler.network.functions import Origin, show_value

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]


class Progress(NamedTuple):
    """The best cost and the proved bound, so many seconds into a run."""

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


@dataclass(frozen=True)
class Solution:
    """One of the listed solutions."""

    cost: Number
    _network: Network = field(repr=False, compare=False)
    _assignment: Assignment = field(repr=False)

    @property
    def solution(self) -> dict[str, Any]:
        return solution_json(self._network, self._assignment)

    def __getitem__(self, key: str) -> Any:
        return self.to_json()[key]

    def to_json(self) -> dict[str, Any]:
        return {"cost": self.cost, "solution": self.solution}


@dataclass(frozen=True)
class Result:
    """Immutable: `solution` and the other containers are made afresh each time they are read."""

    format_version: ClassVar[int] = RESULT_VERSION

    status: Status
    cost: Number | None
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
    _statistics: tuple[tuple[str, Number | str], ...] = field(default=(), repr=False)
    _network: Network | None = field(default=None, repr=False, compare=False)
    _assignment: Assignment | None = field(default=None, repr=False)
    _totals: tuple[int | None, int | None] = field(default=(None, None), repr=False)  # cost, bound
    _peak_memory: int = field(default=0, repr=False, compare=False)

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
    def _explanation(self) -> Explanation | None:
        if self._network is None or self._assignment is None:
            return None
        return explain(self._network, self._assignment)

    @property
    def by_label(self) -> dict[str, Number]:
        """The cost, split by the labels of the model's terms."""
        parts = self._explanation.by_label if self._explanation else {}
        return {label: plain(value) for label, value in parts.items()}

    @property
    def costliest(self) -> tuple[Term, ...]:
        """The ten terms that weigh most in the cost."""
        terms = self._explanation.costliest if self._explanation else ()
        return tuple(term_of(term.origin, term.value) for term in terms)

    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        record: dict[str, Any] = {
            "status": self.status,
            "cost": self.cost,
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
            "costliest": [term.to_json() for term in self.costliest],
            "symmetric": self.symmetric,
            "complete": self.complete,
            "statistics": self.statistics,
            "warnings": list(self.warnings),
            "format_version": self.format_version,
        }
