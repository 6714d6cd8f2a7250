"""Follows a statement's loops, conditions and sums down to its single rules and terms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from costnet.compiler.model.costs import origin_of
from costnet.compiler.model.pieces import SAFE, Unsuited
from costnet.compiler.model.summands import Signed, Weighted, summands, without
from costnet.compiler.model.vector.columns import Column, product
from costnet.compiler.model.vector.steps import Found, Steps
from costnet.compiler.model.vector.survey import Survey
from costnet.compiler.network.functions import Origin
from costnet.compiler.network.rows import Indices
from costnet.grammar import tree


class Guard(NamedTuple):
    """A filter that depends on variables. It sees the first `depth` of the bound names."""

    condition: tree.Expr
    wanted: bool
    depth: int


class Nest(NamedTuple):
    """The steps that reach some place in a statement, and what is in force there."""

    weights: Indices  # of a term, in each step, over the denominator
    denominator: int = 1
    bound: Sequence[tuple[str, Found]] = ()  # outermost first
    guards: Sequence[Guard] = ()

    @property
    def size(self) -> int:
        return len(self.weights)

    def take(self, steps: Indices) -> "Nest":
        bound = [(name, found.take(steps)) for name, found in self.bound]
        return self._replace(weights=self.weights[steps], bound=bound)

    def times(self, numerators: Indices | int, denominator: int = 1) -> "Nest":
        if (denominator := denominator * self.denominator) >= SAFE:
            raise Unsuited
        return self._replace(weights=product(self.weights, numerators), denominator=denominator)


class Leaf(NamedTuple):
    """A rule or a term, for each step of the nest. With no body, only the guards are compiled."""

    nest: Nest
    body: tree.Expr | None
    origin: Origin
    first: int  # the steps of all leaves are numbered through


class _Order(NamedTuple):
    """Steps of leaves, as the scalar compiler meets them, and the nest's step that each is in."""

    steps: Indices
    owners: Indices

    def within(self, parents: Indices) -> "_Order":
        return _Order(self.steps, parents[self.owners])


def _in_turn(parts: Sequence[_Order]) -> _Order:
    if len(parts) < 2:
        return parts[0] if parts else _Order(*np.zeros((2, 0), np.int64))
    steps, owners = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.argsort(owners, kind="stable")
    return _Order(steps[order], owners[order])


