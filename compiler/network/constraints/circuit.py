"""Operand `i` is the position of `i`'s successor, and following them is one tour of all."""

from collections.abc import Sequence

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import Parts, all_of, any_of, implies, negated, plus


def value(successors: Sequence[int], _: None) -> int:
    count, at = len(successors), 0
    for step in range(1, count + 1):
        at = successors[at]
        if not 0 < at < count:
            return at == 0 and step == count
    return count == 0


def expression(successors: Sequence[ex.Expr], _: None, parts: Parts) -> ex.Expr:
    """The walk from 0 first comes back at its last step. A step that is no position goes to 0."""
    count = len(successors)
    parts.expect(count * count)
    conditions = [parts.is_position(successor, count) for successor in successors]
    steps = tuple(parts.as_position(successor, count) for successor in successors)
    at: ex.Expr = ex.ZERO
    for step in range(1, count + 1):
        at = parts.define(ex.Element(at, steps)) if step > 1 else steps[0]
        conditions.append(parts.equal(at, 0) if step == count else parts.truth(at))
    return all_of(conditions)


def impose(successors: Sequence[ex.Expr], _: None, parts: Parts) -> None:
    """A permutation, and each node's place on the tour (Miller, Tucker and Zemlin, 1960)."""
    count = len(successors)
    if count < 2:
        return parts.require(expression(successors, None, parts))
    parts.expect(count * count)
    parts.require(ex.AllDifferent(tuple(successors)))
    places = [ex.ZERO, *(plus(parts.variable(count - 1), 1) for _ in range(1, count))]
    for i, successor in enumerate(successors):
        parts.require(parts.is_position(successor, count))
        parts.require(negated(parts.equal(successor, i)))
        parts.require(implies(parts.equal(successor, 0), parts.equal(places[i], count - 1)))
        for j in range(1, count):
            if i == j or (arc := parts.equal(successor, j)) == ex.ZERO:
                continue
            parts.require(implies(arc, ex.Compare("==", places[j], plus(places[i], 1))))
            if i < j and count > 2:  # implied, but the places tell a relaxation little of it
                parts.require(any_of((negated(arc), negated(parts.equal(successors[j], i)))))
    return None
