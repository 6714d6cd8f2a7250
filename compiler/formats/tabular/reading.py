"""A solution from the tables that `solve -o` wrote, also after a person has worked on them.

Rows and columns may come in any order, and other columns and sheets do not matter.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from costnet.base.errors import InputError, Span, did_you_mean
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler.formats.labels import Labels
from costnet.compiler.formats.tabular.cells import unescaped
from costnet.compiler.formats.tabular.layouts import SUMMARY, Layouts
from costnet.compiler.model.data.sheet import Cell, Row, Sheet, read_sheet
from costnet.compiler.network import Array, Domain, Network

_COST = re.compile(r"cost(_[0-9]+)?")


def from_delimited(network: Network, source: Source, limits: Limits) -> tuple[list[int], bool]:
    """The solution, and whether the file holds nothing else."""
    return _read(network, {"": read_sheet(source, limits)}, source.file, True, limits)


def from_workbook(network: Network, path: str, limits: Limits) -> tuple[list[int], bool]:
    from costnet.compiler.model.data.workbook import read_workbook

    return _read(network, read_workbook(path, limits)[1], path, False, limits)


def _read(
    network: Network, sheets: Mapping[str, Sheet], file: str, escaped: bool, limits: Limits
) -> tuple[list[int], bool]:
    """`escaped` says whether text like a formula has an apostrophe before it."""
    if network.original is not None:
        if network.original.names.sizes != network.sizes:
            notes = ["help: give it with the model that this file was exported from"]
            message = "a table has no values for the variables that an export adds"
            raise InputError(message, Span(file), notes)
        network = network.original.names
    reader = _Reader(network, escaped, limits, alone=len(sheets) == 1)
    for name, sheet in sheets.items():
        reader.take(name, sheet)
    for v in range(len(network.domains)):
        if v not in reader.values:
            message = f"the solution gives no value for {network.variable_name(v)}"
            raise InputError(message, Span(file), ["help: `solve -o` writes the tables to fill in"])
    return [reader.values[v] for v in range(len(network.domains))], not reader.spare


class _Reader:
    def __init__(self, network: Network, escaped: bool, limits: Limits, alone: bool) -> None:
        self._network, self._escaped, self._limits, self._alone = network, escaped, limits, alone
        self._labels, self._layouts = Labels(network), Layouts(network)
        self._arrays = {array.name: array for array in network.arrays}
        self._tables = {table.name.casefold(): table for table in self._layouts.sheets(True)}
        self._padded: dict[int, dict[str, list[str]]] = {}
        self.values: dict[int, int] = {}
        self.spare = False

    def take(self, name: str, sheet: Sheet) -> None:
        if name.casefold() == SUMMARY and not self._alone:
            return
        layouts, header = self._layouts, sheet.rows[0].cells
        named = {
            at: array
            for array in self._network.arrays
            if array.axes and (at := self._column(header, array.name)) is not None
        }
        stack = [self._column(header, word) for word in (layouts.variable, layouts.value)]
        matrix = self._matrix_named(name)
        across = self._across(sheet, matrix) if matrix else {}
        if matrix and len(set(across.values())) == len(matrix.axes[1]):
            self._matrix(sheet, matrix, across)
        elif stack[0] is not None and stack[1] is not None:
            self._stack(sheet, stack[0], stack[1])
        elif named:
            self._columns(sheet, named)
        elif matrix:  # one of its headings is wrong or missing
            for cell in header[1:]:
                self._labels.index(matrix, matrix.axes[1], cell, sheet.span(sheet.rows[0], cell))
            self._matrix(sheet, matrix, across)
        else:
            self.spare = True

    def _column(self, header: Sequence[str], word: str) -> int | None:
        """Case does not matter, unless it tells two arrays apart."""
        if word in header:
            return header.index(word)
        alike = (at for at, cell in enumerate(header) if cell.casefold() == word.casefold())
        return next((at for at in alike if header[at] not in self._arrays), None)

    def _matrix_named(self, name: str) -> Array | None:
        table = self._tables.get(name.casefold())
        if self._alone and len(self._tables) == 1:
            (table,) = self._tables.values()
        return table.arrays[0] if table is not None and table.form == "matrix" else None

    def _across(self, sheet: Sheet, array: Array) -> dict[int, int]:
        """The columns whose headings are labels of the second axis, and their positions in it."""
        axis, header = array.axes[1], sheet.rows[0]
        found = {
            at: self._labels.position(axis, self._label(axis, sheet, header, at))
            for at in range(1, sheet.width)
        }
        return {at: position for at, position in found.items() if position is not None}

    def _matrix(self, sheet: Sheet, array: Array, across: Mapping[int, int]) -> None:
        self.spare |= len(across) < sheet.width - 1
        down, width = array.axes[0], len(array.axes[1])
        for row in sheet.rows[1:]:
            label = self._label(down, sheet, row, 0)
            first = array.first + width * self._labels.index(array, down, label, sheet.span(row))
            for at, position in across.items():
                self._set(first + position, sheet, row, at)

    def _columns(self, sheet: Sheet, named: Mapping[int, Array]) -> None:
        rows, used = self._best(sheet)
        others = [at for at in range(sheet.width) if at not in named and at not in used]
        for at, array in named.items():
            keys = self._key_columns(sheet, array, others)
            used |= {at, *keys}
            for row in rows:
                self._entry(array, sheet, row, keys, at)
        self._leave(sheet, used)

    def _stack(self, sheet: Sheet, names: int, values: int) -> None:
        rows, used = self._best(sheet)
        keys: dict[str, list[int]] = {}
        for row in rows:
            if (array := self._arrays.get(name := self._text(row.cells[names]))) is None:
                notes = did_you_mean(name, self._arrays)
                raise InputError(f"there is no variable `{name[:40]}`", sheet.span(row), notes)
            if name not in keys:
                keys[name] = self._key_columns(sheet, array, [])
            self._entry(array, sheet, row, keys[name], values)
        self._leave(sheet, used.union([names, values], *keys.values()))

    def _best(self, sheet: Sheet) -> tuple[list[Row], set[int]]:
        """The rows of a listing's first solution, and the columns that make it a listing."""
        header, *rows = sheet.rows
        if (at := self._column(header.cells, self._layouts.solution)) is None or not rows:
            return rows, set()
        best = min((row.cells[at] for row in rows), key=lambda rank: (len(rank), rank))
        costs = at + 1
        while costs < sheet.width and _COST.fullmatch(header.cells[costs]):
            costs += 1
        return [row for row in rows if row.cells[at] == best], set(range(at, costs))

    def _leave(self, sheet: Sheet, used: set[int]) -> None:
        """Of two columns with one heading, the second would be ignored in silence."""
        header = sheet.rows[0]
        taken = {header.cells[at].casefold() for at in used}
        for at, cell in enumerate(header.cells):
            if at not in used:
                self.spare = True
                if cell and cell.casefold() in taken:
                    raise InputError(f"the heading `{cell}` is given twice", sheet.span(header))

    def _key_columns(self, sheet: Sheet, array: Array, others: Sequence[int]) -> list[int]:
        """By their headings; or in order, if the table has just as many columns left."""
        headings = self._layouts.headings(array)
        found = [self._column(sheet.rows[0].cells, heading) for heading in headings]
        left = [at for at in others if at not in found]
        if None in found and found.count(None) != len(left):
            message = f"`{array.name}` needs a column `{headings[found.index(None)]}`"
            raise InputError(message, sheet.span(sheet.rows[0]))
        return [left.pop(0) if at is None else at for at in found]

    def _entry(self, array: Array, sheet: Sheet, row: Row, keys: Sequence[int], at: int) -> None:
        key = [self._label(a, sheet, row, k) for a, k in zip(array.axes, keys, strict=True)]
        self._set(self._labels.variable(array, key, sheet.span(row)), sheet, row, at)

    def _set(self, variable: int, sheet: Sheet, row: Row, at: int) -> None:
        self._limits.poll()
        domain, span = self._network.domains[variable], sheet.span(row, row.cells[at])
        if variable in self.values:
            name = self._network.variable_name(variable)
            raise InputError(f"the solution gives {name} twice", span)
        label = self._label(domain, sheet, row, at)
        if label == "" and self._labels.position(domain, label) is None:
            name = self._network.variable_name(variable)
            raise InputError(f"the solution gives no value for {name}", span)
        self.values[variable] = self._labels.value(variable, label, span)

    def _text(self, cell: str) -> str:
        return unescaped(cell) if self._escaped else cell

    def _label(self, domain: Domain, sheet: Sheet, row: Row, at: int) -> Any:
        """A sheet's cells have lost their outer spaces, and may write numbers in a local way."""
        if isinstance(cell := row.cells[at], Cell) and cell.fault:
            raise InputError(f"this cell {cell.fault}", sheet.span(row, cell))
        text = self._text(cell)
        if members := self._by_bare_text(domain).get(text.strip()):
            if len(members) > 1:
                message = f"`{text}` names members that differ only in their outer spaces"
                raise InputError(message, sheet.span(row), ["help: give the solution as JSON"])
            return members[0]
        if self._labels.position(domain, text) is None:
            number = sheet.value(text, row)
            if self._labels.position(domain, number) is not None:
                return number
        return text

    def _by_bare_text(self, domain: Domain) -> Mapping[str, list[str]]:
        if isinstance(domain, range):
            return {}
        if (members := self._padded.get(id(domain))) is None:
            members = self._padded[id(domain)] = {}
            for member in domain:
                if isinstance(member, str):
                    members.setdefault(member.strip(), []).append(member)
        return members
