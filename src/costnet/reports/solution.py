"""A solution as text: boards for grids of booleans, and tables or rows for the rest."""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

from costnet.compiler.network import Array, Assignment, Domain, Network
from costnet.compiler.network.functions import Value, show_value
from costnet.reports.text import columns, printable, section

_LINE = re.compile(r"[^ ].{0,95}(?= |$)|[^ ]+")  # as `textwrap` would, but quickly


def solution_lines(network: Network, assignment: Assignment) -> list[str]:
    """The single variables together, and then each array, every block after an empty line."""
    scalars: list[str] = []
    arrays: list[str] = []
    for array in network.arrays:
        values = [network.domains[v][assignment[v]] for v in array.variables]
        if array.keys is not None:
            arrays += section(array.name, _entries(array.keys, values))
        elif not array.axes:
            scalars.append(printable(f"{array.name} = {show_value(values[0])}"))
        elif values:
            arrays += _array(array, values)
    return ["", *scalars, *arrays] if scalars else arrays


def _entries(keys: Sequence[Sequence[Value]], values: Sequence[Value]) -> list[str]:
    """A sparse array has a line for each entry."""
    return columns([*map(_word, key), _word(v)] for key, v in zip(keys, values, strict=True))


def _array(array: Array, values: Sequence[Value]) -> Iterator[str]:
    """An array of more than two axes is shown as one grid for each of its leading indices."""
    is_board = array.boolean and len(array.axes) > 1
    words = {v: ("#" if v else ".") if is_board else _word(v) for v in set(values)}
    cells = [words[v] for v in values]
    if len(array.axes) == 1:
        yield from section(_title(array, ()), _row(array.axes[0], cells))
        return
    rows, across = array.axes[-2:]
    area = prod(map(len, (rows, across)))
    for at, leading in enumerate(product(*array.axes[:-2])):
        grid = _grid(rows, across, cells[at * area : (at + 1) * area])
        yield from section(_title(array, leading), grid)


def _title(array: Array, leading: Sequence[Value]) -> str:
    shown = array.axes[len(leading) :]
    if not leading and not any(isinstance(axis, range) for axis in shown):
        return array.name
    spans = [f"{axis[0]}..{axis[-1]}" if isinstance(axis, range) else ":" for axis in shown]
    return f"{array.name}[{', '.join([*map(show_value, leading), *spans])}]"


def _row(axis: Domain, cells: Sequence[str]) -> list[str]:
    if not isinstance(axis, range):
        return columns(zip(map(_word, axis), cells, strict=True))
    return _LINE.findall(printable(" ".join(cells)))


def _grid(rows: Domain, across: Domain, cells: Sequence[str]) -> list[str]:
    """An axis over a range needs no headings: the title gives its ends."""
    grid = [list(cells[at : at + len(across)]) for at in range(0, len(cells), len(across))]
    names = [_word(label) for label in rows]
    if not isinstance(across, range):
        grid.insert(0, [_word(label) for label in across])
        names.insert(0, "")
    if isinstance(rows, range) and isinstance(across, range):
        return columns(grid, right=range(len(across)), gap=1)
    named = ([name, *row] for name, row in zip(names, grid, strict=True))
    return columns(
        named, right=range(1, len(across) + 1), gap=1 if isinstance(across, range) else 2
    )


def _word(value: Value) -> str:
    """A string goes without quotes unless that would hide where it ends."""
    return value if isinstance(value, str) and value.split() == [value] else show_value(value)
