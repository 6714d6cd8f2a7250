"""The sheets of an .xlsx or .ods file, each as if it had been saved as CSV."""

import datetime
import io
import re
import unicodedata
import zipfile
import zlib
from decimal import Decimal
from typing import Any
from xml.parsers.expat import ExpatError

import python_calamine as calamine

from costnet.base.errors import InputError, Span
from costnet.base.limits import Limits
from costnet.base.numbers import read_decimal
from costnet.base.text import Source, read_bytes
from costnet.compiler.model.data.objects import moment_text
from costnet.compiler.model.data.sheet import Cell, Row, Sheet
from costnet.compiler.model.data.survey import Survey, survey

_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_DURATION = re.compile(r"PT([0-9]{1,9})H([0-9]{2})M([0-9]{2})S")
_DAMAGE = (zipfile.BadZipFile, zlib.error, ExpatError, calamine.CalamineError, EOFError, OSError)
_CHUNK = 1 << 22


class Tab(Sheet):
    """A workbook's sheet. Every cell is a `Cell`, so that an error can give its address."""

    is_tab = True

    def __init__(
        self, source: Source, name: str, rows: list[Row], is_hidden: bool, limits: Limits
    ) -> None:
        self._name = name if re.fullmatch(r"\w+", name) else f"'{name}'"
        self.is_hidden = is_hidden
        super().__init__(source, rows, ",", limits)

    @property
    def place(self) -> Span:
        return Span(f"{self.source.file}:{self._name}")

    def span(self, row: Row, cell: str | None = None) -> Span:
        ends = [row.cells[0], row.cells[-1]] if cell is None else [cell]
        addresses = (f"{_letters(getattr(end, 'column', 0))}{row.line}" for end in ends)
        return Span(f"{self.place}!{':'.join(dict.fromkeys(addresses))}")

    def refuse_faults(self) -> None:
        for row in self.rows:
            for cell in row.cells:
                if isinstance(cell, Cell) and cell.fault:
                    raise InputError(f"this cell {cell.fault}", self.span(row, cell))


def read_workbook(path: str, limits: Limits) -> tuple[Source, dict[str, Sheet]]:
    """The sheets that hold anything, by name; and the source that gathers their warnings."""
    data, source = read_bytes(path, limits), Source(path, "")
    if data.startswith(_OLD_OR_LOCKED):
        notes = ["help: save it as .xlsx or .ods, with no password"]
        raise InputError("this workbook has a password, or is an old .xls", Span(path), notes)
    if not data.startswith(b"PK"):
        notes = ["help: if it is CSV, end its name in .csv"]
        raise InputError("this is not an .xlsx or .ods workbook", Span(path), notes)
    sheets: dict[str, Sheet] = {}
    for name, is_hidden, start, values, own in _contents(data, path, limits):
        if rows := _rows(start, values, own, limits, Span(path)):
            name = unicodedata.normalize("NFC", name)
            sheets[name] = Tab(source, name, rows, is_hidden, limits)
    if not sheets:
        raise InputError("the file holds no data", Span(path))
    return source, sheets


def _contents(
    data: bytes, file: str, limits: Limits
) -> list[tuple[str, bool, tuple[int, int], list[list[Any]], Survey]]:
    """For each sheet: its name, whether it is hidden, and where its values start."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_members(archive, file, limits)
            surveys = survey(archive, file, limits)
        book, found = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data)), []
        for about in book.sheets_metadata:
            if about.typ == calamine.SheetTypeEnum.WorkSheet:
                own, sheet = surveys[about.name], book.get_sheet_by_name(about.name)
                is_hidden = about.visible != calamine.SheetVisibleEnum.Visible
                found.append((about.name, is_hidden, sheet.start or (0, 0), sheet.to_python(), own))
        return found
    except KeyError:
        cause = "a part of it is missing"
    except (*_DAMAGE, LookupError, ValueError, ArithmeticError, RuntimeError) as error:
        cause = str(error)
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # Rust's, which cannot be imported
            raise
        cause = str(error)
    raise InputError(f"the workbook is damaged, or has a password: {cause}", Span(file))


def _check_members(archive: zipfile.ZipFile, file: str, limits: Limits) -> None:
    """Reading a member fails if it is longer than it says."""
    members = archive.infolist()
    limits.check("bytes", sum(member.file_size for member in members), "the file", Span(file))
    for member in members:
        with archive.open(member) as stream:
            while stream.read(_CHUNK):
                limits.poll()


def _rows(
    start: tuple[int, int], values: list[list[Any]], own: Survey, limits: Limits, span: Span
) -> list[Row]:
    grid: dict[int, dict[int, Cell]] = {}
    for row, line in enumerate(values, start[0]):
        limits.poll()
        cells = {at: _cell(v, at, limits, span) for at, v in enumerate(line, start[1]) if v != ""}
        grid[row] = {at: cell for at, cell in cells.items() if cell}
    for (row, at), cell in own.cells.items():
        value = None if cell.fault else read_decimal(cell, limits, span)
        grid.setdefault(row, {})[at] = Cell(cell, value, at, cell.fault)
    grid = {row: cells for row, cells in sorted(grid.items()) if cells}
    used = sorted({at for cells in grid.values() for at in cells})
    for rows, columns in own.merges:
        limits.poll()
        _spread(grid, rows[: own.height], [at for at in used if at in columns], columns.start)
    blanks = {at: Cell("", None, at) for at in used}
    return [Row(row + 1, list((blanks | cells).values())) for row, cells in grid.items()]


def _spread(grid: dict[int, dict[int, Cell]], rows: range, columns: list[int], left: int) -> None:
    """A merged cell counts wherever it reaches, unless it is alone in its row, as a title is."""
    if len(top := grid.get(rows.start, {})) > 1 and (cell := top.get(left)):
        for cells in (grid[row] for row in rows if row in grid):
            cells.update((at, Cell(cell, cell.value, at, cell.fault)) for at in columns)


def _cell(value: Any, column: int, limits: Limits, span: Span) -> Cell:
    if isinstance(value, int | float):
        text = _numeral(value)
        return Cell(text, read_decimal(text, limits, span), column)
    if isinstance(value, str) and (
        parts := _DURATION.fullmatch(value)
    ):  # of a day or more, in .ods
        hours, minutes, seconds = map(int, parts.groups())
        value = datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if isinstance(value, str):
        return Cell(unicodedata.normalize("NFC", value.strip()), None, column)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        text = f"{'-' * (value.days < 0)}{minutes // 60:02}:{minutes % 60:02}"
        return Cell(text + f":{seconds:02}" * (seconds > 0), None, column)
    return Cell(moment_text(value), None, column)


def _numeral(number: float) -> str:
    """The shortest decimal that stands for it, without the noise of a sum such as 0.1 + 0.2."""
    if number % 1 == 0:
        return str(int(Decimal(repr(number + 0))))
    shown = f"{number:.15g}"
    return shown if shown == f"{number:.12g}" and abs(number) < 1e9 else repr(number)


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
