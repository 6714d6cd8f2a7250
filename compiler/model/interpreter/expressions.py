"""What an expression means. Each node becomes, once, a function of the local names."""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple, TypeAlias

from costnet.compiler.model.interpreter import arrays, meanings
from costnet.compiler.model.interpreter.arrays import Array, Sparse, Value
from costnet.compiler.model.members import Members, position_in
from costnet.grammar import tree

Names: TypeAlias = dict[str, Value]
Code: TypeAlias = Callable[[Names], Value]
Steps: TypeAlias = Callable[[Names], Iterable[Names]]

_CONSTANTS = {"inf": inf, "True": 1, "False": 0, "true": 1, "false": 0}
# Python's own operators will do for whole numbers, and the second lot if the right one is above 0.
_ON_WHOLES = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_ON_POSITIVES = {"//": operator.floordiv, "%": operator.mod, "**": operator.pow}
_LABELS = (int, str, Fraction)


class Varying:
    """A stored value that came from a variable. Only a sum with an infinite term cares."""

    __slots__ = ("value",)

    def __init__(self, value: Value) -> None:
        self.value = value


class _Sifted(tuple[Value, ...]):
    """A list whose filter has read a variable."""


class _Function(NamedTuple):
    body: Code
    known: dict[tuple[Value, ...], Value]


