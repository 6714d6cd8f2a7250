"""Parameters and variables."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from costnet.base.errors import CostnetError, did_you_mean
from costnet.compiler.model.axes import Axes, as_labels
from costnet.compiler.model.context import Context, Locals, NoData, fault, placed
from costnet.compiler.model.data.given import Given
from costnet.compiler.model.data.supply import LEFT_OUT, Supply, fitted
from costnet.compiler.model.expressions import Expressions
from costnet.compiler.model.shapes import Shape
from costnet.compiler.model.sparse import Key, Sparse
from costnet.compiler.model.values import Cases, Grid, Sum, Value, select, size_of
from costnet.compiler.network import Array, Domain, terms
from costnet.grammar import tree

_KINDS = ("set", "records")
_ONE = Shape((), (), ())


class Declarations:
    def __init__(
        self,
        context: Context,
        expressions: Expressions,
        statements: Sequence[tree.Statement],
        given: dict[str, Given],
    ) -> None:
        self._context = context
        self._expressions = expressions
        self._supply = Supply(statements, given, context.globals)
        self.domains = context.domains
        self.data: dict[str, list[Value]] = {}  # the entries of the parameters that were given
        self.arrays: list[Array] = []
        self._variables: dict[int, Value] = {}

    def variable_number(self, value: Value) -> int | None:
        """Which variable a value is, if it is exactly one."""
        return self._context.variables.get(id(value))

    def param(self, node: tree.Param) -> Value:
        if node.kind is not None and node.kind.name not in _KINDS:
            notes = did_you_mean(node.kind.name, _KINDS) or (
                "help: only `set` and `records` are declared; any other takes what it is given",
            )
            raise fault(f"`{node.kind.name}` is not a kind of parameter", node.kind.at, *notes)
        axes = Axes(node, self._context, self._expressions)
        if node.default is not None and node.clauses:
            entries = self._computed(node, node.default, axes)
        else:
            entries = self._listed(node, axes.shape)
        return axes.holding(entries.__getitem__, self._outside(node))

    def _listed(self, node: tree.Param, shape: Shape) -> list[Value]:
        """The entries of a parameter whose default, if it has one, is for the whole of it."""
        name, default = node.name.name, None
        if node.default is not None and node.axes:
            default = self._expressions.constant(node.default, "a parameter")
        entries = self._given(node, shape, isinstance(default, int | Fraction | float | str))
        if entries is not None:
            entries = self.data[name] = [default if e is LEFT_OUT else e for e in entries]
            return entries
        if node.default is None:
            note = f"help: give it with `--data FILE` or `-D {name}=VALUE`"
            raise NoData(f"the parameter `{name}` has no value", node.name.at.span(), [note])
        if not node.axes:
            default = self._expressions.constant(node.default, "a parameter")
        elif isinstance(default, Grid) and _keys_of(default) != shape.keys:
            note = f"help: name the axes and index it, as in `{name}[e in ...] = {default.name}[e]`"
            raise fault(f"`{default.name}` has other keys than `{name}`", node.default.at, note)
        return fitted(node, Given(default, node.default.at.span()), shape, False)

    def _computed(self, node: tree.Param, default: tree.Expr, axes: Axes) -> list[Value]:
        """The default is worked out for each entry that the data leaves out, and for no other."""
        code = self._expressions.fixed(default, "a parameter", axes.names)
        self._expressions.doubts.default(node, axes.names)
        given, span = self._given(node, axes.shape, True), default.at.span()

        def compute() -> Value:
            return fitted(node, Given(code(), span), _ONE, False)[0] if node.kind else code()

        if given is None:
            return [compute() for _ in axes.each()]
        # The second reading works out for itself what the data leaves out.
        self.data[node.name.name] = [None if entry is LEFT_OUT else entry for entry in given]
        pairs = zip(axes.each(), given, strict=True)
        return [compute() if entry is LEFT_OUT else entry for _, entry in pairs]

    def _given(self, node: tree.Param, shape: Shape, may_leave_out: bool) -> list[Value] | None:
        try:
            return self._supply.entries(node, shape, may_leave_out)
        except CostnetError as error:
            raise placed(error, node.at) from None

    def var(self, node: tree.Var) -> Value:
        first, axes = len(self.domains), Axes(node, self._context, self._expressions)
        shape, domains, known = axes.shape, self.domains, self._variables
        boolean = isinstance(node.domain, tree.Name) and node.domain.name == "bool"
        domain = (lambda: range(2)) if boolean else self._domain(node.domain, axes.names)
        if tree.names_in(node.domain).isdisjoint(axes.names):
            domains += [domain()] * shape.size
        else:
            domains += [domain() for _ in axes.each()]
        labels = tuple(axis if isinstance(axis, range) else axis.items for axis in shape.axes)
        keys = None if shape.keys is None else tuple(shape.keys)
        outside = self._outside(node)
        self.arrays.append(Array(node.name.name, labels, first, boolean, keys, axes.titles()))

        def entry(position: int) -> Value:
            if (value := known.get(number := first + position)) is None:
                value = known[number] = _value_of(number, domains[number])
                self._context.variables[id(value)] = number
            return value

        return axes.holding(entry, outside)

    def _outside(self, node: tree.Param | tree.Var) -> Value:
        if node.outside is None:
            return None
        if not node.axes:
            raise fault("only an array has an `outside`", node.outside.at)
        return self._expressions.constant(node.outside, "`outside`")

    def _domain(self, node: tree.Expr, names: Locals) -> Callable[[], Domain]:
        context = self._context
        if isinstance(node, tree.Name) and node.name not in {
            *context.declared,
            *context.lacking,
            *names,
        }:
            notes = did_you_mean(node.name, ["bool", *context.globals])
            listing = "a domain is `bool`, a range such as `0..9`, or a set"
            raise fault(f"`{node.name}` is not a domain", node.at, *(notes or [listing]))
        code, span = self._expressions.fixed(node, "a domain", names), node.at.span()

        def domain() -> Domain:
            labels = as_labels(code(), "a domain", node)
            context.limits.check("domain", size_of(labels), "this domain", span)
            if not labels:
                raise fault("this domain is empty", node.at)
            if isinstance(labels, range):
                return labels
            if len({type(label) is str for label in labels}) > 1:
                raise fault("a domain cannot mix strings with numbers", node.at)
            return labels.items

        return domain


def _keys_of(array: Grid) -> Sequence[Key] | None:
    """A default is copied in order, which is safe for a sparse array only if the keys agree."""
    return list(array.keys) if isinstance(array, Sparse) else None


def _value_of(number: int, domain: Domain) -> Value:
    term = terms.variable(number, len(domain))
    if isinstance(domain, range):
        return Sum({term: 1}, domain.start)
    return Cases(term, domain) if isinstance(domain[0], str) else select(term, domain)
