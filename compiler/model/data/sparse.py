"""Fits what was given to a parameter that has entries for some keys only."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from costnet.base.errors import InputError, Span
from costnet.compiler.model.data import labels, layouts
from costnet.compiler.model.data.frames import Labelled
from costnet.compiler.model.data.given import Given
from costnet.compiler.model.data.keys import as_labels, entry_name
from costnet.compiler.model.data.places import Places
from costnet.compiler.model.data.sheet import Sheet
from costnet.compiler.model.members import Axis, Members
from costnet.compiler.model.shapes import Shape
from costnet.compiler.model.values import describe, size_of


class Keyed(NamedTuple):
    key: tuple[Any, ...]
    value: Any
    span: Span | None


def fit(name: str, given: Given, shape: Shape, fill: Any) -> list[Any]:
    """The entries, in the order of the keys. `fill`, unless None, stands for those left out."""
    places, value = Places(name, shape), given.value
    if isinstance(value, Sheet):
        bare = layouts.bare_cells(value, [range(shape.size)])
        if bare and all(value.is_number(cell) for cell, _ in bare):
            return [value.value(cell, row) for cell, row in bare]
    elif not isinstance(value, dict | Labelled) and not _has_rows(value, places):
        return _in_order(name, value, shape, given.span)
    entries, seen = [fill] * shape.size, set()
    for key, entry, span in _keyed(name, given, shape.titles, shape.axes):
        if (at := places.find(key)) is None:
            raise places.refusal(key, span)
        if at in seen:
            raise InputError(f"{places.entry_name(at)} is given twice", span)
        seen.add(at)
        entries[at] = entry
    for at, entry in enumerate(entries):
        if entry is None:
            note = f"help: to fill gaps, declare a default, as in `param {name}[...] = 0`"
            raise InputError(f"{places.entry_name(at)} is missing", given.span, [note])
    return entries


def fit_default(name: str, given: Given, shape: Shape) -> list[Any]:
    """A table must have every key, whole and just as it is declared."""
    if not isinstance(given.value, dict):
        return _in_order(name, given.value, shape, given.span)
    table = {key if isinstance(key, tuple) else (key,): item for key, item in given.value.items()}
    declared = set(shape.keys or ())
    for key in table:
        if key not in declared:
            raise InputError(
                f"{entry_name(name, key)} is not among the declared entries", given.span
            )
    return fit(name, given._replace(value=table), shape, None)


def key_width(value: Any) -> int:
    """How many parts the keys of a dict or of a series have."""
    if isinstance(value, Labelled):
        return len(value.dimensions[0].names)
    widths = {len(k) if isinstance(k, tuple) else 1 for k in value} if type(value) is dict else {1}
    return widths.pop() if len(widths) == 1 else 1


def members_from(given: Given, titles: Sequence[str], widths: Sequence[int], name: str) -> Any:
    """As `fitting.members_from`, where some axis holds tuples."""
    own = [title for title, width in zip(titles, widths, strict=True) for _ in range(width)]
    keys = [entry.key for entry in _keyed(name, given, own, [None] * len(own))]
    keys = [key for key in keys if len(key) == len(own)]
    start, width = own.index(name), widths[titles.index(name)]
    columns = [as_labels([key[at] for key in keys]) for at in range(start, start + width)]
    return tuple(dict.fromkeys(zip(*columns, strict=True) if width > 1 else columns[0])) or None


def _in_order(name: str, value: Any, shape: Shape, span: Span | None) -> list[Any]:
    """A list with an item for each key, or one value for all."""
    if isinstance(value, Members):
        raise InputError(f"`{name}` must be a list or an object, not {describe(value)}", span)
    if not hasattr(value, "__len__") or isinstance(value, str):
        return [value] * shape.size
    if size_of(value) != shape.size:
        message = f"`{name}` has {size_of(value)} entries, but {shape.size} are declared"
        note = "help: give one for each key, an object by key, or rows of a key and a value"
        raise InputError(message, span, [note])
    return list(value)


def _keyed(
    name: str, given: Given, titles: Sequence[str], axes: Sequence[Axis | None]
) -> Iterator[Keyed]:
    """The entries that come with their keys, as those are written."""
    value, rank = given.value, len(axes)
    if isinstance(value, Sheet):
        found = [entry for entry in layouts.entries(value, titles, axes) if entry.cell]
        numeric = any(value.is_number(entry.cell) for entry in found)
        for key, cell, row in found:
            if numeric and not value.is_number(cell):
                message = f"{entry_name(name, key)} is `{cell}`, which is not a number"
                raise InputError(message, value.span(row, cell))
            yield Keyed(tuple(key), value.value(cell, row), value.span(row, cell))
    elif isinstance(value, tuple):
        if all(isinstance(row, tuple) and len(row) == rank + 1 for row in value):
            yield from (Keyed(row[:-1], row[-1], given.span) for row in value)
    elif isinstance(value, dict | Labelled):
        yield from (Keyed(*entry, given.span) for entry in _leaves(value, titles, ()))


def _has_rows(value: Any, places: Places) -> bool:
    """Whether a list holds keys before its values. If not, its items are the values."""
    width = len(places.axes) + 1
    if not isinstance(value, tuple) or any(type(r) is not tuple or len(r) != width for r in value):
        return False
    return len(value) != places.size or any(places.find(row[:-1]) is not None for row in value)


def _leaves(
    value: Any, titles: Sequence[str], path: tuple[Any, ...]
) -> Iterator[tuple[tuple[Any, ...], Any]]:
    rest = titles[len(path) :]
    if rest and isinstance(value, Labelled):
        value = labels.keyed(value, rest, [None] * len(rest))
    if not rest or not isinstance(value, dict):
        yield path, value
        return
    for key, item in value.items():
        yield from _leaves(item, titles, (*path, *(key if isinstance(key, tuple) else (key,))))