class Expressions:
    def __init__(self, definitions: Mapping[str, tree.Def]) -> None:
        self.globals: Names = dict(_CONSTANTS)
        self._definitions = definitions
        self._functions: dict[str, _Function] = {}
        self._reads = 0  # grows whenever a value that came from a variable is used

    def code(self, node: tree.Expr) -> Code:
        return _RULES[type(node)](self, node)

    def forget_calls(self) -> None:
        for function in self._functions.values():
            function.known.clear()

    def steps(self, clauses: Sequence[tree.Clause], as_sets: bool = False) -> Steps:
        """The names in force at each step, which last only until the next."""
        clause, inner = clauses[0], self.steps(clauses[1:], as_sets) if clauses[1:] else None
        if isinstance(clause, tree.Filter):
            holds = self.code(clause.condition)
            return lambda names: () if not holds(names) else inner(names) if inner else (names,)
        over, target = self.code(clause.over), clause.target
        name = target.name if isinstance(target, tree.Name) else None

        def run(names: Names) -> Iterator[Names]:
            scope = dict(names)
            for item in arrays.as_set(over(names)) if as_sets else over(names):
                if name:
                    scope[name] = item
                else:
                    bind(target, item, scope)
                if inner:
                    yield from inner(scope)
                else:
                    yield scope

        return run

    def _stored(self, node: tree.Expr) -> Code:
        """A value for a list or an argument. It counts as a use of variables when it is read."""
        code = self.code(node)

        def run(names: Names) -> Value:
            before = self._reads
            value = code(names)
            varies, self._reads = self._reads > before, before
            return Varying(value) if varies else value

        return run

    def _read(self, stored: Value) -> Value:
        if type(stored) is not Varying:
            return stored
        self._reads += 1
        return stored.value

    def _read_whole(self, stored: Value) -> Value:
        if type(stored) in _LABELS:
            return stored
        value = self._read(stored)
        is_list = isinstance(value, tuple | Array | Sparse)
        return tuple(map(self._read_whole, value)) if is_list else value

    def _literal(self, node: tree.Literal) -> Code:
        value = node.value
        return lambda _: value

    def _name(self, node: tree.Name) -> Code:
        name, globals_ = node.name, self.globals

        def run(names: Names) -> Value:
            stored = names[name] if name in names else globals_[name]
            return self._read(stored) if type(stored) is Varying else stored

        return run

    def _unary(self, node: tree.Unary) -> Code:
        operand, flips = self.code(node.operand), node.operator == "~"
        if node.operator == "not":
            return lambda names: 0 if operand(names) else 1
        return operand if node.operator == "+" else lambda names: -operand(names) - flips

    def _conditional(self, node: tree.Conditional) -> Code:
        holds, then, otherwise = map(self.code, node[1:])
        return lambda names: then(names) if holds(names) else otherwise(names)

    def _chain(self, node: tree.Chain) -> Code:
        first, *others = map(self.code, node.operands)
        links, kind = list(zip(node.operators, others, strict=True)), node.operators[0]
        if kind == "..":
            return lambda names: range(first(names), others[0](names) + 1)
        if kind in ("and", "or"):
            return self._logical(first, others, kind == "or")
        if kind in meanings.COMPARISONS or kind.endswith("in"):
            return self._comparison(first, links)
        return self._arithmetic(first, links, kind in ("+", "-"))

    def _logical(self, first: Code, others: Sequence[Code], decisive: bool) -> Code:
        def run(names: Names) -> Value:
            value = first(names)
            for code in others:
                if bool(value) is decisive:
                    break
                value = code(names)
            return value

        return run

    def _comparison(self, first: Code, links: Sequence[tuple[str, Code]]) -> Code:
        steps = [(op, meanings.COMPARISONS.get(op), code) for op, code in links]

        def run(names: Names) -> Value:
            left = first(names)
            for op, test, code in steps:
                right = code(names)
                if test and type(left) in _LABELS and type(right) in _LABELS:
                    if not test(left, right):
                        return 0
                elif not self._holds(op, left, right):
                    return 0
                left = right
            return 1

        return run

    def _holds(self, op: str, left: Value, right: Value) -> bool:
        left = self._read_whole(left)
        if op in meanings.COMPARISONS:
            return meanings.COMPARISONS[op](left, self._read_whole(right))
        if isinstance(right, range | Members):
            return (position_in(right, left) is not None) == (op == "in")
        has_rows = isinstance(left, tuple) and isinstance(right, Array) and len(right.axes) > 1
        items = right if has_rows else arrays.entries(right)
        return (left in [self._read_whole(item) for item in items]) == (op == "in")

    def _arithmetic(self, first: Code, links: Sequence[tuple[str, Code]], is_sum: bool) -> Code:
        steps = [(op, _ON_WHOLES.get(op), _ON_POSITIVES.get(op), code) for op, code in links]

        def run(names: Names) -> Value:
            before = self._reads
            left = first(names)
            for op, on_wholes, on_positives, code in steps:
                right = code(names)
                if on_wholes and type(left) is type(right) is int:
                    left = on_wholes(left, right)
                elif on_positives and type(left) is type(right) is int and right > 0:
                    left = on_positives(left, right)
                else:
                    left = _operation(op, left, right)
            if is_sum and type(left) is float:
                return meanings.total([left], self._reads > before)
            return left

        return run

    def _index(self, node: tree.Index) -> Code:
        base, codes = self.code(node.base), list(map(self.code, node.indices))

        def indexed(value: Value, keys: list[Value]) -> Value:
            keys = list(map(self._read_whole, keys))
            while keys:
                value, keys = arrays.indexed(value, keys)
                value = self._read(value)
            return value

        def run(names: Names) -> Value:
            value, keys = base(names), [code(names) for code in codes]
            if type(value) is not Array or len(value.axes) != len(keys):
                return indexed(value, keys)
            at = 0
            for axis, key in zip(value.axes, keys):  # noqa: B905 (the keyword is slow)
                if type(key) not in _LABELS or (position := position_in(axis, key)) is None:
                    return indexed(value, keys)
                at = at * len(axis) + position
            return self._read(value.entries[value.first + at])

        def run_one(names: Names) -> Value:
            """The commonest case by far: a whole number within an array's one range."""
            value, key = base(names), codes[0](names)
            if type(value) is Array and type(key) is int and len(value.axes) == 1:
                axis = value.axes[0]
                if type(axis) is range and key in axis:
                    return self._read(value.entries[value.first + key - axis.start])
            return indexed(value, [key])

        return run if codes[1:] else run_one

    def _whole(self, node: tree.Whole) -> Code:
        return lambda _: arrays.WHOLE

    def _field(self, node: tree.Field) -> Code:
        record, name = self.code(node.record), node.name.name
        return lambda names: record(names)[name]

    def _listed(self, items: Sequence[tree.Expr] | tree.Comprehension) -> Code:
        if not isinstance(items, tree.Comprehension):
            codes = list(map(self._stored, items))
            return lambda names: tuple([code(names) for code in codes])
        item, steps = self._stored(items.item), self.steps(items.clauses)

        def run(names: Names) -> Value:
            before = self._reads
            values = list(map(item, steps(names)))
            return _Sifted(values) if self._reads > before else tuple(values)

        return run

    def _display(self, node: tree.Display) -> Code:
        items = self._listed(node.items)
        return (lambda names: Members(items(names))) if node.is_set else items

    def _dictionary(self, node: tree.Dictionary) -> Code:
        pairs = list(zip(map(self.code, node.keys), map(self._stored, node.values), strict=True))
        return lambda names: {key(names): value(names) for key, value in pairs}

    def _call(self, node: tree.Call) -> Code:
        name = node.function.name
        if name in self._definitions:
            return self._defined(self._definitions[name], node.arguments)
        if name not in meanings.OF_VALUES and name not in meanings.OF_LISTS:
            return self._over_items(name, node.arguments)
        codes = list(map(self.code, node.arguments))
        if name in meanings.OF_VALUES:
            return lambda names: meanings.OF_VALUES[name](*[code(names) for code in codes])

        def run(names: Names) -> Value:
            given = [code(names) for code in codes]
            arguments = [meanings.Argument(self._read_whole(value), value) for value in given]
            return meanings.OF_LISTS[name](*arguments)

        return run

    def _over_items(self, name: str, arguments: Sequence[tree.Expr]) -> Code:
        loop = arguments[0] if len(arguments) == 1 else None
        steps = self.steps(loop.clauses) if isinstance(loop, tree.Comprehension) else None
        parts = [loop.item] if isinstance(loop, tree.Comprehension) else arguments
        codes = list(map(self.code, parts))

        def run(names: Names) -> Value:
            before = self._reads
            items: Iterable[Value]
            if steps:
                items = map(codes[0], steps(names))
            elif codes[1:]:
                items = (code(names) for code in codes)
            else:
                collection = codes[0](names)
                before = before if isinstance(collection, _Sifted) else self._reads
                items = map(self._read, arrays.entries(collection))
            if name == "sum":
                return meanings.total(list(items), self._reads > before)
            if name in meanings.OVER_WHOLE_ITEMS:
                return meanings.OVER_WHOLE_ITEMS[name](list(map(self._read_whole, items)))
            return meanings.OVER_ITEMS[name](items)

        return run

    def _defined(self, definition: tree.Def, arguments: Sequence[tree.Expr]) -> Code:
        """A `def` is worked out once for the same numbers and strings."""
        if (name := definition.name.name) not in self._functions:
            self._functions[name] = _Function(self._stored(definition.body), {})
        (body, known), codes = self._functions[name], list(map(self._stored, arguments))
        parameters = [parameter.name for parameter in definition.parameters]

        def run(names: Names) -> Value:
            values = [code(names) for code in codes]
            key = tuple([(v.value,) if type(v) is Varying else v for v in values])
            is_plain = all(type(getattr(v, "value", v)) in _LABELS for v in values)
            if not is_plain or (result := known.get(key)) is None:
                result = body(dict(zip(parameters, values, strict=True)))
                if is_plain:
                    known[key] = result
            return self._read(result)

        return run


