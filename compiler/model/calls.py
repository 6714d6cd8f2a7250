"""Calls of built-in functions, and of the model's own."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Protocol

from costnet.compiler.model import builtins, rounding
from costnet.compiler.model.conditions.arguments import Site, in_each_case
from costnet.compiler.model.context import Cell, Code, Context, Locals, fault, lack
from costnet.compiler.model.loops import Compile
from costnet.compiler.model.values import (
    UNDEFINED,
    Cases,
    Grid,
    Sum,
    Value,
    each_case,
    size_of,
    total,
    varying,
)
from costnet.compiler.network.terms import Term
from costnet.grammar import tree

_REMEMBERED_CALLS = 4096


class _Parts(Protocol):
    """What compiles arguments and bodies."""

    def compile(self, node: tree.Expr, names: Locals) -> Code: ...

    def stored(self, node: tree.Expr, names: Locals) -> Code: ...

    def items(
        self, items: Sequence[tree.Expr] | tree.Comprehension, names: Locals, compile_: Compile
    ) -> Callable[[], Iterator[Value]]: ...


class Calls:
    def __init__(self, context: Context, parts: _Parts) -> None:
        self._context = context
        self._parts = parts
        self._functions: dict[str, Callable[..., Value]] = {}
        self.defining: list[str] = []

    def compile(self, node: tree.Call, names: Locals) -> Code:
        name, context = node.function.name, self._context
        compile_, notes = self._parts.compile, []
        if name in context.definitions:
            function, compile_ = self.function(node.function), self._parts.stored
            arity = len(context.definitions[name].parameters)
        elif name in builtins.OVER_ITEMS:
            return self._over_items(node, names)
        elif name == "round" and len(node.arguments) > 1:
            function, arity = partial(rounding.to_digits, limits=context.limits), 2
        elif name in builtins.OF_ONE:
            function, arity = builtins.OF_ONE[name], 1
        elif name in builtins.CONDITIONS:
            condition, parameters = builtins.CONDITIONS[name]
            function, arity = partial(in_each_case, condition, Site(node, context)), len(parameters)
            notes = [f"help: write `{name}({', '.join(parameters)})`"]
        elif name in context.lacking:
            for argument in node.arguments:
                compile_(argument, names)
            return lack
        elif name in names or name in context.globals:
            note = f"help: index an array with `{name}[...]`"
            raise fault(f"`{name}` is not a function", node.function.at, note)
        else:
            raise context.unknown(node.function, [*context.definitions, *builtins.NAMES])
        if len(node.arguments) != arity:
            wanted = f"{arity} argument{'' if arity == 1 else 's'}"
            raise fault(f"`{name}` takes {wanted}, not {len(node.arguments)}", node.at, *notes)
        codes = [compile_(argument, names) for argument in node.arguments]
        return lambda: function(*[code() for code in codes])

    def _over_items(self, node: tree.Call, names: Locals) -> Code:
        name, arguments, context = node.function.name, node.arguments, self._context
        function = builtins.OVER_ITEMS[name]

        def apply(items: Callable[[], Iterable[Value]]) -> Value:
            sifts, depth = context.sifts, len(context.active)
            result = function(items(), context)
            del context.active[depth:]  # `all` and `any` may leave a loop early
            if context.sifts == sifts or isinstance(result, Sum):
                return result
            return total([(1, result), (1, varying(0))]) if name == "sum" else varying(result)

        def over(value: Value) -> Value:
            if isinstance(value, Cases):
                return each_case(value, over)
            return value if value is UNDEFINED else apply(lambda: entries(value, context))

        if not arguments:
            raise fault(f"`{name}` needs something to work on", node.at)
        lone = arguments[0] if len(arguments) == 1 else None
        if lone is not None and not isinstance(lone, tree.Comprehension):
            collection = self._parts.compile(lone, names)
            return lambda: over(collection())
        return partial(apply, self._parts.items(lone or arguments, names, self._parts.compile))

    def function(self, use: tree.Name) -> Callable[..., Value]:
        name, context = use.name, self._context
        if name in self.defining:
            cycle = " -> ".join([*self.defining[self.defining.index(name) :], name])
            raise fault(
                f"`{name}` calls itself, and a `def` cannot", use.at, f"the cycle is {cycle}"
            )
        if name not in self._functions:
            self.defining.append(name)
            context.limits.check("nesting", len(self.defining), "the depth of calls", use.at.span())
            self._functions[name] = self._define(context.definitions[name])
            self.defining.pop()
        return self._functions[name]

    def _define(self, node: tree.Def) -> Callable[..., Value]:
        cells: dict[str, Cell] = {parameter.name: [None] for parameter in node.parameters}
        if len(cells) < len(node.parameters):
            raise fault("two parameters have the same name", node.at)
        body, context = self._parts.compile(node.body, cells), self._context
        known: dict[tuple[Value, ...], tuple[Value, list[Term], Sequence[Value]]] = {}

        def call(*arguments: Value) -> Value:
            key = tuple([a if type(a) in (int, str, Fraction) else (id(a),) for a in arguments])
            if (found := known.get(key)) is not None:
                context.spend(len(found[1]))
                context.checks += found[1]
                return found[0]
            context.spend(1)
            for cell, argument in zip(cells.values(), arguments, strict=True):
                cell[0] = argument
            checks, excused = len(context.checks), context.excused
            result = body()
            if len(known) >= _REMEMBERED_CALLS:
                known.clear()
            if context.excused == excused:  # else it holds only under the caller's conditions
                known[key] = (result, context.checks[checks:], arguments)  # which keeps their ids
            return result

        return call


def entries(collection: Value, context: Context) -> Iterable[Value]:
    """A collection's items. An array gives all of its entries, however many axes it has."""
    items = (
        list(collection.entries()) if isinstance(collection, Grid) else context.items_of(collection)
    )
    context.spend(len(items) if isinstance(items, list) else size_of(items))
    return items
