"""How the cells of a sheet stand for an array: one row for each entry, or a matrix with headers."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from costnet.compiler.model.data.sheet import Row, Sheet
from costnet.compiler.model.members import Axis, Members
from costnet.grammar.errors import InputError
from costnet.grammar.numbers import read_decimal


class Entry(NamedTuple):
    keys: Sequence[str]
    cell: str
    row: Row


def member_of(axis: Axis, key: Any) -> Any:
    """The member that a key names, or None. Keys in files are text, also those of numbers."""
    for spelling in (key, read_decimal(key.replace(",", ".")) if isinstance(key, str) else None):
        if isinstance(axis, Members) and spelling in axis.positions:
            return spelling
        if isinstance(axis, range) and type(spelling) is int and spelling in axis:
            return spelling
    return None


def entries(sheet: Sheet, names: Sequence[str], axes: Sequence[Axis | None]) -> list[Entry]:
    """An axis is None while its set is still to be read from this sheet."""
    rank, rows = len(axes), sheet.rows
    if rank == 1 and len(rows) == 2 and _lies_sideways(sheet, axes[0]):
        pairs = list(zip(rows[0].cells, rows[1].cells, strict=True))
        labelled = not sheet.is_number(pairs[0][1]) and sheet.is_number(pairs[-1][1])
        return [Entry([key], cell, rows[1]) for key, cell in pairs[labelled:]]
    if rank == 2 and (sheet.width != 3 or _is_matrix(sheet, axes)):
        return list(_matrix(sheet, axes))
    if sheet.width != rank + 1:
        widest = max(rows, key=lambda row: sum(map(bool, row.cells)))
        notes = ["each row must hold an entry's indices, and then its value"]
        raise InputError(
            f"expected {rank + 1} columns, found {sheet.width}", sheet.span(widest), notes
        )
    order = list(range(rank))
    if _has_header(sheet, axes):
        titles = [_stem(cell) for cell in rows[0].cells[:rank]]
        stems = [_stem(name) for name in names]
        if len(set(stems)) == rank and set(titles) == set(stems):
            order = [titles.index(stem) for stem in stems]
        rows = rows[1:]
    return [Entry([row.cells[at] for at in order], row.cells[rank], row) for row in rows]


def bare_cells(sheet: Sheet, axes: Sequence[Axis]) -> list[tuple[str, Row]] | None:
    """The cells of a sheet that has no headers for its indices, and exactly the array's shape."""
    rows, shape = sheet.rows, [len(axis) for axis in axes]
    if len(shape) == 1 and sheet.width == 1 and len(rows) == shape[0] + 1:
        rows = rows[not sheet.is_number(rows[0].cells[0]) :]
    cells = [(cell, row) for row in rows for cell in row.cells]
    shapes = [[len(rows), sheet.width]] + [[len(cells)]] * (1 in (len(rows), sheet.width))
    fits = shape in shapes and all(sheet.is_number(cell) for cell, _ in cells)
    return cells if fits else None


def _stem(name: str) -> str:
    return name.lower().removesuffix("s")


def _all_members(keys: Sequence[str], axis: Axis | None) -> bool:
    return axis is not None and all(member_of(axis, key) is not None for key in keys)


def _lies_sideways(sheet: Sheet, axis: Axis | None) -> bool:
    """One row of keys above one row of values."""
    keys, values = (row.cells for row in sheet.rows)
    if sheet.width != 2:
        return True
    if axis is not None:
        return _all_members(keys, axis) and not _all_members([values[0]], axis)
    return all(map(sheet.is_number, values)) and not any(map(sheet.is_number, keys))


def _has_header(sheet: Sheet, axes: Sequence[Axis | None]) -> bool:
    first = sheet.rows[0].cells
    if all(_all_members([key], axis) for key, axis in zip(first, axes, strict=False)):
        return False
    if sheet.is_number(first[-1]):
        return False
    if None in axes and not any(sheet.is_number(row.cells[-1]) for row in sheet.rows):
        notes = ["help: give the sets as well, in a data file or with `-D`"]
        raise InputError(
            "cannot tell whether this row is a header", sheet.span(sheet.rows[0]), notes
        )
    return True


def _is_matrix(sheet: Sheet, axes: Sequence[Axis | None]) -> bool:
    """Three columns are a matrix two wide, or else two indices and a value."""
    header, body = sheet.rows[0].cells, sheet.rows[1:]
    firsts, seconds = ([row.cells[at] for row in body] for at in (0, 1))
    if len(set(firsts)) < len(firsts) or header[0] in firsts:
        return False
    if not header[0] or (
        any(_all_members(header[1:], axis) for axis in axes) and not sheet.is_number(header[2])
    ):
        return True
    if not body or not all(sheet.is_number(cell) or not cell for cell in seconds):
        return False
    if axes[1] is not None:
        return not _all_members(seconds, axes[1])
    if len(body) > 1 and len(set(seconds)) == 1 and seconds[0].isdigit():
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
    straight = _all_members(across, axes[1]) or _all_members(down, axes[0])
    turned = not straight and (_all_members(across, axes[0]) or _all_members(down, axes[1]))
    for row in body:
        for key, cell in zip(across, row.cells[1:], strict=True):
            yield Entry((key, row.cells[0]) if turned else (row.cells[0], key), cell, row)
