"""Expressions and functions as dense tables, by numpy.

It shares no code with the evaluator, but for the meanings of the global constraints.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations, islice
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from costnet.base.limits import DEFAULT_LIMITS, Limits
from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints import constraint_named
from costnet.compiler.network.costs import FORBIDDEN, Costs
from costnet.compiler.network.functions import Formula, Function, Origin, Scope, SparseTable, Table
from costnet.compiler.network.intervals import Intervals

_Mask = NDArray[np.bool_]
_SAFE = 2**62  # magnitudes below this are held in int64, and the rest as Python integers
_KEPT_ENTRIES = 4096  # subexpressions of tables up to this size are kept from call to call
_ENTRIES_PER_POLL = 4096

_COMPARISONS: dict[str, np.ufunc] = {
    "==": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}


class Grid(NamedTuple):
    """Arrays that broadcast to a table. Where `undefined` is set, `values` means nothing."""

    values: NDArray[Any]
    undefined: _Mask | None = None


def tabulate(expr: ex.Expr, sizes: Sequence[int]) -> Costs:
    """One axis per slot, and FORBIDDEN where undefined. OverflowError if a value does not fit."""
    return Tabulator(sizes).table(expr)


def tabulate_function(
    function: Function | SparseTable, sizes: Sequence[int], limits: Limits = DEFAULT_LIMITS
) -> Costs:
    """The function's table, given the sizes of all the network's variables. Do not write to it."""
    if isinstance(function, Table):
        return function.costs
    shape = [sizes[v] for v in function.scope]
    check_entries(prod(shape), function.origin, limits)
    if isinstance(function, Formula):
        return Tabulator(shape, limits).table(function.expr)
    table = np.full(prod(shape), function.default, np.int64)
    strides = np.array([prod(shape[axis + 1 :]) for axis in range(len(shape))], np.int64)
    table[function.tuples @ strides] = function.costs
    return table.reshape(shape)


def tabulate_all(network: Network, limits: Limits) -> Iterator[tuple[Scope, Costs]]:
    """Every function's table. Those of one expression over like domains are one array."""
    known: dict[tuple[ex.Expr, Scope], Costs] = {}
    stored = 0
    for function in (*network.functions, *network.sparse):
        limits.poll()
        if isinstance(function, Formula):
            key = (function.expr, tuple(network.sizes[v] for v in function.scope))
            if (costs := known.get(key)) is None:
                costs = known[key] = tabulate_function(function, network.sizes, limits)
        else:
            costs = tabulate_function(function, network.sizes, limits)
        stored += costs.size
        limits.check("table", stored, "the set of this network's tables")
        yield function.scope, costs


def check_entries(entries: int, origin: Origin, limits: Limits) -> None:
    """Refuse a function whose table would be beyond the limit."""
    what = f"the table of `{origin.label}`" if origin.label else "the table of a function"
    limits.check("table", entries, what, origin.span)


