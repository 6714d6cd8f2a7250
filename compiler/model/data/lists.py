"""A sheet as a parameter with no axes: one value, a list, a set, or a list of records.

No keys say here which rows are data. A row that is very likely a header or a total is refused. One
that only may be is read with a warning, since a file of plain data can look just the same.
"""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from costnet.base.errors import InputError
from costnet.compiler.model.data import totals, words
from costnet.compiler.model.data.keys import as_labels
from costnet.compiler.model.data.sheet import Row, Sheet


def read_list(name: str, sheet: Sheet, is_set: bool) -> Any:
    rows = _as_column(sheet.rows[0]) if len(sheet.rows) == 1 else _below_title(name, sheet)
    repeats = _heads_column if sheet.width == 1 else words.repeats
    is_named = len(rows) > 1 and all(repeats(cell, name) for cell in rows[0].cells)
    has_header = is_named or (len(rows) > 1 and _has_header(name, sheet, rows, is_set))
    header, rows = rows[0].cells if has_header else [], rows[has_header:]
    if not has_header:
        sheet.doubt_title()
    elif not is_named:
        _check_second_header(name, sheet, rows)
    for row in rows:
        if not all(row.cells):
            raise InputError(f"a cell of `{name}` is empty", sheet.span(row, min(row.cells)))
        if row.cells == header and len(header) > 1:
            raise InputError("the header is repeated here", sheet.span(row), ["help: remove it"])
    if len(rows) == 1 and len(header) > 1 and not is_named:  # a row of values under their titles
        if words.is_total(header[-1]):
            raise _total(name, header[-1], sheet, sheet.rows[0])
        rows = _as_column(rows[0])
    _check_numbers(name, sheet, rows, is_set)
    if is_set and len(rows[0].cells) == 1:
        if len(rows) > 1 and words.is_total(last := rows[-1].cells[0]) and last.lower() != "sum":
            raise _total(name, last, sheet, rows[-1])
        return tuple(as_labels([row.cells[0] for row in rows]))
    records = [tuple(sheet.value(cell, row) for cell in row.cells) for row in rows]
    _check_totals(name, sheet, rows, records)
    if len(records[0]) > 1:
        return tuple(records)
    return records[0][0] if len(records) == 1 else tuple(value for (value,) in records)


def _as_column(row: Row) -> list[Row]:
    return [Row(row.line, [cell]) for cell in row.cells]


def _below_title(name: str, sheet: Sheet) -> list[Row]:
    """Above one column, only an empty line or a `#` sets a title apart."""
    rows = sheet.rows
    if sheet.width > 1 or _heads_column(rows[0].cells[0], name):
        return rows
    start = next((at for at, row in enumerate(rows) if not row.cells[0].startswith("# ")), 0)
    gaps = [at for at in range(1, len(rows)) if rows[at].line > rows[at - 1].line + 1]
    if len(gaps) == 1 and 2 * gaps[0] <= len(rows):
        start = max(start, gaps[0])
    if not start or any(sheet.is_number(row.cells[0]) for row in rows[:start]):
        return rows
    top, rest = rows[start].cells[0], [row.cells[0] for row in rows[start + 1 :]]
    is_header = _heads_column(top, name) or words.is_generic(top)
    if rest and (is_header or all(map(sheet.is_number, rest))):
        return rows[start:]
    _doubt(name, sheet, rows[0], "a title")
    return rows


def _heads_column(cell: str, name: str) -> bool:
    return words.repeats(cell, name) or cell.lower() in (name.lower(), name.lower()[:-1])


def _has_header(name: str, sheet: Sheet, rows: Sequence[Row], is_set: bool) -> bool:
    first, body = rows[0].cells, [row.cells for row in rows[1:] if row.cells != rows[0].cells]
    below = {cell for cells in body for cell in cells}
    texts = [cell for cell in first if cell and not sheet.is_number(cell)]
    columns = list(zip(*body, strict=True))
    is_row = len(sheet.rows) == 1
    if not body or (texts and all(cell in below for cell in texts)):
        return False
    is_heading = words.is_heading if len(first) > 1 else words.is_generic
    is_likely = bool(texts) and all(map(is_heading, texts))
    is_likely |= any(words.repeats(cell, name) and cell not in below for cell in texts[:1])
    if not is_row and not any(map(sheet.is_number, first)):
        tops = [top for top, cells in zip(first, columns, strict=True) if _numeric(sheet, cells)]
        if tops and all(map(words.is_missing, tops)):
            return False
        if tops or (is_likely and any(map(sheet.is_number, body[-1]))):
            is_member = is_set and len(first) == 1 and not words.is_heading(first[0])
            if is_member or any(map(words.is_spoilt, tops)):
                sheet.warn(rows[0], f"this row is skipped as a header; {_if_data(name, first)}")
            return True
    is_alone = is_likely and not any(all(map(words.is_heading, cells)) for cells in body)
    if is_alone and below.isdisjoint(texts):
        notes = ["help: if it is a header, remove it", f"help: {_if_data(name, first)}"]
        message = f"cannot tell whether `{', '.join(first)}` is a header or belongs to `{name}`"
        raise InputError(message, sheet.span(rows[0]), notes)
    if is_alone or (not is_row and _may_be_header(sheet, first, columns, below)):
        _doubt(name, sheet, rows[0], "a header")
    return False


