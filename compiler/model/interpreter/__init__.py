"""The definition of the language: what a model's text says that one assignment costs.

It shares nothing with the compiler but the syntax tree and the data, and every result is checked
against it. It takes only models that the compiler has accepted, so it looks for no mistakes.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

from costnet.base.numbers import Exact, simplest
from costnet.compiler.model.interpreter import arrays
from costnet.compiler.model.interpreter.arrays import Forbidden, Shape, Value
from costnet.compiler.model.interpreter.expressions import Expressions, Names, Varying, bind
from costnet.compiler.model.members import Axis
from costnet.grammar import tree

_Cost: TypeAlias = Callable[[Names], Exact]


class Interpreter:
    """`data` has the entries of each parameter that was given, last axis fastest.

    An entry that is None is left to a computed default.
    """

    def __init__(self, statements: Sequence[tree.Statement], data: Mapping[str, list[Value]]):
        self.variables: dict[str, tuple[Shape, list[Axis]]] = {}  # with the domain of each entry
        definitions = {node.name.name: node for node in statements if isinstance(node, tree.Def)}
        self._expressions = Expressions(definitions)
        self._outside: dict[str, Value] = {}
        self._levels: list[list[_Cost]] = [[]]
        for node in statements:
            if isinstance(node, tree.Param | tree.Var):
                self._declare(node, data)
            elif isinstance(node, tree.Cost | tree.Loop):
                self._levels += [[]] if isinstance(node, tree.Cost) and node.opens_level else []
                self._levels[-1].append(self._statement(node))

    def costs(self, values: Mapping[str, Sequence[Value]]) -> tuple[Exact, ...] | None:
        """Of each level, given the entries of each array of variables. None if it is forbidden."""
        for name, (shape, _) in self.variables.items():
            self._bind(name, shape, list(map(Varying, values[name])))
        self._expressions.forget_calls()
        try:
            return tuple(simplest(sum([cost({}) for cost in level])) for level in self._levels)
        except Forbidden:
            return None

    def _declare(self, node: tree.Param | tree.Var, data: Mapping[str, list[Value]]) -> None:
        name, (shape, scopes) = node.name.name, self._shape(node)
        if isinstance(node, tree.Var):
            is_bool = isinstance(node.domain, tree.Name) and node.domain.name == "bool"
            domain = (lambda _: range(2)) if is_bool else self._expressions.code(node.domain)
            domains = [arrays.as_set(domain(names)) for names in scopes]
            self.variables[name] = (shape, domains if node.clauses else domains * shape.size)
            entries: list[Value] = [Varying(0)] * shape.size
        elif node.default is None or (name in data and not node.clauses):
            entries = data[name]
        elif node.clauses:
            default = self._expressions.code(node.default)
            entries = [
                arrays.of_kind(default(names), node.kind) if own is None else own
                for names, own in zip(scopes, data.get(name, [None] * shape.size), strict=True)
            ]
        else:
            spread = arrays.spread(self._value(node.default), shape)
            entries = [arrays.of_kind(own, node.kind) for own in spread]
        self._outside[name] = node.outside and self._value(node.outside)
        self._bind(name, shape, entries)

    def _shape(self, node: tree.Param | tree.Var) -> tuple[Shape, list[Names]]:
        """And the names in force for each entry, or for all of them if the axes have none."""
        if not tree.is_ragged(node.clauses):
            steps = self._expressions.steps(node.clauses, as_sets=True) if node.clauses else None
            scopes = list(map(dict, steps({}))) if steps else [{}]
            return arrays.shape_of(list(map(self._value, node.axes))), scopes
        found: list[tuple[tuple[Value, ...], Names]] = [((), {})]
        rank = 0
        for clause in node.clauses:
            if isinstance(clause, tree.Filter):
                holds = self._expressions.code(clause.condition)
                found = [(key, names) for key, names in found if holds(names)]
                continue
            over = self._expressions.code(clause.over)
            sets = [arrays.as_set(over(names)) for _, names in found]
            rank += arrays.width(clause.target, [next(iter(own)) for own in sets if own])
            found = [
                (key + arrays.labels(member), bind(clause.target, member, dict(names)))
                for (key, names), members in zip(found, sets, strict=True)
                for member in members
            ]
        return Shape((), [key for key, _ in found], rank), [names for _, names in found]

    def _value(self, node: tree.Expr) -> Value:
        return self._expressions.code(node)({})

    def _bind(self, name: str, shape: Shape, entries: list[Value]) -> None:
        self._expressions.globals[name] = shape.holding(entries, self._outside[name])

    def _statement(self, node: tree.Statement) -> _Cost:
        if isinstance(node, tree.Loop):
            return self._loop(node)
        assert isinstance(node, tree.Cost)
        body, is_rule = self._expressions.code(node.body), node.keyword == "require"

        def cost(names: Names) -> Exact:
            value: Exact = body(names)
            if (not value) if is_rule else isinstance(value, float):  # which is infinite
                raise Forbidden
            return 0 if is_rule else value

        return cost

    def _loop(self, node: tree.Loop) -> _Cost:
        steps = self._expressions.steps(node.clauses)
        body, otherwise = (list(map(self._statement, part)) for part in (node.body, node.otherwise))

        def cost(names: Names) -> Exact:
            costs = [part(inner) for inner in steps(names) for part in body]
            return sum(costs or [part(names) for part in otherwise])

        return cost
