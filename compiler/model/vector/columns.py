"""A constant for each step of a loop."""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from itertools import chain
from math import lcm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from costnet.compiler.model.members import Members
from costnet.compiler.model.pieces import SAFE, Unsuited
from costnet.compiler.model.values import Grid, Value, truth
from costnet.compiler.network.rows import Indices, distinct_rows

Mask = NDArray[np.bool_]

_PLAIN = {int, str, Fraction, float, range}


class Column(NamedTuple):
    """Step `s` has `values[codes[s]]`, or with no values the integer `codes[s]` itself."""

    codes: Indices
    values: Sequence[Value] | None = None

    def take(self, steps: Indices) -> "Column":
        return Column(self.codes[steps], self.values)

    def listed(self) -> list[Value]:
        codes: list[Value] = self.codes.tolist()
        return codes if self.values is None else [self.values[code] for code in codes]

    def distinct(self) -> tuple[list[Value], Indices]:
        """The values that occur, and which of them each step has."""
        firsts, kinds = distinct_rows(len(self.codes), [self.codes])
        return self.take(firsts).listed(), kinds

    def each(self, function: Callable[[Value], Any], kind: type = np.int64) -> NDArray[Any]:
        values, kinds = self.distinct()
        return np.array(list(map(function, values)), kind)[kinds]

    def truths(self) -> Mask:
        return self.codes != 0 if self.values is None else self.each(truth, np.bool_)

    def only(self) -> Value:
        """The value that all steps have, or None."""
        return self.take(np.arange(1)).listed()[0] if is_uniform(self.codes) else None

    def ratios(self) -> tuple[Indices, int, Mask]:
        """Numerators, their one denominator, and which steps have a finite number at all."""
        if self.values is None:
            return self.codes, 1, np.ones(len(self.codes), np.bool_)
        values, kinds = self.distinct()
        finite = [type(value) in (int, Fraction) for value in values]
        pairs = [
            v.as_integer_ratio() if ok else (0, 1) for v, ok in zip(values, finite, strict=True)
        ]
        scale = 1
        for denominator in {denominator for _, denominator in pairs}:
            if (scale := lcm(scale, denominator)) >= SAFE:
                raise Unsuited
        whole = [numerator * (scale // denominator) for numerator, denominator in pairs]
        return integers(whole)[kinds], scale, np.array(finite)[kinds]


def is_uniform(codes: Indices) -> bool:
    return len(codes) > 0 and codes.min() == codes.max()


def magnitude(numbers: Indices) -> int:
    return max(int(numbers.max(initial=0)), -int(numbers.min(initial=0)))


def integers(values: Sequence[int]) -> Indices:
    if max(max(values, default=0), -min(values, default=0)) >= SAFE:
        raise Unsuited
    return np.array(values, np.int64)


def product(left: Indices, right: Indices | int) -> Indices:
    reach = abs(right) if isinstance(right, int) else magnitude(right)
    if max(magnitude(left), 1) * reach >= SAFE:
        raise Unsuited
    return left * right


def repeated(value: Value, count: int) -> Column:
    if type(value) is int and abs(value) < SAFE:
        return Column(np.full(count, value))
    return Column(np.zeros(count, np.int64), [value])


def column_of(values: Sequence[Value]) -> Column:
    """Steps that nothing in the language can tell apart mostly get one code."""
    kinds = set(map(type, values))
    if kinds <= {int} and -SAFE < min(values, default=0) <= max(values, default=0) < SAFE:
        return Column(np.array(values, np.int64))
    first: dict[Hashable, int] = {}
    identities = values if kinds <= _PLAIN - {Fraction} else map(_identity, values)
    codes = map(first.setdefault, identities, range(len(values)))
    return Column(np.fromiter(codes, np.int64, len(values)), values)


def _identity(value: Value) -> Hashable:
    if (kind := type(value)) is Fraction:
        return Fraction, value.numerator, value.denominator  # far quicker to hash
    if kind is tuple:
        return value if _PLAIN.issuperset(map(type, value)) else tuple(map(_identity, value))
    if kind is Members:
        return Members, _identity(value.items)  # equal sets may differ in their order
    return value if kind in _PLAIN else (None, id(value))


def merged(count: int, parts: Sequence[tuple[Indices, Column]]) -> Column:
    """Each part has some of the steps, and overrides those before it."""
    codes = np.zeros(count, np.int64)
    if all(part.values is None for _, part in parts):
        for steps, part in parts:
            codes[steps] = part.codes
        return Column(codes)
    values: list[Value] = []
    for steps, part in parts:
        own, kinds = part.distinct()
        codes[steps] = kinds + len(values)
        values += own
    return column_of(values).take(codes)


class Items(NamedTuple):
    """The collections of a column, laid end to end. A step without one has the length -1."""

    items: list[Value]
    starts: Indices
    lengths: Indices


def items_of(collections: Column, kinds: tuple[type[Any], ...], most: int) -> Items:
    values, which = collections.distinct()
    try:
        sizes = [len(value) if isinstance(value, kinds) else -1 for value in values]
    except OverflowError:
        raise Unsuited from None
    if sum(sizes) > most:
        raise Unsuited
    items = list(chain.from_iterable(value for value in values if isinstance(value, kinds)))
    lengths = np.array(sizes, np.int64)
    filled = np.maximum(lengths, 0)
    return Items(items, (np.cumsum(filled) - filled)[which], lengths[which])


class Varying(NamedTuple):
    """What depends on variables. It is known only by what its steps have noted."""

    is_single: bool = False  # surely no pair, which as an index counts twice
    array: Grid | None = None  # a whole array of variables, of which nothing is noted yet
    positions: Indices | None = None  # or one entry of that array for each step

    def take(self, steps: Indices) -> "Varying":
        return self if self.positions is None else self._replace(positions=self.positions[steps])
