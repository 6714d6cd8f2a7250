"""Exact numbers as users get them: an `int` or a `float` in Python, and every digit in text."""

import json
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from costnet.base.numbers import Exact, read_decimal, simplest

Number: TypeAlias = int | float

_LEAST_PLACES = 16
_JSON_ATOMS = {int, float, str, bool, type(None)}


class _Rounded:
    """Stands in arithmetic for a fraction that it cannot hold, but keeps and prints that."""

    _value: Fraction

    def __repr__(self) -> str:
        return _decimal(self._value)

    def __reduce__(self) -> tuple[Any, ...]:
        return plain, (self._value,)


class _RoundedFloat(_Rounded, float):
    pass


class _RoundedInt(_Rounded, int):
    """Beyond the range of a float."""


def plain(value: Exact) -> Number:
    """An ordinary `int` or `float` wherever one prints as exactly this value."""
    if value.denominator == 1:
        return value.numerator
    value = Fraction(value)
    rounded: _RoundedFloat | _RoundedInt
    if abs(value) > sys.float_info.max:
        rounded = _RoundedInt(round(value))
    elif exact(float(value)) == value:
        return float(value)
    else:
        rounded = _RoundedFloat(value)
    rounded._value = value
    return rounded


def exact(number: Number) -> Fraction:
    """The inverse of `plain`. Compare these: two costs may well be the same float."""
    if isinstance(number, _Rounded):
        return number._value
    return Fraction(Decimal(repr(number)) if isinstance(number, float) else number)


def read_exact(text: str) -> Exact | None:
    """A decimal, or a fraction such as `1/3`. None if it is neither."""
    above, bar, below = text.partition("/")
    if not bar:
        return read_decimal(text)
    top, bottom = read_decimal(above.strip()), read_decimal(below.strip())
    return None if top is None or not bottom else simplest(Fraction(top, bottom))


def _decimal(value: Fraction) -> str:
    """All the digits, if they end.

    Otherwise enough to tell it from any other fraction with no larger a denominator, and for a
    reader that uses floats to get the nearest one.
    """
    denominator = value.denominator
    if pow(10, denominator.bit_length(), denominator) == 0:
        return _to_places(value, denominator.bit_length()).rstrip("0")
    places = max(_LEAST_PLACES, 2 * (Decimal(denominator).adjusted() + 1))
    while abs(value) < sys.float_info.max and float(_to_places(value, places)) != float(value):
        places += 1
    return _to_places(value, places)


def _to_places(value: Fraction, places: int) -> str:
    sign, digits, _ = Decimal(round(value * 10**places)).as_tuple()
    return format(Decimal((sign, digits, -places)), "f")


def json_text(item: Any) -> str:
    """As `json.dumps`, which would print the float in place of the value that it stands for."""
    if isinstance(item, _Rounded):
        return repr(item)
    if isinstance(item, dict) and not _JSON_ATOMS.issuperset(map(type, item.values())):
        pairs = (f"{json.dumps(key)}: {json_text(value)}" for key, value in item.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(item, list | tuple) and not _JSON_ATOMS.issuperset(map(type, item)):
        return f"[{', '.join(map(json_text, item))}]"
    return json.dumps(item)
