"""The definition of the language: what a model's text says that one assignment costs.

It shares nothing with the compiler but the syntax tree and the data, and every result is checked
against it. It takes only models that the compiler has accepted, so it looks for no mistakes.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from typing import Any, TypeAlias

from costnet.base.numbers import Exact, simplest
from costnet.compiler.model.interpreter import arrays, meanings
from costnet.compiler.model.interpreter.arrays import Array, Forbidden, Shape, Sparse, Value
from costnet.compiler.model.members import Axis, Members, position_in
from costnet.grammar import tree

Names: TypeAlias = Mapping[str, Value]

_CONSTANTS = {"inf": inf, "True": 1, "False": 0, "true": 1, "false": 0}


@dataclass(frozen=True, slots=True)
class _Varying:
    """A stored value that came from a variable. Only a sum with an infinite term cares."""

    value: Value


class _Sifted(tuple[Value, ...]):
    """A list whose filter has read a variable."""


class Interpreter:
    """`data` has the entries of each parameter that was given, last axis fastest.

    An entry that is None is left to a computed default.
    """

    def __init__(self, statements: Sequence[tree.Statement], data: Mapping[str, list[Value]]):
        self.variables: dict[str, tuple[Shape, list[Axis]]] = {}  # with the domain of each entry
        self._statements = statements
        self._definitions = {s.name.name: s for s in statements if isinstance(s, tree.Def)}
        self._globals: dict[str, Value] = dict(_CONSTANTS)
        self._outside: dict[str, Value] = {}
        self._calls: dict[tuple[Value, ...], Value] = {}
        self._reads = 0  # grows whenever a value that came from a variable is used
        for node in statements:
            if isinstance(node, tree.Param | tree.Var):
                self._declare(node, data)

    def costs(self, values: Mapping[str, Sequence[Value]]) -> tuple[Exact, ...] | None:
        """Of each level, given the entries of each array of variables. None if it is forbidden."""
        for name, (shape, _) in self.variables.items():
            self._bind(name, shape, list(map(_Varying, values[name])))
        self._calls.clear()
        levels: list[Exact] = [0]
        try:
            for node in self._statements:
                if isinstance(node, tree.Cost) and node.opens_level:
                    levels.append(0)
                levels[-1] += self._run([node], {})
        except Forbidden:
            return None
        return tuple(map(simplest, levels))

    def _declare(self, node: tree.Param | tree.Var, data: Mapping[str, list[Value]]) -> None:
        name, (shape, scopes) = node.name.name, self._shape(node)
        if isinstance(node, tree.Var):
            is_bool = isinstance(node.domain, tree.Name) and node.domain.name == "bool"
            domains = [
                range(2) if is_bool else arrays.as_set(self._value(node.domain, names))
                for names in scopes
            ]
            self.variables[name] = (shape, domains if node.clauses else domains * shape.size)
            entries: list[Value] = [_Varying(0)] * shape.size
        elif node.default is None or (name in data and not node.clauses):
            entries = data[name]
        elif node.clauses:
            entries = [
                arrays.of_kind(self._value(node.default, names), node.kind) if own is None else own
                for names, own in zip(scopes, data.get(name, [None] * shape.size), strict=True)
            ]
        else:
            default = self._value(node.default, {})
            entries = [arrays.of_kind(own, node.kind) for own in arrays.spread(default, shape)]
        self._outside[name] = node.outside and self._value(node.outside, {})
        self._bind(name, shape, entries)

    def _shape(self, node: tree.Param | tree.Var) -> tuple[Shape, list[Names]]:
        """And the names in force for each entry, or for all of them if the axes have none."""
        if not node.clauses:
            return arrays.shape_of([self._value(axis, {}) for axis in node.axes]), [{}]
        found: list[tuple[tuple[Value, ...], Names]] = [((), {})]
        rank = 0
        for clause in node.clauses:
            if isinstance(clause, tree.Filter):
                found = [entry for entry in found if self._value(clause.condition, entry[1])]
                continue
            sets = [arrays.as_set(self._value(clause.over, names)) for _, names in found]
            rank += arrays.width(clause.target, [next(iter(own)) for own in sets if own])
            found = [
                ((*key, *arrays.labels(member)), {**names, **_bound(clause.target, member)})
                for (key, names), members in zip(found, sets, strict=True)
                for member in members
            ]
        scopes = [names for _, names in found]
        if tree.is_ragged(node.clauses):
            return Shape((), [key for key, _ in found], rank), scopes
        return arrays.shape_of([self._value(axis, {}) for axis in node.axes]), scopes

    def _bind(self, name: str, shape: Shape, entries: list[Value]) -> None:
        self._globals[name] = shape.holding(entries, self._outside[name])

    def _run(self, statements: Sequence[tree.Statement], names: Names) -> Exact:
        total: Exact = 0
        for node in statements:
            if isinstance(node, tree.Loop):
                costs = [self._run(node.body, inner) for inner in self._steps(node.clauses, names)]
                total += sum(costs) if costs else self._run(node.otherwise, names)
            elif isinstance(node, tree.Cost):
                value = self._value(node.body, names)
                if (not value) if node.keyword == "require" else value in (inf, -inf):
                    raise Forbidden
                total += 0 if node.keyword == "require" else value
        return total

    def _steps(self, clauses: Sequence[tree.Clause], names: Names) -> Iterator[Names]:
        clause, rest = clauses[0], clauses[1:]
        if isinstance(clause, tree.Filter):
            scopes: Iterable[Names] = [names] if self._value(clause.condition, names) else []
        else:
            over = self._value(clause.over, names)
            scopes = ({**names, **_bound(clause.target, item)} for item in over)
        for scope in scopes:
            yield from self._steps(rest, scope) if rest else (scope,)

    def _value(self, node: tree.Expr, names: Names) -> Value:
        return _RULES[type(node)](self, node, names)

    def _stored(self, node: tree.Expr, names: Names) -> Value:
        """A value for a list or an argument. It counts as a use of variables when it is read."""
        before = self._reads
        value = self._value(node, names)
        varies, self._reads = self._reads > before, before
        return _Varying(value) if varies else value

    def _read(self, stored: Value) -> Value:
        if type(stored) is not _Varying:
            return stored
        self._reads += 1
        return stored.value

    def _read_whole(self, stored: Value) -> Value:
        value = self._read(stored)
        is_list = isinstance(value, tuple | Array | Sparse)
        return tuple(map(self._read_whole, value)) if is_list else value

    def _literal(self, node: tree.Literal, names: Names) -> Value:
        return node.value

    def _name(self, node: tree.Name, names: Names) -> Value:
        return self._read(names[node.name] if node.name in names else self._globals[node.name])

    def _unary(self, node: tree.Unary, names: Names) -> Value:
        value = self._value(node.operand, names)
        if node.operator == "not":
            return int(not value)
        return value if node.operator == "+" else -value - (node.operator == "~")

    def _conditional(self, node: tree.Conditional, names: Names) -> Value:
        holds = self._value(node.condition, names)
        return self._value(node.then if holds else node.otherwise, names)

    def _chain(self, node: tree.Chain, names: Names) -> Value:
        before = self._reads
        left = self._value(node.operands[0], names)
        terms = [left]
        for op, operand in zip(node.operators, node.operands[1:], strict=True):
            if (op == "and" and not left) or (op == "or" and left):
                break
            right = self._value(operand, names)
            if isinstance(left, range | Members) and op in meanings.ON_SETS:
                right = meanings.ON_SETS[op](left, right)
            elif op in ("+", "-"):
                terms.append(right if op == "+" else -right)
            elif op in meanings.ARITHMETIC:
                right = meanings.arithmetic(op, left, right)
            elif op == "..":
                return range(left, right + 1)
            elif op not in ("and", "or") and not self._holds(op, left, right):
                return 0
            left = right
        if len(terms) > 1:
            return meanings.total(terms, self._reads > before)
        return 1 if op in meanings.COMPARISONS or op.endswith("in") else left

    def _holds(self, op: str, left: Value, right: Value) -> bool:
        left = self._read_whole(left)
        if op in meanings.COMPARISONS:
            return meanings.COMPARISONS[op](left, self._read_whole(right))
        if isinstance(right, range | Members):
            return (position_in(right, left) is not None) == (op == "in")
        has_rows = isinstance(left, tuple) and isinstance(right, Array) and len(right.axes) > 1
        items = right if has_rows else arrays.entries(right)
        return (left in [self._read_whole(item) for item in items]) == (op == "in")

    def _index(self, node: tree.Index, names: Names) -> Value:
        value = self._value(node.base, names)
        keys = [self._read_whole(self._value(index, names)) for index in node.indices]
        while keys:
            value, keys = arrays.indexed(value, keys)
            value = self._read(value)
        return value

    def _whole(self, node: tree.Whole, names: Names) -> Value:
        return arrays.WHOLE

    def _field(self, node: tree.Field, names: Names) -> Value:
        return self._value(node.record, names)[node.name.name]

    def _listed(self, items: Sequence[tree.Expr] | tree.Comprehension, names: Names) -> Value:
        if not isinstance(items, tree.Comprehension):
            return tuple([self._stored(item, names) for item in items])
        before = self._reads
        values = [self._stored(items.item, inner) for inner in self._steps(items.clauses, names)]
        return _Sifted(values) if self._reads > before else tuple(values)

    def _display(self, node: tree.Display, names: Names) -> Value:
        items = self._listed(node.items, names)
        return Members(items) if node.is_set else items

    def _dictionary(self, node: tree.Dictionary, names: Names) -> Value:
        pairs = zip(node.keys, node.values, strict=True)
        return {self._value(key, names): self._stored(value, names) for key, value in pairs}

    def _call(self, node: tree.Call, names: Names) -> Value:
        name, first = node.function.name, node.arguments[:1]
        if name in self._definitions:
            return self._read(self._apply(self._definitions[name], node.arguments, names))
        if name in meanings.OF_VALUES:
            return meanings.OF_VALUES[name](*[self._value(a, names) for a in node.arguments])
        if name in meanings.OF_LISTS:
            given = [self._value(argument, names) for argument in node.arguments]
            return meanings.OF_LISTS[name](
                *[meanings.Argument(self._read_whole(v), v) for v in given]
            )
        before = self._reads
        if len(node.arguments) > 1:
            items = (self._value(argument, names) for argument in node.arguments)
        elif isinstance(loop := first[0], tree.Comprehension):
            items = (self._value(loop.item, inner) for inner in self._steps(loop.clauses, names))
        else:
            collection = self._value(first[0], names)
            before = before if isinstance(collection, _Sifted) else self._reads
            items = (self._read(item) for item in arrays.entries(collection))
        if name == "sum":
            return meanings.total(list(items), self._reads > before)
        if name in meanings.OVER_WHOLE_ITEMS:
            return meanings.OVER_WHOLE_ITEMS[name]([self._read_whole(item) for item in items])
        return meanings.OVER_ITEMS[name](items)

    def _apply(self, function: tree.Def, arguments: Sequence[tree.Expr], names: Names) -> Value:
        """A `def` is worked out once for the same numbers and strings."""
        values = [self._stored(argument, names) for argument in arguments]
        inner = {name.name: value for name, value in zip(function.parameters, values, strict=True)}
        if not all(isinstance(getattr(v, "value", v), int | Fraction | str) for v in values):
            return self._stored(function.body, inner)
        if (key := (function.name.name, *values)) not in self._calls:
            self._calls[key] = self._stored(function.body, inner)
        return self._calls[key]


_RULES: dict[type, Callable[[Interpreter, Any, Names], Value]] = {
    tree.Literal: Interpreter._literal,
    tree.Name: Interpreter._name,
    tree.Unary: Interpreter._unary,
    tree.Conditional: Interpreter._conditional,
    tree.Chain: Interpreter._chain,
    tree.Index: Interpreter._index,
    tree.Whole: Interpreter._whole,
    tree.Field: Interpreter._field,
    tree.Display: Interpreter._display,
    tree.Comprehension: Interpreter._listed,
    tree.Dictionary: Interpreter._dictionary,
    tree.Call: Interpreter._call,
}


def _bound(target: tree.Target, stored: Value) -> dict[str, Value]:
    if isinstance(target, tree.Name):
        return {target.name: stored}
    items = stored.value if type(stored) is _Varying else stored
    pairs = zip(target, items, strict=True)
    return {name: value for part, item in pairs for name, value in _bound(part, item).items()}
