"""A value as the text of a cell."""

import re
from decimal import Decimal

from costnet.base.numerals import plain
from costnet.compiler.network.functions import Value

# Apostrophes that come first are escaped too, so that `=a` and `'=a` stay apart.
_FORMULA = re.compile(r"'*(?:\s*[-=+@]|[\t\r\n])")


def exact_text(value: Value) -> str:
    """All the digits, with no exponent; or, if they never end, a fraction such as `1/3`."""
    if isinstance(value, str):
        return value
    if value.denominator == 1:
        return format(Decimal(value.numerator), "f")  # `str` refuses over 4,300 digits
    if pow(10, value.denominator.bit_length(), value.denominator):
        return str(value)
    return format(Decimal(repr(plain(value))), "f")


def escaped(text: str) -> str:
    """For CSV, where only an apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text
