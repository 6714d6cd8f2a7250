"""The definition of the language: what a model's text says that one assignment costs.

It shares nothing with the compiler but the syntax tree and the data, and every result is checked
against it. It takes only models that the compiler has accepted, so it looks for no mistakes.
"""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf, prod
from typing import Any, TypeAlias

from costnet.base.numbers import Exact, read_decimal, simplest
from costnet.compiler.model.members import Axis, Members, position_in
from costnet.grammar import tree

Value: TypeAlias = Any
Names: TypeAlias = Mapping[str, Value]

_CONSTANTS = {"inf": inf, "True": 1, "False": 0, "true": 1, "false": 0}
_COMPARISONS: dict[str, Callable[[Value, Value], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARITHMETIC: dict[str, Callable[[Value, Value], Value]] = {
    "*": operator.mul,
    "/": lambda left, right: Fraction(left) / right,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": lambda left, right: Fraction(left) ** right,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}


class _Forbidden(Exception):
    """The assignment breaks a rule, or makes the model evaluate what has no value."""


@dataclass(frozen=True, slots=True)
class _Varying:
    """A stored value that came from a variable. Only a sum with an infinite term cares."""

    value: Value


class _Sifted(tuple[Value, ...]):
    """A list whose filter has read a variable."""


@dataclass(slots=True)
class Array:
    """The entries from `first` on, last axis fastest."""

    axes: Sequence[Axis]
    entries: list[Value]
    outside: Value = None
    first: int = 0

    def row(self, position: int | None) -> Value:
        rest = self.axes[1:]
        size = prod(map(len, rest))
        if position is not None:
            at = self.first + position * size
            return Array(rest, self.entries, self.outside, at) if rest else self.entries[at]
        if self.outside is None:
            raise _Forbidden
        return Array(rest, [self.outside] * size, self.outside) if rest else self.outside

    def flat(self) -> list[Value]:
        return self.entries[self.first : self.first + prod(map(len, self.axes))]

    def __len__(self) -> int:
        return len(self.axes[0])

    def __iter__(self) -> Iterator[Value]:
        return map(self.row, range(len(self)))


class Interpreter:
    """`data` has the entries of each parameter that was given, last axis fastest."""

    def __init__(self, statements: Sequence[tree.Statement], data: Mapping[str, list[Value]]):
        self.variables: dict[str, tuple[list[Axis], Axis]] = {}  # the axes and the domain
        self._statements = statements
        self._definitions = {s.name.name: s for s in statements if isinstance(s, tree.Def)}
        self._globals: dict[str, Value] = dict(_CONSTANTS)
        self._calls: dict[tuple[Value, ...], Value] = {}
        self._reads = 0  # grows whenever a value that came from a variable is used
        for node in statements:
            if isinstance(node, tree.Param | tree.Var):
                self._declare(node, data)

    def cost(self, values: Mapping[str, Sequence[Value]]) -> Exact | None:
        """Given the entries of each array of variables. None if the assignment is forbidden."""
        for name, (axes, _) in self.variables.items():
            if axes:
                self._globals[name].entries[:] = map(_Varying, values[name])
            else:
                self._globals[name] = _Varying(values[name][0])
        self._calls.clear()
        try:
            return simplest(self._run(self._statements, {}))
        except _Forbidden:
            return None

    def _declare(self, node: tree.Param | tree.Var, data: Mapping[str, list[Value]]) -> None:
        name = node.name.name
        axes = [_as_set(self._value(axis, {})) for axis in node.axes]
        if isinstance(node, tree.Var):
            is_bool = isinstance(node.domain, tree.Name) and node.domain.name == "bool"
            domain = range(2) if is_bool else _as_set(self._value(node.domain, {}))
            self.variables[name] = (axes, domain)
            entries: list[Value] = [_Varying(next(iter(domain)))] * prod(map(len, axes))
        elif name in data or node.default is None:
            entries = data[name]
        else:
            entries = _spread(self._value(node.default, {}), axes)
            entries = [_as_set(entry) for entry in entries] if node.kind else entries
        outside = node.outside and self._value(node.outside, {})
        self._globals[name] = Array(axes, entries, outside) if axes else entries[0]

    def _run(self, statements: Sequence[tree.Statement], names: Names) -> Exact:
        total: Exact = 0
        for node in statements:
            if isinstance(node, tree.Loop):
                costs = [self._run(node.body, inner) for inner in self._steps(node.clauses, names)]
                total += sum(costs) if costs else self._run(node.otherwise, names)
            elif isinstance(node, tree.Cost):
                value = self._value(node.body, names)
                if (not value) if node.keyword == "require" else value in (inf, -inf):
                    raise _Forbidden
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
        return tuple(map(self._read_whole, value)) if isinstance(value, tuple) else value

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
            if op in ("+", "-"):
                terms.append(right if op == "+" else -right)
            elif op in _ARITHMETIC:
                right = _arithmetic(op, left, right)
            elif op == "..":
                return range(left, right + 1)
            elif op not in ("and", "or") and not self._holds(op, left, right):
                return 0
            left = right
        if op in ("+", "-"):
            return _sum(terms, self._reads > before)
        return left if op in _ARITHMETIC or op in ("and", "or") else 1

    def _holds(self, op: str, left: Value, right: Value) -> bool:
        left = self._read_whole(left)
        if op in _COMPARISONS:
            return _COMPARISONS[op](left, self._read_whole(right))
        if isinstance(right, range | Members):
            return (position_in(right, left) is not None) == (op == "in")
        return (left in [self._read_whole(item) for item in _entries(right)]) == (op == "in")

    def _index(self, node: tree.Index, names: Names) -> Value:
        value = self._value(node.base, names)
        for key in [self._value(index, names) for index in node.indices]:
            if isinstance(value, Array):
                value = value.row(position_in(value.axes[0], key))
            elif isinstance(value, dict):
                value = value[key] if key in value else _forbid()
            else:
                value = value[key] if type(key) is int and 0 <= key < len(value) else _forbid()
            value = self._read(value)
        return value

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
        if name in ("abs", "len"):
            return _OF_ONE[name](self._value(first[0], names))
        before = self._reads
        if len(node.arguments) > 1:
            items = (self._value(argument, names) for argument in node.arguments)
        elif isinstance(loop := first[0], tree.Comprehension):
            items = (self._value(loop.item, inner) for inner in self._steps(loop.clauses, names))
        else:
            collection = self._value(first[0], names)
            before = before if isinstance(collection, _Sifted) else self._reads
            items = (self._read(item) for item in _entries(collection))
        if name == "sum":
            return _sum(list(items), self._reads > before)
        if name == "all_different":
            values = [self._read_whole(item) for item in items]
            return int(len(set(values)) == len(values))
        return _OVER_ITEMS[name](items)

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
    tree.Display: Interpreter._display,
    tree.Comprehension: Interpreter._listed,
    tree.Dictionary: Interpreter._dictionary,
    tree.Call: Interpreter._call,
}
_OF_ONE: dict[str, Callable[[Value], Value]] = {
    "abs": abs,
    "len": lambda c: max(c.stop - c.start, 0) if isinstance(c, range) else len(c),
}
_OVER_ITEMS: dict[str, Callable[[Iterable[Value]], Value]] = {
    "min": lambda items: min(items, default=inf),
    "max": lambda items: max(items, default=-inf),
    "all": lambda items: int(all(items)),
    "any": lambda items: int(any(items)),
}


def _forbid() -> Value:
    raise _Forbidden


def _sum(terms: Sequence[Value], reads_a_variable: bool) -> Value:
    infinities = {term for term in terms if type(term) is float}
    if not infinities:
        return simplest(sum(terms))
    return _forbid() if reads_a_variable or len(infinities) > 1 else infinities.pop()


def _arithmetic(op: str, left: Value, right: Value) -> Value:
    if type(left) is float or type(right) is float:
        if op != "*" and (op != "/" or right in (0, inf, -inf)):
            raise _Forbidden
        return 0 if 0 in (left, right) else inf if (left > 0) == (right > 0) else -inf
    try:
        return simplest(_ARITHMETIC[op](left, right))
    except (ZeroDivisionError, ValueError):  # the second is a negative shift
        raise _Forbidden from None


def _entries(collection: Value) -> Iterable[Value]:
    entries: Iterable[Value] = collection.flat() if isinstance(collection, Array) else collection
    return entries


def _as_set(collection: Value) -> Axis:
    return collection if isinstance(collection, range | Members) else Members(collection)


def _bound(target: tree.Target, stored: Value) -> dict[str, Value]:
    if isinstance(target, tree.Name):
        return {target.name: stored}
    items = stored.value if type(stored) is _Varying else stored
    pairs = zip(target, items, strict=True)
    return {name: value for part, item in pairs for name, value in _bound(part, item).items()}


def _spread(default: Value, axes: Sequence[Axis]) -> list[Value]:
    """The entries that a parameter's default gives: one value for all, nested lists, or tables."""
    if not axes or not isinstance(default, tuple | range | dict | Array):
        return [default] * prod(map(len, axes))
    if isinstance(default, dict):
        rows: dict[Value, Value] = {}
        for key, value in default.items():
            if isinstance(key, tuple):
                rows.setdefault(_label(key[0], axes[0]), {})[key[1:] if key[2:] else key[1]] = value
            else:
                rows[_label(key, axes[0])] = value
        default = [rows[label] for label in axes[0]]
    return [entry for row in default for entry in _spread(row, axes[1:])]


def _label(key: Value, axis: Axis) -> Value:
    """A key may be a number's text, as in a file."""
    return key if position_in(axis, key) is not None else read_decimal(key.replace(",", "."))
