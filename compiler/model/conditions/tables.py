"""`(a, b, c) in rows`, where the rows are constant."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from costnet.base.errors import InputError
from costnet.base.records import record
from costnet.compiler.model.codes import as_cases, leaves, position
from costnet.compiler.model.context import Context
from costnet.compiler.model.members import Members
from costnet.compiler.model.operators import comparison
from costnet.compiler.model.values import (
    NUMBERS,
    Cases,
    Grid,
    Sum,
    Value,
    describe,
    each_case,
    from_truth,
    is_member,
    number,
    truth,
)
from costnet.compiler.network import expressions as ex
from costnet.compiler.network import terms
from costnet.compiler.network.terms import Term, Truth, negate
from costnet.grammar import tree

Row: TypeAlias = tuple[Value, ...]

_REMEMBERED = 256  # a collection that is written out in a loop is a new one at each step


@record
class _Numbers:
    """A column whose operand is `value * scale - low`."""

    low: int
    high: int
    scale: int


@dataclass
class _Rows:
    """One collection. `groups` has its rows by the length and the constant items of a tuple."""

    collection: Value  # which keeps its id
    rows: list[Row] | None
    groups: dict[tuple[bool, ...], dict[Row, list[Row]]] = field(default_factory=dict)
    nodes: dict[Hashable, ex.Global] = field(default_factory=dict)


class Tables:
    """Many constraints often share one collection, so its rows are read and coded once."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._known: dict[int, _Rows] = {}
        self._nodes: dict[ex.Global, ex.Global] = {}

    def membership(self, op: str, item: Value, collection: Value, at: tree.Place) -> Truth:
        """`in` or `not in`, of any two values."""
        found = self._among(item, collection, at)
        if found is None:
            return comparison(op, item, collection)
        return found if op == "in" else negate(found)

    def _among(self, item: Value, collection: Value, at: tree.Place) -> Truth | None:
        """None if it is no case for a table."""

        def case(item: Value, collection: Value) -> Value:
            return from_truth(self.membership("in", item, collection, at))

        if isinstance(item, Cases) and isinstance(next(leaves(item), None), tuple | Grid):
            return truth(each_case(item, lambda option: case(option, collection)))
        if not isinstance(item, tuple | Grid):
            return None
        if isinstance(collection, Cases):
            return truth(each_case(collection, lambda option: case(item, option)))
        if isinstance(collection, range):
            text = f"{describe(item)} is never in a range; to test each item, write `all(...)`"
            self._context.warn(at, text)
        if isinstance(collection, Members | dict) and is_member(item):
            return None  # which is one look-up
        return self._listed(tuple(item), collection, at)

    def _listed(self, items: Row, collection: Value, at: tree.Place) -> Truth | None:
        known = self._read(collection)
        fixed = tuple(map(is_member, items))
        if not known.rows:
            return None
        columns = [_column(item) for item, same in zip(items, fixed, strict=True) if not same]
        if None in columns:
            return None
        if (groups := known.groups.get(fixed)) is None:
            groups = known.groups[fixed] = self._grouped(known.rows, fixed)
        if not groups:
            text = f"this tuple has {len(items)} items, but the rows have {len(known.rows[0])}"
            if isinstance(collection, Grid) and collection.rank == 2:
                raise InputError(text)
            if columns:
                self._context.warn(at, f"{text}, so it is never among them")
        constants = tuple(item for item, same in zip(items, fixed, strict=True) if same)
        if not columns:
            return constants in groups
        operands, codings = zip(*filter(None, columns), strict=True)
        if (node := known.nodes.get(key := (fixed, constants, codings))) is None:
            node = ex.Global("table", (), self._coded(groups.get(constants, ()), codings))
            node = known.nodes[key] = self._nodes.setdefault(node, node)
        return terms.applied(node, operands) if node.payload else terms.constant(0)

    def _read(self, collection: Value) -> _Rows:
        if (known := self._known.get(id(collection))) is None:
            if len(self._known) >= _REMEMBERED:
                self._known.clear()
            known = self._known[id(collection)] = _Rows(collection, _rows_of(collection))
        return known

    def _grouped(self, rows: Sequence[Row], fixed: Sequence[bool]) -> dict[Row, list[Row]]:
        self._context.spend(len(rows))
        groups: dict[Row, list[Row]] = {}
        for row in rows:
            if len(row) == len(fixed):
                parts: tuple[list[Value], list[Value]] = ([], [])
                for value, same in zip(row, fixed, strict=True):
                    parts[same].append(value)
                groups.setdefault(tuple(parts[True]), []).append(tuple(parts[False]))
        return groups

    def _coded(
        self, rows: Sequence[Row], codings: Sequence[Row | _Numbers]
    ) -> tuple[tuple[int, ...], ...]:
        """A row with a value that its operand cannot take is left out."""
        self._context.spend(len(rows))
        columns = map(_codes, zip(*rows, strict=True), codings)
        return tuple(dict.fromkeys(row for row in zip(*columns, strict=True) if None not in row))


def _rows_of(collection: Value) -> list[Row] | None:
    if not isinstance(collection, tuple | Members | dict | Grid):
        return None
    if isinstance(collection, Grid) and (not collection.constant or collection.rank > 2):
        return None
    rows = [tuple(row) if isinstance(row, Grid) and row.constant else row for row in collection]
    return rows if all(type(row) is tuple and is_member(row) for row in rows) else None


def _column(item: Value) -> tuple[Term, Row | _Numbers] | None:
    """The operand, and the values that its codes from 0 stand for."""
    item = as_cases(item)
    if isinstance(item, Sum):
        term, scale = item.scaled()
        whole = item if scale == 1 else number(term)
        return position(whole, range(term.low, term.high + 1)), _Numbers(term.low, term.high, scale)
    labels = list(leaves(item))
    if not all(isinstance(label, (*NUMBERS, str)) for label in labels):
        return None
    axis = Members(labels)
    return position(item, axis), axis.items


def _codes(column: Sequence[Value], coding: Row | _Numbers) -> list[int | None]:
    if not isinstance(coding, _Numbers):
        return list(map(Members(coding).positions.get, column))
    codes: dict[Value, int] = {}
    for value in dict.fromkeys(column):
        if not isinstance(value, NUMBERS):
            raise InputError(f"`in` cannot compare a number with {describe(value)}")
        if coding.low <= (code := value * coding.scale) <= coding.high and code % 1 == 0:
            codes[value] = int(code) - coding.low
    return list(map(codes.get, column))
