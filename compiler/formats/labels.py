"""How a solution spells the members of domains and axes, and which variable some keys name."""

import numbers
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from costnet.base.errors import InputError, Span, did_you_mean
from costnet.base.numbers import Exact
from costnet.base.numerals import Number, plain, read_exact
from costnet.compiler.network import Array, Domain, Network
from costnet.compiler.network.functions import Value, show_value


class Labels:
    """For one network. Many variables share a domain, which is indexed only once."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._indexes: dict[int, dict[Any, int]] = {}

    def _index(self, members: Sequence[Any]) -> dict[Any, int]:
        if (index := self._indexes.get(id(members))) is None:
            index = self._indexes[id(members)] = {m: at for at, m in enumerate(members)}
        return index

    def spelt(self, domain: Domain, value: Value) -> Number | str:
        """As JSON holds it: a fraction is `1/3` only if its decimals would name another member."""
        if not isinstance(value, Fraction):
            return value
        if type(number := plain(value)) is float or (printed := _printed(number)) == value:
            return number
        return str(value) if printed in self._index(domain) else number

    def position(self, domain: Domain, label: Any) -> int | None:
        """Numbers may come as text, as the keys of JSON do, and as floats."""
        if isinstance(label, np.ndarray):
            label = label[()]
        if isinstance(label, str):
            if isinstance(domain, tuple) and label in self._index(domain):
                return self._index(domain)[label]
        elif isinstance(label, numbers.Number | np.bool_):
            label = str(int(label) if isinstance(label, bool | np.bool_) else label)
        else:
            return None
        number = {"true": 1, "false": 0}.get(label.lower(), read_exact(label))
        if isinstance(domain, range):
            return number - domain.start if type(number) is int and number in domain else None
        for spelling in (number, label):
            if spelling in self._index(domain):
                return self._index(domain)[spelling]
        return None if number is None else _rounded_position(domain, number)

    def index(self, array: Array, axis: Domain, label: Any, span: Span | None) -> int:
        if (at := self.position(axis, label)) is None:
            raise stranger(axis, label, f"an index of `{array.name}`", span)
        return at

    def value(self, variable: int, label: Any, span: Span | None) -> int:
        domain = self._network.domains[variable]
        if (at := self.position(domain, label)) is None:
            what = f"a value of {self._network.variable_name(variable)}"
            raise stranger(domain, label, what, span)
        return at

    def variable(self, array: Array, keys: Sequence[Any], span: Span | None) -> int:
        if len(keys) != len(array.axes):
            message = f"`{array.name}` takes {len(array.axes)} indices, not {len(keys)}"
            raise InputError(message, span)
        at, key = 0, []
        for axis, label in zip(array.axes, keys, strict=True):
            index = self.index(array, axis, label, span)
            at = at * len(axis) + index
            key.append(axis[index])
        if array.keys is None:
            return array.first + at
        if (entry := self._index(array.keys).get(tuple(key))) is None:
            raise InputError(
                f"`{array.name}` has no entry [{', '.join(map(show_value, key))}]", span
            )
        return array.first + entry


def stranger(domain: Domain, label: Any, what: str, span: Span | None) -> InputError:
    """The error for a label that names no member."""
    words = [word for word in domain if isinstance(word, str)] if isinstance(domain, tuple) else []
    shown = ", ".join(map(show_value, domain[:8])) + ", ..." * (len(domain) > 8)
    notes = (*did_you_mean(str(label), words), f"it takes {shown or 'none'}")
    return InputError(f"`{str(label)[:40]}` is not {what}", span, notes)


def _rounded_position(domain: tuple[Value, ...], number: Exact) -> int | None:
    """The one fraction that is rounded to this: by us, or by a program that holds it as a float."""
    low, high = (number + side * (abs(Fraction(number)) + 1) / 10**15 for side in (-1, 1))
    near = {
        at: plain(value)
        for at, value in enumerate(domain)
        if isinstance(value, Fraction) and low < value < high
    }
    found = [at for at, value in near.items() if _printed(value) == number] or [
        at
        for at, value in near.items()
        if isinstance(value, float) and _printed(float(value)) == number
    ]
    return found[0] if len(found) == 1 else None


def _printed(number: Number) -> Fraction:
    return Fraction(Decimal(str(number)))
