"""A table's columns as the entries of an array, and as the members of a set."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from costnet.compiler.model.data import words
from costnet.compiler.model.data.key_columns import heads
from costnet.compiler.model.data.keys import all_members, as_labels, known_labels, member_of
from costnet.compiler.model.data.places import Places
from costnet.compiler.model.data.sheet import Sheet
from costnet.compiler.model.data.tables import Table
from costnet.compiler.model.members import Axis
from costnet.compiler.model.shapes import Shape


def read_column(
    name: str,
    table: Table,
    column: int,
    keys: Sequence[int],
    shape: Shape,
    fill: Any,
    sets: Mapping[str, Axis],
) -> list[Any]:
    """With no `keys` the rows are in order. `fill`, unless None, stands for a blank."""
    places, values = Places(name, shape), _values(name, table, column, sets)
    entries, rows = [fill] * shape.size, dict[int, int]()
    for row, at in _positions(name, table, column, keys, places).items():
        if rows.setdefault(at, row) != row:
            note = f"it is also at {table.row_name(rows[at])}"
            raise table.error(f"{places.entry_name(at)} is given twice", row, keys[0], note)
        if row in values:
            entries[at] = values[row]
    for at, entry in enumerate(entries):
        if entry is None:
            note = f"help: to fill gaps, declare a default, as in `param {name}[...] = 0`"
            raise table.error(f"{places.entry_name(at)} is missing", rows.get(at), column, note)
    return entries


def read_cells(name: str, table: Table, column: int) -> Any:
    """For a parameter with no axes: one value, however many rows repeat it, or else a list."""
    values = _values(name, table, column, {})
    first = next(iter(values.values()))
    if all(value == first for value in values.values()):
        return first
    for row in range(max(values)):
        if row not in values:
            raise table.error(f"a cell of `{name}` is empty", row, column)
    table.refuse_last_total(name, [column])
    return tuple(values.values())


def read_sets(
    name: str,
    table: Table,
    column: int,
    keys: Sequence[int],
    shape: Shape,
    sets: Mapping[str, Axis],
) -> list[Any]:
    """An array of sets. A cell lists members between commas, and the rows of one key add up."""
    places, cells = Places(name, shape), table.sound(column)
    found: list[list[Any] | None] = [None] * shape.size
    for row, at in _positions(name, table, column, keys, places).items():
        cell, members = cells[row], found[at] or []
        if isinstance(listed := getattr(cell, "value", None), tuple):
            members += listed
        elif any(member_of(axis, cell) is not None for axis in sets.values()):
            members.append(str(cell))
        else:
            members += filter(None, map(str.strip, re.split("[,;]", cell)))
        found[at] = members
    if None in found:
        note = "help: an empty set is a row with a blank cell"
        raise table.error(f"{places.entry_name(found.index(None))} is missing", None, column, note)
    every = [member for members in found for member in members or ()]
    labels = iter(known_labels(every, as_labels(every), sets.values()))
    return [tuple(next(labels) for _ in members or ()) for members in found]


def read_members(
    name: str,
    table: Table,
    keys: Sequence[int],
    is_tuple: bool,
    values: Sequence[int],
    sets: Mapping[str, Axis],
) -> tuple[Any, ...]:
    """One from each row. If they are no tuples, all the columns of `keys` hold members."""
    columns = [table.sound(column) for column in keys]
    used = [*columns, *map(table.cells, values)]
    rows = [row for row in range(table.size) if any(cells[row] for cells in used)]
    for column, cells in zip(keys, columns, strict=True):
        for row in rows:
            if not cells[row]:
                raise table.error(f"a cell of {table.title(column)} is empty", row, column)
        table.refuse_totals(name, cells, values if len(keys) == 1 else ())
    kept = [[cells[row] for row in rows] for cells in columns]
    if not is_tuple:
        return tuple(table.labels([cell for cells in zip(*kept, strict=True) for cell in cells]))
    if len(keys) == 2 and words.ends([table.headers[column] for column in keys], surely=False):
        both = kept[0] + kept[1]  # two ends are of one kind, though only one may show it
        labels = known_labels(both, table.labels(both), sets.values())
        parts = [labels[: len(rows)], labels[len(rows) :]]
    else:
        parts = [_part(table, column, rows, sets) for column in keys]
    return tuple(zip(*parts, strict=True))


def _part(table: Table, column: int, rows: Sequence[int], sets: Mapping[str, Axis]) -> Any:
    cells = [table.cells(column)[row] for row in rows]
    labels = table.labels(cells)
    if all(map(Sheet.is_number, cells)) and not any(map(words.is_code, cells)):
        labels = [table.value(row, column) for row in rows]
    own = [axis for title, axis in sets.items() if heads(table.headers[column], title)]
    return known_labels(cells, labels, own or sets.values())


def _positions(
    name: str, table: Table, column: int, keys: Sequence[int], places: Places
) -> dict[int, int]:
    """By row. A row with no value may belong to a longer list beside this one."""
    cells = table.cells(column)
    if not keys:
        last = max((row + 1 for row, cell in enumerate(cells) if cell), default=0)
        if not last <= places.size <= table.size:
            counts = f"{max(last, min(table.size, places.size))} rows, but takes {places.size}"
            note = "with no column of keys, the rows are taken in order"
            raise table.error(f"`{name}` has {counts}", None, column, note)
        return {row: row for row in range(places.size)}
    positions = {}
    for row, key in enumerate(zip(*map(table.sound, keys), strict=True)):
        if (at := places.find(key)) is not None:
            positions[row] = at
        elif cells[row]:
            error = places.refusal(key)
            parts = zip(keys, key, places.axes, strict=True)
            wrong = (at for at, part, axis in parts if member_of(axis, part) is None)
            raise table.error(error.message, row, next(wrong, None), *error.notes)
    return positions


def _values(name: str, table: Table, column: int, sets: Mapping[str, Axis]) -> dict[int, Any]:
    """By row. Text among numbers is a mistake, unless they are all members of one set."""
    filled = {row: cell for row, cell in enumerate(table.sound(column)) if cell}
    texts = [row for row, cell in filled.items() if not Sheet.is_number(cell)]
    is_mixed = 0 < len(texts) < len(filled)
    for title, axis in sets.items():
        if (is_mixed or heads(name, title)) and all_members(filled.values(), axis):
            return {row: member_of(axis, cell) for row, cell in filled.items()}
    if is_mixed:
        message = f"a cell of `{name}` is `{filled[texts[0]]}`, which is not a number"
        raise table.error(message, texts[0], column)
    return {row: table.value(row, column) for row in filled}
