"""How the cells of a sheet stand for an array: one row for each entry, or a matrix with headers."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from costnet.base.errors import InputError
from costnet.compiler.model.data import words
from costnet.compiler.model.data.keys import all_members, axis_order
from costnet.compiler.model.data.sheet import Row, Sheet
from costnet.compiler.model.data.words import same_noun
from costnet.compiler.model.members import Axis


class Entry(NamedTuple):
    keys: Sequence[str]
    cell: str
    row: Row


def entries(sheet: Sheet, names: Sequence[str], axes: Sequence[Axis | None]) -> list[Entry]:
    """An axis is None while its set is still to be read from this sheet."""
    rank, rows = len(axes), sheet.rows
    if rank == 1 and len(rows) == 2 and _lies_sideways(sheet, axes[0]):
        pairs = zip(rows[0].cells, rows[1].cells, strict=True)
        rows = [Row(rows[1].line, list(pair)) for pair in pairs]
        # Few people put a label before a row of text, so that is no cause for doubt.
        if any(map(sheet.is_number, sheet.rows[1].cells)) or _is_titled(rows[0], names):
            rows = rows[_has_header(sheet, rows, names, axes) :]
        return [Entry(row.cells[:1], row.cells[1], row) for row in rows]
    if rank == 2 and (sheet.width != 3 or _is_matrix(sheet, names, axes)):
        return list(_matrix(sheet, axes))
    if sheet.width != rank + 1:
        widest = max(rows, key=lambda row: sum(map(bool, row.cells)))
        notes = ["each row must hold an entry's indices, and then its value"]
        raise InputError(
            f"expected {rank + 1} columns, found {sheet.width}", sheet.span(widest), notes
        )
    order = list(range(rank))
    if _has_header(sheet, rows, names, axes):
        titles = rows[0].cells[:rank]
        if all(any(same_noun(title, name) for title in titles) for name in names):
            order = axis_order(titles, names)
        rows = rows[1:]
    elif None in axes:
        sheet.doubt_title()
    return [Entry([row.cells[at] for at in order], row.cells[rank], row) for row in rows]


def bare_cells(sheet: Sheet, axes: Sequence[Axis]) -> list[tuple[str, Row]] | None:
    """The cells of a sheet that has exactly the array's shape, and mostly numbers."""
    rows, shape = sheet.rows, [len(axis) for axis in axes]
    if len(shape) == 1 and sheet.width == 1 and len(rows) == shape[0] + 1:
        rows = rows[not sheet.is_number(rows[0].cells[0]) :]
    cells = [(cell, row) for row in rows for cell in row.cells]
    shapes = [[len(rows), sheet.width]] + [[len(cells)]] * (1 in (len(rows), sheet.width))
    fits = shape in shapes and 2 * sum(sheet.is_number(cell) for cell, _ in cells) >= len(cells)
    return cells if fits else None


def _is_titled(row: Row, names: Sequence[str]) -> bool:
    """Whether the row begins with the names of the sets, in any order."""
    cells = row.cells[: len(names)]
    return all(any(words.repeats(cell, name) for cell in cells) for name in names) and all(
        any(words.repeats(cell, name) for name in names) for cell in cells
    )


def _lies_sideways(sheet: Sheet, axis: Axis | None) -> bool:
    """One row of keys above one row of values."""
    keys, values = (row.cells for row in sheet.rows)
    if sheet.width != 2:
        return True
    if axis is not None:
        return all_members(keys, axis) and not all_members([values[0]], axis)
    numeric = all(sheet.is_number(cell) or words.is_missing(cell) for cell in values)
    return numeric and not any(sheet.is_number(key) or words.is_missing(key) for key in keys)


def _has_header(
    sheet: Sheet, rows: Sequence[Row], names: Sequence[str], axes: Sequence[Axis | None]
) -> bool:
    first, *body = rows
    *keys, value = first.cells
    if all(all_members([key], axis) for key, axis in zip(keys, axes, strict=True)):
        return False
    others = [row.cells for row in body if row.cells != first.cells]
    is_echoed = all(any(key in cells[:-1] for cells in others) for key in keys)
    is_named = not is_echoed and (_is_titled(first, names) or all(map(words.is_generic, keys)))
    if sheet.is_number(value):
        # A column may be headed by a year, but a member too may be called `site` or `item`.
        is_year = words.is_year(value) and not any(words.is_year(cells[-1]) for cells in others)
        if is_named and is_year:
            return True
        if None in axes and not is_echoed and (is_named or is_year):
            advice = "if it is a header, remove it; if not, give the sets as well"
            sheet.warn(first, f"`{', '.join(first.cells)}` is read as data: {advice}")
        return False
    numeric = any(sheet.is_number(cells[-1]) for cells in others)
    if None in axes and not (numeric and (value or is_named or is_echoed)):
        if is_named:
            return True
        notes = ["help: give the sets as well, in a data file or with `-D`"]
        raise InputError("cannot tell whether this row is a header", sheet.span(first), notes)
    # An entry with a fault in it must not be dropped for a header.
    is_entry = is_echoed or any(value == cells[-1] != "" for cells in others)
    is_entry |= None in axes and words.is_spoilt(value)
    return is_named or not any(keys) or not is_entry


def _is_matrix(sheet: Sheet, names: Sequence[str], axes: Sequence[Axis | None]) -> bool:
    """Three columns are a matrix two wide, or else two indices and a value."""
    header, body = sheet.rows[0].cells, sheet.rows[1:]
    firsts, seconds = ([row.cells[at] for row in body] for at in (0, 1))
    if len(set(firsts)) < len(firsts) or header[0] in firsts:
        return False
    if not header[0] or (
        any(all_members(header[1:], axis) for axis in axes) and not sheet.is_number(header[2])
    ):
        return True
    if not body or _is_titled(sheet.rows[0], names):
        return False
    if axes[1] is not None and all_members(seconds, axes[1]):
        return False
    is_entry = sheet.is_number(header[2]) and not sheet.is_number(header[1])
    # One bad cell among numbers must not turn the others into keys.
    texts = [cell for cell in seconds if cell and not sheet.is_number(cell)]
    if not all(map(words.is_missing, texts)) and (
        2 * len(texts) > len(seconds) or (texts and is_entry)
    ):
        return False
    if axes[1] is None and len(body) > 1 and len(set(seconds)) == 1 and seconds[0].isdigit():
        message = "this may be a matrix of two columns, or one row for each entry"
        notes = ["help: for a matrix, leave the first cell empty; or give the sets as well"]
        raise InputError(message, sheet.span(sheet.rows[0]), notes)
    return True


def _matrix(sheet: Sheet, axes: Sequence[Axis | None]) -> Iterator[Entry]:
    header, *body = sheet.rows
    across = header.cells[1:]
    if all(header.cells[:-1]) and not header.cells[-1] and all(row.cells[-1] for row in body):
        across = header.cells[:-1]  # written with no corner
    for row in body:
        for key, cell in zip(across, row.cells[1:], strict=True):
            if cell and not key:
                raise InputError(f"`{cell}` is in a column that has no header", sheet.span(row))
    if len(set(across)) < len(across):
        repeated = next(key for key in across if across.count(key) > 1)
        raise InputError(f"the header `{repeated}` is given twice", sheet.span(header))
    down = [row.cells[0] for row in body]
    straight = all_members(across, axes[1]) or all_members(down, axes[0])
    turned = not straight and (all_members(across, axes[0]) or all_members(down, axes[1]))
    for row in body:
        for key, cell in zip(across, row.cells[1:], strict=True):
            yield Entry((key, row.cells[0]) if turned else (row.cells[0], key), cell, row)
