"""A value from Python, JSON or TOML as a constant of the language."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from collections.abc import Set as AbstractSet
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from costnet.base.errors import InputError, Span
from costnet.base.limits import Limits
from costnet.base.numbers import read_decimal, simplest
from costnet.compiler.model.data.frames import Labelled, unwrap
from costnet.compiler.model.members import Members

_SCALARS = (int, float, str, np.number)


def constant(value: Any, name: str, span: Span | None, limits: Limits, depth: int = 1) -> Any:
    if type(value) is int and value.bit_length() <= limits["bits"]:
        return value
    if not isinstance(value, _SCALARS):
        value = unwrap(value, f"`{name}`")
    if isinstance(value, int | np.integer | np.bool_) and not isinstance(value, np.timedelta64):
        limits.check("bits", int(value).bit_length(), f"a number in `{name}`", span)
        return int(value)
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.encode(errors="replace").decode())
    if isinstance(value, float | np.floating | Decimal):
        # A float stands for the shortest decimal that prints it, so 0.1 is one tenth.
        if (exact := read_decimal(str(value), limits, span)) is not None:
            return exact
        if str(value).lower().lstrip("-").startswith("inf"):
            return -math.inf if value < 0 else math.inf
    elif isinstance(value, Fraction):
        return simplest(Fraction(int(value.numerator), int(value.denominator)))  # not numpy's
    elif (isinstance(value, range) and value.step == 1) or isinstance(value, Members):
        return value
    elif isinstance(value, Mapping | Sequence | AbstractSet | np.ndarray | Labelled):
        limits.check("nesting", depth, f"the depth of `{name}`", span)
        limits.poll()

        def inner(item: Any) -> Any:
            return constant(item, name, span, limits, depth + 1)

        if isinstance(value, Labelled):
            return value.converted(name, inner)
        if isinstance(value, Mapping):
            return {inner(key): inner(item) for key, item in value.items()}
        if isinstance(value, set | frozenset):  # these have no order of their own
            value = sorted(value, key=lambda item: (type(item).__name__, item))
        return tuple(map(inner, value))
    shown = "null" if value is None else str(value)[:40]
    raise InputError(f"`{name}` holds {shown}, which is not a number, a string or a list", span)
