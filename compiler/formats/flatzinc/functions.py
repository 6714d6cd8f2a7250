"""Rules and the parts of an objective as a network's cost functions."""

from collections.abc import Mapping, Sequence
from functools import cache
from math import prod

import numpy as np

from costnet.base.errors import Refusal
from costnet.base.limits import Limits
from costnet.compiler.evaluation.tabulate import Tabulator
from costnet.compiler.network import expressions as ex
from costnet.compiler.network import terms
from costnet.compiler.network.costs import FORBIDDEN, Costs
from costnet.compiler.network.families import weighted
from costnet.compiler.network.functions import Formula, Function, Origin, Scope, Table
from costnet.compiler.network.intervals import Intervals
from costnet.compiler.network.terms import Term

# What reads an array of constants by several variables is a table: no engine can do better with it.
_MOST_IN_A_RULE = 1 << 14
_MOST_IN_A_COST = 1 << 18
_MOST_IN_ALL = 1 << 24


class Functions:
    """`places` has the network's number for each of the model's, and `sizes` goes by the former."""

    def __init__(self, places: Mapping[int, int], sizes: Sequence[int], limits: Limits) -> None:
        self._places, self._sizes, self._limits = places, sizes, limits
        self._expressions: dict[terms.Shape, ex.Expr] = {}
        self._made: dict[tuple[ex.Expr, Scope, int | None], tuple[ex.Expr | Costs, int]] = {}
        self._intervals = cache(Intervals)
        self._tabulator = cache(lambda shape: Tabulator(shape, limits))
        self._room = min(_MOST_IN_ALL, limits["table"])
        self.functions: list[Function] = []
        self.offset = 0

    def add(self, term: Term, weight: int | None, origin: Origin) -> None:
        """With no weight, the term is a condition that must hold."""
        self._limits.poll()
        slots: dict[int, int] = {}
        shape = terms.shape_of(term, slots)
        if (expr := self._expressions.get(shape)) is None:
            expr = self._expressions[shape] = terms.expression_of(shape)
        scope = tuple([self._places[number] for number in slots])
        sizes = tuple([self._sizes[v] for v in scope])
        if (made := self._made.get((expr, sizes, weight))) is None:
            made = self._made[expr, sizes, weight] = self._make(expr, sizes, weight, origin)
        cost, shift = made
        if shift:
            origin, self.offset = origin._replace(shift=shift), self.offset + shift
        if isinstance(cost, np.ndarray):
            self.functions.append(Table(scope, cost, origin))
        else:
            self.functions.append(Formula(scope, cost, origin))

    def _make(
        self, expr: ex.Expr, sizes: Scope, weight: int | None, origin: Origin
    ) -> tuple[ex.Expr | Costs, int]:
        """The cost, from 0 up, and what was taken off it."""
        if weight is None:
            cost, low = ex.requirement(expr), 0
        else:
            bounds = self._intervals(sizes)(ex.Linear(((weight, expr),)))
            low, high = (0, 0) if bounds.empty else bounds[:2]
            if high - low >= FORBIDDEN:
                raise Refusal("a term of the objective spans more than 2^63", origin.span)
            cost = weighted(expr, weight, -low)
        most = min(_MOST_IN_A_RULE if weight is None else _MOST_IN_A_COST, self._room)
        if len(sizes) > 1 and prod(sizes) <= most and _reads_array(expr, 1 + (weight is None)):
            self._room -= prod(sizes)
            return self._tabulator(sizes).table(cost), low
        return cost, low


def _reads_array(expr: ex.Expr, variables: int) -> bool:
    """By at least so many variables."""
    if isinstance(expr, ex.Global) and expr.name == "table":
        return True
    if isinstance(expr, ex.Element) and all(type(own) is ex.Const for own in expr.options):
        return len(ex.slots(expr)) >= variables
    return any(_reads_array(operand, variables) for operand in ex.operands(expr))
