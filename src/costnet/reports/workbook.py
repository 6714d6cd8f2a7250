"""A result as an .xlsx workbook: a sheet for each table, and then a summary."""

import io
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

import xlsxwriter  # type: ignore[import-untyped, unused-ignore]

from costnet.backends.contract.result import Result, Standing
from costnet.base.errors import Refusal, Span
from costnet.compiler.formats.tabular.cells import exact_text
from costnet.compiler.formats.tabular.layouts import (
    MOST_COLUMNS,
    MOST_ROWS,
    SUMMARY,
    Cell,
    Layouts,
)
from costnet.reports.result import open_bounds, summary
from costnet.reports.tables import exact_cell, table
from costnet.reports.text import printable

_DIGITS = 15  # that a spreadsheet keeps of a number
_LONGEST_TEXT = 32_767  # in UTF-16 units
_WIDEST_COLUMN = 50


def check_fits(layouts: Layouts, listed: int | None, levels: int, path: str) -> None:
    """Before a solve: refuse what a workbook would cut short."""

    def check(amount: int, most: int, what: str) -> None:
        if amount > most:
            message = f"{what.format(f'{amount:,}')}, and a workbook allows {most:,}"
            raise Refusal(message, Span(path), ["help: write a .csv instead"])

    for layout in layouts.sheets(matrices=listed is None):
        header = layout.header if listed is None else layouts.ranked(layout, levels)
        sheet = f"the sheet `{layout.name}` would have"
        check(layout.height * (listed or 1) + 1, MOST_ROWS, f"{sheet} {{}} rows")
        check(len(header), MOST_COLUMNS, f"{sheet} {{}} columns")
    network = layouts.network
    sets = chain(network.domains, *(array.axes for array in network.arrays))
    distinct = {id(members): members for members in sets if isinstance(members, tuple)}
    names = (word for array in network.arrays for word in (array.name, *array.titles))
    for label in chain(names, *distinct.values()):
        if isinstance(label, str):
            check(_length(label), _LONGEST_TEXT, "a cell would have {} characters")


def workbook(result: Result, layouts: Layouts) -> bytes:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        writer = _Writer(book)
        for layout in layouts.sheets(matrices=result.solutions is None):
            header, rows = table(result, layouts, layout)
            writer.sheet(layout.name, header, rows).freeze_panes(1, int(layout.form == "matrix"))
        status, *facts = ([name, _clipped(cell)] for name, cell in _summary(result))
        writer.sheet(SUMMARY, status, facts[: MOST_ROWS - 1])
    return stream.getvalue()


def _summary(result: Result) -> Iterator[tuple[str, Cell]]:
    yield summary(result)[0]
    for level, cost in enumerate(result.costs or (), 1):
        yield _of_level("cost", level), exact_cell(cost)
    for level, bound in enumerate(open_bounds(Standing(result.costs, result._bounds)) or (), 1):
        yield _of_level("bound", level), exact_cell(bound)
    if result.count is not None:
        yield "optima", result.count
    if result.solutions is not None:
        yield "listed", max(len(result.solutions), 1)
    yield "complete", "yes" if result.complete else "no"
    yield "engine", result.engine
    yield "seconds", Fraction(round(result.seconds * 100), 100)
    for level, parts in enumerate(result.by_level, 1):
        for label, cost in parts.items():
            yield f"{_of_level('cost', level)}: {printable(label[:200])}", exact_cell(cost)


def _of_level(word: str, level: int) -> str:
    """As the columns of a listing are headed."""
    return word if level == 1 else f"{word}_{level}"


def _clipped(cell: Cell) -> Cell:
    """A count of optima may have more digits than a cell has room for."""
    if cell is None or len(text := exact_text(cell)) <= _LONGEST_TEXT:
        return cell
    return f"{text[:20]}... ({len(text):,} characters)"


def _length(text: str) -> int:
    return len(text.encode("utf-16-le", errors="replace")) // 2


class _Writer:
    """Every cell is written by its type, so nothing is taken for a formula, a link or a number."""

    def __init__(self, book: Any) -> None:
        self._book = book
        # The format keeps text as text when it is edited, and long numbers out of exponents.
        self._styles = {
            (kind, bold): book.add_format({"num_format": code, "bold": bold})
            for kind, code in (("text", "@"), ("whole", "0"), ("decimal", "General"))
            for bold in (False, True)
        }

    def sheet(self, name: str, header: Sequence[Cell], rows: Iterable[Sequence[Cell]]) -> Any:
        sheet = self._book.add_worksheet(name)
        widths = [2] * len(header)
        for row, cells in enumerate(chain([header], rows)):
            for column, cell in enumerate(cells):
                if cell is not None and cell != "":
                    widths[column] = max(widths[column], self._write(sheet, row, column, cell))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(width + 2, _WIDEST_COLUMN))
        return sheet

    def _write(self, sheet: Any, row: int, column: int, cell: int | Fraction | str) -> int:
        """A number that a spreadsheet would round goes as text. Gives the cell's width."""
        text = exact_text(cell)
        if not isinstance(cell, str) and _is_held(text):
            style = self._styles["decimal" if "." in text else "whole", row == 0]
            sheet.write_number(row, column, float(text) if "." in text else int(text), style)
            return len(text)
        style = self._styles["text", row == 0]
        text = text.encode(errors="replace").decode()
        if text.startswith("<r>"):  # XlsxWriter 3.2 would take it for its own XML
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
        else:
            sheet.write_string(row, column, text, style)
        return len(text)


def _is_held(number: str) -> bool:
    digits = number.replace(".", "").lstrip("-0")
    return "/" not in number and len(digits) <= _DIGITS and len(number) < 300
