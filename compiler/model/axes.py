"""The axes of a declaration: which entries it has, and the names that each of them binds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import prod

from costnet.compiler.model.context import Cell, Context, fault
from costnet.compiler.model.expressions import Expressions
from costnet.compiler.model.loops import assigner
from costnet.compiler.model.members import Axis, Members, Record
from costnet.compiler.model.shapes import Shape
from costnet.compiler.model.sparse import Key, Sparse, labels_of
from costnet.compiler.model.values import Grid, Value, describe, show, size_of, truth
from costnet.grammar import tree

_LABELS = frozenset({int, Fraction, str})
_KEYS_PER_CHECK = 4096


class _Binder:
    """One axis as it is written, which is several if its members are pairs or longer."""

    def __init__(self, node: tree.Binder, over: Callable[[], Value]) -> None:
        self.node = node
        self.over = over
        self.cells: list[tuple[str, Cell]] = []
        self.assign = assigner(node.target, self.cells)
        self.shown = [(name, cell) for name, cell in self.cells if name]
        self.first: Value = None  # of all the members that it has had
        self.width = len(self.cells)
        self.has_pairs = False

    def labels(self, member: Value) -> Key:
        labels = member if type(member) is tuple and member else (member,)
        if not _LABELS.issuperset(map(type, labels)):
            labels = _flat(member)
            _check_labels(labels, "an axis", self.node.over)
        if self.first is None:
            self.first, self.width = member, len(labels)
        elif len(labels) != self.width:
            message = f"this axis mixes {show(self.first)} with {show(member)}"
            raise fault(message, self.node.over.at, "its members must all have one length")
        self.has_pairs |= isinstance(member, tuple)
        return labels

    def names(self) -> list[str]:
        names = [name for name, _ in self.cells]
        return names if len(names) == self.width else [""] * self.width


class Axes:
    def __init__(
        self, node: tree.Param | tree.Var, context: Context, expressions: Expressions
    ) -> None:
        self._node, self._context = node, context
        self.names: dict[str, Cell] = {}
        self._clauses: list[_Binder | Callable[[], Value]] = []
        clauses = node.clauses or [tree.Binder(a.at, tree.Name(a.at, ""), a) for a in node.axes]
        context.limits.check("nesting", len(clauses), "the number of axes", node.at.span())
        for clause in clauses:
            if isinstance(clause, tree.Filter):
                role = "the filter of an axis"
                self._clauses.append(expressions.fixed(clause.condition, role, self.names))
                continue
            binder = _Binder(clause, expressions.fixed(clause.over, "an axis", self.names))
            for name, cell in binder.shown:
                if name in self.names:
                    raise fault(f"two axes are named `{name}`", clause.at)
                self.names = {**self.names, name: cell}
            self._clauses.append(binder)
        self._binders = [clause for clause in self._clauses if isinstance(clause, _Binder)]
        self._members: Callable[[], Iterable[Sequence[Value]]]  # of each binder, for each entry
        self.shape = self._ragged() if tree.is_ragged(node.clauses) else self._product()

    def each(self) -> Iterator[None]:
        """Sets the names for each entry in turn."""
        active = self._context.active
        depth = len(active)
        self._context.spend(self.shape.size)
        active += [pair for binder in self._binders for pair in binder.shown]
        for members in self._members():
            for binder, member in zip(self._binders, members, strict=True):
                binder.assign(member)
            yield
        del active[depth:]

    def holding(self, entry: Callable[[int], Value], outside: Value) -> Value:
        """What the declared name stands for, given the entry at each position."""
        name, constant = self._node.name.name, isinstance(self._node, tree.Param)
        axes, keys = self.shape.axes, self.shape.keys
        if keys is not None:
            return Sparse(name, keys, len(axes), entry, outside, constant)
        return Grid(name, axes, entry, outside, constant) if axes else entry(0)

    def titles(self) -> tuple[str, ...]:
        """For the columns of a solution: the name of an axis's set, or else the one it binds."""
        sets = [
            over.name
            if isinstance(over := binder.node.over, tree.Name) and binder.width == 1
            else ""
            for binder in self._binders
            for _ in range(binder.width)
        ]
        return tuple(
            title if title and sets.count(title) == 1 else name or title
            for title, name in zip(sets, self.shape.names, strict=True)
        )

    def _product(self) -> Shape:
        axes = [self._axis(binder) for binder in self._binders]
        self._check_size(prod(map(len, axes)))
        labels = [
            [binder.labels(member) for member in axis] if isinstance(axis, Members) else None
            for binder, axis in zip(self._binders, axes, strict=True)
        ]
        self._members = lambda: product(*axes) if all(axes) else ()
        if not any(binder.has_pairs for binder in self._binders):
            return self._shape(axes, None)
        self._context.spend(prod(map(len, axes)))
        parts = [own or zip(axis, strict=True) for own, axis in zip(labels, axes, strict=True)]
        return self._sparse([sum(key, ()) for key in product(*parts)])

    def _ragged(self) -> Shape:
        context, keys = self._context, list[Key]()
        found: list[Sequence[Value]] = []

        def descend(depth: int, members: tuple[Value, ...], key: Key) -> None:
            if depth == len(self._clauses):
                found.append(members)
                keys.append(key)
                if len(keys) % _KEYS_PER_CHECK == 0:
                    self._check_size(len(keys))
            elif isinstance(clause := self._clauses[depth], _Binder):
                axis, outer = self._axis(clause), len(context.active)
                context.spend(len(axis) + 1)
                for member in axis:
                    labels = clause.labels(member)
                    clause.assign(member)
                    context.active += clause.shown
                    descend(depth + 1, (*members, member), key + labels)
                    del context.active[outer:]
            elif truth(clause()):
                descend(depth + 1, members, key)

        descend(0, (), ())
        self._check_size(len(keys))
        self._members = lambda: found
        return self._sparse(keys)

    def _sparse(self, keys: list[Key]) -> Shape:
        if len(set(keys)) < len(keys):
            message = f"two entries of `{self._node.name.name}` have the same indices"
            raise fault(message, self._node.name.at, "brackets inside a member do not count")
        return self._shape(labels_of(keys, sum(binder.width for binder in self._binders)), keys)

    def _shape(self, axes: Sequence[Axis], keys: list[Key] | None) -> Shape:
        titles = [b.node.over.at.text() for b in self._binders for _ in range(b.width)]
        return Shape(axes, titles, [name for b in self._binders for name in b.names()], keys)

    def _axis(self, binder: _Binder) -> Axis:
        node = binder.node.over
        axis = as_axis(binder.over(), "an axis", node)
        if size_of(axis) > self._context.limits["variables"]:
            self._context.limits.check("variables", size_of(axis), "this axis", node.at.span())
        return axis

    def _check_size(self, count: int) -> None:
        node, limits = self._node, self._context.limits
        if isinstance(node, tree.Var):
            count += len(self._context.domains)
        limit = "variables" if isinstance(node, tree.Var) else "table"
        limits.check(limit, count, f"`{node.name.name}`", node.at.span())


