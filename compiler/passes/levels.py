"""Two exact ways to take a level off the objective: merge it with the next, or pin its total."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import prod

import numpy as np

from costnet.base.errors import Refusal
from costnet.compiler.evaluation.levels import each_level
from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN, MAX_TOP, Costs, Objective
from costnet.compiler.network.functions import Formula, Function, Origin, Table
from costnet.compiler.network.intervals import Intervals


def merge(network: Network) -> Network:
    """As many of the leading levels as fit in 2^62 become one weighted total."""
    if not network.later:
        return network
    levels, most = each_level(network), list[int]()
    for level in levels:
        own = sum(_highest(level))
        if most and prod(total + 1 for total in (*most, own)) > MAX_TOP:
            break
        most.append(own)
    if len(most) == 1:
        return network
    objective = Objective.merged([level.objective for level in levels[: len(most)]], most)
    weighted = zip(levels, objective.levels, strict=False)
    return replace(
        network,
        functions=tuple(f for level, (weight, _) in weighted for f in _scaled(level, weight)),
        objective=objective,
        later=network.later[len(most) - 1 :],
    )


def merge_all(network: Network, purpose: str) -> Network:
    if (merged := merge(network)).later:
        raise Refusal(
            f"{purpose} needs the levels of `then` as one weighted total, which would pass 2^62",
            notes=["help: make the costs smaller or coarser, or use fewer levels"],
        )
    return merged


def pin(network: Network, total: int) -> Network:
    """The next level takes the place of the first, which a rule holds to at most `total`."""
    rules: list[Function] = []
    places: dict[int, int] = {}
    terms: list[tuple[int, ex.Expr]] = []
    for function, highest in zip(network.functions, _highest(network), strict=True):
        if highest == 0:
            rules.append(function)
            continue
        slots = [places.setdefault(v, len(places)) for v in function.scope]
        cost = _as_sum(ex.rename(as_expression(function), slots))
        terms += cost.terms
        total -= cost.constant
    if terms:
        holds = ex.Compare("<=", ex.Linear(tuple(terms)), ex.Const(total))
        origin = Origin("the optimum of an earlier level", hard=True)
        rules.append(Formula(tuple(places), ex.requirement(holds), origin))
    following, *later = network.later
    return replace(
        network,
        functions=(*rules, *following.functions),
        objective=following.objective,
        later=tuple(later),
    )


def _highest(network: Network) -> Iterator[int]:
    """For each function, a bound on its finite costs."""
    sizes = network.sizes
    known: dict[tuple[int, Sequence[int]], int] = {}
    for function in network.functions:
        source = function.expr if isinstance(function, Formula) else function.costs
        shape = tuple([sizes[v] for v in function.scope])
        if (key := (id(source), shape)) not in known:
            if isinstance(function, Formula):
                known[key] = max(Intervals(shape)(function.expr).high, 0)
            else:
                known[key] = int(function.costs.max(initial=0, where=function.costs != FORBIDDEN))
        yield known[key]


def _scaled(network: Network, weight: int) -> Iterator[Function]:
    """Functions that shared an expression or an array still do."""
    exprs: dict[ex.Expr, ex.Expr] = {}
    arrays: dict[int, Costs] = {}
    for function, highest in zip(network.functions, _highest(network), strict=True):
        if highest == 0 or weight == 1:
            yield function
        elif isinstance(function, Formula):
            if function.expr not in exprs:
                cost = _as_sum(function.expr)
                terms = tuple((weight * own, operand) for own, operand in cost.terms)
                exprs[function.expr] = ex.Linear(terms, weight * cost.constant)
            yield Formula(function.scope, exprs[function.expr], function.origin)
        else:
            if id(costs := function.costs) not in arrays:
                arrays[id(costs)] = np.asarray(costs * np.where(costs == FORBIDDEN, 1, weight))
            yield Table(function.scope, arrays[id(costs)], function.origin)


def _as_sum(expr: ex.Expr) -> ex.Linear:
    return expr if isinstance(expr, ex.Linear) else ex.Linear(((1, expr),))


def as_expression(function: Function) -> ex.Expr:
    return function.expr if isinstance(function, Formula) else _look_up(function.costs)


def _look_up(costs: Costs, axis: int = 0) -> ex.Expr:
    if np.ndim(costs) == 0:
        return ex.FORBID if costs == FORBIDDEN else ex.Const(int(costs))
    return ex.Element(ex.Slot(axis), tuple(_look_up(row, axis + 1) for row in costs))
