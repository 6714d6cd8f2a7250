"""A result as one table of CSV or TSV."""

import csv
import io
from itertools import chain

from costnet.backends.contract.result import Result
from costnet.compiler.formats.tabular.cells import escaped, exact_text
from costnet.compiler.formats.tabular.layouts import Cell, Layouts
from costnet.reports.tables import table


def delimited(result: Result, layouts: Layouts, delimiter: str) -> bytes:
    layout = layouts.one(layouts.network.arrays, matrices=result.solutions is None)
    header, rows = table(result, layouts, layout)
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows(
        map(_text, row) for row in chain([header], rows)
    )
    text = stream.getvalue()
    # Excel takes a file for UTF-8 only by this mark, which trips up other readers.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="backslashreplace")


def _text(cell: Cell) -> str:
    if isinstance(cell, str):
        return escaped(cell)
    return "" if cell is None else exact_text(cell)
