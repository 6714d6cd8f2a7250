"""What a workbook's XML says and its reader does not.

The reader gives a blank for an error and for a formula with no stored value, rounds long integers,
and allocates a sheet's whole rectangle. So the XML is looked through before it is trusted with it.
"""

import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat
from zipfile import ZipFile

from costnet.base.errors import Span
from costnet.base.limits import Limits
from costnet.compiler.model.data.sheet import Cell

_CHUNK = 1 << 18
_CELL_BYTES = 32  # that the reader takes for each cell of the rectangle, blank or not
_LONG = re.compile(r"-?[0-9]{16,400}")
_PLACE = re.compile(r"\$?([A-Za-z]{1,7})\$?([0-9]{1,10})")
_UNCOMPUTED = "is a formula with no stored value: recalculate the workbook and save it"


@dataclass
class Survey:
    """Of one sheet. Rows and columns count from 0."""

    height: int = 0
    width: int = 0
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)  # that the reader gets wrong
    merges: list[tuple[range, range]] = field(default_factory=list)


def survey(archive: ZipFile, file: str, limits: Limits) -> dict[str, Survey]:
    """By the sheet's name. Raises KeyError, ValueError or ExpatError if it is no workbook."""
    if "xl/workbook.xml" not in archive.namelist():
        return _Ods(archive, file, limits).sheets
    found: list[tuple[str, dict[str, str]]] = []
    for member in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"):
        _parse(archive, member, limits, lambda tag, attributes: found.append((tag, attributes)))
    targets = {own["Id"]: own["Target"] for tag, own in found if tag == "Relationship"}
    is_stale = any(own.get("fullCalcOnLoad") in ("1", "true") for _, own in found)
    sheets = {}
    for name, key in ((own["name"], own["id"]) for tag, own in found if tag == "sheet"):
        member = posixpath.normpath(posixpath.join("/xl", targets[key])).lstrip("/")
        sheets[name] = _Xlsx(archive, member, limits, is_stale).sheet
        _check_size(sheets[name], name, file, limits)
    return sheets


class _Xlsx:
    def __init__(self, archive: ZipFile, member: str, limits: Limits, is_stale: bool) -> None:
        """If the workbook asks to be recalculated, a formula's 0 may only hold its place."""
        self.sheet = Survey()
        self._placeholders = ("", "0") if is_stale else ("",)
        self._row = self._column = -1
        self._kind = self._text = ""
        self._parts: list[str] = []
        _parse(archive, member, limits, self._start, self._end, self._characters)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            place = _place(attributes["r"]) if "r" in attributes else (self._row, self._column + 1)
            self._row, self._column = place
            self._kind, self._text, self._parts = attributes.get("t", "n"), "", []
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            (top, left), (bottom, right) = _place(first), _place(last or first)
            self.sheet.merges.append((range(top, bottom + 1), range(left, right + 1)))
        else:
            self._parts.append(tag)

    def _characters(self, text: str) -> None:
        if self._parts[-1:] == ["v"]:
            self._text += text

    def _end(self, tag: str) -> None:
        if tag != "c" or not (self._parts or self._kind == "e"):
            return
        sheet, text, place = self.sheet, self._text.strip(), (self._row, self._column)
        sheet.height, sheet.width = max(sheet.height, place[0] + 1), max(sheet.width, place[1] + 1)
        is_stored = "is" in self._parts or (self._kind == "str" and "v" in self._parts)
        if self._kind == "e":
            sheet.cells[place] = _error(text)
        elif "f" in self._parts and text in self._placeholders and not is_stored:
            sheet.cells[place] = Cell("#FORMULA?", fault=_UNCOMPUTED)
        elif self._kind == "n" and _LONG.fullmatch(text):
            sheet.cells[place] = Cell(text)


class _Ods:
    def __init__(self, archive: ZipFile, file: str, limits: Limits) -> None:
        self.sheets: dict[str, Survey] = {}
        self._file, self._limits = file, limits
        self._name, self._sheet = "", Survey()
        self._rows = self._columns = range(0)
        self._cell: dict[str, str] = {}
        self._text = ""
        _parse(archive, "content.xml", limits, self._start, self._end, self._characters)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table":
            self._name, self._rows = attributes.get("name", ""), range(0)
            self._sheet = self.sheets[self._name] = Survey()
        elif tag == "table-row":
            self._rows = _after(self._rows, attributes.get("number-rows-repeated", "1"))
            self._columns = range(0)
        elif tag in ("table-cell", "covered-table-cell"):
            self._columns = _after(self._columns, attributes.get("number-columns-repeated", "1"))
            self._cell, self._text = attributes, ""
        elif tag == "p":
            self._text = ""  # a comment comes before the cell's own text

    def _characters(self, text: str) -> None:
        self._text += text

    def _end(self, tag: str) -> None:
        cell, sheet, rows, columns = self._cell, self._sheet, self._rows, self._columns
        if tag not in ("table-cell", "covered-table-cell") or not any(
            key == "formula" or "value" in key for key in cell
        ):
            return
        sheet.height, sheet.width = rows.stop, max(sheet.width, columns.stop)
        _check_size(sheet, self._name, self._file, self._limits)
        down, across = (int(cell.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            top, left = rows.start, columns.start
            sheet.merges.append((range(top, top + down), range(left, left + across)))
        if cell.get("value-type") == "error":
            odd = _error(self._text.strip())
        elif not any("value" in key for key in cell) and not self._text.strip():
            odd = Cell("#FORMULA?", fault=_UNCOMPUTED)
        elif _LONG.fullmatch(cell.get("value", "")):
            odd = Cell(cell["value"])
        else:
            return
        sheet.cells.update(((row, column), odd) for row in rows for column in columns)


def _parse(
    archive: ZipFile,
    member: str,
    limits: Limits,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None] = lambda tag: None,
    characters: Callable[[str], None] | None = None,
) -> None:
    """Names come without their prefixes. Of two attributes that are then alike, the last holds."""

    def begin(tag: str, attributes: dict[str, str]) -> None:
        start(tag.rpartition(":")[2], {k.rpartition(":")[2]: v for k, v in attributes.items()})

    def refuse(*_: object) -> None:
        raise ValueError("it declares XML entities")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = begin
    parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = refuse
    with archive.open(member) as stream:
        while chunk := stream.read(_CHUNK):
            limits.poll()
            parser.Parse(chunk)
    parser.Parse(b"", True)


def _error(text: str) -> Cell:
    return Cell(text or "#ERROR!", fault=f"is the error `{text}`" if text else "is an error")


def _after(before: range, count: str) -> range:
    if int(count) < 1:
        raise ValueError(f"something in it is repeated {count} times")
    return range(before.stop, before.stop + int(count))


def _place(address: str) -> tuple[int, int]:
    if not (found := _PLACE.fullmatch(address)):
        raise ValueError(f"`{address[:20]}` is no cell")
    column = 0
    for letter in found[1].upper():
        column = 26 * column + ord(letter) - ord("@")
    return int(found[2]) - 1, column - 1


def _check_size(sheet: Survey, name: str, file: str, limits: Limits) -> None:
    size = sheet.height * sheet.width
    if size * _CELL_BYTES > limits["bytes"] or size > limits["table"]:
        notes = [f"it has {sheet.height:,} rows and {sheet.width:,} columns: is a cell astray?"]
        limits.check("table", size, f"the sheet `{name}`", Span(file), notes)
        limits.check("bytes", size * _CELL_BYTES, f"the sheet `{name}`", Span(file), notes)
