"""Turns each expression of the tree, once, into a Python closure that the loops then call."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise

from costnet.base.errors import CostnetError
from costnet.compiler.model import builtins, forms, records, sets
from costnet.compiler.model.calls import Calls
from costnet.compiler.model.conditions.tables import Tables
from costnet.compiler.model.context import Code, Context, Locals, fault, lack, placed
from costnet.compiler.model.doubts import Doubts
from costnet.compiler.model.indexing import BadIndex, index
from costnet.compiler.model.loops import Compile, Steps, compile_clauses
from costnet.compiler.model.members import position_in
from costnet.compiler.model.operators import (
    COMPARISONS,
    ON_INDICES,
    arithmetic,
    choose,
    comparison,
)
from costnet.compiler.model.sparse import Sparse
from costnet.compiler.model.values import (
    UNDEFINED,
    WHOLE,
    Filtered,
    Grid,
    Guarded,
    NoValue,
    Value,
    describe,
    from_truth,
    is_constant,
    root_in,
    total,
    truth,
)
from costnet.compiler.network.terms import Term, Truth, negate
from costnet.grammar import tree

_SMALL = 2**30
_PLAIN = frozenset({int, str})


class Expressions:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.doubts = Doubts(context)
        self.calls = Calls(context, self)
        self._tables = Tables(context)

    def compile(self, node: tree.Expr, names: Locals) -> Code:
        match node:
            case tree.Name():
                return self._name(node, names)
            case tree.Literal():
                value = node.value
                return lambda: value
            case tree.Index():
                return self._index(node, names)
            case tree.Whole():
                return lambda: WHOLE
            case tree.Field():
                return self._field(node, names)
            case tree.Conditional():
                return self._conditional(node, names)
            case tree.Chain(operators=("+" | "-",)):
                return self._pair(node, names)
        code = self._compound(node, names)
        at = node.at

        def run() -> Value:
            try:
                return code()
            except CostnetError as error:
                raise placed(error, at) from None

        return cache(run) if _is_literal(node) else run

    def clauses(self, clauses: Sequence[tree.Clause], names: Locals) -> tuple[Steps, Locals]:
        return compile_clauses(clauses, names, self._context, self.compile)

    def constant(self, node: tree.Expr, role: str) -> Value:
        return self.fixed(node, role, {})()

    def fixed(self, node: tree.Expr, role: str, names: Locals) -> Code:
        """Code whose value must be a constant."""
        code, context = self.compile(node, names), self._context

        def run() -> Value:
            if type(value := code()) in (int, range) and not context.checks:
                return value
            if not is_constant(value) or context.checks:
                raise fault(f"{role} must not depend on variables", node.at)
            if (root := root_in(value)) is not None:
                raise fault(f"{role} cannot hold {describe(root)}", node.at)
            return value

        return run

    def _compound(self, node: tree.Expr, names: Locals) -> Code:
        match node:
            case tree.Unary(operator="not"):
                operand = self.compile(node.operand, names)
                return lambda: from_truth(negate(truth(operand())))
            case tree.Unary():
                operand, operator = self.compile(node.operand, names), node.operator
                return lambda: forms.unary(operator, operand())
            case tree.Chain():
                return self._chain(node, [self.compile(part, names) for part in node.operands])
            case tree.Call():
                return self.calls.compile(node, names)
            case tree.Dictionary():
                return self._dictionary(node, names)
            case tree.Display():
                listed = self._list(node.items, names)
                return (lambda: forms.set_of(listed())) if node.is_set else listed
        assert isinstance(node, tree.Comprehension)
        return self._list(node, names)

    def _list(self, written: Sequence[tree.Expr] | tree.Comprehension, names: Locals) -> Code:
        items, context = self.items(written, names, self.stored), self._context

        def run() -> Value:
            sifts, listed = context.sifts, tuple(items())
            return Filtered(listed) if context.sifts > sifts else listed

        return run

    def stored(self, node: tree.Expr, names: Locals) -> Code:
        """An item or an argument, which is evaluated whether or not it is used."""
        code, context = self.compile(node, names), self._context

        def run() -> Value:
            sifts, value = context.sifts, code()
            context.sifts = sifts  # they are the item's, and not the list's
            return context.checked(value)

        return code if isinstance(node, tree.Literal | tree.Name) else run

    def _dictionary(self, node: tree.Dictionary, names: Locals) -> Code:
        key_codes = [self.compile(key, names) for key in node.keys]
        values = [self.stored(value, names) for value in node.values]

        def run() -> Value:
            keys = [forms.member(code()) for code in key_codes]
            table = {key: code() for key, code in zip(keys, values, strict=True)}
            if len(table) < len(keys):
                self.doubts.keys(node, keys)
            return table

        return run

    def _name(self, node: tree.Name, names: Locals) -> Code:
        context, name = self._context, node.name
        if name in names:
            cell = names[name]
            return lambda: cell[0]
        value = context.globals.get(name, builtins.CONSTANTS.get(name))
        if value is not None:
            return lambda: value
        if name in context.lacking:
            return lack
        if name in context.definitions:
            raise fault(f"`{name}` is a function: call it with `{name}(...)`", node.at)
        raise context.unknown(node, [*names, *context.globals, *builtins.CONSTANTS])

    def items(
        self, items: Sequence[tree.Expr] | tree.Comprehension, names: Locals, compile_: Compile
    ) -> Callable[[], Iterator[Value]]:
        if not isinstance(items, tree.Comprehension):
            codes = [compile_(item, names) for item in items]
            return lambda: (code() for code in codes)
        steps, inner = self.clauses(items.clauses, names)
        item, under = compile_(items.item, inner), self._context.under
        return lambda: (
            Guarded(guard, under(guard, item)) if isinstance(guard, Term) else item()
            for guard in steps(True)
        )

    def _conditional(self, node: tree.Conditional, names: Locals) -> Code:
        condition, then, otherwise = (self.compile(part, names) for part in node[1:])

        def run() -> Value:
            holds = truth(condition())
            if isinstance(holds, bool):
                return then() if holds else otherwise()
            under = self._context.under
            return choose(holds, under(holds, then), under(negate(holds), otherwise))

        return run

    def _index(self, node: tree.Index, names: Locals) -> Code:
        base, context = self.compile(node.base, names), self._context
        look = self.doubts.indexing(node)
        codes = [self.compile(part, names) for part in node.indices]

        def run() -> Value:
            array, keys = base(), [code() for code in codes]
            if type(array) is Grid and len(keys) == len(array.axes):
                first = 0
                for axis, key in zip(array.axes, keys, strict=False):
                    if type(key) is int and type(axis) is range and key in axis:
                        first = first * len(axis) + key - axis.start
                    elif type(key) in (int, str) and (at := position_in(axis, key)) is not None:
                        first = first * len(axis) + at
                    else:
                        break
                else:
                    return array.entry(first)
            elif type(array) is Sparse:
                key = keys[0] if len(keys) == 1 and type(keys[0]) is tuple else tuple(keys)
                plain = _PLAIN.issuperset(map(type, key))
                if plain and (at := array.positions.get(key)) is not None:
                    return array.entry(at)
            try:
                found = index(array, keys, context.spend)
            except BadIndex as bad:
                at_fault = node.indices[min(bad.position, len(codes) - 1)]
                raise placed(bad.error, at_fault.at) from None
            except CostnetError as error:
                raise placed(error, node.at) from None
            for key in keys[1:]:  # once an index is off the array, the rest go unread
                context.checked(key)
            look(array, keys, found)
            return found

        return run

    def _field(self, node: tree.Field, names: Locals) -> Code:
        code, name = self.compile(node.record, names), node.name

        def run() -> Value:
            record = code()
            try:
                return records.field(record, name.name)
            except CostnetError as error:
                raise placed(error, name.at) from None

        return run

    def _pair(self, node: tree.Chain, names: Locals) -> Code:
        """One `+` or `-`: most are on indices, so those take the shortest way."""
        first, second = (self.compile(part, names) for part in node.operands)
        sign = 1 if node.operators[0] == "+" else -1

        def run() -> Value:
            left, right = first(), second()
            if type(left) is int and type(right) is int:
                return left + sign * right
            try:
                if sets.is_set(left) or sets.is_set(right):
                    return sets.combine(node.operators[0], left, right, self._context.spend)
                return self._total(((1, left), (sign, right)), node.at)
            except CostnetError as error:
                raise placed(error, node.at) from None

        return run

    def _total(self, parts: Iterable[tuple[int, Value]], at: tree.Place) -> Value:
        if (result := total(parts)) is UNDEFINED and not self._context.conditional:
            self._forbids("a sum with `inf` in it", at)
        return result

    def _chain(self, node: tree.Chain, codes: Sequence[Code]) -> Code:
        operators = node.operators
        first = operators[0]
        if first in ("+", "-"):
            return self._sum(node, codes)
        if first in ("and", "or"):
            self.doubts.connective(node)
            return lambda: forms.logical(first, codes, self._context)
        if first == "..":
            return lambda: forms.closed_range(codes[0](), codes[1]())
        if first in COMPARISONS or first.endswith("in"):
            return self._comparison(node, codes)
        return self._product(node, codes)

    def _sum(self, node: tree.Chain, codes: Sequence[Code]) -> Code:
        signs = [1, *(1 if op == "+" else -1 for op in node.operators)]

        def run() -> Value:
            values = [code() for code in codes]
            if not any(map(sets.is_set, values)):
                return self._total(zip(signs, values, strict=True), node.at)
            left = values[0]
            for op, right in zip(node.operators, values[1:], strict=True):
                if not (left is UNDEFINED or sets.is_set(left) or sets.is_set(right)):
                    right = next(filter(sets.is_set, values))  # the error names a set
                left = sets.combine(op, left, right, self._context.spend)
            return left

        return run

    def _comparison(self, node: tree.Chain, codes: Sequence[Code]) -> Code:
        def link(op: str, sides: Sequence[tree.Expr]) -> Callable[[Value, Value], Truth]:
            look, quick = self.doubts.comparison(op, *sides), COMPARISONS.get(op)

            def holds(left: Value, right: Value) -> Truth:
                if quick and type(left) is type(right) is int:
                    return quick(left, right)
                look(left, right)
                if quick is None:
                    return self._tables.membership(op, left, right, node.at)
                return comparison(op, left, right)

            return holds

        links = list(map(link, node.operators, pairwise(node.operands)))
        if len(links) == 1:
            (only,), (one, other) = links, codes
            return lambda: from_truth(only(one(), other()))

        def tests() -> Iterator[Truth]:
            pairs = pairwise(code() for code in codes)
            return (holds(*pair) for holds, pair in zip(links, pairs, strict=True))

        return lambda: from_truth(self._context.in_turn("and", tests()))

    def _product(self, node: tree.Chain, codes: Sequence[Code]) -> Code:
        """Any other chain. Most of its steps are on small whole numbers."""
        steps = [
            (op, ON_INDICES.get(op), code)
            for op, code in zip(node.operators, codes[1:], strict=True)
        ]

        def run() -> Value:
            left = codes[0]()
            for op, quick, code in steps:
                right = code()
                if quick and type(left) is type(right) is int and 0 < right < _SMALL > abs(left):
                    left = quick(left, right)
                    continue
                if sets.is_set(left) or sets.is_set(right):
                    left = sets.combine(op, left, right, self._context.spend)
                    continue
                result = arithmetic(op, left, right, self._context.limits)
                if result is UNDEFINED and is_constant(left) and is_constant(right):
                    self._undefined(
                        "a negative shift" if "<" in op or ">" in op else "a division by zero",
                        node.at,
                    )
                left = result
            return left

        return run

    def _undefined(self, what: str, at: tree.Place) -> None:
        if not self._context.in_cost:
            raise NoValue(f"this is {what}", at.span())
        self._forbids(what, at)

    def _forbids(self, what: str, at: tree.Place) -> None:
        self._context.warn(at, f"{what} forbids every assignment that reaches it")


def _is_literal(node: tree.Expr) -> bool:
    """Whether it is made of numbers alone, as `-1..1` is, and so has one value for good."""
    if isinstance(node, tree.Chain):
        return node.operators == ("..",) and all(map(_is_literal, node.operands))
    return (
        _is_literal(node.operand)
        if isinstance(node, tree.Unary)
        else isinstance(node, tree.Literal)
    )
