"""Columns under headers, whether they are a sheet's, a frame's or a list of objects."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from costnet.base.errors import InputError, Span
from costnet.compiler.model.data import totals, words
from costnet.compiler.model.data.keys import as_labels
from costnet.compiler.model.data.sheet import Cell, Sheet


class Table(ABC):
    """Rows and columns count from 0. Where a row is None, the headers are meant."""

    headers: Sequence[str]
    size: int
    levels = 0  # how many of the first columns are a frame's index

    @abstractmethod
    def cells(self, column: int) -> Sequence[str]:
        """The text of each cell, which is empty for a blank."""

    @abstractmethod
    def value(self, row: int, column: int) -> Any:
        """The cell's number, or else its text."""

    @abstractmethod
    def labels(self, cells: Sequence[str]) -> Sequence[Any]:
        """These cells as the members of one set."""

    @abstractmethod
    def span(self, row: int | None = None, column: int | None = None) -> Span | None: ...

    @abstractmethod
    def row_name(self, row: int) -> str: ...

    @abstractmethod
    def warn(self, text: str, row: int | None = None, column: int | None = None) -> None: ...

    def error(self, message: str, row: int | None, column: int | None, *notes: str) -> InputError:
        return InputError(message, self.span(row, column), notes)

    def sound(self, column: int) -> Sequence[str]:
        """The cells of a column that is read, which must all have a value or be blank."""
        for row, cell in enumerate(cells := self.cells(column)):
            if type(cell) is Cell and cell.fault:
                raise self.error(f"a cell of {self.title(column)} {cell.fault}", row, column)
        return cells

    def title(self, column: int) -> str:
        header = self.headers[column]
        return f"`{header}`" if header else f"column {column + 1}"

    def refuse_totals(self, name: str, labels: Sequence[str], columns: Sequence[int]) -> None:
        """For rows that nothing else vouches for. Those with one label count as one."""
        entries = []
        for column in columns:
            seen: dict[str, int] = {}
            for row, (label, cell) in enumerate(zip(labels, self.cells(column), strict=True)):
                seen[label] = seen.get(label, 0) + 1
                if Sheet.is_number(cell):
                    entries.append(((label, column, seen[label]), self.value(row, column)))
        slices: dict[str, dict[Any, Any]] = {label: {} for label in labels}
        for (label, *place), value in entries:
            slices[label][tuple(place)] = value
        own, rows = list(slices), list(slices.values())
        if (at := totals.named_total(own, rows, trusting=True)) is not None:
            message = f"`{own[at]}` looks like a total, not like data of `{name}`"
            note = f"help: remove it, or give `{name}` in JSON or TOML if it is data"
            raise self.error(message, labels.index(own[at]), None, note)
        if totals.ends_in_sum(rows):
            self.warn(totals.doubt("this row"), labels.index(own[-1]))

    def refuse_last_total(self, name: str, columns: Sequence[int]) -> None:
        """For rows with no key, where any text may say that the last one is a total."""
        labels = [str(row) for row in range(self.size)]
        for column in range(len(self.headers) if self.size > 1 else 0):
            *above, last = self.cells(column)
            if words.is_total(last) and last not in above:
                labels[-1] = last
        self.refuse_totals(name, labels, columns)


class Headed(Table):
    """The rows of a sheet that are below one of them."""

    def __init__(self, sheet: Sheet, header: int | None) -> None:
        """With None, every row is data."""
        self._sheet = sheet
        self._above, self._header = sheet.rows[: header or 0], sheet.rows[header or 0]
        self._rows = sheet.rows[0 if header is None else header + 1 :]
        self._columns: dict[int, list[str]] = {}
        self.headers = [""] * sheet.width if header is None else self._header.cells
        self.size = len(self._rows)

    def cells(self, column: int) -> Sequence[str]:
        if column not in self._columns:
            self._columns[column] = [row.cells[column] for row in self._rows]
        return self._columns[column]

    def value(self, row: int, column: int) -> Any:
        return self._sheet.value(self._rows[row].cells[column], self._rows[row])

    def labels(self, cells: Sequence[str]) -> Sequence[Any]:
        return as_labels(cells)

    def span(self, row: int | None = None, column: int | None = None) -> Span:
        own = self._header if row is None else self._rows[row]
        return self._sheet.span(own, None if column is None else own.cells[column])

    def row_name(self, row: int) -> str:
        return f"row {self._rows[row].line}"

    def warn(self, text: str, row: int | None = None, column: int | None = None) -> None:
        self._sheet.source.warn(f"{self.span(row, column)}: {text}")

    def doubt_rows_above(self) -> None:
        for row in self._above:
            self._sheet.warn(row, "this row is skipped, since it is above the headers")
