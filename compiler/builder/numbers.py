"""Python's and numpy's numbers, made exact."""

from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from costnet.base.errors import InputError
from costnet.base.numbers import Exact, read_decimal, simplest
from costnet.compiler.model.data.frames import Labelled, unwrap

_DIGITS = 9


def value_of(value: Any, owner: str) -> Any:
    return str(value) if isinstance(value, str) else exact_of(value, owner)


def exact_of(value: Any, owner: str) -> Exact | None:
    """None for an infinity."""
    value = unwrap(value, owner)
    if isinstance(value, int | np.integer | np.bool_) and not isinstance(value, np.timedelta64):
        return int(value)
    if isinstance(value, Rational) and not isinstance(value, np.generic):
        return simplest(Fraction(int(value.numerator), int(value.denominator)))
    if str(value).lower().lstrip("-") in ("inf", "infinity") and not isinstance(value, str):
        return None
    if isinstance(value, str) or (exact := read_decimal(str(value))) is None:
        shown = "a series" if isinstance(value, Labelled) else f"`{value}`"
        raise InputError(f"{shown}, in {owner}, is not a number")
    if isinstance(value, Decimal):
        return exact
    # 1e23 means what it says. But 2.0 ** 60, which takes every digit to print, prints rounded.
    is_whole = isinstance(value, float | np.floating) and value.is_integer()
    if is_whole and len(str(abs(exact)).rstrip("0")) > np.finfo(np.asarray(value).dtype).precision:
        return int(value)
    return simplest(round(Fraction(exact), _DIGITS))


def finite(value: Any, owner: str) -> Exact:
    if (exact := exact_of(value, owner)) is None:
        raise InputError(f"`{value}`, in {owner}, must be finite")
    return exact
