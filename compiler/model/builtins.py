"""The built-in functions. Each takes its items one by one, and may stop early as Python's do."""

from collections.abc import Callable, Iterable
from itertools import combinations
from math import inf

from costnet.compiler.model import terms
from costnet.compiler.model.members import Members
from costnet.compiler.model.operators import choose, compare, connect, negate
from costnet.compiler.model.terms import Term
from costnet.compiler.model.values import (
    NUMBERS,
    UNDEFINED,
    Cases,
    Guarded,
    Sum,
    Value,
    describe,
    each_case,
    from_truth,
    is_constant,
    number,
    scaled,
    select,
    size_of,
    total,
    truth,
)
from costnet.grammar.errors import InputError

CONSTANTS: dict[str, Value] = {"inf": inf, "True": 1, "False": 0, "true": 1, "false": 0}


def _or_else(item: Value, neutral: Value) -> Value:
    return choose(item.condition, item.item, neutral) if type(item) is Guarded else item


def _sum(items: Iterable[Value]) -> Value:
    return total((1, _or_else(item, 0)) for item in items)


def _all(items: Iterable[Value]) -> Value:
    def holds(item: Value) -> bool | Term:
        if type(item) is Guarded:
            return connect("or", (negate(item.condition), truth(item.item)))
        return truth(item)

    return from_truth(connect("and", map(holds, items)))


def _any(items: Iterable[Value]) -> Value:
    def holds(item: Value) -> bool | Term:
        if type(item) is Guarded:
            return connect("and", (item.condition, truth(item.item)))
        return truth(item)

    return from_truth(connect("or", map(holds, items)))


def _extreme(op: str, items: Iterable[Value]) -> Value:
    listed = list(items)
    pick = min if op == "min" else max
    if not listed:
        raise InputError(f"`{op}` of nothing has no value")
    if all(type(item) is str for item in listed) or all(type(item) in NUMBERS for item in listed):
        return pick(listed)
    idle = inf if op == "min" else -inf  # what never wins
    options = [_or_else(item, idle) for item in listed if item != idle]
    if len(options) == 1:
        return options[0]
    # A stand-in beyond every finite option takes the place of `idle`, and then gives it back.
    parts, scale = scaled(options)
    if not any(isinstance(option, Cases) for option in options):
        return number(terms.extreme(op, parts), scale)
    reach = max(max(part.high, -part.low) for part in parts) + 1
    stand_in = reach if op == "min" else -reach

    def replaced(value: Value) -> Value:
        if isinstance(value, Cases):
            return each_case(value, replaced)
        return stand_in if value == idle else value

    parts, scale = scaled([replaced(option) for option in options])
    best = number(terms.extreme(op, parts), scale)
    return choose(compare("==", best, stand_in), idle, best)


def _all_different(items: Iterable[Value]) -> Value:
    listed = list(items)
    if any(isinstance(item, Guarded | tuple) for item in listed):
        return from_truth(connect("and", (_differ(*pair) for pair in combinations(listed, 2))))
    if all(is_constant(item) and not isinstance(item, dict) for item in listed):
        return int(len(set(listed)) == len(listed))
    words = Members(word for item in listed for word in _words(item)).positions

    def code(value: Value) -> Value:
        if isinstance(value, Cases):
            return each_case(value, code)
        if value is not UNDEFINED and not isinstance(value, str):
            raise InputError("`all_different` cannot mix strings with numbers")
        return words.get(value, UNDEFINED)

    coded = [code(item) for item in listed] if words else listed
    return number(terms.test("all_different", scaled(coded)[0]))


def _words(value: Value) -> list[str]:
    if isinstance(value, Cases):
        return [word for option in value.options for word in _words(option)]
    return [value] if isinstance(value, str) else []


def _differ(*pair: Value) -> bool | Term:
    absent = [negate(item.condition) for item in pair if isinstance(item, Guarded)]
    left, right = (item.item if isinstance(item, Guarded) else item for item in pair)
    return connect("or", (*absent, compare("!=", left, right)))


def _abs(value: Value) -> Value:
    if isinstance(value, Cases):
        return each_case(value, _abs)
    if isinstance(value, Sum):
        term, scale = value.scaled()
        return number(terms.absolute(term), scale)
    if not isinstance(value, NUMBERS):
        raise InputError(f"`abs` takes a number, not {describe(value)}")
    return abs(value)


def _len(value: Value) -> Value:
    if isinstance(value, Cases):
        return each_case(value, _len)
    if isinstance(value, tuple):
        return total((1, select(i.condition, (0, 1)) if type(i) is Guarded else 1) for i in value)
    return len(value) if isinstance(value, str) else size_of(value)


OVER_ITEMS: dict[str, Callable[[Iterable[Value]], Value]] = {
    "sum": _sum,
    "min": lambda items: _extreme("min", items),
    "max": lambda items: _extreme("max", items),
    "all": _all,
    "any": _any,
    "all_different": _all_different,
}
OF_ONE: dict[str, Callable[[Value], Value]] = {"abs": _abs, "len": _len}
