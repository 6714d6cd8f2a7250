"""A data frame or a list of objects, as a table. A column is converted only if it is asked for."""

import datetime
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from costnet.base.errors import InputError, Span
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler.model.data.constants import constant
from costnet.compiler.model.data.frames import frame_columns, is_frame, items_of
from costnet.compiler.model.data.labels import listed
from costnet.compiler.model.data.sheet import Cell
from costnet.compiler.model.data.tables import Table
from costnet.compiler.model.values import show

_BLANKS = ("nan", "NaN", "<NA>", "NaT")


class Objects(Table):
    """A key that an object lacks, null and NaN are all blanks."""

    def __init__(
        self, rows: Any, name: str, span: Span | None, source: Source, limits: Limits
    ) -> None:
        self._rows, self._name, self._span = rows, name, span
        self._source, self._limits = source, limits
        self._cells: dict[int, list[Cell]] = {}
        self._is_frame = is_frame(rows)
        if self._is_frame:
            self._columns, self.levels = frame_columns(rows)
        else:
            keys = dict.fromkeys(key for row in rows for key in row)
            self._columns = [(str(key), key) for key in keys]
        self.headers, self.size = [header.strip() for header, _ in self._columns], len(rows)

    def cells(self, column: int) -> Sequence[Cell]:
        if column not in self._cells:
            self._limits.poll()
            own = self._columns[column][1]
            values = items_of(own) if self._is_frame else [row.get(own) for row in self._rows]
            self._cells[column] = list(map(self._cell, values))
        return self._cells[column]

    def _cell(self, value: Any) -> Cell:
        if value is None or (not isinstance(value, str | int) and str(value) in _BLANKS):
            return Cell("", "")
        if isinstance(value, datetime.date | datetime.time):
            value = moment_text(value)
        try:
            exact = listed("", constant(value, "", self._span, self._limits))
        except InputError:
            text = str(value)[:40]
            return Cell(text, text, fault=f"is {text}, which is not a number, a string or a list")
        return Cell(exact if isinstance(exact, str) else show(exact), exact)

    def value(self, row: int, column: int) -> Any:
        return self.cells(column)[row].value

    def labels(self, cells: Sequence[Any]) -> Sequence[Any]:
        return [c.value if isinstance(c.value, int | Fraction) else str(c) for c in cells]

    def span(self, row: int | None = None, column: int | None = None) -> Span | None:
        return self._span

    def row_name(self, row: int) -> str:
        return f"position {row}"

    def error(self, message: str, row: int | None, column: int | None, *notes: str) -> InputError:
        place = [] if row is None else [f"it is at {self.row_name(row)} of {self._name}"]
        return InputError(message, self._span, (*place, *notes))

    def warn(self, text: str, row: int | None = None, column: int | None = None) -> None:
        place = "" if row is None else f", {self.row_name(row)}"
        self._source.warn(f"{self._span or self._name}{place}: {text}")


def moment_text(moment: datetime.date | datetime.time) -> str:
    """As in `2026-01-05`, `08:30` and `2026-01-05 08:30`, so that every source spells it alike."""
    if isinstance(moment, datetime.datetime):
        day, time = moment.date(), moment.timetz()
        return f"{day} {moment_text(time)}" if moment.time() != datetime.time() else str(day)
    if isinstance(moment, datetime.time):
        return moment.isoformat("auto" if moment.second or moment.microsecond else "minutes")
    return moment.isoformat()
