"""Decimal text as an exact number."""

import re
from fractions import Fraction
from typing import TypeAlias

from costnet.base.errors import Span
from costnet.base.limits import DEFAULT_LIMITS, Limits

Exact: TypeAlias = int | Fraction

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]{1,18}))?")


def read_decimal(
    text: str, limits: Limits = DEFAULT_LIMITS, span: Span | None = None
) -> Exact | None:
    """None if the text is not a number."""
    if len(text) < 19 and text.isascii() and text[text[:1] in "+-" :].isdigit():
        return int(text)
    if not (match := _DECIMAL.fullmatch(text)):
        return None
    sign, whole, fraction, exponent = match.groups("")
    power = int(exponent or 0) - len(fraction)
    limits.check("bits", (len(whole + fraction) + abs(power)) * 10 // 3, "this number", span)
    digits = 0
    for at in range(0, len(whole + fraction), 4000):  # int() takes no more at once
        piece = (whole + fraction)[at : at + 4000]
        digits = digits * 10 ** len(piece) + int(piece)
    return simplest(Fraction(-digits if sign == "-" else digits) * Fraction(10) ** power)


def simplest(value: Exact) -> Exact:
    """Whole numbers are always `int`."""
    return value.numerator if value.denominator == 1 else value
