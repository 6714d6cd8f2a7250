"""Bounds on the value of an expression."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, runtime_checkable

from costnet.compiler.network import expressions as ex


class Interval(NamedTuple):
    """Holds every defined value. `total` says that the expression is surely never undefined."""

    low: int
    high: int
    total: bool = True

    @property
    def empty(self) -> bool:
        """Whether the expression is surely always undefined."""
        return self.low > self.high


EMPTY = Interval(1, 0, False)


@runtime_checkable
class Priced(Protocol):
    """The payload of a global that is a cost. That is undefined where nothing is accepted."""

    def most(self, length: int) -> int: ...


class Intervals:
    """The intervals of expressions over slots with the given domain sizes, each found once."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self._sizes = sizes
        self._known: dict[ex.Expr, Interval] = {}

    def __call__(self, expr: ex.Expr) -> Interval:
        if isinstance(expr, ex.Slot):
            return Interval(0, self._sizes[expr.position] - 1)
        if (found := self._known.get(expr)) is None:
            found = self._known[expr] = combine(expr, [self(e) for e in ex.operands(expr)])
        return found


def combine(expr: ex.Expr, parts: Sequence[Interval]) -> Interval:
    """The interval of any expression but a slot, from those of its operands."""
    total = all(part.total for part in parts)
    match expr:
        case ex.Const():
            return Interval(expr.value, expr.value)
        case ex.Forbid():
            return EMPTY
        case ex.And() | ex.Or():
            return Interval(0, 1, total)
        case ex.If():
            return EMPTY if parts[0].empty else _union(parts[1:], total)
        case ex.Element():
            index, options = parts[0], parts[1:]
            inside = index.low >= 0 and index.high < len(options)
            return _union(options[max(index.low, 0) : max(index.high + 1, 0)], total and inside)
    if any(part.empty for part in parts):
        return EMPTY
    match expr:
        case ex.Linear():
            ends = [(w * p.low, w * p.high) for (w, _), p in zip(expr.terms, parts, strict=True)]
            low, high = sum(map(min, ends)), sum(map(max, ends))
            return Interval(low + expr.constant, high + expr.constant, total)
        case ex.Binary():
            return binary(expr.op, parts[0], parts[1], total)
        case ex.Abs():
            low, high, _ = parts[0]
            return Interval(max(low, -high, 0), max(high, -low), total)
        case ex.Extreme():
            pick = min if expr.op == "min" else max
            return Interval(pick(p.low for p in parts), pick(p.high for p in parts), total)
        case ex.Global(name="distinct"):
            return Interval(0, len(parts) // 2, total)
        case ex.Global(payload=Priced() as payload):
            return Interval(0, payload.most(len(parts)), False)
    return Interval(0, 1, total)


def _union(parts: Sequence[Interval], total: bool) -> Interval:
    defined = [part for part in parts if not part.empty]
    if not defined:
        return EMPTY
    return Interval(min(p.low for p in defined), max(p.high for p in defined), total)


def binary(op: str, left: Interval, right: Interval, total: bool) -> Interval:
    if op == "*":
        values = [a * b for a in left[:2] for b in right[:2]]
    elif op == "**":
        total = total and right.low >= 0
        powers = {p for p in (right.low, 0, 1, right.high - 1, right.high) if p >= 0}
        bases = {b for b in (left.low, 0, left.high) if left.low <= b <= left.high}
        values = [b**p for b in bases for p in powers if right.low <= p <= right.high]
    else:
        total = total and not right.low <= 0 <= right.high
        divisors = [d for d in (right.low, -1, 1, right.high) if d and right.low <= d <= right.high]
        if op == "//":
            values = [a // d for a in left[:2] for d in divisors]
        else:
            values = [end for d in divisors for end in (0, d - 1 if d > 0 else d + 1)]
    return Interval(min(values), max(values), total) if values else EMPTY
