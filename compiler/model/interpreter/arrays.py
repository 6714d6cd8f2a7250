"""The interpreter's arrays, and what an index means."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any, NamedTuple, TypeAlias

from costnet.base.numbers import read_decimal
from costnet.compiler.model.members import Axis, Members, position_in

Value: TypeAlias = Any
Key: TypeAlias = tuple[Value, ...]

WHOLE = object()
"""The `:` of a slice."""


class Forbidden(Exception):
    """The assignment breaks a rule, or makes the model evaluate what has no value."""


@dataclass(slots=True)
class Array:
    """The entries from `first` on, last axis fastest. A loop goes over its rows."""

    axes: Sequence[Axis]
    entries: list[Value]
    outside: Value = None
    first: int = 0

    def row(self, position: int | None) -> Value:
        rest = self.axes[1:]
        size = prod(map(len, rest))
        if position is not None:
            at = self.first + position * size
            return Array(rest, self.entries, self.outside, at) if rest else self.entries[at]
        if self.outside is None:
            raise Forbidden
        return Array(rest, [self.outside] * size, self.outside) if rest else self.outside

    def flat(self) -> list[Value]:
        return self.entries[self.first : self.first + prod(map(len, self.axes))]

    def at(self, keys: Sequence[Value]) -> Value:
        """An axis with `:`, or with no key, stays."""
        if not keys:
            return self
        if keys[0] is not WHOLE:
            row = self.row(position_in(self.axes[0], keys[0]))
            return row.at(keys[1:]) if keys[1:] else row
        if not keys[1:]:
            return self
        kept = [axis for at, axis in enumerate(self.axes) if at >= len(keys) or keys[at] is WHOLE]
        parts = [row.at(keys[1:]) for row in self]
        flat = [entry for part in parts for entry in part.flat()] if kept[1:] else parts
        return Array(kept, flat, self.outside)

    def __len__(self) -> int:
        return len(self.axes[0])

    def __iter__(self) -> Iterator[Value]:
        return map(self.row, range(len(self)))


@dataclass(slots=True)
class Sparse:
    """An array with entries for some keys only. A loop goes over its entries."""

    entries: dict[Key, Value]
    outside: Value = None

    def at(self, keys: Sequence[Value]) -> Value:
        """With fewer keys than axes, or a `:`, the entries that agree, however few they are."""
        rank = len(next(iter(self.entries), keys))
        if len(keys) == rank and WHOLE not in keys:
            if (entry := self.entries.get(tuple(keys), self.outside)) is None:
                raise Forbidden
            return entry
        keys = [*keys, *[WHOLE] * (rank - len(keys))]
        agreeing = {}
        for key, entry in self.entries.items():
            pairs = list(zip(keys, key, strict=True))
            if all(asked is WHOLE or asked == own for asked, own in pairs):
                agreeing[tuple(own for asked, own in pairs if asked is WHOLE)] = entry
        return Sparse(agreeing, self.outside)

    def __len__(self) -> int:
        return len(self.entries)

    def __iter__(self) -> Iterator[Value]:
        return iter(self.entries.values())


class Shape(NamedTuple):
    """What a declaration has entries for: all of its axes, or else its keys."""

    axes: Sequence[Axis]
    keys: list[Key] | None = None

    @property
    def size(self) -> int:
        return prod(map(len, self.axes)) if self.keys is None else len(self.keys)

    def holding(self, entries: list[Value], outside: Value) -> Value:
        if self.keys is not None:
            return Sparse(dict(zip(self.keys, entries, strict=True)), outside)
        return Array(self.axes, entries, outside) if self.axes else entries[0]


def shape_of(collections: Sequence[Value]) -> Shape:
    """An axis of pairs counts as two, and makes the array sparse."""
    axes = list(map(as_set, collections))
    if not any(isinstance(member, tuple) for a in axes if isinstance(a, Members) for member in a):
        return Shape(axes)
    return Shape((), [labels(members) for members in product(*axes)])


def labels(member: Value) -> Key:
    return sum(map(labels, member), ()) if isinstance(member, tuple) else (member,)


def indexed(value: Value, keys: list[Value]) -> tuple[Value, list[Value]]:
    """What the first keys give, and the keys that are left. To an array, a pair is two keys."""
    if isinstance(value, Array | Sparse):
        keys = list(labels(tuple(keys)))
        rank = len(value.axes if isinstance(value, Array) else next(iter(value.entries), keys))
        return value.at(keys[:rank]), keys[rank:]
    key = keys[0]
    if key in value if isinstance(value, dict) else type(key) is int and 0 <= key < len(value):
        return value[key], keys[1:]
    raise Forbidden


def entries(collection: Value) -> Iterable[Value]:
    found: Iterable[Value] = collection.flat() if isinstance(collection, Array) else collection
    return found


def indices(collection: Value) -> list[Value]:
    """Of a list, or of an array with one axis."""
    if isinstance(collection, Sparse):
        return [key for (key,) in collection.entries]
    return list(collection.axes[0] if isinstance(collection, Array) else range(len(collection)))


def as_set(collection: Value) -> Axis:
    return collection if isinstance(collection, range | Members) else Members(collection)


def spread(default: Value, shape: Shape) -> list[Value]:
    """The entries that a parameter's default gives: one value for all, nested lists, or tables."""
    axes = shape.axes
    if not isinstance(default, tuple | range | dict | Array | Sparse) or shape == ([], None):
        return [default] * shape.size
    if shape.keys is not None:
        return [default[key] for key in shape.keys] if isinstance(default, dict) else list(default)
    if isinstance(default, dict):
        rows: dict[Value, Value] = {}
        for key, value in default.items():
            if isinstance(key, tuple):
                rows.setdefault(_label(key[0], axes[0]), {})[key[1:] if key[2:] else key[1]] = value
            else:
                rows[_label(key, axes[0])] = value
        default = [rows[label] for label in axes[0]]
    return [entry for row in default for entry in spread(row, Shape(list(axes[1:])))]


def _label(key: Value, axis: Axis) -> Value:
    """A key may be a number's text, as in a file."""
    return key if position_in(axis, key) is not None else read_decimal(key.replace(",", "."))