class Tabulator:
    """Tabulates expressions over slots of the given sizes, sharing their common parts."""

    def __init__(self, sizes: Sequence[int], limits: Limits = DEFAULT_LIMITS) -> None:
        self._shape = tuple(sizes)
        self._limits = limits
        self._large = prod(sizes) > _KEPT_ENTRIES
        # Slots of one value get no axis. The leading axis keeps numpy from making scalars.
        self._axes = (1, *(size for size in sizes if size > 1))
        self._unit = (1,) * len(self._axes)
        self._intervals = Intervals(sizes)
        self._known: dict[ex.Expr, Grid] = {}

    def table(self, expr: ex.Expr) -> Costs:
        values, undefined = self._whole(expr)
        if values.dtype == object:
            values = _blank(values, undefined)
            if not -FORBIDDEN <= values.min() <= values.max() < FORBIDDEN:
                raise OverflowError("a cost does not fit in 63 bits")
        table = np.empty(self._axes, np.int64)
        table[...] = values
        if undefined is not None:
            np.copyto(table, FORBIDDEN, where=undefined)
        return table.reshape(self._shape)

    def distinct(self, expr: ex.Expr) -> tuple[list[int | None], NDArray[np.intp]]:
        """The values taken, of any size, with None for undefined; and a table of their indices."""
        values, undefined = self._whole(expr)
        values = np.broadcast_to(values, self._axes)
        defined = np.broadcast_to(True if undefined is None else ~undefined, self._axes)
        taken, inverse = np.unique(values[defined], return_inverse=True)
        codes = np.full(self._axes, len(taken), np.intp)
        codes[defined] = inverse
        return taken.tolist() + ([] if defined.all() else [None]), codes.reshape(self._shape)

    def _whole(self, expr: ex.Expr) -> Grid:
        grid = self._compute(expr)
        if self._large:
            self._known.clear()
        return grid

    def _grid(self, expr: ex.Expr) -> Grid:
        if (grid := self._known.get(expr)) is None:
            grid = self._known[expr] = self._compute(expr)
        return grid

    def _compute(self, expr: ex.Expr) -> Grid:
        if self._large:
            self._limits.poll()
        match expr:
            case ex.Linear():
                return self._linear(expr)
            case ex.Const():
                return Grid(_integers([expr.value]).reshape(self._unit))
            case ex.Slot():
                size = self._shape[expr.position]
                shape = list(self._unit)
                if size > 1:
                    shape[1 + sum(s > 1 for s in self._shape[: expr.position])] = size
                return Grid(np.arange(size, dtype=np.int64).reshape(shape))
            case ex.Forbid():
                return Grid(np.zeros(self._unit, np.int64), np.ones(self._unit, np.bool_))
            case ex.Element():
                return self._element(expr)
            case ex.Binary():
                return self._binary(expr)
            case ex.If():
                return _choose(*map(self._grid, ex.operands(expr)))
            case ex.And() | ex.Or():
                return self._connective(expr)
        parts = [self._grid(operand) for operand in ex.operands(expr)]
        undefined = _either(*(part.undefined for part in parts))
        if isinstance(expr, ex.Global) and expr.name != "table":
            values, unknown = self._entry_by_entry(expr, [part.values for part in parts])
            return Grid(values, _either(undefined, unknown))
        return Grid(self._strict(expr, [part.values for part in parts]), undefined)

    def _strict(self, expr: ex.Expr, values: list[NDArray[Any]]) -> NDArray[Any]:
        """The operations that can neither overflow nor be undefined by themselves."""
        truth: _Mask
        match expr:
            case ex.Abs():
                return np.asarray(np.abs(values[0]))
            case ex.Extreme():
                return reduce(np.minimum if expr.op == "min" else np.maximum, values)
            case ex.Compare():
                truth = _COMPARISONS[expr.op](*values)
            case ex.Not():
                truth = values[0] == 0
            case ex.Global():
                truth = self._among(values, expr.payload)
            case _:
                truth = np.ones(self._unit, np.bool_)
                for left, right in combinations(values, 2):
                    truth = truth & (left != right)
        return truth.astype(np.int64)

    def _among(self, values: list[NDArray[Any]], rows: Any) -> _Mask:
        """Column by column, each entry and each row gets the number of its prefix, or -1."""
        if not rows:
            return np.zeros(self._unit, np.bool_)
        entries, prefixes = np.zeros(self._unit, np.int64), np.zeros(len(rows), np.int64)
        for own, column in zip(values, zip(*rows, strict=True), strict=True):
            listed, codes = np.unique(_integers(list(column)), return_inverse=True)
            known, prefixes = np.unique(prefixes * len(listed) + codes, return_inverse=True)
            places = _places(listed, own)
            entries = _places(known, np.where(places < 0, -1, entries * len(listed) + places))
        return entries >= 0

    def _entry_by_entry(self, expr: ex.Global, values: list[NDArray[Any]]) -> Grid:
        meaning = constraint_named(expr.name).value
        shape = reduce(np.broadcast_shapes, {own.shape for own in values}, self._unit)
        columns = [np.broadcast_to(own, shape).ravel().tolist() for own in values]
        rows = zip(*columns, strict=True) if columns else iter([()])
        results: list[int | None] = []
        while some := list(islice(rows, _ENTRIES_PER_POLL)):
            self._limits.poll()
            results += [meaning(row, expr.payload) for row in some]
        if None not in results:
            return Grid(np.array(results, np.int64).reshape(shape))
        undefined = np.array([result is None for result in results]).reshape(shape)
        return Grid(
            np.array([result or 0 for result in results], np.int64).reshape(shape), undefined
        )

    def _magnitude(self, expr: ex.Expr) -> int:
        low, high, _ = self._intervals(expr)
        return max(-low, high, 1)

    def _linear(self, expr: ex.Linear) -> Grid:
        reach = abs(expr.constant) + sum(abs(w) * self._magnitude(e) for w, e in expr.terms)
        kind = np.int64 if reach < _SAFE else object
        total, undefined = np.full(self._unit, expr.constant, kind), None
        for weight, operand in expr.terms:
            part = self._grid(operand)
            if weight:
                total = total + weight * _held_as(part, kind)
            undefined = _either(undefined, part.undefined)
        return Grid(total, undefined)

    def _binary(self, expr: ex.Binary) -> Grid:
        reach = max(map(self._magnitude, (expr, expr.left, expr.right)))
        kind = np.int64 if reach < _SAFE else object
        first, second = self._grid(expr.left), self._grid(expr.right)
        left, right = _held_as(first, kind), _held_as(second, kind)
        undefined = _either(first.undefined, second.undefined)
        if expr.op == "*":
            return Grid(left * right, undefined)
        wrong = right < 0 if expr.op == "**" else right == 0
        if wrong.any():
            right, undefined = np.where(wrong, 1, right), _either(undefined, wrong)
        operation = {"//": np.floor_divide, "%": np.remainder, "**": np.power}[expr.op]
        return Grid(operation(left, right), undefined)

    def _connective(self, expr: ex.And | ex.Or) -> Grid:
        conjunction = isinstance(expr, ex.And)
        reached, undefined = np.ones(self._unit, np.bool_), None
        for operand in expr.operands:
            part = self._grid(operand)
            if part.undefined is not None:
                undefined = _either(undefined, reached & part.undefined)
            reached = reached & (part.values != 0 if conjunction else part.values == 0)
        return Grid((reached if conjunction else ~reached).astype(np.int64), undefined)

    def _element(self, expr: ex.Element) -> Grid:
        index, count = self._grid(expr.index), len(expr.options)
        # Constant options are gathered at once, with one more place for an index out of range.
        inside = (index.values >= 0) & (index.values < count)
        at = np.where(inside, index.values, count).astype(np.intp)
        options = (*expr.options, ex.FORBID)
        values = _integers([o.value if isinstance(o, ex.Const) else 0 for o in options])[at]
        holes = np.array([isinstance(option, ex.Forbid) for option in options])[at]
        undefined = _either(index.undefined, holes if holes.any() else None)
        for position, option in enumerate(options):
            if not isinstance(option, ex.Const | ex.Forbid):
                part, chosen = self._grid(option), at == position
                values = np.where(chosen, part.values, values)
                if part.undefined is not None:
                    undefined = _either(undefined, chosen & part.undefined)
        return Grid(values, undefined)