_RULES: dict[type, Callable[[Expressions, Any], Code]] = {
    tree.Literal: Expressions._literal,
    tree.Name: Expressions._name,
    tree.Unary: Expressions._unary,
    tree.Conditional: Expressions._conditional,
    tree.Chain: Expressions._chain,
    tree.Index: Expressions._index,
    tree.Whole: Expressions._whole,
    tree.Field: Expressions._field,
    tree.Display: Expressions._display,
    tree.Comprehension: Expressions._listed,
    tree.Dictionary: Expressions._dictionary,
    tree.Call: Expressions._call,
}


def _operation(op: str, left: Value, right: Value) -> Value:
    if isinstance(left, range | Members) and op in meanings.ON_SETS:
        return meanings.ON_SETS[op](left, right)
    if op in ("+", "-"):
        return meanings.total([left, right if op == "+" else -right], reads_a_variable=False)
    return meanings.arithmetic(op, left, right)


def bind(target: tree.Target, stored: Value, names: Names) -> Names:
    """Adds the target's names to `names`, which it returns."""
    if isinstance(target, tree.Name):
        names[target.name] = stored
        return names
    items = stored.value if type(stored) is Varying else stored
    for part, item in zip(target, items):  # noqa: B905 (the compiler has checked their lengths)
        bind(part, item, names)
    return names
