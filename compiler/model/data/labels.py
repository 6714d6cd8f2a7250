"""Matches series and frames to axes by their labels. No label gives way to a position."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

from costnet.base.errors import InputError
from costnet.compiler.model.data.frames import Dimension, Labelled
from costnet.compiler.model.data.keys import all_members, axis_order, required_member
from costnet.compiler.model.members import Axis
from costnet.compiler.model.values import show

_BY_POSITION = "help: to go by position, give `.to_numpy()` or a list"


def keyed(data: Labelled, titles: Sequence[str], axes: Sequence[Axis | None]) -> dict[Any, Any]:
    """Nested dicts over the leading axes, keyed by member, or by label where an axis is None."""
    name = data.name
    dimensions, inner = _split(name, data, len(axes))
    names = [level for dimension in dimensions for level in dimension.names]
    order = axis_order(names, titles[: len(names)])
    places = (order.index(level) for level in range(len(names)))
    keys = []
    for dimension in dimensions:
        own = [(titles[at], axes[at]) for at in [next(places) for _ in dimension.names]]
        keys.append(_keys(name, dimension, own, data))
    step = prod(dimension.size for dimension in inner)
    result: dict[Any, Any] = {}
    for at, parts in enumerate(product(*keys)):
        levels = [key for part in parts for key in part]
        *path, last = (levels[level] for level in order)
        table = result
        for key in path:
            table = table.setdefault(key, {})
        table[last] = _rows(data.cells[at * step : (at + 1) * step], inner)
    return result


def names_members(data: Labelled) -> bool:
    """Whether a set may be taken from the labels. Mere row numbers leave the keys in a column."""
    rows = data.dimensions[0]
    return all(d.labels is not None for d in data.dimensions) and (
        rows.names != (None,) or not rows.is_counted
    )


def listed(name: str, value: Any, is_set: bool = False) -> Any:
    """A value that has no axis to match, with its series and frames as lists."""
    if isinstance(value, tuple):
        return tuple([listed(name, item) for item in value])
    if isinstance(value, dict):
        return {key: listed(name, item) for key, item in value.items()}
    if not isinstance(value, Labelled):
        return value
    rows, *columns = value.dimensions
    # Nothing is looked up in a set. But a frame's own index would be a field lost.
    if not (is_set and (not columns or (rows.names == (None,) and _is_numbered(rows)))):
        _check_positions(name, rows)
    _check_fields(name, columns)
    return listed(name, _rows(value.cells, value.dimensions))


def _split(name: str, data: Labelled, rank: int) -> tuple[list[Dimension], list[Dimension]]:
    """The dimensions that meet an axis, and those that are left inside each entry."""
    outer, inner, levels = [], list(data.dimensions), 0
    while inner and levels < rank:
        levels += len(inner[0].names)
        outer.append(inner.pop(0))
    if levels > rank:
        message = f"`{name}` has labels of {levels} levels, and takes {rank} here"
        first = [", ".join(map(str, label)) for label in (outer[-1].labels or ())[:1]]
        raise InputError(message, notes=[f"the first is `{label}`" for label in first])
    if inner and inner[0].labels and all(dimension.labels is None for dimension in outer):
        column = inner[0].labels[0][0]
        notes = ["help: give one column, or a dict from one column to another"]
        raise InputError(f"`{name}` has no axis for columns such as `{column}`", notes=notes)
    _check_fields(name, inner)
    return outer, inner


def _keys(
    name: str, dimension: Dimension, axes: Sequence[tuple[str, Axis | None]], data: Labelled
) -> list[tuple[Any, ...]]:
    title, axis = axes[0]
    if dimension.labels is None:
        if axis is not None and len(axis) != dimension.size:
            counts = f"{dimension.size} entries, but {show(axis)} has {len(axis)}"
            raise InputError(f"`{name}` has {counts}")
        return [(key,) for key in (range(dimension.size) if axis is None else axis)]
    labels = dimension.labels
    if dimension is data.dimensions[0] and len(axes) == 1 and title in data.beside:
        labels = _through_rows(name, dimension, title, axis, data.beside[title]) or labels
    notes = [_BY_POSITION]
    if dimension.is_counted:
        notes.insert(0, "its labels are 0, 1, ...: `set_index` makes labels of a column")
    keys: dict[tuple[Any, ...], None] = {}
    for label in labels:
        for part in label:
            if not isinstance(part, int | Fraction | str):
                message = f"`{name}` has the label `{part}`, which is not a number or a string"
                raise InputError(message)
        key = tuple(
            part if axis is None else required_member(name, axis, part, None, *notes)
            for part, (_, axis) in zip(label, axes, strict=True)
        )
        if key in keys:
            raise InputError(f"`{name}` has the label {', '.join(map(show, label))} twice")
        keys[key] = None
    return list(keys)


def _through_rows(
    name: str, rows: Dimension, title: str, axis: Axis | None, column: Labelled
) -> list[tuple[Any, ...]] | None:
    """The members in these rows of the column that gave the set, if it has these rows."""
    own, *more = column.dimensions
    if more or own.names != rows.names or own.labels is None or rows.labels is None:
        return None
    members = dict(zip(own.labels, column.cells, strict=True))
    if len(members) < own.size or not all(label in members for label in rows.labels):
        return None
    found = [(members[label],) for label in rows.labels]
    plain = [part for (part,) in rows.labels]
    if found != rows.labels and all_members(plain, axis):
        label = next(part for part in plain if members[part,] != part)
        raise InputError(
            f"the label {show(label)} of `{name}` may be that member of `{title}`, "
            f"or the row that holds {show(members[label,])}",
            notes=[f"help: make `{title}` the index with `set_index`, and give that index for it"],
        )
    return found


def _is_numbered(dimension: Dimension) -> bool:
    return all(type(part) is int for label in dimension.labels or () for part in label)


def _check_fields(name: str, dimensions: Sequence[Dimension]) -> None:
    """Named columns are a record's fields, in order. Numbered ones could be taken for indices."""
    for dimension in dimensions:
        labels = dimension.labels or ()
        if len(dimensions) > 1 or not all(isinstance(p, str) for label in labels for p in label):
            _check_positions(name, dimension)


def _check_positions(name: str, dimension: Dimension) -> None:
    for at, label in enumerate(dimension.labels or ()):
        if len(label) > 1 or type(label[0]) is not int or label[0] != at:
            shown = ", ".join(map(str, label))
            notes = [f"help: declare one, as in `param {name}[...]`, or give a dict", _BY_POSITION]
            raise InputError(f"`{name}` has no axis to match the label `{shown}` to", notes=notes)


def _rows(cells: Sequence[Any], dimensions: Sequence[Dimension]) -> Any:
    if not dimensions:
        return cells[0]
    first, *rest = dimensions
    step = prod(dimension.size for dimension in rest)
    return tuple(_rows(cells[at * step : (at + 1) * step], rest) for at in range(first.size))
