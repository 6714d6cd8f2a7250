"""Parameters and variables."""

from collections.abc import Sequence
from fractions import Fraction
from math import prod

from costnet.base.errors import CostnetError, did_you_mean
from costnet.compiler.model import terms
from costnet.compiler.model.context import Context, fault, placed
from costnet.compiler.model.data.given import Given
from costnet.compiler.model.data.supply import LEFT_OUT, Supply, fitted
from costnet.compiler.model.expressions import Expressions
from costnet.compiler.model.members import Axis, Members
from costnet.compiler.model.shapes import Shape
from costnet.compiler.model.values import (
    Cases,
    Grid,
    Sum,
    Value,
    describe,
    select,
    size_of,
)
from costnet.compiler.network import Array, Domain
from costnet.grammar import tree


class Declarations:
    def __init__(
        self,
        context: Context,
        expressions: Expressions,
        params: Sequence[tree.Param],
        given: dict[str, Given],
    ) -> None:
        self._context = context
        self._expressions = expressions
        self._supply = Supply(params, given, context.globals)
        self.domains = context.domains
        self.data: dict[str, list[Value]] = {}  # the entries of the parameters that were given
        self.arrays: list[Array] = []
        self._variables: dict[int, Value] = {}

    def variable_number(self, value: Value) -> int | None:
        """Which variable a value is, if it is exactly one."""
        return self._context.variables.get(id(value))

    def param(self, node: tree.Param) -> Value:
        name = node.name.name
        if node.kind is not None and node.kind.name != "set":
            note = "help: only `set` is declared; any other parameter takes what it is given"
            raise fault(f"`{node.kind.name}` is not a kind of parameter", node.kind.at, note)
        axes = self._axes(node.axes)
        self._context.limits.check("table", prod(map(len, axes)), f"`{name}`", node.at.span())
        shape = Shape(axes, [axis.at.text() for axis in node.axes], [""] * len(axes))
        default = None
        if node.default is not None and axes:
            default = self._expressions.constant(node.default, "a parameter")
        fills = isinstance(default, int | Fraction | float | str)
        try:
            entries = self._supply.entries(node, shape, fills)
        except CostnetError as error:
            raise placed(error, node.at) from None
        if entries is not None:
            entries = self.data[name] = [default if e is LEFT_OUT else e for e in entries]
        elif node.default is not None:
            if not axes:
                default = self._expressions.constant(node.default, "a parameter")
            entries = fitted(node, Given(default, node.default.at.span()), shape, False)
        else:
            note = f"help: give it with `--data FILE` or `-D {name}=VALUE`"
            raise fault(f"the parameter `{name}` has no value", node.name.at, note)
        outside = self._outside(node)
        return Grid(name, axes, entries.__getitem__, outside) if axes else entries[0]

    def var(self, node: tree.Var) -> Value:
        name, limits, first = node.name.name, self._context.limits, len(self.domains)
        axes = self._axes(node.axes)
        count = prod(map(len, axes))
        limits.check("variables", first + count, f"`{name}`", node.at.span())
        boolean = isinstance(node.domain, tree.Name) and node.domain.name == "bool"
        domain = range(2) if boolean else self._domain(node.domain)
        labels = tuple(axis if isinstance(axis, range) else axis.items for axis in axes)
        self.arrays.append(Array(name, labels, first, boolean))
        self.domains += [domain] * count
        known = self._variables

        def entry(position: int) -> Value:
            if (value := known.get(first + position)) is None:
                value = known[first + position] = _value_of(first + position, domain)
                self._context.variables[id(value)] = first + position
            return value

        outside = self._outside(node)
        return Grid(name, axes, entry, outside, constant=False) if axes else entry(0)

    def _outside(self, node: tree.Param | tree.Var) -> Value:
        if node.outside is None:
            return None
        if not node.axes:
            raise fault("only an array has an `outside`", node.outside.at)
        return self._expressions.constant(node.outside, "`outside`")

    def _axes(self, nodes: Sequence[tree.Expr]) -> list[Axis]:
        axes = [self._labels(node, "an axis") for node in nodes]
        for node, axis in zip(nodes, axes, strict=True):
            self._context.limits.check("variables", size_of(axis), "this axis", node.at.span())
        return axes

    def _domain(self, node: tree.Expr) -> Domain:
        if isinstance(node, tree.Name) and node.name not in self._context.declared:
            notes = did_you_mean(node.name, ["bool", *self._context.globals])
            listing = "a domain is `bool`, a range such as `0..9`, or a set"
            raise fault(f"`{node.name}` is not a domain", node.at, *(notes or [listing]))
        labels = self._labels(node, "a domain")
        self._context.limits.check("domain", size_of(labels), "this domain", node.at.span())
        if not labels:
            raise fault("this domain is empty", node.at)
        if isinstance(labels, Members) and len({type(label) is str for label in labels}) > 1:
            raise fault("a domain cannot mix strings with numbers", node.at)
        return labels if isinstance(labels, range) else labels.items

    def _labels(self, node: tree.Expr, role: str) -> Axis:
        value = self._expressions.constant(node, role)
        if isinstance(value, range):
            return value
        if not isinstance(value, tuple | Members):
            notes = [f"help: write `1..{node.at.text()}`"] * (type(value) is int)
            raise fault(f"{role} is a range or a set, not {describe(value)}", node.at, *notes)
        for label in value:
            if not isinstance(label, int | Fraction | str):
                raise fault(f"{role} holds numbers or strings, not {describe(label)}", node.at)
        return value if isinstance(value, Members) else Members(value)


def _value_of(number: int, domain: Domain) -> Value:
    term = terms.variable(number, len(domain))
    if isinstance(domain, range):
        return Sum({term: 1}, domain.start)
    return Cases(term, domain) if isinstance(domain[0], str) else select(term, domain)
