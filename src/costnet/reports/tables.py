"""A result as tables of exact values, from which spreadsheets and data frames are made."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from costnet.backends.contract.result import Result
from costnet.base.errors import InputError, Span
from costnet.base.numbers import simplest
from costnet.base.numerals import Number, exact
from costnet.compiler.formats.solutions import in_original, names_of
from costnet.compiler.formats.tabular.layouts import Cell, Layout, Layouts
from costnet.compiler.network import Assignment, Network
from costnet.compiler.network.functions import Value


class Table(NamedTuple):
    header: Sequence[Value]
    rows: Iterator[list[Cell]]


def layouts_of(network: Network) -> Layouts:
    """An export that is read back is laid out in its model's names."""
    return Layouts(names_of(network))


def exact_cell(number: Number) -> Value:
    return simplest(exact(number))


def table(result: Result, layouts: Layouts, layout: Layout) -> Table:
    """Of a result with a solution. If it lists several, each row begins with a rank and costs."""
    network, best = result._network, result._assignment
    assert network is not None and best is not None and result.costs is not None

    def rows(assignment: Assignment) -> Iterator[list[Cell]]:
        names, values = in_original(network, assignment)
        if network.original is not None and names is network:
            message = "the solution does not fit the legend of this export"
            raise InputError(message, Span(network.files[0]), ["help: write it as JSON"])
        return (Layouts(names) if network.outputs else layouts).rows(layout, values)

    if result.solutions is None:
        return Table(layout.header, rows(best))
    # A run that is stopped may have its best solution, and yet have listed none.
    listed = [(s.costs, s._assignment) for s in result.solutions] or [(result.costs, best)]
    heads = ([rank, *map(exact_cell, costs)] for rank, (costs, _) in enumerate(listed, 1))
    return Table(
        layouts.ranked(layout, len(result.costs)),
        (
            [*head, *row]
            for head, (_, assignment) in zip(heads, listed, strict=True)
            for row in rows(assignment)
        ),
    )
