"""Fits what was given for a parameter to the axes that the model declares."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

from costnet.compiler.model.data import layouts
from costnet.compiler.model.data.given import Given
from costnet.compiler.model.data.layouts import member_of
from costnet.compiler.model.data.sheet import Row, Sheet
from costnet.compiler.model.members import Axis, Members, position_in
from costnet.compiler.model.values import Grid, describe, show, size_of
from costnet.grammar.errors import InputError, Span, did_you_mean

_TOTALS = ("total", "totals", "sum", "grand total")


def fit(
    name: str, given: Given, axes: Sequence[Axis], titles: Sequence[str], fill: Any, of_sets: bool
) -> list[Any]:
    """The entries, last axis fastest. `fill`, unless None, stands for those that are left out."""
    if not isinstance(given.value, Sheet):
        return list(_nested(name, given.value, axes, (), fill, given.span))
    if not axes:
        return [_unindexed(name, given.value, of_sets)]
    if of_sets:
        raise InputError(f"`{name}` is an array of sets, which JSON or TOML can give", given.span)
    return _from_sheet(name, given.value, axes, titles, fill)


def as_members(name: str, value: Any, span: Span | None) -> Axis:
    if isinstance(value, range | Members):
        return value
    if not isinstance(value, tuple) or not all(map(_is_member, value)):
        raise InputError(f"`{name}` must be a set or a list, not {describe(value)}", span)
    members = Members(value)
    if len(members) < len(value):
        repeated = next(item for at, item in enumerate(value) if members.positions[item] != at)
        raise InputError(f"`{name}` lists {show(repeated)} twice", span)
    return members


def members_from(given: Given, titles: Sequence[str], known: Sequence[Any], name: str) -> Any:
    """The keys that the data has along the axes titled `name`, or None if it has none."""
    depths = [depth for depth, title in enumerate(titles) if title == name]
    if isinstance(given.value, Sheet):
        axes = [axis if isinstance(axis, range | Members) else None for axis in known]
        found = layouts.entries(given.value, titles, axes)
        for entry in found:
            if any(entry.keys[depth].lower() in _TOTALS for depth in depths):
                notes = [f"help: remove it, or give `{name}` as well if it is a member"]
                message = f"this looks like a total, not like a member of `{name}`"
                raise InputError(message, given.value.span(entry.row), notes)
        keys = [entry.keys[depth] for depth in depths for entry in found if entry.keys[depth]]
    else:
        keys = [key for depth in depths for key in _keys_at(given.value, depth, len(titles))]
    return tuple(dict.fromkeys(_as_labels(keys))) or None


def _is_member(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_member, value))
    return isinstance(value, int | Fraction | str)


def _as_labels(keys: Sequence[Any]) -> Sequence[Any]:
    """Keys that are all whole numbers, plainly written, are numbers."""

    def is_whole(key: Any) -> bool:
        digits = key.removeprefix("-") if isinstance(key, str) else ""
        return digits.isascii() and digits.isdigit() and len(key) < 19 and str(int(key)) == key

    return [int(key) for key in keys] if all(map(is_whole, keys)) else keys


def _keys_at(value: Any, depth: int, rank: int) -> list[Any]:
    if _is_keyed_by_tuples(value, rank):
        return [key[depth] for key in value]
    if depth == 0:
        return list(value) if isinstance(value, dict) else []
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, tuple) else ()
    return [key for part in parts for key in _keys_at(part, depth - 1, rank - 1)]


def _is_keyed_by_tuples(value: Any, rank: int) -> bool:
    keys = list(value) if isinstance(value, dict) and rank > 1 else []
    return bool(keys) and all(isinstance(key, tuple) and len(key) == rank for key in keys)


def _entry_name(name: str, keys: Sequence[Any]) -> str:
    return f"`{name}[{', '.join(map(show, keys))}]`" if keys else f"`{name}`"


def _member(name: str, axis: Axis, key: Any, span: Span | None) -> Any:
    if (member := member_of(axis, key)) is None:
        words = (
            (word for word in axis if isinstance(word, str)) if isinstance(axis, Members) else ()
        )
        message = f"{show(key)} is not an index of `{name}`, which takes {show(axis)} here"
        raise InputError(message, span, did_you_mean(str(key), words))
    return member


def _nested(
    name: str, value: Any, axes: Sequence[Axis], keys: tuple[Any, ...], fill: Any, span: Span | None
) -> Iterator[Any]:
    if not axes:
        yield value
        return
    axis = axes[0]
    if _is_keyed_by_tuples(value, len(axes)):
        flat, value = value, {}
        for (first, *rest), item in flat.items():
            value.setdefault(first, {})[tuple(rest) if len(rest) > 1 else rest[0]] = item
    if isinstance(value, dict):
        by_member = {_member(name, axis, key, span): item for key, item in value.items()}
        if len(by_member) < len(value):
            raise InputError(f"{_entry_name(name, keys)} has one key in two spellings", span)
        parts = [by_member.get(member) for member in axis]
    elif isinstance(value, tuple | range | Grid):
        if size_of(value) != len(axis):
            counts = f"{size_of(value)} entries, but {show(axis)} has {len(axis)}"
            raise InputError(f"{_entry_name(name, keys)} has {counts}", span)
        parts = list(value)
    elif keys or isinstance(value, Members):
        wanted = f"a list or an object over {show(axis)}"
        raise InputError(f"{_entry_name(name, keys)} must be {wanted}, not {describe(value)}", span)
    else:
        yield from [value] * prod(map(len, axes))
        return
    for member, part in zip(axis, parts, strict=True):
        if part is not None:
            yield from _nested(name, part, axes[1:], (*keys, member), fill, span)
        elif fill is not None:
            yield from [fill] * prod(map(len, axes[1:]))
        else:
            raise InputError(f"{_entry_name(name, (*keys, member))} is missing", span)


def _unindexed(name: str, sheet: Sheet, is_set: bool) -> Any:
    """One value, a list in a row or a column, or a list of rows. A header repeats the name."""
    rows = sheet.rows
    first = rows[0].cells
    is_named = sheet.width == 1 and first[0].lower() in (name.lower(), name.lower()[:-1])
    is_titled = not any(map(sheet.is_number, first)) and any(map(sheet.is_number, rows[-1].cells))
    rows = rows[len(rows) > 1 and (is_named or is_titled) :]
    for row in rows:
        if not all(row.cells):
            raise InputError(f"a cell of `{name}` is empty", sheet.span(row))
    if len(rows) > 1 and sheet.width > 1:
        return tuple(tuple(sheet.value(cell, row) for cell in row.cells) for row in rows)
    if is_set:
        return tuple(_as_labels([cell for row in rows for cell in row.cells]))
    values = tuple(sheet.value(cell, row) for row in rows for cell in row.cells)
    return values[0] if len(values) == 1 else values


def _from_sheet(
    name: str, sheet: Sheet, axes: Sequence[Axis], titles: Sequence[str], fill: Any
) -> list[Any]:
    if (cells := layouts.bare_cells(sheet, axes)) is not None:
        return [sheet.value(cell, row) for cell, row in cells]
    found = layouts.entries(sheet, titles, axes)
    numeric = any(sheet.is_number(entry.cell) for entry in found)
    values: list[Any] = [fill] * prod(map(len, axes))
    rows: dict[int, Row] = {}
    for keys, cell, row in found:
        at, span = 0, sheet.span(row)
        if not all(keys):
            raise InputError(f"an index of `{name}` is empty", span)
        for axis, key in zip(axes, keys, strict=True):
            at = at * len(axis) + (position_in(axis, _member(name, axis, key, span)) or 0)
        if at in rows:
            note = f"it is also on row {rows[at].line}"
            raise InputError(f"{_entry_name(name, keys)} is given twice", span, [note])
        rows[at] = row
        if cell:
            values[at] = sheet.value(cell, row)
        if cell and numeric and isinstance(values[at], str):
            raise InputError(f"{_entry_name(name, keys)} is `{cell}`, which is not a number", span)
    for at, members in enumerate(product(*axes) if None in values else ()):
        if values[at] is None:
            span = sheet.span(rows[at]) if at in rows else Span(sheet.source.file)
            note = f"help: to fill gaps, declare a default, as in `param {name}[...] = 0`"
            raise InputError(f"{_entry_name(name, members)} is missing", span, [note])
    return values
