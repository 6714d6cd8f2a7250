"""Wide rules that are linear rows over literals, kept whole for the bound that reads those."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from costnet.base.limits import Limits
from costnet.compiler.evaluation.tabulate import Tabulator
from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.families import Functions, parts_of
from costnet.compiler.network.flat import Flat, Rows
from costnet.compiler.network.functions import Formula
from costnet.compiler.passes.flatten import flatten
from costnet.compiler.passes.lower import is_wide

_MOST_LOAD = 2**40  # of a row, so that a multiplier still has some precision
_MOST_TERMS = 2_000_000  # in all rows


class _Row(NamedTuple):
    terms: list[tuple[int, int, int]]  # variable, value and weight
    capacity: int


class _NotRowsError(Exception):
    """The rule stays a function."""


def flatten_with_rows(network: Network, limits: Limits) -> Flat | None:
    """Like `flatten`, but for its `rows`. Nothing if there would be none."""
    (loose, families), reader = parts_of(network.functions), _Reader(network.sizes)
    kept = []
    rows: list[_Row] = []
    for function in loose:
        limits.poll()
        if isinstance(function, Formula) and (own := reader.rows_of(function)):
            rows += own
            function = replace(function, scope=(), expr=ex.ZERO)  # the families keep their places
        kept.append(function)
    if not rows:
        return None
    functions = Functions(tuple(kept), families) if families else tuple(kept)
    terms = np.array([term for row in rows for term in row.terms], np.int64).reshape(-1, 3)
    packed = Rows(
        np.cumsum([0, *(len(row.terms) for row in rows)], dtype=np.int64),
        terms[:, 0].astype(np.int32),
        terms[:, 1].astype(np.int32),
        terms[:, 2].copy(),
        np.array([row.capacity for row in rows], np.int64),
    )
    return replace(flatten(replace(network, functions=functions), limits), rows=packed)


class _Reader:
    def __init__(self, sizes: Sequence[int]) -> None:
        self._sizes, self._room = sizes, _MOST_TERMS
        self._known: dict[tuple[ex.Expr, int], list[int]] = {}

    def rows_of(self, formula: Formula) -> list[_Row]:
        condition, terms = ex.condition_of(formula.expr), sum(self._sizes[v] for v in formula.scope)
        if condition is None or terms > self._room or not is_wide(formula, self._sizes):
            return []
        try:
            rows = list(self._rows(condition, formula.scope))
        except _NotRowsError:
            return []
        self._room -= sum(len(row.terms) for row in rows)
        return rows

    def _rows(self, condition: ex.Expr, scope: Sequence[int]) -> Iterator[_Row]:
        match condition:
            case ex.And(operands):
                for operand in operands:
                    yield from self._rows(operand, scope)
            case ex.Or(operands):
                failures = ex.Linear(tuple((1, ex.Not(operand)) for operand in operands))
                yield self._at_most(failures, len(operands) - 1, scope)
            case ex.Compare(op, left, right) if op != "!=":
                for sign in {"<": [1], ">": [-1], "=": [1, -1]}[op[0]]:
                    difference = ex.Linear(((sign, left), (-sign, right)))
                    yield self._at_most(difference, -(op in ("<", ">")), scope)
            case ex.AllDifferent(operands):
                yield from self._each_value_once(operands, scope)
            case _:
                raise _NotRowsError

    def _each_value_once(self, operands: Sequence[ex.Expr], scope: Sequence[int]) -> Iterator[_Row]:
        takers: dict[int, dict[tuple[int, int], int]] = defaultdict(lambda: defaultdict(int))
        for operand in operands:
            v, values = self._values(operand, scope)
            for at, value in enumerate(values):
                takers[value][v, at] += 1
        for literals in takers.values():
            yield _Row([(v, at, times) for (v, at), times in literals.items()], 1)

    def _at_most(self, total: ex.Expr, capacity: int, scope: Sequence[int]) -> _Row:
        loads: dict[int, list[int]] = {}
        for weight, part in _summands(total, 1):
            if isinstance(part, ex.Const):
                capacity -= weight * part.value
                continue
            v, values = self._values(part, scope)
            before = loads.get(v) or [0] * len(values)
            loads[v] = [load + weight * value for load, value in zip(before, values, strict=True)]
        terms, most = [], 0
        for v, own in loads.items():
            least = min(own)
            capacity, most = capacity - least, most + max(own) - least
            terms += [(v, at, load - least) for at, load in enumerate(own) if load > least]
        if most > _MOST_LOAD:
            raise _NotRowsError
        return _Row(terms, max(min(capacity, most), -1))

    def _values(self, expr: ex.Expr, scope: Sequence[int]) -> tuple[int, list[int]]:
        """The one variable that it reads, and what it comes to for each of that one's values."""
        if len(slots := ex.slots(expr)) != 1 or ex.has_global(expr):
            raise _NotRowsError
        v = scope[slots[0]]
        if (key := (ex.rename(expr, {slots[0]: 0}), self._sizes[v])) not in self._known:
            taken, codes = Tabulator([key[1]]).distinct(key[0])
            defined = [value for value in taken if value is not None]
            if len(defined) < len(taken):
                raise _NotRowsError
            self._known[key] = [int(defined[code]) for code in codes.tolist()]
        return v, self._known[key]


def _summands(expr: ex.Expr, weight: int) -> Iterator[tuple[int, ex.Expr]]:
    if isinstance(expr, ex.Linear):
        yield weight, ex.Const(expr.constant)
        for own, operand in expr.terms:
            yield from _summands(operand, weight * own)
    else:
        yield weight, expr
