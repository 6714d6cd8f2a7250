"""Small terms whose constants all differ, as tables: each entry is a constant expression."""

from collections.abc import Sequence
from math import lcm, prod
from typing import NamedTuple

import numpy as np

from costnet.compiler.model.expressions import Expressions
from costnet.compiler.model.pieces import SAFE, Unsuited
from costnet.compiler.model.values import NUMBERS, Grid
from costnet.compiler.model.vector.arrays import with_outside
from costnet.compiler.model.vector.columns import Column, Mask, column_of, product
from costnet.compiler.model.vector.indexing import Build
from costnet.compiler.model.vector.kinds import Sorted
from costnet.compiler.model.vector.leaves import Leaf, Nest
from costnet.compiler.model.vector.steps import NONE, Found, Steps
from costnet.compiler.model.vector.survey import Survey
from costnet.compiler.network import Domain
from costnet.compiler.network.costs import FORBIDDEN, Costs
from costnet.compiler.network.rows import Indices
from costnet.grammar import tree

MANY_KINDS = 1000  # fewer are quick enough as formulas, which tell an encoder more
_MOST_ENTRIES = 128
_ENTRIES_PER_KIND = 600  # take as long to fill as one kind takes to compile and tabulate
_KINDS_PER_LAYOUT = 30  # likewise: a layout reads the expression anew
_ENTRIES_AT_ONCE = 1 << 18


class Stack(NamedTuple):
    """A table for each of some steps, in units of one over `denominator`. Costs have any sign."""

    steps: Indices
    scopes: Indices
    costs: Costs
    denominator: int


def stacks_of(leaf: Leaf, steps: Sorted, survey: Survey) -> list[Stack] | None:
    """None if formulas serve better. An odd step is left out, and so is one with no variable."""
    kinds, layouts = len(steps.exact.firsts), steps.layouts
    if kinds < MANY_KINDS or (MANY_KINDS and kinds < _KINDS_PER_LAYOUT * len(steps.rough.firsts)):
        return None
    order = np.argsort(layouts.of_step, kind="stable")
    groups = []
    for own in np.split(order, np.cumsum(np.bincount(layouts.of_step))[:-1]):
        scopes = steps.variables[own][:, steps.variables[own[0]] != NONE]
        if scopes.size and not steps.odd[own[0]]:
            groups.append((own, scopes, [survey.arrays.domains[v] for v in scopes[0].tolist()]))
    entries = [prod(map(len, domains)) for _, _, domains in groups]
    if max(entries, default=0) > _MOST_ENTRIES:
        return None
    if np.dot(entries, [len(own) for own, _, _ in groups]) > _ENTRIES_PER_KIND * kinds:
        return None
    try:
        return [_stack(leaf, *group, survey) for group in groups]
    except Unsuited:
        return None


def _stack(
    leaf: Leaf, own: Indices, scopes: Indices, domains: Sequence[Domain], survey: Survey
) -> Stack:
    shape = [len(domain) for domain in domains]
    entries, parts = prod(shape), []
    labels = column_of([label for domain in domains for label in domain])
    places = np.indices(shape).reshape(len(shape), entries).T + np.cumsum([0, *shape[:-1]])
    for start in range(0, len(own), count := _ENTRIES_AT_ONCE // entries):
        chunk = slice(start, start + count)
        assigned = _Assigned(survey, scopes[chunk], labels, places)
        parts.append(assigned.costs(leaf, leaf.nest.take(np.repeat(own[chunk], entries))))
    if (scale := lcm(*(denominator for _, denominator, _ in parts))) >= SAFE:
        raise Unsuited
    costs = [np.where(bad, FORBIDDEN, product(whole, scale // by)) for whole, by, bad in parts]
    return Stack(own, scopes, np.concatenate(costs).reshape(-1, *shape), scale)


class _Assigned(Survey):
    """A step is one entry of one table, and a variable reads as its value there."""

    def __init__(self, survey: Survey, scopes: Indices, labels: Column, places: Indices) -> None:
        # Its doubts go unheard: they would take the variables' values for words of the data.
        super().__init__(survey.context, Expressions(survey.context), survey.arrays)
        self._scopes, self._labels, self._places = scopes, labels, places

    def costs(self, leaf: Leaf, nest: Nest) -> tuple[Indices, int, Mask]:
        """Numerators, their denominator, and which entries forbid."""
        costs, forbids = np.zeros(nest.size, np.int64), np.zeros(nest.size, np.bool_)
        reached = np.arange(nest.size)
        for condition, wanted, depth in nest.guards:
            holds = self._value(condition, nest._replace(bound=nest.bound[:depth]), reached)
            kept = np.flatnonzero(holds.truths() == wanted)
            nest, reached = nest.take(kept), reached[kept]
        if leaf.body is None:
            return costs, 1, forbids
        value = self._value(leaf.body, nest, reached)
        if value.values is not None and not {*map(type, value.distinct()[0])} <= {*NUMBERS}:
            raise Unsuited
        if leaf.origin.hard:
            forbids[reached] = ~value.truths()
            return costs, 1, forbids
        numerators, denominator, finite = value.ratios()
        costs[reached], forbids[reached] = product(numerators, nest.weights), ~finite
        return costs, denominator * nest.denominator, forbids

    def _value(self, node: tree.Expr, nest: Nest, reached: Indices) -> Column:
        steps = Steps(nest.size, reached)
        found = self.read(node, dict(nest.bound), steps) if nest.size else Column(reached)
        if not isinstance(found, Column) or steps.odd.any():
            raise Unsuited
        return found

    def variable(self, numbers: Indices, grid: Grid | None, steps: Steps) -> Found:
        inside = np.flatnonzero(numbers != NONE)
        tables, entries = np.divmod(steps.roots[inside], len(self._places))
        numbers, places = numbers[inside], np.full(len(inside), NONE)
        for slot, column in enumerate(self._scopes.T):
            places = np.where(column[tables] == numbers, self._places[:, slot][entries], places)
        if (places == NONE).any():
            raise Unsuited
        values = self._labels.take(places)
        return values if grid is None else with_outside(grid, steps.count, inside, values)

    def use(self, found: Found, steps: Steps) -> None:
        raise Unsuited

    def apply(
        self, build: Build, operands: Sequence[tuple[tree.Expr, Column]], steps: Steps
    ) -> Column:
        result = super().apply(build, operands, steps)
        if result.values is not None and float in map(type, result.values):
            raise Unsuited  # `inf` adds up otherwise beside a variable
        return result
