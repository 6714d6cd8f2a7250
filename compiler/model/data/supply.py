"""Finds each parameter's entries in the data that was given."""

from collections.abc import Mapping, Sequence
from typing import Any

from costnet.base.errors import InputError, did_you_mean
from costnet.compiler.model.data.fitting import as_members, fit, members_from
from costnet.compiler.model.data.given import Given
from costnet.compiler.model.shapes import Shape
from costnet.grammar import tree

LEFT_OUT = object()
"""An entry that the data leaves to the parameter's default."""


class Supply:
    """`known` holds the value of each name that is declared so far."""

    def __init__(
        self, params: Sequence[tree.Param], given: dict[str, Given], known: Mapping[str, Any]
    ) -> None:
        self._params, self._given, self._known = params, given, known
        names = [param.name.name for param in params]
        for name, item in given.items():
            if name not in names:
                listing = f"its parameters are {', '.join(names)}" if names else "it has none"
                notes = (*did_you_mean(name, names), listing)
                raise InputError(f"the model has no parameter `{name}`", item.span, notes)

    def entries(self, node: tree.Param, shape: Shape, may_leave_out: bool) -> list[Any] | None:
        """None if there is no data for it."""
        given = self._given.get(node.name.name)
        if given is None and node.default is None:
            given = self._from_headers(node)
        return None if given is None else fitted(node, given, shape, may_leave_out)

    def _from_headers(self, node: tree.Param) -> Given | None:
        """A set that is not given takes its members from the first data that is indexed by it."""
        name = node.name.name
        for param in self._params if node.kind is not None and not node.axes else ():
            axes = [axis.at.text() for axis in param.axes]
            if name in axes and (data := self._given.get(param.name.name)) is not None:
                known = [self._known.get(axis) for axis in axes]
                if (members := members_from(data, axes, known, name)) is not None:
                    return Given(members, data.span)
        return None


def fitted(node: tree.Param, given: Given, shape: Shape, may_leave_out: bool) -> list[Any]:
    """The entries of data, or of a default that is written for the whole parameter."""
    name, of_sets = node.name.name, node.kind is not None and node.kind.name == "set"
    fill = LEFT_OUT if may_leave_out else None
    entries = fit(name, given, shape.axes, shape.titles, fill, of_sets)
    if not of_sets:
        return entries
    return [e if e is LEFT_OUT else as_members(name, e, given.span) for e in entries]
