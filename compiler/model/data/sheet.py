"""A CSV file as spreadsheets save it: its delimiter, its cells, and how it writes numbers."""

import csv
import io
import math
import re
from collections import Counter
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

from costnet.base.errors import InputError, Span
from costnet.base.limits import Limits
from costnet.base.numbers import read_decimal
from costnet.base.text import Source

_DELIMITERS = "\t;,|"  # a tie goes to the first: with semicolons, commas are decimal marks
_SAMPLE = 1 << 16
_WORDS = {"true": 1, "false": 0, "inf": math.inf, "infinity": math.inf, "∞": math.inf}
_WORDS |= {"-inf": -math.inf, "+inf": math.inf, "-infinity": -math.inf}
_SPACED = re.compile(r"[+-]?[0-9]{1,3}(?:[ '\u2019\u00a0\u202f][0-9]{3})+(?:[.,][0-9]*)?")
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?=\{mark}?[0-9])([0-9]*|[1-9][0-9]{{0,2}}(\{group}[0-9]{{3}})+)"
        rf"(\{mark}[0-9]*)?([eE][+-]?[0-9]{{1,9}})?"
    )
    for mark, group in (".,", ",.")
}


class Cell(str):
    """A cell's text, from a source that knows more about it than CSV does."""

    __slots__ = ("column", "fault", "value")
    column: int
    fault: str  # why it cannot be read, as the end of a sentence
    value: Any  # None if it is to be read from the text

    def __new__(cls, text: str, value: Any = None, column: int = 0, fault: str = "") -> Self:
        cell = super().__new__(cls, text)
        cell.value, cell.column, cell.fault = value, column, fault
        return cell


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet:
    """The rows of the table, all of one width, without the title and the empty rows and columns."""

    is_tab = False  # one of a workbook's sheets, which need not all be data
    is_hidden = False

    def __init__(self, source: Source, rows: list[Row], delimiter: str, limits: Limits) -> None:
        first = _title_rows(rows)
        self._title, rows = rows[:first], rows[first:]
        self.source = source
        width = max(len(row.cells) for row in rows)
        limits.check("table", width * len(rows), "the table", self.place)
        padded = [row.cells + [""] * (width - len(row.cells)) for row in rows]
        used = [at for at in range(width) if any(cells[at] for cells in padded)]
        self.rows = [
            Row(row.line, [cells[at] for at in used])
            for row, cells in zip(rows, padded, strict=True)
        ]
        self.width = len(used)
        self._delimiter = delimiter
        self._limits = limits

    @property
    def place(self) -> Span:
        return Span(self.source.file)

    def span(self, row: Row, cell: str | None = None) -> Span:
        return self.source.line(row.line)

    def warn(self, row: Row, text: str) -> None:
        self.source.warn(f"{self.span(row)}: {text}")

    def refuse_faults(self) -> None:
        """For a layout that reads every cell."""

    def doubt_title(self) -> None:
        """With no header between them, a title is just like a first row that lacks a cell."""
        if self._title and self._title[-1].line + 1 == self.rows[0].line:
            advice = "if it is data, fill its row; if not, leave an empty line below it"
            self.warn(self._title[-1], f"this row is skipped as a title: {advice}")

    @staticmethod
    def is_number(cell: str) -> bool:
        if type(cell) is Cell and cell.value is not None:
            return isinstance(cell.value, int | Fraction | float)
        return cell.lower() in _WORDS or bool(_marks(_bare(cell)))

    def value(self, cell: str, row: Row) -> Any:
        """The cell's number, or else its text."""
        if type(cell) is Cell and cell.value is not None:
            return cell.value
        if cell.lower() in _WORDS:
            return _WORDS[cell.lower()]
        marks = _marks(text := _bare(cell))
        if not marks:
            return str(cell)
        if "." in text or "," in text:
            if self._mark is None and len(marks) > 1:
                notes = ["help: save the numbers without separators of thousands"]
                message = f"`{cell}` is ambiguous: its mark may be decimal, or may part thousands"
                raise InputError(message, self.span(row, cell), notes)
            mark = self._mark if self._mark in marks else marks[0]
            text = text.replace("," if mark == "." else ".", "").replace(",", ".")
        return read_decimal(text, self._limits, self.span(row) if len(text) > 5 else None)

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark that the file's numbers show, or else the one its delimiter implies."""
        cells = (cell for row in self.rows for cell in row.cells)
        texts = [_bare(cell) for cell in cells if type(cell) is not Cell or cell.value is None]
        marked = [text for text in texts if ("." in text or "," in text) and _marks(text)]
        shown = {marks[0] for text in marked if len(marks := _marks(text)) == 1}
        if shown:
            return shown.pop() if len(shown) == 1 else None
        usual = "," if self._delimiter == ";" else "."
        return usual if all(usual in text for text in marked) else None


def _bare(cell: str) -> str:
    text = cell.replace("\u2212", "-")
    return re.sub(r"[^-+.,0-9]", "", text) if _SPACED.fullmatch(text) else text


def _marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]


def read_sheet(source: Source, limits: Limits) -> Sheet:
    declared = re.match(r'"?sep=([^"\n])"?[^\w\n]*\n', source.text)
    text = "\n" + source.text[declared.end() :] if declared else source.text
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda d: _fitness(text, d))
    rows = _rows(text, delimiter, source)
    if not rows:
        raise InputError("the file holds no data", Span(source.file))
    limits.poll()
    return Sheet(source, rows, delimiter, limits)


def _rows(text: str, delimiter: str, source: Source | None = None) -> list[Row]:
    """With a source to blame, bad quoting is an error."""
    # The last, empty line makes a quote that is left open run over a line's end, wherever it is.
    lines = [*io.StringIO(text + "\n"), "\n"]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if source and reader.line_num > line:
                _check_quotes("".join(lines[line - 1 : reader.line_num]), delimiter)
            if any(stripped := [cell.strip() for cell in cells]):
                rows.append(Row(line, stripped))
            line = reader.line_num + 1
    except csv.Error as error:
        if source:
            cause = "a quote is never closed" if reader.line_num > line else error
            raise InputError(f"this is not valid CSV: {cause}", source.line(line)) from None
    return rows


def _check_quotes(record: str, delimiter: str) -> None:
    """A cell of several lines ends at its closing quote. If not, that quote is another cell's."""
    mark = re.escape(delimiter)
    whole = rf' *+"(?:[^"]|"")*+"[^\S\n{mark}]*+'
    within_line = rf'(?: *+"(?:[^"\n]|"")*+"|(?! *"))[^\n{mark}]*+'
    cell = rf"(?>{whole}(?=[\n{mark}])|{within_line})"
    if not re.fullmatch(rf"{cell}(?:{mark}{cell})*+\n", record):
        raise csv.Error


def _fitness(text: str, delimiter: str) -> int:
    """How many rows have the same number of cells, more than one."""
    widths = Counter(len(row.cells) for row in _rows(text[:_SAMPLE], delimiter))
    return max((count for width, count in widths.items() if width > 1), default=0)


def _title_rows(rows: list[Row]) -> int:
    """A title is text alone in its row, above a table of several columns."""
    filled = [sum(map(bool, row.cells)) for row in rows]
    first = next((at for at, count in enumerate(filled) if count > 1), 0)
    for at, row in enumerate(rows[:first]):
        # A lone cell may also be the header of a table of one column, whose corner is empty.
        column = next(at for at, cell in enumerate(row.cells) if cell)
        indent = next(at for at, cell in enumerate(rows[first].cells) if cell)
        if column > indent and at == first - 1:
            return at
    return first
