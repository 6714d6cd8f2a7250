"""What the operators and the built-in functions mean, on plain values."""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from math import inf
from typing import NamedTuple

from costnet.base.numbers import simplest
from costnet.base.roots import Irrational, sqrt
from costnet.compiler.model.interpreter.arrays import Forbidden, Value, indices
from costnet.compiler.model.members import Members, Record

COMPARISONS: dict[str, Callable[[Value, Value], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
ARITHMETIC: dict[str, Callable[[Value, Value], Value]] = {
    "*": operator.mul,
    "/": lambda left, right: _fraction(left) / right,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": lambda left, right: _fraction(left) ** right,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}
ON_SETS: dict[str, Callable[[Value, Value], Members]] = {
    "|": lambda left, right: Members([*left, *right]),
    "&": lambda left, right: Members(filter(set(right).__contains__, left)),
    "-": lambda left, right: Members(filter((set(left) - set(right)).__contains__, left)),
}


class Argument(NamedTuple):
    read: Value  # with any array as a list
    given: Value

    def by_index(self) -> dict[Value, Value]:
        return dict(zip(indices(self.given), self.read, strict=True))


def _fraction(value: Value) -> Value:
    return Fraction(value) if isinstance(value, int) else value


def _simplest(value: Value) -> Value:
    return value if type(value) is Irrational else simplest(value)


def _finite(*values: Value) -> tuple[Value, ...]:
    if any(type(value) is float for value in values):
        raise Forbidden
    return values


def total(terms: Sequence[Value], reads_a_variable: bool) -> Value:
    infinities = {term for term in terms if type(term) is float}
    if not infinities:
        return _simplest(sum(terms))
    if reads_a_variable or len(infinities) > 1:
        raise Forbidden
    return infinities.pop()


def arithmetic(op: str, left: Value, right: Value) -> Value:
    if type(left) is float or type(right) is float:
        if op != "*" and (op != "/" or right in (0, inf, -inf)):
            raise Forbidden
        return 0 if 0 in (left, right) else inf if (left > 0) == (right > 0) else -inf
    try:
        return _simplest(ARITHMETIC[op](left, right))
    except (ZeroDivisionError, ValueError):  # the second is a negative shift
        raise Forbidden from None


def _is_one_tour(successor: dict[Value, Value]) -> int:
    visited = list(successor)[:1]
    while visited and visited[-1] in successor and len(visited) <= len(successor):
        visited.append(successor[visited[-1]])
    return int(set(visited[1:]) == set(successor) and visited[:1] == visited[-1:])


def _subcircuit(successors: Argument) -> int:
    return _is_one_tour({a: b for a, b in successors.by_index().items() if a != b})


def _inverse(f: Argument, g: Argument) -> int:
    return int(set(f.by_index().items()) == {(i, j) for j, i in g.by_index().items()})


def _no_overlap(tasks: Sequence[Value]) -> int:
    tasks = [_finite(*task) for task in tasks]
    spans = [(start, start + duration) for start, duration in tasks if duration > 0]
    return int(all(a[1] <= b[0] or b[1] <= a[0] for a, b in combinations(spans, 2)))


def _cumulative(tasks: Argument, capacity: Argument) -> int:
    """The load changes only where a task starts or ends, and is 0 before the first."""
    listed = [_finite(*task) for task in tasks.read]
    times = {time for start, duration, _ in listed for time in (start, start + duration)}
    loads = [sum(use for s, d, use in listed if s <= time < s + d) for time in times]
    return int(max([0, *loads]) <= capacity.read)


def _regular(values: Argument, transitions: Argument, start: Argument, accepting: Argument) -> int:
    moves = [move.values if isinstance(move, Record) else move for move in transitions.read]
    states = {start.read}
    for value in values.read:
        states = {to for state, on, to in moves if state in states and on == value}
    return int(not states.isdisjoint(accepting.read))


OF_VALUES: dict[str, Callable[..., Value]] = {
    "abs": abs,
    "len": lambda c: max(c.stop - c.start, 0) if isinstance(c, range) else len(c),
    "round": lambda value, *digits: simplest(round(*_finite(value), *digits)),
    "floor": lambda value: math.floor(*_finite(value)),
    "ceil": lambda value: math.ceil(*_finite(value)),
    "sqrt": sqrt,
}
OF_LISTS: dict[str, Callable[..., Value]] = {
    "circuit": lambda successors: _is_one_tour(successors.by_index()),
    "subcircuit": _subcircuit,
    "inverse": _inverse,
    "cumulative": _cumulative,
    "regular": _regular,
}
OVER_ITEMS: dict[str, Callable[[Iterable[Value]], Value]] = {
    "min": lambda items: min(items, default=inf),
    "max": lambda items: max(items, default=-inf),
    "all": lambda items: int(all(items)),
    "any": lambda items: int(any(items)),
}
OVER_WHOLE_ITEMS: dict[str, Callable[[Sequence[Value]], Value]] = {
    "all_different": lambda items: int(len(set(items)) == len(items)),
    "distinct": lambda items: len(set(items)),
    "no_overlap": _no_overlap,
}
