"""Verifies that a permutation of the variables leaves every assignment's cost alone.

It does if it maps the network's functions onto themselves. Small functions are compared as tables,
summed by scope, and wide ones by their structure. So the check never passes a false symmetry, but
it fails a true one that holds only through the interplay of several scopes.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from math import prod

import numpy as np

from costnet.base.limits import Limits
from costnet.compiler.evaluation.tabulate import tabulate_function
from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN, Costs, add
from costnet.compiler.network.functions import Formula, Function, Scope
from costnet.compiler.network.intervals import Intervals

_MOST_ENTRIES = 1 << 16
# Globals whose items may come in any order: the operands before the first, and those in each.
_ITEMS = {"no_overlap": (0, 3), "cumulative": (1, 4), "distinct": (0, 2)}


def broken_function(network: Network, image: Sequence[int], limits: Limits) -> Function | None:
    """A function whose image its level lacks, or None."""
    levels = (network.functions, *(level.functions for level in network.later))
    broken = (_broken(functions, network.sizes, image, limits) for functions in levels)
    return next((function for function in broken if function is not None), None)


def _broken(
    functions: Sequence[Function], sizes: Sequence[int], image: Sequence[int], limits: Limits
) -> Function | None:
    tables: dict[tuple[ex.Expr, Scope], Costs] = {}
    sums: dict[Scope, tuple[Costs, Function]] = {}
    wide: list[Formula] = []
    for function in functions:
        limits.poll()
        if all(image[v] == v for v in function.scope):
            continue
        shape = tuple(sizes[v] for v in function.scope)
        if not isinstance(function, Formula):
            table = tabulate_function(function, sizes, limits)
        elif prod(shape) > _MOST_ENTRIES:
            wide.append(function)
            continue
        elif (key := (function.expr, shape)) in tables:
            table = tables[key]
        else:
            table = tables[key] = tabulate_function(function, sizes, limits)
        scope, table = _in_order(function.scope, table)
        try:
            sums[scope] = (
                (add(sums[scope][0], table), sums[scope][1]) if scope in sums else (table, function)
            )
        except OverflowError:
            return function
    for scope, (table, function) in sums.items():
        there, moved = _in_order(tuple(image[v] for v in scope), table)
        wanted = sums[there][0] if there in sums else np.zeros_like(moved)
        if not np.array_equal(_floored(moved), _floored(wanted)):
            return function
    present = Counter(_structure(f.expr, f.scope, _intervals(f, sizes)) for f in wide)
    for function in wide:
        scope = tuple(image[v] for v in function.scope)
        form = _structure(function.expr, scope, _intervals(function, sizes))
        present[form] -= 1
        if present[form] < 0:
            return function
    return None


def _in_order(scope: Scope, table: Costs) -> tuple[Scope, Costs]:
    return tuple(sorted(scope)), table.transpose(np.argsort(scope))


def _floored(table: Costs) -> Costs:
    return np.where(table == FORBIDDEN, FORBIDDEN, table - table.min())


def _intervals(function: Formula, sizes: Sequence[int]) -> Intervals:
    return Intervals([sizes[v] for v in function.scope])


def _structure(expr: ex.Expr, scope: Scope, intervals: Intervals) -> Hashable:
    """Equal for expressions that differ only in the order of operands that commute."""
    if isinstance(expr, ex.Slot):
        return scope[expr.position]
    operands = ex.operands(expr)
    parts: list[Hashable] = [_structure(operand, scope, intervals) for operand in operands]
    if isinstance(expr, ex.Linear):
        weighted = zip((weight for weight, _ in expr.terms), parts, strict=True)
        return expr.constant, frozenset(Counter(weighted).items())
    if isinstance(expr, ex.Global) and expr.name in _ITEMS:
        first, size = _ITEMS[expr.name]
        items = Counter(tuple(parts[at : at + size]) for at in range(first, len(parts), size))
        return expr.name, tuple(parts[:first]), frozenset(items.items())
    commutes = (
        isinstance(expr, ex.Extreme | ex.AllDifferent)
        or (isinstance(expr, ex.Binary | ex.Compare) and expr.op in ("*", "==", "!="))
        or (isinstance(expr, ex.And | ex.Or) and intervals(expr).total)
    )
    head = ex.with_operands(expr, [ex.ZERO] * len(operands))
    return head, frozenset(Counter(parts).items()) if commutes else tuple(parts)
