"""As `circuit`, but a position that is its own successor is left out. All may be."""

from collections.abc import Sequence

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import (
    Parts,
    all_of,
    any_of,
    implies,
    negated,
    plus,
    total,
)


def value(successors: Sequence[int], _: None) -> int:
    left = {at for at, successor in enumerate(successors) if successor != at}
    first = at = min(left, default=0)
    while at in left:
        left.remove(at)
        at = successors[at]
    return not left and at == first


def expression(successors: Sequence[ex.Expr], _: None, parts: Parts) -> ex.Expr:
    """The walk from the first node that is visited first comes back when it has seen them all."""
    count = len(successors)
    if not count:
        return ex.ONE
    parts.expect(count * count)
    conditions = [parts.is_position(successor, count) for successor in successors]
    steps = tuple(parts.as_position(successor, count) for successor in successors)
    visited = [negated(parts.equal(successor, i)) for i, successor in enumerate(successors)]
    length = parts.define(total((1, node) for node in visited))
    nodes = (total(((i - count + 1, node),), count - 1) for i, node in enumerate(visited))
    first = at = parts.define(ex.Extreme("min", tuple(nodes)))
    for step in range(1, count + 1):
        at = parts.define(ex.Element(at, steps))
        back = ex.Compare("==", at, first)
        conditions.append(implies(parts.less(ex.Const(step), length), negated(back)))
        conditions.append(implies(parts.equal(length, step), back))
    return all_of(conditions)


def impose(successors: Sequence[ex.Expr], _: None, parts: Parts) -> None:
    """A permutation, and places that count from the first node visited. One left out has 0."""
    count = len(successors)
    parts.expect(count * count)
    if count > 1:
        parts.require(ex.AllDifferent(tuple(successors)))
    places = [parts.variable(count) if j else ex.ZERO for j in range(count)]
    begun: ex.Expr = ex.ZERO  # whether a node before `j` is visited
    for j, own in enumerate(successors):
        parts.require(parts.is_position(own, count))
        visited = negated(parts.equal(own, j))
        parts.require(any_of((all_of((begun, visited)), parts.equal(places[j], 0))))
        for i, successor in enumerate(successors):
            if i != j and (arc := parts.equal(successor, j)) != ex.ZERO:
                follows = ex.Compare("==", places[j], plus(places[i], 1))
                parts.require(any_of((negated(arc), negated(begun), follows)))
        if j + 1 < count:
            begun = parts.define(any_of((begun, visited)))
