"""What a model's text shows of its data: which sets hold pairs, and which fields it reads."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from costnet.compiler.model.members import Axis, Members, field_name
from costnet.grammar import tree


class Uses:
    def __init__(self, statements: Sequence[tree.Statement]) -> None:
        self.parts: dict[str, list[str]] = {}  # of a set's members: their names, where all agree
        self.fields: dict[str, set[str]] = {}  # by parameter, as read in the loops over it
        self.read: set[str] = set()  # every field, however its record is reached
        self.links: dict[str, list[str]] = {}  # the sets that a field indexes or is compared with
        self.literals: dict[str, Axis] = {}  # the sets that are written out, by their text
        self._arrays = {s.name.name: s for s in statements if isinstance(s, tree.Param | tree.Var)}
        self.axes = {axis.at.text() for node in self._arrays.values() for axis in node.axes}
        self._walk(statements, {})

    def _walk(self, node: Any, loops: Mapping[str, str]) -> None:
        """`loops` has the text of what each local name runs over."""
        if isinstance(node, tree.Place) or not isinstance(node, tuple | list):
            return
        if isinstance(node, tree.Def):
            loops = dict.fromkeys((name.name for name in node.parameters), "")
        for clause in getattr(node, "clauses", ()):
            self._walk(clause, loops)
            if isinstance(clause, tree.Binder):
                loops = {**loops, **self._bound(clause, loops)}
        if isinstance(node, tree.Field):
            self.read.add(field := field_name(node.name.name))
            if isinstance(node.record, tree.Name) and node.record.name in loops:
                self.fields.setdefault(loops[node.record.name], set()).add(field)
        elif isinstance(node, tree.Display) and node.is_set:
            values = [item.value for item in node.items if isinstance(item, tree.Literal)]
            if len(values) == len(node.items):
                self.literals[node.at.text()] = Members(values)
        elif isinstance(node, tree.Index):
            self._index(node)
        elif isinstance(node, tree.Chain) and node.operators[0] in ("==", "!=", "in", "not in"):
            self._comparison(node, loops)
        for part in node:
            if part is not getattr(node, "clauses", None):
                self._walk(part, loops)

    def _bound(self, binder: tree.Binder, loops: Mapping[str, str]) -> dict[str, str]:
        over = binder.over.at.text()
        over = "" if over in loops else over
        if isinstance(binder.target, tree.Name):
            return {binder.target.name: over}
        names = list(target_names(binder.target))
        if len(names) == len(binder.target):
            self._has_parts(over, names)
        return dict.fromkeys(names, "")

    def _has_parts(self, title: str, names: list[str]) -> None:
        known = self.parts.setdefault(title, names)
        if any(names) and known != names:
            self.parts[title] = [""] * len(known)

    def _index(self, node: tree.Index) -> None:
        if (array := self._arrays.get(node.base.at.text())) is None:
            return
        if len(array.axes) == len(node.indices):
            for key, axis in zip(node.indices, array.axes, strict=True):
                self._link(key, axis.at.text())
        elif isinstance(array, tree.Var) and len(array.axes) == 1:
            self._has_parts(array.axes[0].at.text(), [""] * len(node.indices))

    def _comparison(self, node: tree.Chain, loops: Mapping[str, str]) -> None:
        left, right = node.operands[:2]
        if node.operators[0].endswith("in"):
            self._link(left, right.at.text())
            if isinstance(left, tree.Display) and not isinstance(left.items, tree.Comprehension):
                self._has_parts(right.at.text(), [""] * len(left.items))
            return
        for one, other in ((left, right), (right, left)):
            name = (other.base if isinstance(other, tree.Index) else other).at.text()
            if name in loops:
                self._link(one, loops[name])
            elif isinstance(array := self._arrays.get(name), tree.Var):
                self._link(one, array.domain.at.text())

    def _link(self, node: tree.Expr, title: str) -> None:
        if isinstance(node, tree.Field):
            self.links.setdefault(field_name(node.name.name), []).append(title)


def target_names(target: tree.Target) -> Iterator[str]:
    if isinstance(target, tree.Name):
        yield target.name
    else:
        for part in target:
            yield from target_names(part)