def _check_second_header(name: str, sheet: Sheet, rows: Sequence[Row]) -> None:
    first, *body = (row.cells for row in rows)
    has_numbers = any(all(map(sheet.is_number, column)) for column in zip(*body, strict=True))
    if has_numbers and not any(sheet.is_number(cell) or words.is_missing(cell) for cell in first):
        advice = "if it is data, move it down"
        if any(map(words.is_generic, first)):
            notes = [f"help: keep one header; {advice}"]
            raise InputError("this looks like a second header", sheet.span(rows[0]), notes)
        sheet.warn(rows[0], f"this row is read as data: if it is a header, remove it; {advice}")


def _doubt(name: str, sheet: Sheet, row: Row, what: str) -> None:
    advice = f"if it is {what}, remove it; {_if_data(name, row.cells)}"
    sheet.warn(row, f"`{', '.join(row.cells)}` is read as data of `{name}`: {advice}")


def _if_data(name: str, cells: Sequence[str]) -> str:
    return f"if it is data, put the header `{','.join([name] * len(cells))}` before it"


def _numeric(sheet: Sheet, column: Sequence[str]) -> bool:
    """Whether most cells are numbers, or marks of their absence."""
    count = sum(map(sheet.is_number, column))
    return count > 0 and 2 * (count + sum(map(words.is_missing, column))) >= len(column)


def _may_be_header(
    sheet: Sheet, first: Sequence[str], columns: Sequence[Sequence[str]], below: set[str]
) -> bool:
    def look(cell: str) -> object:
        if sheet.is_number(cell):
            return words.is_year(cell) and len(first) > 1
        return any(map(str.isdigit, cell)), cell[:1].isupper(), cell.isupper()

    if len(first) > 1 and not any(sheet.is_number(cell) or cell in below for cell in first):
        return True
    if all(map(words.is_heading, first)) and not any(map(words.is_heading, below)):
        return True
    return any(
        len(column) > 1
        and (usual := look(column[0])) != look(top)
        and all(look(cell) == usual for cell in column)
        for top, column in zip(first, columns, strict=True)
    )


def _check_numbers(name: str, sheet: Sheet, rows: Sequence[Row], is_set: bool) -> None:
    """Other text may stand among numbers, as `x` does in a puzzle's grid."""
    for at, column in enumerate(zip(*(row.cells for row in rows), strict=True)):
        bad = next((row for row in rows if words.is_missing(row.cells[at])), None)
        if bad and _numeric(sheet, column):
            message = f"a cell of `{name}` is `{bad.cells[at]}`, which is not a number"
            raise InputError(
                message, sheet.span(bad, bad.cells[at]), ["help: if it is text, give it in JSON"]
            )
        texts = (row for row in rows if not sheet.is_number(row.cells[at]))
        lone = list(islice(texts, 2))
        is_odd = len(lone) == 1 and len(rows) > 2 and any(map(str.isdigit, lone[0].cells[at]))
        if is_odd and not is_set:
            sheet.warn(lone[0], f"`{lone[0].cells[at]}` is read as text, among numbers")


def _check_totals(
    name: str, sheet: Sheet, rows: Sequence[Row], records: Sequence[tuple[Any, ...]]
) -> None:
    labels = [next((value for value in r if isinstance(value, str)), "") for r in records]
    slices = [dict(enumerate(record)) for record in records]
    at = totals.named_total(labels, slices, trusting=False)
    has_numbers = any(not isinstance(value, str) for record in records for value in record)
    if at is None and len(rows) > 1 and has_numbers and words.is_total(labels[-1]):
        at = None if labels[-1] in labels[:-1] else len(rows) - 1
    if at is not None:
        raise _total(name, labels[at], sheet, rows[at])
    if totals.ends_in_sum(slices):
        sheet.warn(rows[-1], totals.doubt(f"`{', '.join(rows[-1].cells)}`"))


def _total(name: str, label: str, sheet: Sheet, row: Row) -> InputError:
    notes = [f"help: remove it, or give `{name}` in JSON or TOML if it is data"]
    return InputError(
        f"`{label}` looks like a total, not like data of `{name}`", sheet.span(row), notes
    )