def as_axis(value: Value, role: str, node: tree.Expr) -> Axis:
    if isinstance(value, range | Members):
        return value
    if not isinstance(value, tuple):
        notes = [f"help: write `1..{node.at.text()}`"] * (type(value) is int)
        raise fault(f"{role} is a range or a set, not {describe(value)}", node.at, *notes)
    _check_labels(_flat(value) if value else (), role, node)
    return Members(value)


def as_labels(value: Value, role: str, node: tree.Expr) -> Axis:
    """As `as_axis`, but with no pairs."""
    axis = as_axis(value, role, node)
    if isinstance(axis, Members):
        _check_labels(axis, role, node)
    return axis


def _flat(member: Value) -> Key:
    if not isinstance(member, tuple) or not member:
        return (member,)
    if tuple not in map(type, member):
        return member
    return tuple([label for part in member for label in _flat(part)])


def _check_labels(labels: Iterable[Value], role: str, node: tree.Expr) -> None:
    for label in labels:
        if isinstance(label, int | Fraction | str):
            continue
        notes = []
        if isinstance(label, Record) and label.names:
            field = f"{{r.{label.names[0]} for r in {node.at.text()}}}"
            notes = [f"help: use a field that tells the records apart, as in `{field}`"]
        raise fault(f"{role} holds numbers or strings, not {describe(label)}", node.at, *notes)
