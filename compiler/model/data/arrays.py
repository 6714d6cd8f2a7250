"""A sheet as the entries of a parameter that has axes."""

from collections.abc import Sequence
from itertools import product
from math import prod
from typing import Any

from costnet.base.errors import InputError, Span
from costnet.compiler.model.data import layouts, words
from costnet.compiler.model.data.keys import all_members, entry_name, required_member
from costnet.compiler.model.data.sheet import Row, Sheet
from costnet.compiler.model.members import Axis, position_in


def read_array(
    name: str, sheet: Sheet, axes: Sequence[Axis], titles: Sequence[str], fill: Any
) -> list[Any]:
    """The entries, last axis fastest. `fill`, unless None, stands for those that are left out."""
    if (cells := layouts.bare_cells(sheet, axes)) is None:
        return _by_keys(name, sheet, axes, titles, fill)
    bad = [at for at, (cell, _) in enumerate(cells) if not sheet.is_number(cell)]
    if not bad:
        if fill is not None and _could_be_keyed(sheet, axes):
            sheet.warn(
                sheet.rows[0],
                f"these numbers are read as the whole of `{name}`; "
                "if each row is two indices and a value, add a header",
            )
        return [sheet.value(cell, row) for cell, row in cells]
    cell, row = cells[bad[0]]
    if not words.is_missing(cell):
        try:
            return _by_keys(name, sheet, axes, titles, fill)
        except InputError:
            # Text that fills the first row or column is headers. Anything less is a bad cell.
            lines = (sheet.rows[0].cells[1:], [row.cells[0] for row in sheet.rows[1:]])
            if len(axes) > 1 and any(
                line and not any(map(sheet.is_number, line)) for line in lines
            ):
                raise
    keys = next(keys for at, keys in enumerate(product(*axes)) if at == bad[0])
    raise _not_a_number(name, keys, cell, sheet.span(row, cell))


def keyed_values(
    sheet: Sheet, titles: Sequence[str], axes: Sequence[Axis | None]
) -> tuple[list[tuple[tuple[Any, ...], Any]], list[Row]]:
    """Each value after its keys, as they are written; and the rows that they are on."""
    found = layouts.entries(sheet, titles, axes)
    values = [(tuple(keys), sheet.value(cell, row)) for keys, cell, row in found]
    return values, [entry.row for entry in found]


def _could_be_keyed(sheet: Sheet, axes: Sequence[Axis]) -> bool:
    keys = [tuple(row.cells[:2]) for row in sheet.rows]
    return (len(axes), sheet.width, len(set(keys))) == (2, 3, len(keys)) and all(
        map(all_members, zip(*keys, strict=True), axes)
    )


def _not_a_number(name: str, keys: Sequence[Any], cell: str, span: Span) -> InputError:
    cause = f"`{cell}`, which is not a number" if cell else "missing"
    return InputError(f"{entry_name(name, keys)} is {cause}", span)


def _by_keys(
    name: str, sheet: Sheet, axes: Sequence[Axis], titles: Sequence[str], fill: Any
) -> list[Any]:
    found = layouts.entries(sheet, titles, axes)
    numeric = any(sheet.is_number(entry.cell) for entry in found)
    values: list[Any] = [fill] * prod(map(len, axes))
    rows: dict[int, Row] = {}
    for keys, cell, row in found:
        at, span = 0, sheet.span(row)
        if not all(keys):
            raise InputError(f"an index of `{name}` is empty", span)
        for axis, key in zip(axes, keys, strict=True):
            at = at * len(axis) + (position_in(axis, required_member(name, axis, key, span)) or 0)
        if at in rows:
            note = f"it is also on row {rows[at].line}"
            raise InputError(f"{entry_name(name, keys)} is given twice", span, [note])
        rows[at] = row
        if cell:
            values[at] = sheet.value(cell, row)
        if cell and numeric and isinstance(values[at], str):
            raise _not_a_number(name, keys, cell, sheet.span(row, cell))
    for at, members in enumerate(product(*axes) if None in values else ()):
        if values[at] is None:
            span = sheet.span(rows[at]) if at in rows else sheet.place
            note = f"help: to fill gaps, declare a default, as in `param {name}[...] = 0`"
            raise InputError(f"{entry_name(name, members)} is missing", span, [note])
    return values
