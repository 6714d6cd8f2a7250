"""The interpreter's arrays, and what an index means."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress, product, repeat
from math import prod
from typing import Any, NamedTuple, TypeAlias

from costnet.base.numbers import read_decimal
from costnet.compiler.model.members import Axis, Members, Record, field_name, position_in
from costnet.grammar import tree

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
        if WHOLE not in keys:
            found: Value = self
            for key in keys:
                found = found.row(position_in(found.axes[0], key))
            return found
        pairs = list(zip(self.axes, chain(keys, repeat(WHOLE)), strict=False))
        kept, places = [axis for axis, key in pairs if key is WHOLE], [0]
        for axis, key in pairs:
            if key is WHOLE:
                places = [place * len(axis) + at for place in places for at in range(len(axis))]
            elif (at := position_in(axis, key)) is not None:
                places = [place * len(axis) + at for place in places]
            elif self.outside is None:
                raise Forbidden
            else:
                return Array(kept, [self.outside] * prod(map(len, kept)), self.outside)
        return Array(kept, [self.entries[self.first + place] for place in places], self.outside)

    def __len__(self) -> int:
        return len(self.axes[0])

    def __iter__(self) -> Iterator[Value]:
        return map(self.row, range(len(self)))


@dataclass(slots=True)
class Sparse:
    """An array with entries for some keys only. A loop goes over its entries."""

    entries: dict[Key, Value]
    outside: Value
    rank: int
    slices: dict[tuple[bool, ...], dict[Key, "Sparse"]] = field(default_factory=dict)

    def at(self, keys: Sequence[Value]) -> Value:
        """With fewer keys than axes, or a `:`, the entries that agree, however few they are."""
        if len(keys) == self.rank and WHOLE not in keys:
            if (entry := self.entries.get(tuple(keys), self.outside)) is None:
                raise Forbidden
            return entry
        stays = (*[key is WHOLE for key in keys], *[True] * (self.rank - len(keys)))
        if stays not in self.slices:
            slices = self.slices[stays] = {}
            goes = [not stay for stay in stays]
            for key, entry in self.entries.items():
                if (asked := tuple(compress(key, goes))) not in slices:
                    slices[asked] = Sparse({}, self.outside, sum(stays))
                slices[asked].entries[tuple(compress(key, stays))] = entry
        asked = tuple([key for key in keys if key is not WHOLE])
        return self.slices[stays].get(asked) or Sparse({}, self.outside, sum(stays))

    def __len__(self) -> int:
        return len(self.entries)

    def __iter__(self) -> Iterator[Value]:
        return iter(self.entries.values())


class Shape(NamedTuple):
    """What a declaration has entries for: all of its axes, or else its keys."""

    axes: Sequence[Axis]
    keys: list[Key] | None = None
    rank: int = 0  # the least number of labels in a key, which matters when there are no keys

    @property
    def size(self) -> int:
        return prod(map(len, self.axes)) if self.keys is None else len(self.keys)

    def holding(self, entries: list[Value], outside: Value) -> Value:
        if self.keys is not None:
            rank = len(self.keys[0]) if self.keys else self.rank
            return Sparse(dict(zip(self.keys, entries, strict=True)), outside, rank)
        return Array(self.axes, entries, outside) if self.axes else entries[0]


def shape_of(collections: Sequence[Value]) -> Shape:
    """An axis of pairs counts as two, and makes the array sparse."""
    axes = list(map(as_set, collections))
    if not any(isinstance(member, tuple) for a in axes if isinstance(a, Members) for member in a):
        return Shape(axes)
    rank = sum(len(labels(next(iter(axis), 0))) for axis in axes)
    return Shape((), [labels(members) for members in product(*axes)], rank)


def labels(member: Value) -> Key:
    return sum(map(labels, member), ()) if isinstance(member, tuple) else (member,)


def indexed(value: Value, keys: list[Value]) -> tuple[Value, list[Value]]:
    """What the first keys give, and the keys that are left. To an array, a pair is two keys."""
    if isinstance(value, Array | Sparse):
        rank = len(value.axes) if isinstance(value, Array) else value.rank
        if len(keys) > rank or WHOLE in keys or tuple in map(type, keys):
            return _spelt_out(value, rank, keys)
        return value.at(keys), []
    key = keys[0]
    if isinstance(value, Record):
        return value[key], keys[1:]
    if key in value if isinstance(value, dict) else type(key) is int and 0 <= key < len(value):
        return value[key], keys[1:]
    raise Forbidden


def _spelt_out(array: Array | Sparse, rank: int, keys: list[Value]) -> tuple[Value, list[Value]]:
    """An empty set may be one of pairs, so its array takes any number of keys."""
    if isinstance(array, Array):
        is_empty = any(isinstance(axis, Members) and not axis for axis in array.axes)
    else:
        is_empty = not array.entries
    for at, key in enumerate(keys if is_empty else keys[:rank]):
        if isinstance(key, tuple) and key:
            return _spelt_out(array, rank, [*keys[:at], *key, *keys[at + 1 :]])
    if is_empty and (len(keys) > rank or WHOLE in keys):
        return Sparse({}, array.outside, max(rank, len(keys))).at(keys), []
    return array.at(keys[:rank]), keys[rank:]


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


def of_kind(default: Value, kind: tree.Name | None) -> Value:
    """An entry of a parameter that is declared as a `set`, or as `records`."""
    if kind is None:
        return default
    if kind.name == "set":
        return as_set(default)
    return tuple(
        Record(tuple(map(field_name, row)), tuple(row.values())) if isinstance(row, dict) else row
        for row in default
    )


def width(target: tree.Target, members: Sequence[Value]) -> int:
    """How many labels an axis adds to a key. With no members, only its names can tell."""
    if members:
        return len(labels(members[0]))
    return sum(width(part, ()) for part in target) if isinstance(target, list) else 1


def spread(default: Value, shape: Shape) -> list[Value]:
    """The entries that a parameter's default gives: one value for all, nested lists, or tables."""
    axes = shape.axes
    if not isinstance(default, tuple | range | dict | Array | Sparse) or shape[:2] == ([], None):
        return [default] * shape.size
    if shape.keys is not None and isinstance(default, dict):
        by_key = {labels(key): value for key, value in default.items()}
        return [by_key[key] for key in shape.keys]
    if shape.keys is not None:
        return list(default)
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
