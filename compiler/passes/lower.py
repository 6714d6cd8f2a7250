"""Functions too wide for a table become small ones, over helper variables.

The model's variables determine every helper, so costs and counts do not change.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from math import prod

import numpy as np

from costnet.base.limits import DEFAULT_LIMITS, Limits
from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.functions import Formula
from costnet.compiler.passes.decompose import decompose
from costnet.compiler.passes.helpers import Helpers
from costnet.compiler.passes.narrowing import Narrower
from costnet.compiler.passes.segments import select, table_entries
from costnet.compiler.passes.tries import lower_sparse

SMALL = 1024
"""A function of up to this many entries stays whole, as does any of two variables."""


def is_wide(formula: Formula, sizes: Sequence[int], small: int = SMALL) -> bool:
    return len(formula.scope) > 2 and prod([sizes[v] for v in formula.scope]) > small


def lower(
    network: Network,
    limits: Limits = DEFAULT_LIMITS,
    small: int = SMALL,
    whole: Container[Formula] = (),
) -> Network:
    """The formulas in `whole` stay as they are, however wide."""
    given = network.sizes

    def is_one_table(formula: Formula) -> bool:
        shape = [given[v] for v in formula.scope]
        return formula in whole or len(shape) < 2 or prod(shape) <= small

    network = decompose(network, limits, is_one_table, small)
    sizes, sparse = network.sizes, network.sparse
    helpers = Helpers(sizes, limits, small)
    kept = []
    for function in network.functions:
        if (
            isinstance(function, Formula)
            and is_wide(function, sizes, small)
            and function not in whole
        ):
            helpers.origin = function.origin
            _lower_cost(ex.rename(function.expr, function.scope), helpers)
        else:
            kept.append(function)
    # A table that lists a good share of its entries gains nothing from being taken apart.
    arity, rows = np.diff(sparse.scope_start), np.diff(sparse.cost_start)
    entries = table_entries(sparse, np.array(sizes, np.int32))
    wide = (arity > 3) & (entries > small) & (entries > 8 * arity * rows * np.minimum(rows, 16))
    wide |= arity > 60
    if len(kept) == len(network.functions) and not wide.any():
        return network
    for table in select(sparse, wide):
        helpers.origin = table.origin
        lower_sparse(table, helpers)
    return replace(
        network,
        domains=network.domains + tuple(map(range, helpers.sizes[len(sizes) :])),
        functions=(*kept, *helpers.functions),
        sparse=select(sparse, ~wide),
    )


def _lower_cost(cost: ex.Expr, helpers: Helpers) -> None:
    """Slots are variables here. The cost is never negative for an assignment of the model's."""
    if helpers.is_small(cost) or len(ex.slots(cost)) < 3:
        helpers.add_cost(cost)
    elif parts := list(_summands(cost, helpers)) or list(_cases(cost, helpers)):
        for part in parts:
            _lower_cost(part, helpers)
    else:
        helpers.add_cost(Narrower(helpers).narrow(cost))


def _summands(cost: ex.Expr, helpers: Helpers) -> Iterator[ex.Expr]:
    """Costs that add up to this one and need no helper, or nothing."""
    condition = ex.condition_of(cost)
    if isinstance(condition, ex.And):
        yield from map(ex.requirement, condition.operands)
    elif isinstance(condition, ex.AllDifferent) and len(condition.operands) > 1:
        helpers.limits.check(
            "functions",
            len(condition.operands) ** 2 // 2,
            "this all-different",
            helpers.origin.span,
        )
        narrower = Narrower(helpers)
        for pair in combinations(map(narrower.single, condition.operands), 2):
            yield ex.requirement(ex.Compare("!=", *pair))
    elif isinstance(cost, ex.Linear) and (
        len(cost.terms) > 1 or isinstance(cost.terms[0][1], ex.Linear)
    ):
        terms, rest = cost.terms, cost.constant
        if len(terms) == 1 and isinstance(inner := terms[0][1], ex.Linear):
            rest += terms[0][0] * inner.constant
            terms = tuple((terms[0][0] * weight, operand) for weight, operand in inner.terms)
        bounds = [helpers.intervals(ex.Linear((term,))) for term in terms]
        if not any(b.empty for b in bounds) and (rest := rest + sum(b.low for b in bounds)) >= 0:
            yield from (ex.Linear((term,), -b.low) for term, b in zip(terms, bounds, strict=True))
            yield ex.Const(rest)


def _cases(cost: ex.Expr, helpers: Helpers) -> Iterator[ex.Expr]:
    """A cost that one element makes wide is a small cost for each value of the index."""
    element = cost
    while len(wide := [e for e in ex.operands(element) if not helpers.is_small(e)]) == 1:
        element = wide[0]
    if not isinstance(element, ex.Element) or wide or len(ex.slots(element.index)) > 2:
        return
    count = len(element.options)

    def replaced(expr: ex.Expr, option: ex.Expr) -> ex.Expr:
        if expr is element or helpers.is_small(expr):
            return option if expr is element else expr
        return ex.with_operands(expr, [replaced(e, option) for e in ex.operands(expr)])

    index = helpers.intervals(element.index)
    if index.total and index.low >= 0 and index.high < count:
        tests = (ex.Compare("==", element.index, ex.Const(k)) for k in range(count))
        parts = [
            ex.If(t, replaced(cost, o), ex.ZERO)
            for t, o in zip(tests, element.options, strict=True)
        ]
        if all(helpers.is_small(part) or len(ex.slots(part)) < 3 for part in parts):
            yield from parts
