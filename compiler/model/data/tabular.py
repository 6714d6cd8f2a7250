"""Reads the tables that the plan gives to parameters, as the model's sets become known."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from costnet.compiler.model.data import columns, words
from costnet.compiler.model.data.headers import Claim
from costnet.compiler.model.data.key_columns import Slot, bound_of, find_keys, heads, named_keys
from costnet.compiler.model.data.plan import Plan
from costnet.compiler.model.data.records import read_records
from costnet.compiler.model.data.tables import Table
from costnet.compiler.model.data.uses import Uses
from costnet.compiler.model.members import Axis, field_name
from costnet.compiler.model.shapes import Shape
from costnet.grammar import tree


class Tabular:
    def __init__(
        self,
        params: Mapping[str, tree.Param],
        plan: Plan,
        uses: Uses,
        sets: Callable[[bool], dict[str, Axis]],
    ) -> None:
        """`sets` gives those that are declared so far, and if asked, those of later data too."""
        self._params, self._plan, self._uses, self._sets = params, plan, uses, sets
        self._keys: dict[tuple[Table, tuple[str, ...]], list[int]] = {}  # that gave a set

    def array(self, node: tree.Param, shape: Shape, fill: Any) -> list[Any]:
        name = node.name.name
        table, column, _ = self._plan.columns[name]
        slots = self._plan.headers.slots(node, table)
        if len(slots) != len(shape.axes):
            parts = [shape.titles.count(title) > 1 for title in shape.titles]
            slots = list(map(Slot, shape.titles, shape.names, parts))
        slots = [slot._replace(axis=axis) for slot, axis in zip(slots, shape.axes, strict=True)]
        keys, sets = self._find_keys(name, table, slots), self._sets(True)
        if node.kind is not None:
            return columns.read_sets(name, table, column, keys, shape, sets)
        return columns.read_column(name, table, column, keys, shape, fill, sets)

    def value(self, node: tree.Param) -> Any:
        """Of a parameter with no axes, if a table is for it or has a column for it. Else None."""
        name, plan = node.name.name, self._plan
        if name in plan.columns:
            return columns.read_cells(name, plan.columns[name].table, plan.columns[name].column)
        if name in plan.lists:
            table, column, _ = plan.lists[name]
            return columns.read_members(name, table, [column], False, (), {})
        if name not in plan.tables:
            return None
        table = plan.tables[name]
        if node.kind is not None and node.kind.name == "records":
            return read_records(name, table, self._uses, self._sets(True) | self._uses.literals)
        for array in self.arrays_over(name):
            if plan.columns[array.name.name].table is table:
                return self.members(name, array)
        return self._members(name, node, table)

    def arrays_over(self, name: str) -> list[tree.Param]:
        """Those with a column. The ones come first that must have a row for each member."""
        arrays = [node for own, node in self._params.items() if own in self._plan.columns]
        arrays = [node for node in arrays if name in (axis.at.text() for axis in node.axes)]
        return sorted(arrays, key=lambda node: (node.default is not None, len(node.axes)))

    def members(self, name: str, array: tree.Param) -> tuple[Any, ...]:
        table = self._plan.columns[array.name.name].table
        return tuple(dict.fromkeys(self._members(name, array, table)))

    def count(self, name: str) -> int | None:
        """The `n` of a column over `1..n` is its number of rows."""
        for own, node in self._params.items():
            titles = [axis.at.text().replace(" ", "") for axis in node.axes]
            if own in self._plan.columns and titles == [f"1..{name}"] and not node.kind:
                table, column, _ = self._plan.columns[own]
                table.refuse_last_total(own, [column])
                return table.size
        return None

    def stray_column(self, name: str) -> Claim | None:
        """An unused column that may have been meant for a parameter that has no data."""
        titles = [*self._uses.axes, *filter(None, map(bound_of, self._uses.axes))]
        for table, used in self._plan.used.items():
            for column, header in enumerate(table.headers):
                is_key = any(heads(header, title) for title in titles)
                is_used = column in used or is_key or field_name(header) in self._uses.read
                if not is_used and words.is_near(header, name):
                    return Claim(table, column, 0)
        return None

    def _members(self, name: str, node: tree.Param, table: Table) -> tuple[Any, ...]:
        sets = self._sets(False)
        slots = self._plan.headers.slots(node, table)
        slots = [s if s.is_part else s._replace(axis=sets.get(s.title)) for s in slots]
        keys = self._find_keys(node.name.name, table, slots)
        self._keys[table, tuple(slot.title for slot in slots)] = keys
        own = [(key, slot) for key, slot in zip(keys, slots, strict=True) if slot.title == name]
        is_tuple, values = own[0][1].is_part, sorted(self._plan.used[table])
        sets = self._sets(True) if is_tuple else {}
        return columns.read_members(name, table, [key for key, _ in own], is_tuple, values, sets)

    def _find_keys(self, name: str, table: Table, slots: Sequence[Slot]) -> list[int]:
        others = [c for c in range(len(table.headers)) if c not in self._plan.used[table]]
        named = named_keys(table, slots, others)
        if None in named and (keys := self._keys.get((table, tuple(s.title for s in slots)))):
            return keys
        free = self._plan.headers.free(table, slots, [c for c in others if c not in named])
        return find_keys(name, table, slots, named, free)
