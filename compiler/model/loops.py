"""The clauses of a `for` block or of a comprehension, as a generator of their steps."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from costnet.base.errors import CostnetError
from costnet.compiler.model.context import Cell, Code, Context, Locals, fault, placed
from costnet.compiler.model.members import Record
from costnet.compiler.model.values import (
    UNDEFINED,
    Cases,
    Filtered,
    Guarded,
    Value,
    describe,
    size_of,
    truth,
)
from costnet.compiler.network import terms
from costnet.compiler.network.terms import Truth, connect
from costnet.grammar import tree

Guard: TypeAlias = Truth
"""True, or the filters in force that depend on variables."""
Steps: TypeAlias = Callable[[Guard], Iterator[Guard]]
Compile: TypeAlias = Callable[[tree.Expr, Locals], Code]


def compile_clauses(
    clauses: Sequence[tree.Clause], names: Locals, context: Context, compile_: Compile
) -> tuple[Steps, Locals]:
    """The steps set the loop's names, which the returned names include."""
    context.limits.check("nesting", len(clauses), "the number of clauses", clauses[0].at.span())
    layers: list[Callable[[Steps | None], Steps]] = []
    independent: list[Code] = []
    bound: dict[str, Cell] = {}
    for position, clause in enumerate(clauses):
        if isinstance(clause, tree.Filter):
            layers.append(_filter(compile_(clause.condition, {**names, **bound}), context))
            continue
        over = compile_(clause.over, {**names, **bound})
        if position == len(independent) and tree.names_in(clause.over).isdisjoint(bound):
            independent.append(over)
        cells: list[tuple[str, Cell]] = []
        assign = assigner(clause.target, cells)
        bound.update(cells)
        layers.append(_binder(clause, over, assign, cells, context))
    steps = None
    for layer in reversed(layers):
        steps = layer(steps)
    assert steps is not None
    if len(independent) > 1:
        steps = _measured_first(steps, independent, clauses[0].at, context)
    return steps, {**names, **bound}


def _measured_first(
    steps: Steps, ranges: Sequence[Code], at: tree.Place, context: Context
) -> Steps:
    """Refuses a huge product of ranges at once, instead of after unrolling up to the limit."""

    def run(guard: Guard) -> Iterator[Guard]:
        count = 1
        for over in ranges:
            if not count or not isinstance(collection := context.under(guard, over), range):
                break
            count *= size_of(collection)
        if count > context.limits["unrolled"]:
            context.limits.check("unrolled", count, "this loop", at.span())
        return steps(guard)

    return run


def filter_truth(condition: Code, guard: Guard, context: Context) -> Truth:
    """It must be defined even if nothing comes of the steps that it lets through."""

    def checked() -> Value:
        return context.checked(condition())

    return truth(context.under(guard, checked))


def _filter(condition: Code, context: Context) -> Callable[[Steps | None], Steps]:
    def layer(inner: Steps | None) -> Steps:
        def run(guard: Guard) -> Iterator[Guard]:
            holds = filter_truth(condition, guard, context)
            if holds is False:
                return iter(())
            if holds is not True:
                guard = connect("and", (guard, holds))
                context.sifts += 1
            return iter((guard,)) if inner is None else inner(guard)

        return run

    return layer


def assigner(target: tree.Target, cells: list[tuple[str, Cell]]) -> Callable[[Value], None]:
    """What sets the target's names, for each of which `cells` gains one."""
    if isinstance(target, tree.Name):
        cell: Cell = [None]
        cells.append((target.name, cell))
        return lambda value: cell.__setitem__(0, value)
    parts = [assigner(part, cells) for part in target]
    first: tree.Target = target
    while isinstance(first, list):
        first = first[0]
    at = first.at

    def unpack(value: Value) -> None:
        if type(value) is not tuple or len(value) != len(parts):
            notes = ["help: give the record one name, and read its fields with `.`"]
            message = f"cannot unpack {describe(value)} into {len(parts)} names"
            raise fault(message, at, *notes * isinstance(value, Record))
        for part, item in zip(parts, value, strict=True):
            part(item)

    return unpack


def _chosen_items(cases: Cases, context: Context) -> Iterator[Guarded]:
    """Of a collection that variables choose: the items of every one, each under its choice."""
    selector = cases.selector
    for at, option in enumerate(cases.options):
        if option is UNDEFINED or not selector.low <= at <= selector.high:
            continue
        chosen = terms.test("compare", (selector, terms.constant(at)), "==")
        items: Value = tuple(_chosen_items(option, context)) if type(option) is Cases else option
        items = items.items if type(items) is Filtered else items
        context.spend(size_of(items))
        for item in items:
            if type(item) is Guarded:
                yield Guarded(terms.as_term(connect("and", (chosen, item.condition))), item.item)
            else:
                yield Guarded(chosen, item)


def _binder(
    clause: tree.Binder,
    over: Code,
    assign: Callable[[Value], None],
    cells: list[tuple[str, Cell]],
    context: Context,
) -> Callable[[Steps | None], Steps]:
    active = context.active

    def looped() -> Value:
        if type(collection := over()) is not Cases:
            return collection
        try:
            return Filtered(tuple(_chosen_items(context.checked(collection), context)))
        except CostnetError as error:
            raise placed(error, clause.over.at) from None

    def layer(inner: Steps | None) -> Steps:
        def run(outer: Guard) -> Iterator[Guard]:
            collection = context.items_of(context.under(outer, looped, unreached=()))
            try:
                context.spend(size_of(collection) + 1)
            except CostnetError as error:
                raise placed(error, clause.over.at) from None
            depth = len(active)
            active.extend(cells)
            for item in collection:
                guard = outer
                if type(item) is Guarded:
                    guard, item = connect("and", (outer, item.condition)), item.item
                try:
                    assign(item)
                except CostnetError:
                    del active[depth:]  # the names have no values to show
                    raise
                if inner is None:
                    yield guard
                else:
                    yield from inner(guard)
            del active[depth:]

        return run

    return layer
