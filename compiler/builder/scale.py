"""The terms of one level, and how they become cost functions on one integer scale."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

import numpy as np

from costnet.base.errors import Refusal
from costnet.base.numbers import Exact
from costnet.compiler.network import Domain, Level
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN, Objective
from costnet.compiler.network.families import weighted
from costnet.compiler.network.functions import Formula, Function, Origin, Scope, Table
from costnet.compiler.network.intervals import Intervals


class Cells(NamedTuple):
    """The table `costs[places]`, in which None forbids."""

    scope: Scope
    origin: Origin
    costs: Sequence[Exact | None]
    places: Any

    def as_rule(self) -> "Cells":
        costs = [None if cost is None else 0 for cost in self.costs]
        return Cells(self.scope, self.origin._replace(hard=True), costs, self.places)


class Weighted(NamedTuple):
    scope: Scope
    origin: Origin
    expr: ex.Expr
    weight: Exact


class Draft:
    def __init__(self, maximize: bool) -> None:
        self.sign = -1 if maximize else 1
        self.terms: list[Cells | Weighted] = []

    def finish(self, domains: Sequence[Domain]) -> Level:
        numbers = (t.costs if isinstance(t, Cells) else (t.weight,) for t in self.terms)
        scale = lcm(*{n.denominator for some in numbers for n in some if n is not None})
        functions: list[Function] = [
            self._table(term, scale)
            if isinstance(term, Cells)
            else self._formula(term, scale, domains)
            for term in self.terms
        ]
        offset = sum(function.origin.shift for function in functions)
        return Level(tuple(functions), Objective(offset, Fraction(1, scale), self.sign))

    def _table(self, term: Cells, scale: int) -> Table:
        whole = [None if cost is None else int(self.sign * cost * scale) for cost in term.costs]
        allowed = [cost for cost in whole if cost is not None] or [0]
        origin = _shifted(term.origin, min(allowed), max(allowed), scale)
        costs = [FORBIDDEN if cost is None else cost - origin.shift for cost in whole]
        return Table(term.scope, np.asarray(np.array(costs, np.int64)[term.places]), origin)

    def _formula(self, term: Weighted, scale: int, domains: Sequence[Domain]) -> Formula:
        if term.origin.hard:
            return Formula(term.scope, term.expr, term.origin)
        weight = int(self.sign * term.weight * scale)
        low, high, _ = Intervals([len(domains[v]) for v in term.scope])(term.expr)
        least, most = sorted((weight * low, weight * high))
        origin = _shifted(term.origin, least, most, scale)
        return Formula(term.scope, weighted(term.expr, weight, -least), origin)


def _shifted(origin: Origin, least: int, most: int, scale: int) -> Origin:
    if most - least >= FORBIDDEN:
        raise Refusal(f"the costs of {origin.name()} span more than 2^63 units of 1/{scale}")
    return origin._replace(shift=least)
