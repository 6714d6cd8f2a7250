"""Amounts of memory, as people write them."""

import re
from fractions import Fraction

from costnet.base.errors import InputError

_UNITS = ("bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")


def parse_bytes(text: str) -> int:
    """Such as `500M` or `1.5GB`. Units are powers of 1024."""
    match = re.fullmatch(
        r"([0-9]{1,20}(?:\.[0-9]{0,9})?)\s*(?:([KMGT])I?)?B?", text.strip().upper()
    )
    amount = int(Fraction(match[1]) * 1024 ** " KMGT".index(match[2] or " ")) if match else 0
    if amount < 1:
        raise InputError(f"`{text}` is not an amount of memory, such as 500M or 4G")
    return amount


def show_bytes(amount: float) -> str:
    for power, unit in enumerate(_UNITS):
        if amount < 1024 ** (power + 1):
            return f"{amount / 1024**power:,.{1 if power else 0}f} {unit}"
    return f"over 2^{int(amount).bit_length() - 1} bytes"