def _choose(condition: Grid, then: Grid, otherwise: Grid) -> Grid:
    holds = condition.values != 0
    undefined = _either(
        condition.undefined,
        None if then.undefined is None else holds & then.undefined,
        None if otherwise.undefined is None else ~holds & otherwise.undefined,
    )
    return Grid(np.where(holds, then.values, otherwise.values), undefined)


def _places(ordered: NDArray[Any], values: NDArray[Any]) -> NDArray[np.int64]:
    """Where each value is among the ordered ones, or -1."""
    at = np.minimum(np.searchsorted(ordered, values), len(ordered) - 1)
    return np.where(ordered[at] == values, at, -1)


def _integers(values: list[int]) -> NDArray[Any]:
    return np.array(values, np.int64 if max(max(values), -min(values)) < _SAFE else object)


def _either(*masks: _Mask | None) -> _Mask | None:
    given = [mask for mask in masks if mask is not None]
    return reduce(np.logical_or, given) if given else None


def _blank(values: NDArray[Any], undefined: _Mask | None) -> NDArray[Any]:
    return values if undefined is None else np.where(undefined, 0, values)


def _held_as(grid: Grid, kind: type) -> NDArray[Any]:
    """Intervals bound only defined values, so the others are cleared before any arithmetic."""
    return _blank(*grid).astype(kind, copy=False)
