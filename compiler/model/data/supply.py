"""Finds each parameter's entries in the data that was given."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from costnet.base.errors import InputError, did_you_mean
from costnet.compiler.model.data import sparse
from costnet.compiler.model.data.fitting import as_members, as_records, fit, members_from, respelt
from costnet.compiler.model.data.given import Given
from costnet.compiler.model.data.indexed import Indexed
from costnet.compiler.model.data.sheet import Sheet
from costnet.compiler.model.data.uses import Uses
from costnet.compiler.model.members import Axis, Members
from costnet.compiler.model.shapes import Shape
from costnet.grammar import tree

if TYPE_CHECKING:
    from costnet.compiler.model.data.tabular import Tabular

LEFT_OUT = object()
"""An entry that the data leaves to the parameter's default."""

_ONE = Shape((), (), ())


class Supply:
    """`known` holds the value of each name that is declared so far."""

    def __init__(
        self,
        statements: Sequence[tree.Statement],
        given: dict[str, Given],
        known: Mapping[str, Any],
    ) -> None:
        self._statements, self._known = statements, known
        self._params = params = {s.name.name: s for s in statements if isinstance(s, tree.Param)}
        self._given = given = {n: v for n, v in given.items() if n in params or not v.is_helper}
        for name, item in given.items():
            if item.names is None and name not in params:
                listing = f"its parameters are {', '.join(params)}" if params else "it has none"
                notes = (*did_you_mean(name, params), listing)
                raise InputError(f"the model has no parameter `{name}`", item.span, notes)
        self._tabular: Tabular | None = None
        self._columns: Mapping[str, object] = {}
        self._open: set[str] = set()  # the parameters that are being read
        if any(item.table or isinstance(item.value, Sheet) for item in given.values()):
            from costnet.compiler.model.data import plan, tabular

            planned = plan.Plan(params, given, self._uses)
            self._given, self._columns = planned.whole, planned.columns
            self._tabular = tabular.Tabular(params, planned, self._uses, self._sets)

    @cached_property
    def _uses(self) -> Uses:
        return Uses(self._statements)

    def entries(self, node: tree.Param, shape: Shape, may_leave_out: bool) -> list[Any] | None:
        """None if there is no data for it."""
        name = node.name.name
        self._open = {name}
        entries = self._entries(node, shape, LEFT_OUT if may_leave_out else None)
        if entries is None and self._tabular and (stray := self._tabular.stray_column(name)):
            table, column, _ = stray
            if node.default is None:
                note = f"help: if {table.title(column)} is for it, give it that name and its keys"
                raise table.error(f"the parameter `{name}` has no value", None, column, note)
            table.warn(f"{table.title(column)} is not used, and `{name}` keeps its default")
        return entries

    def _entries(self, node: tree.Param, shape: Shape, fill: Any) -> list[Any] | None:
        name, tabular = node.name.name, self._tabular
        if (given := self._given.get(name)) is not None:
            entries = _fit(node, given, shape, fill)
            if isinstance(given.value, Sheet) and name in self._uses.axes:
                entries = [respelt(entries[0], self._sets(True).values())]
            return _of_kind(node, entries, given)
        if tabular and node.axes and name in self._columns:
            return _of_kind(node, tabular.array(node, shape, fill), Given(None))
        if node.axes:
            return None
        value = tabular.value(node) if tabular else None
        if value is None and node.default is None:
            value = self._from_keys(node)
        return None if value is None else _of_kind(node, [value], Given(None))

    def _from_keys(self, node: tree.Param) -> Any:
        """A set that is not given takes its members from the first data that is indexed by it."""
        name, tabular = node.name.name, self._tabular
        arrays = tabular.arrays_over(name) if tabular else []
        if tabular and arrays and arrays[0].default is None and len(arrays[0].axes) == 1:
            return tabular.members(name, arrays[0])
        for param in self._params.values() if node.kind is not None else ():
            titles = [axis.at.text() for axis in param.axes]
            if name in titles and (data := self._given.get(param.name.name)) is not None:
                known = [self._known.get(title) for title in titles]
                widths = [len(self._uses.parts.get(title, "_")) for title in titles]
                if (members := members_from(data, titles, known, widths, name)) is not None:
                    return respelt(members, self._sets(True).values())
        if tabular and arrays:
            return tabular.members(name, arrays[0])
        return tabular.count(name) if tabular and node.kind is None else None

    def _sets(self, later: bool) -> dict[str, Axis]:
        """A later set that is at fault is left out: its own declaration will say why."""
        sets = {n: value for n, value in self._known.items() if isinstance(value, range | Members)}
        for name, node in self._params.items() if later else ():
            is_set = node.kind is not None and node.kind.name == "set" and not node.axes
            if (
                is_set
                and name not in self._known
                and len(self._open) == 1
                and name not in self._open
            ):
                self._open.add(name)
                with suppress(InputError):
                    if entries := self._entries(node, _ONE, None):
                        sets[name] = entries[0]
                self._open.remove(name)
        return sets


def fitted(node: tree.Param, given: Given, shape: Shape, may_leave_out: bool) -> list[Any]:
    """The entries of a default. The interpreter reads it too, so it has fewer forms than data."""
    if shape.keys is not None:
        return _of_kind(node, sparse.fit_default(node.name.name, given, shape), given)
    return _of_kind(node, _fit(node, given, shape, LEFT_OUT if may_leave_out else None), given)


def _fit(node: tree.Param, given: Given, shape: Shape, fill: Any) -> list[Any]:
    name, of_sets = node.name.name, node.kind is not None and node.kind.name == "set"
    if isinstance(given.value, InputError):
        raise given.value
    if isinstance(given.value, Sheet):
        given.value.refuse_faults()
    if isinstance(given.value, Indexed):
        axes = shape.axes if shape.keys is None else ()
        given = given._replace(value=given.value.nested(name, axes, given.span))
    if shape.keys is not None:
        return sparse.fit(name, given, shape, fill)
    return fit(name, given, shape.axes, shape.titles, fill, of_sets)


def _of_kind(node: tree.Param, entries: list[Any], given: Given) -> list[Any]:
    if node.kind is None:
        return entries
    convert = as_members if node.kind.name == "set" else as_records
    return [e if e is LEFT_OUT else convert(node.name.name, e, given.span) for e in entries]
