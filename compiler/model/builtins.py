"""The built-in functions. Each takes its items one by one, and may stop early as Python's do."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain, combinations
from math import inf

from costnet.base.errors import InputError
from costnet.base.roots import Irrational
from costnet.compiler.model import rounding
from costnet.compiler.model.codes import alike, leaves, where_present, with_stand_ins
from costnet.compiler.model.conditions import automata, tasks, tours
from costnet.compiler.model.conditions.arguments import unguarded
from costnet.compiler.model.context import Context
from costnet.compiler.model.members import Record
from costnet.compiler.model.operators import choose, compare
from costnet.compiler.model.values import (
    NUMBERS,
    UNDEFINED,
    Cases,
    Filtered,
    Grid,
    Guarded,
    NoValue,
    Sum,
    Value,
    defined,
    describe,
    each_case,
    from_truth,
    is_constant,
    number,
    select,
    size_of,
    total,
    truth,
    varying,
)
from costnet.compiler.network import expressions as ex
from costnet.compiler.network import terms
from costnet.compiler.network.terms import Term, Truth, connect, negate

CONSTANTS: dict[str, Value] = {"inf": inf, "True": 1, "False": 0, "true": 1, "false": 0}
_REALS = (*NUMBERS, Irrational)


def _or_else(item: Value, neutral: Value) -> Value:
    return choose(item.condition, item.item, neutral) if type(item) is Guarded else item


def _sum(items: Iterable[Value], context: Context) -> Value:
    return total((1, _or_else(item, 0)) for item in items)


def _all(items: Iterable[Value], context: Context) -> Value:
    def holds(item: Value) -> Truth:
        if type(item) is Guarded:
            return connect("or", (negate(item.condition), truth(item.item)))
        return truth(item)

    return from_truth(context.in_turn("and", map(holds, items)))


def _any(items: Iterable[Value], context: Context) -> Value:
    def holds(item: Value) -> Truth:
        if type(item) is Guarded:
            return connect("and", (item.condition, truth(item.item)))
        return truth(item)

    return from_truth(context.in_turn("or", map(holds, items)))


def _extreme(op: str, items: Iterable[Value]) -> Value:
    listed = list(items)
    pick = min if op == "min" else max
    if not listed:
        raise NoValue(f"`{op}` of nothing has no value")
    if all(type(item) is str for item in listed) or all(type(item) in _REALS for item in listed):
        return pick(listed)
    idle = inf if op == "min" else -inf  # what never wins
    options = [_or_else(item, idle) for item in listed]
    if len(options) == 1:
        return options[0]
    options = [option for option in options if type(option) is not float or option != idle]
    infinities = [_infinities(option) for option in options]
    parts, scale, reach = with_stand_ins(options)
    best = number(terms.extreme(op, parts) if len(parts) > 1 else parts[0], scale)
    result: Value = best
    for infinity, can_win in ((idle, all), (-idle, any)):
        if can_win(infinity in own for own in infinities):
            stand_in = reach if infinity > 0 else -reach
            result = choose(compare("==", best, stand_in), infinity, result)
    return result


def _infinities(value: Value) -> set[float]:
    if isinstance(value, Cases):
        return {infinity for option in value.options for infinity in _infinities(option)}
    return {value} if isinstance(value, float) else set()


def _all_different(items: Iterable[Value], context: Context) -> Value:
    listed = _comparable("all_different", items)
    if all(map(is_constant, listed)):
        return int(len(set(listed)) == len(listed))
    if any(isinstance(item, Guarded | tuple) for item in listed):
        context.spend(len(listed) ** 2 // 2)
        pairs = (_differ(*pair) for pair in combinations(listed, 2))
        return varying(from_truth(connect("and", chain(_each_defined(listed), pairs))))
    return number(terms.test("all_different", _alike("all_different", listed)))


def _distinct(items: Iterable[Value], context: Context) -> Value:
    listed = _comparable("distinct", items)
    if all(map(is_constant, listed)):
        return len(set(listed))
    presents, values = zip(*map(unguarded, listed), strict=True)
    if any(isinstance(leaf, tuple) for value in values for leaf in leaves(value)):
        context.spend(len(listed) ** 2 // 2)
        firsts = []
        for at, (check, item) in enumerate(zip(_each_defined(listed), listed, strict=True)):
            is_new = (_differ(earlier, item) for earlier in listed[:at])
            firsts.append(connect("and", (check, presents[at], *is_new)))
        return total((1, from_truth(first)) for first in firsts)
    pairs = zip(presents, _alike("distinct", values), strict=True)
    operands = [part for there, code in pairs for part in (there, where_present(there, code))]
    least = max(present.low for present in presents)
    return number(terms.applied(ex.Global("distinct", ()), operands, least, len(listed)))


def _comparable(name: str, items: Iterable[Value]) -> list[Value]:
    listed = list(items)
    for item in listed:
        for leaf in leaves(item.item if type(item) is Guarded else item):
            if isinstance(leaf, Grid | dict | Filtered | Record):
                raise InputError(f"`{name}` cannot compare {describe(leaf)}")
            if isinstance(leaf, tuple):
                _comparable(name, leaf)
    return listed


def _alike(name: str, values: Sequence[Value]) -> list[Term]:
    found = [leaf for value in values for leaf in leaves(value)]
    if len({type(leaf) is str for leaf in found}) > 1:
        raise InputError(f"`{name}` cannot mix strings with numbers")
    for leaf in found:
        if not isinstance(leaf, (*NUMBERS, Sum, str)):
            raise InputError(f"expected a number, found {describe(leaf)}")
    return alike(values)


def _each_defined(items: Sequence[Value]) -> list[Truth]:
    """For items that no comparison may come to read."""
    return [defined(_or_else(item, 0)) for item in items]


def _differ(*pair: Value) -> Truth:
    absent = [negate(item.condition) for item in pair if isinstance(item, Guarded)]
    left, right = (item.item if isinstance(item, Guarded) else item for item in pair)
    return connect("or", (*absent, compare("!=", left, right)))


def _abs(value: Value) -> Value:
    if isinstance(value, Cases):
        return each_case(value, _abs)
    if isinstance(value, Sum):
        term, scale = value.scaled()
        return number(terms.absolute(term), scale)
    if not isinstance(value, _REALS):
        raise InputError(f"`abs` takes a number, not {describe(value)}")
    return abs(value)


def _len(value: Value) -> Value:
    if value is UNDEFINED:
        return value
    if isinstance(value, Cases):
        return each_case(value, _len)
    if isinstance(value, Filtered):
        there = (select(i.condition, (0, 1)) if type(i) is Guarded else 1 for i in value.items)
        return varying(total((1, count) for count in there))
    return len(value) if isinstance(value, str) else size_of(value)


OVER_ITEMS: dict[str, Callable[[Iterable[Value], Context], Value]] = {
    "sum": _sum,
    "min": lambda items, _: _extreme("min", items),
    "max": lambda items, _: _extreme("max", items),
    "all": _all,
    "any": _any,
    "all_different": _all_different,
    "distinct": _distinct,
    "no_overlap": tasks.no_overlap,
}
OF_ONE: dict[str, Callable[[Value], Value]] = {
    "abs": _abs,
    "len": _len,
    "sqrt": rounding.sqrt,
    **{how: partial(rounding.rounded, how) for how in ("round", "floor", "ceil")},
}
# Each takes the place of its call, and then these arguments.
CONDITIONS: dict[str, tuple[Callable[..., Term], tuple[str, ...]]] = {
    "circuit": (tours.tour, ("next",)),
    "subcircuit": (tours.tour, ("next",)),
    "inverse": (tours.inverse, ("f", "g")),
    "cumulative": (tasks.cumulative, ("[(start, duration, use) for ...]", "capacity")),
    "regular": (automata.regular, ("values", "transitions", "start", "accepting")),
}
NAMES = (*OVER_ITEMS, *OF_ONE, *CONDITIONS)
