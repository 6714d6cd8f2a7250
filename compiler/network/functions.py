"""The kinds of cost function. A scope never repeats a variable, and no cost is negative."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from costnet.base.errors import Span
from costnet.base.numerals import plain
from costnet.base.records import entity
from costnet.compiler.network.costs import Costs
from costnet.compiler.network.expressions import Expr

Value: TypeAlias = int | Fraction | str
Scope: TypeAlias = tuple[int, ...]


class Written(str):
    """A loop index that is a pair, a record or the like, as a model would write it."""


def show_value(value: Value) -> str:
    """A value as a model would write it."""
    if isinstance(value, str):
        return value if isinstance(value, Written) else json.dumps(value, ensure_ascii=False)
    return str(value if isinstance(value, int) else plain(value))


class Origin(NamedTuple):
    """Where a function came from, and what makes its cost the user's term again."""

    label: str = ""
    span: Span | None = None
    indices: tuple[tuple[str, Value], ...] = ()  # the loop indices in force
    shift: int = 0  # the term is sign * unit * (cost + shift); the offset includes it
    hard: bool = False  # a rule rather than a term of the objective

    def name(self) -> str:
        """The label with its loop indices, such as `supplied (s = "mill")`."""
        label = self.label or ("a rule" if self.hard else "a term")
        indices = ", ".join(f"{name} = {show_value(value)}" for name, value in self.indices)
        return f"{label} ({indices})" if indices else label


NOWHERE = Origin()


@dataclass(frozen=True, slots=True, eq=False)
class Table:
    """A dense table with one axis per variable of the scope. Functions may share an array."""

    scope: Scope
    costs: Costs
    origin: Origin = NOWHERE


@dataclass(frozen=True, slots=True, eq=False)
class Formula:
    """Costs the value of `expr`, which is below FORBIDDEN, and forbids where it is undefined."""

    scope: Scope
    expr: Expr
    origin: Origin = NOWHERE


Function: TypeAlias = Table | Formula


class SparseTable(NamedTuple):
    """A default cost with exceptions: one row of `tuples` each, no two alike."""

    scope: Scope
    default: int
    tuples: NDArray[np.int32]
    costs: Costs
    origin: Origin = NOWHERE


def _starts() -> NDArray[np.int64]:
    return np.zeros(1, np.int64)


@entity
class SparseTables:
    """Many sparse tables in flat arrays, since files hold millions. A clause has one exception.

    Table `f` is over `scopes[scope_start[f] : scope_start[f + 1]]`. Its exceptions cost
    `costs[cost_start[f] : cost_start[f + 1]]`, and their tuples follow those of table `f - 1` in
    `values`, row after row.
    """

    scope_start: NDArray[np.int64] = field(default_factory=_starts)
    scopes: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32))
    defaults: Costs = field(default_factory=lambda: np.zeros(0, np.int64))
    cost_start: NDArray[np.int64] = field(default_factory=_starts)
    costs: Costs = field(default_factory=lambda: np.zeros(0, np.int64))
    values: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32))
    lines: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    file: str = ""
    noun: str = "function"  # table f is labelled "<noun> <f + 1>" unless `labels` names it
    labels: tuple[str, ...] = ()
    shifts: Costs | None = None

    @classmethod
    def pack(cls, tables: list[SparseTable]) -> "SparseTables":
        if not tables:
            return cls()
        spans = [table.origin.span or Span("") for table in tables]
        return cls(
            np.cumsum([0, *(len(table.scope) for table in tables)], dtype=np.int64),
            np.array([v for table in tables for v in table.scope], np.int32),
            np.array([table.default for table in tables], np.int64),
            np.cumsum([0, *(len(table.costs) for table in tables)], dtype=np.int64),
            np.concatenate([table.costs for table in tables]).astype(np.int64),
            np.concatenate([table.tuples.ravel() for table in tables]).astype(np.int32),
            np.array([span.line for span in spans], np.int64),
            spans[0].file,
            labels=tuple(table.origin.label for table in tables),
            shifts=np.array([table.origin.shift for table in tables], np.int64),
        )

    def __len__(self) -> int:
        return len(self.defaults)

    def __iter__(self) -> Iterator[SparseTable]:
        scopes, at = self.scopes.tolist(), 0
        scope_start, cost_start = self.scope_start.tolist(), self.cost_start.tolist()
        for f, default in enumerate(self.defaults.tolist()):
            scope = tuple(scopes[scope_start[f] : scope_start[f + 1]])
            costs = self.costs[cost_start[f] : cost_start[f + 1]]
            tuples = self.values[at : at + len(costs) * len(scope)]
            at += len(tuples)
            yield SparseTable(
                scope, default, tuples.reshape(len(costs), len(scope)), costs, self.origin(f)
            )

    def origin(self, f: int) -> Origin:
        label = self.labels[f] if self.labels else f"{self.noun} {f + 1}"
        span = Span(self.file, int(self.lines[f])) if self.file else None
        return Origin(label, span, shift=0 if self.shifts is None else int(self.shifts[f]))
