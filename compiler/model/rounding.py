"""`round`, `floor`, `ceil` and `sqrt`."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from costnet.base import roots
from costnet.base.errors import InputError
from costnet.base.limits import Limits
from costnet.base.numbers import simplest
from costnet.compiler.model.values import (
    UNDEFINED,
    Cases,
    NoValue,
    Sum,
    Value,
    describe,
    each_case,
    number,
    total,
)
from costnet.compiler.network import terms

_OF_CONSTANTS: dict[str, Callable[[Any], int]] = {
    "round": round,
    "floor": math.floor,
    "ceil": math.ceil,
}


def rounded(how: str, value: Value, sure: bool = True) -> Value:
    """An `inf` forbids, and is a mistake if it is `sure` to be met."""
    if isinstance(value, int | Fraction | roots.Irrational):
        return _OF_CONSTANTS[how](value)
    if isinstance(value, Cases):
        return each_case(value, lambda option: rounded(how, option, sure=False))
    if isinstance(value, float):
        if sure:
            raise NoValue(f"`{how}` cannot take `inf`")
        return UNDEFINED
    if not isinstance(value, Sum):
        raise InputError(f"`{how}` takes a number, not {describe(value)}")
    term, scale = value.scaled()
    if scale == 1:
        return value
    shift = {"floor": 0, "ceil": scale - 1, "round": scale // 2}[how]
    shifted = terms.linear([1], [term], shift)
    quotient = number(terms.arithmetic("//", shifted, terms.constant(scale)))
    if how != "round" or scale % 2:
        return quotient
    # A tie went up, and must come down again if that made it odd.
    rest = terms.arithmetic("%", shifted, terms.constant(2 * scale))
    is_odd_tie = terms.test("compare", (rest, terms.constant(scale)), "==")
    return total([(1, quotient), (-1, number(is_odd_tie))])


def to_digits(value: Value, digits: Value, limits: Limits, sure: bool = True) -> Value:
    if type(digits) is not int:
        raise InputError(f"`round` takes a whole number of digits, not {describe(digits)}")
    limits.check("bits", abs(digits) * 10 // 3, "this number of digits")
    if isinstance(value, Cases):
        return each_case(value, lambda option: to_digits(option, digits, limits, sure=False))
    if isinstance(value, int | Fraction | roots.Irrational):
        return simplest(round(value, digits))
    unit = Fraction(10) ** -digits
    units = total([(1 / unit, value)]) if isinstance(value, Sum) else value
    return total([(unit, rounded("round", units, sure))])


def sqrt(value: Value) -> Value:
    if value is UNDEFINED:
        return value
    if isinstance(value, Sum | Cases):
        notes = ["help: compare the squares, or look the rounded roots up in a parameter"]
        raise InputError(f"`sqrt` takes a constant, not {describe(value)}", notes=notes)
    if not isinstance(value, int | Fraction | float):
        raise InputError(f"`sqrt` takes a number, not {describe(value)}")
    if isinstance(value, float) or value < 0:
        raise NoValue(f"`sqrt` cannot take {describe(value)}")
    return roots.sqrt(value)
