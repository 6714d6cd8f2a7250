"""Which arrays share a table, and what its rows and headings are."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product
from typing import Literal, NamedTuple, TypeAlias

from costnet.compiler.network import Array, Assignment, Network
from costnet.compiler.network.functions import Value

Cell: TypeAlias = Value | None

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384  # of a sheet in a workbook
SUMMARY = "summary"

_LONGEST_NAME = 31  # of a sheet, in UTF-16 units


class Layout(NamedTuple):
    """A table has one of three forms.

    `columns`: a row for each key, with its labels and then the value of each array.
    `matrix`: one full array of two axes, with the labels of the second as headings.
    `stack`: a row for each variable, with its array's name, its labels and its value.
    """

    name: str
    form: Literal["columns", "matrix", "stack"]
    arrays: Sequence[Array]
    header: Sequence[Value]

    @property
    def height(self) -> int:
        if self.form == "stack":
            return sum(len(array.variables) for array in self.arrays)
        first = self.arrays[0]
        return len(first.axes[0] if self.form == "matrix" else first.variables)


class Layouts:
    """The tables of one network. No heading of ours is ever the name of an array with axes."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._taken = {array.name.casefold() for array in network.arrays if array.axes}
        self.variable, self.value, self.solution = (
            _fresh(word, self._taken) for word in ("variable", "value", "solution")
        )
        self._taken |= {self.variable, self.value, self.solution}

    def headings(self, array: Array) -> tuple[str, ...]:
        """One for each axis."""
        found: list[str] = []
        for title in array.titles or [""] * len(array.axes):
            word = title if title.isidentifier() else "index"
            found.append(_fresh(word, self._taken, found))
        return tuple(found)

    def one(self, arrays: Sequence[Array], matrices: bool) -> Layout:
        """A single table for all these arrays, whatever their shapes."""
        groups = self._groups(arrays)
        if len(groups) == 1:
            return self._shared(groups[0], matrices)
        return self._stack([array for array in arrays if array.variables])

    def sheets(self, matrices: bool) -> list[Layout]:
        """A table for each shape, with a name that a workbook allows."""
        taken = {SUMMARY, "history"}  # Excel keeps that name for itself
        found = []
        for group in self._groups(self.network.arrays):
            layout = self._shared(group, matrices)
            found.append(layout._replace(name=_sheet_name(layout.name, taken)))
            taken.add(found[-1].name.casefold())
        return found

    def ranked(self, layout: Layout, levels: int) -> list[Value]:
        """The header where several solutions are listed, each with its rank and its costs."""
        words = [str(word) for word in layout.header]
        costs: list[str] = []
        for _ in range(levels):
            costs.append(_fresh("cost", self._taken, [*words, *costs]))
        return [self.solution, *costs, *layout.header]

    def rows(self, layout: Layout, assignment: Assignment) -> Iterator[list[Cell]]:
        domains = self.network.domains

        def values(variables: Iterable[int]) -> list[Value]:
            return [domains[v][assignment[v]] for v in variables]

        if layout.form == "matrix":
            (array,) = layout.arrays
            width = len(array.axes[1])
            for at, label in enumerate(array.axes[0]):
                yield [label, *values(array.variables[at * width : (at + 1) * width])]
        elif layout.form == "columns":
            for at, key in enumerate(_keys(layout.arrays[0])):
                yield [*key, *values(array.first + at for array in layout.arrays)]
        else:
            for array in layout.arrays:
                places = [layout.header.index(heading) for heading in self.headings(array)]
                for key, value in zip(_keys(array), values(array.variables), strict=True):
                    row: list[Cell] = [array.name, *[None] * (len(layout.header) - 2), value]
                    for place, label in zip(places, key, strict=True):
                        row[place] = label
                    yield row

    def _groups(self, arrays: Iterable[Array]) -> list[list[Array]]:
        groups: dict[object, list[Array]] = {}
        for array in arrays:
            if array.variables:
                groups.setdefault((array.axes, array.keys, self.headings(array)), []).append(array)
        return list(groups.values())

    def _shared(self, arrays: Sequence[Array], matrices: bool) -> Layout:
        first, names = arrays[0], [array.name for array in arrays]
        headings = self.headings(first)
        if not first.axes:
            return self._stack(arrays)
        if matrices and len(arrays) == 1 and _suits_a_matrix(first):
            # With a corner, three columns would read as two indices and a value.
            corner = headings[0] if len(first.axes[1]) > 2 else ""
            return Layout(first.name, "matrix", arrays, [corner, *first.axes[1]])
        return Layout(", ".join(names), "columns", arrays, [*headings, *names])

    def _stack(self, arrays: Sequence[Array]) -> Layout:
        headings = dict.fromkeys(heading for array in arrays for heading in self.headings(array))
        return Layout("variables", "stack", arrays, [self.variable, *headings, self.value])


def _keys(array: Array) -> Iterable[Sequence[Value]]:
    return product(*array.axes) if array.keys is None else array.keys


def _suits_a_matrix(array: Array) -> bool:
    if len(array.axes) != 2 or array.keys is not None:
        return False
    across = array.axes[1]
    return 1 < len(across) < MOST_COLUMNS and all(str(label).strip() for label in across)


def _fresh(word: str, taken: set[str], others: Sequence[str] = ()) -> str:
    """The word, numbered if need be. Case does not tell headings apart."""
    near = {other.casefold() for other in others}
    spellings = (word if number == 1 else f"{word}_{number}" for number in count(1))
    return next(w for w in spellings if w.casefold() not in taken and w.casefold() not in near)


def _sheet_name(text: str, taken: set[str]) -> str:
    legal = re.sub(r"[^\w, ]", "_", text[:_LONGEST_NAME])

    def numbered(number: int) -> str:
        name, ending = legal, f"_{number}" * (number > 1)
        while len((name + ending).encode("utf-16-le")) > 2 * _LONGEST_NAME:
            name = name[:-1]
        return name.rstrip(", ") + ending

    return next(name for name in map(numbered, count(1)) if name.casefold() not in taken)
