"""The built-in functions. Each takes its items one by one, and may stop early as Python's do."""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from math import inf

from costnet.base.errors import InputError
from costnet.compiler.model import terms
from costnet.compiler.model.context import Context
from costnet.compiler.model.members import Members
from costnet.compiler.model.operators import choose, compare
from costnet.compiler.model.terms import Term, Truth, connect, negate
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
    varying,
)

CONSTANTS: dict[str, Value] = {"inf": inf, "True": 1, "False": 0, "true": 1, "false": 0}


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
    if all(type(item) is str for item in listed) or all(type(item) in NUMBERS for item in listed):
        return pick(listed)
    idle = inf if op == "min" else -inf  # what never wins
    options = [_or_else(item, idle) for item in listed]
    if len(options) == 1:
        return options[0]
    options = [option for option in options if type(option) is not float or option != idle]
    infinities = [_infinities(option) for option in options]
    parts, scale, reach = _with_stand_ins(options)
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


def _with_stand_ins(values: Sequence[Value]) -> tuple[list[Term], int, int]:
    """As `scaled`, and the number beyond every finite value that stands for `inf`."""
    parts, scale = scaled(values)
    reach = max(max(part.high, -part.low) for part in parts) + 1

    def replaced(value: Value) -> Value:
        if isinstance(value, Cases):
            return each_case(value, replaced)
        return (reach if value > 0 else -reach) if isinstance(value, float) else value

    if any(isinstance(value, Cases | float) for value in values):
        parts, scale = scaled([replaced(value) for value in values])
    return parts, scale, reach


def _all_different(items: Iterable[Value], context: Context) -> Value:
    listed = list(items)
    for item in listed:
        _check_comparable(item)
    if all(map(is_constant, listed)):
        return int(len(set(listed)) == len(listed))
    if any(isinstance(item, Guarded | tuple) for item in listed):
        for item in listed:
            context.checked(_or_else(item, 0))
        context.spend(len(listed) ** 2 // 2)
        differ = connect("and", (_differ(*pair) for pair in combinations(listed, 2)))
        return varying(from_truth(differ))
    words = Members(word for item in listed for word in _words(item)).positions

    def code(value: Value) -> Value:
        if isinstance(value, Cases):
            return each_case(value, code)
        if value is not UNDEFINED and not isinstance(value, str):
            raise InputError("`all_different` cannot mix strings with numbers")
        return words[value] if isinstance(value, str) else value

    coded = [code(item) for item in listed] if words else listed
    return number(terms.test("all_different", _with_stand_ins(coded)[0]))


def _check_comparable(value: Value) -> None:
    if isinstance(value, Grid | dict | Filtered):
        raise InputError(f"`all_different` cannot compare {describe(value)}")
    if isinstance(value, Guarded):
        _check_comparable(value.item)
    elif isinstance(value, tuple | Cases):
        for part in value if isinstance(value, tuple) else value.options:
            _check_comparable(part)


def _words(value: Value) -> list[str]:
    if isinstance(value, Cases):
        return [word for option in value.options for word in _words(option)]
    return [value] if isinstance(value, str) else []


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
    if not isinstance(value, NUMBERS):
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
}
OF_ONE: dict[str, Callable[[Value], Value]] = {"abs": _abs, "len": _len}