class Leaves:
    def __init__(self, statement: tree.Statement, survey: Survey) -> None:
        self._survey = survey
        self._steps = 0
        self.found: list[Leaf] = []
        self.longest = 0  # of the loops
        self.order = self._block([statement], Nest(np.ones(1, np.int64))).steps

    def _block(self, body: Sequence[tree.Statement], nest: Nest) -> _Order:
        return _in_turn([self._statement(node, nest) for node in body if nest.size])

    def _statement(self, node: tree.Statement, nest: Nest) -> _Order:
        if isinstance(node, tree.Cost):
            if node.keyword == "require":
                return self._leaf(nest, node.body, origin_of(node))
            sign = -1 if node.keyword == "maximize" else 1
            return self._sum(node.body, nest.times(sign), origin_of(node))
        assert isinstance(node, tree.Loop)
        parts: list[_Order] = []
        if isinstance(clause := node.clauses[0], tree.Filter):
            then, otherwise = self._filter(clause, nest, np.arange(nest.size), parts)
            parts.append(self._block(node.body, then[0]).within(then[1]))
            parts.append(self._block(node.otherwise, otherwise[0]).within(otherwise[1]))
        else:
            inner, parents = self._clauses(node.clauses, nest, parts)
            parts.append(self._block(node.body, inner).within(parents))
        return _in_turn(parts)

    def _clauses(
        self, clauses: Sequence[tree.Clause], nest: Nest, parts: list[_Order]
    ) -> tuple[Nest, Indices]:
        """The nest within, and the outer step of each of its steps."""
        parents = np.arange(nest.size)
        for clause in clauses:
            if not nest.size:
                break
            if isinstance(clause, tree.Filter):
                (nest, parents), _ = self._filter(clause, nest, parents, parts)
                continue
            steps = Steps(nest.size)
            entered = self._survey.bind(clause, dict(nest.bound), steps)
            if entered is None or steps.odd.any() or len(entered[1]) < _names(clause.target):
                raise Unsuited
            inner, bound = entered
            nest, parents = nest.take(inner.parents), parents[inner.parents]
            nest = nest._replace(bound=[*nest.bound, *bound.items()])
            self.longest = max(self.longest, nest.size)
        return nest, parents

    def _filter(
        self, clause: tree.Filter, nest: Nest, parents: Indices, parts: list[_Order]
    ) -> list[tuple[Nest, Indices]]:
        """Where it holds, and where it fails."""
        if (holds := self._constant(clause.condition, nest)) is not None:
            sides = np.flatnonzero(truths := holds.truths()), np.flatnonzero(~truths)
            return [(nest.take(steps), parents[steps]) for steps in sides]
        guards = [Guard(clause.condition, wanted, len(nest.bound)) for wanted in (True, False)]
        nests = [nest._replace(guards=[*nest.guards, guard]) for guard in guards]
        parts.append(self._leaf(nests[0], None, Origin(hard=True)).within(parents))
        return [(inner, parents) for inner in nests]

    def _constant(self, node: tree.Expr, nest: Nest) -> Column | None:
        steps = Steps(nest.size)
        found = self._survey.read(node, dict(nest.bound), steps)
        if isinstance(found, Column) and steps.odd.any():
            raise Unsuited
        return found if isinstance(found, Column) else None

    def _sum(self, node: tree.Expr, nest: Nest, origin: Origin) -> _Order:
        if not nest.size:
            return _in_turn([])
        match summands(node, self._survey.context.definitions):
            case Signed(terms):
                return _in_turn([self._sum(term, nest.times(sign), origin) for sign, term in terms])
            case Weighted(factor, rest) if (weights := self._constant(factor, nest)) is not None:
                steps, inner, plain = self._weighed(weights, node, nest, origin)
                return _in_turn([self._sum(rest, inner, origin).within(steps), plain])
            case tree.Comprehension(_, item, clauses):
                parts: list[_Order] = []
                inner, parents = self._clauses(clauses, nest, parts)
                terms_ = self._sum(item, inner, origin._replace(span=item.at.span()))
                return _in_turn([*parts, terms_.within(parents)])
        return self._term(node, nest, origin)

    def _term(self, node: tree.Expr, nest: Nest, origin: Origin) -> _Order:
        """Its constant factors become weights, so that steps need not differ by them."""
        weights, rest = self._constant(node, nest), tree.Literal(node.at, 1)
        factored: tree.Expr = rest
        if weights is None and isinstance(node, tree.Chain) and {*node.operators} <= {"*", "/"}:
            varying = {k for k, f in enumerate(node.operands) if self._constant(f, nest) is None}
            if 0 < len(varying) <= len(node.operators):
                weights = self._constant(without(node, varying), nest)
                factored = without(node, {*range(len(node.operands))} - varying)
        if weights is None:
            return self._leaf(nest, node, origin)
        steps, inner, plain = self._weighed(weights, node, nest, origin)
        return _in_turn([self._leaf(inner, factored, origin).within(steps), plain])

    def _weighed(
        self, weights: Column, whole: tree.Expr, nest: Nest, origin: Origin
    ) -> tuple[Indices, Nest, _Order]:
        """The steps that take the weight, and their nest. With 0 or `inf` the term stays whole."""
        numerators, denominator, _ = weights.ratios()
        steps, others = np.flatnonzero(numerators), np.flatnonzero(numerators == 0)
        plain = self._leaf(nest.take(others), whole, origin).within(others)
        return steps, nest.take(steps).times(numerators[steps], denominator), plain

    def _leaf(self, nest: Nest, body: tree.Expr | None, origin: Origin) -> _Order:
        steps, first = np.arange(nest.size), self._steps
        if nest.size:
            self.found.append(Leaf(nest, body, origin, first))
            self._steps += nest.size
        return _Order(first + steps, steps)


def _names(target: tree.Target) -> int:
    return 1 if isinstance(target, tree.Name) else sum(map(_names, target))
