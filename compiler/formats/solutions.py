"""Assignments in the user's terms: to JSON, and back from JSON and from other solvers' output."""

import numbers
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np

from costnet.base.errors import InputError, Span, did_you_mean
from costnet.base.limits import Limits
from costnet.base.numbers import Exact, read_decimal
from costnet.base.numerals import Number, plain, read_exact
from costnet.base.text import Source
from costnet.compiler.formats.legend import bits_of, from_bits
from costnet.compiler.network import Array, Assignment, Domain, Network
from costnet.compiler.network.functions import Value, show_value

RESULT_VERSION = 1

_FIX = re.compile(r"\s*(.+?)\s*(?:\[(.*)\])?\s*==?\s*(.+?)\s*")
_COLUMN = re.compile(r"(?m)^[ \t]*(?:\d+[ \t]+)?x(\d{1,9})[ \t]+([-+.\d][^\s(]*)")
_TOLERANCE = Fraction(1, 100)
_INDEX = re.compile(r"""\s*("[^"]*"|'[^']*'|[^,]+?)\s*(?:,|\]\s*\[|$)""")


class NoSolution(InputError):
    """A stored result is well formed, but holds no solution."""


def solution_json(network: Network, assignment: Assignment) -> dict[str, Any]:
    """Arrays over ranges are nested lists, and those over sets are objects."""
    label = _Labels().of

    def nested(axes: Sequence[Domain], first: int) -> Any:
        if not axes:
            return label(network.domains[first], assignment[first])
        step = prod(map(len, axes[1:]))
        parts = [nested(axes[1:], first + at * step) for at in range(len(axes[0]))]
        if isinstance(axes[0], range):
            return parts
        return {str(label(axes[0], at)): part for at, part in enumerate(parts)}

    return {array.name: nested(array.axes, array.first) for array in network.arrays}


def in_original(network: Network, assignment: Assignment) -> tuple[Network, Assignment]:
    """For an export that is read back, the model's names and its values. Else what was given."""
    if network.original is None:
        return network, assignment
    names, one_hot = network.original
    try:
        return names, from_bits(names.sizes, list(assignment)) if one_hot else assignment[
            : len(names.sizes)
        ]
    except ValueError:
        return network, assignment


class _Labels:
    """Members as JSON holds them. Many variables share a domain, which is searched only once."""

    def __init__(self) -> None:
        self._members: dict[int, frozenset[Value]] = {}

    def of(self, domain: Domain, at: int) -> Number | str:
        """A fraction goes as `1/3` only where its decimals would name another member."""
        if not isinstance(value := domain[at], Fraction):
            return value
        if type(number := plain(value)) is float or (printed := _printed(number)) == value:
            return number
        if id(domain) not in self._members:
            self._members[id(domain)] = frozenset(domain)
        return str(value) if printed in self._members[id(domain)] else number


def _position(domain: Domain, label: Any) -> int | None:
    """Numbers may come as text, as the keys of JSON do, and as floats."""
    if isinstance(label, np.ndarray):
        label = label[()]
    if isinstance(label, str):
        if isinstance(domain, tuple) and label in domain:
            return domain.index(label)
    elif isinstance(label, numbers.Number | np.bool_):
        label = str(int(label) if isinstance(label, bool | np.bool_) else label)
    else:
        return None
    number = {"true": 1, "false": 0}.get(label.lower(), read_exact(label))
    if isinstance(domain, range):
        return number - domain.start if type(number) is int and number in domain else None
    for spelling in (number, label):
        if spelling in domain:
            return domain.index(spelling)
    return None if number is None else _rounded_position(domain, number)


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


def _checked(domain: Domain, label: Any, what: str, span: Span | None) -> int:
    if (position := _position(domain, label)) is None:
        words = (
            [word for word in domain if isinstance(word, str)] if isinstance(domain, tuple) else []
        )
        shown = ", ".join(map(show_value, domain[:8])) + ", ..." * (len(domain) > 8)
        notes = (*did_you_mean(str(label), words), f"it takes {shown}")
        raise InputError(f"`{str(label)[:40]}` is not {what}", span, notes)
    return position


def from_json(network: Network, solution: Any, span: Span | None = None) -> list[int]:
    if not isinstance(solution, Mapping):
        raise InputError("a solution is an object with a key for each array of variables", span)
    names = [array.name for array in network.arrays]
    for name in solution.keys() - set(names):
        raise InputError(f"there is no variable `{name}`", span, did_you_mean(str(name), names))

    def labels(name: str, axes: Sequence[Domain], value: Any) -> Iterator[Any]:
        if not axes:
            yield value
            return
        if isinstance(value, Mapping):
            found = {
                _checked(axes[0], k, f"an index of `{name}`", span): v for k, v in value.items()
            }
            value = [found[at] for at in sorted(found)]
        if isinstance(value, str) or not hasattr(value, "__len__") or len(value) != len(axes[0]):
            raise InputError(f"`{name}` needs {len(axes[0])} entries along an axis", span)
        for part in value:
            yield from labels(name, axes[1:], part)

    values: list[int] = []
    for array in network.arrays:
        if array.name not in solution:
            raise InputError(f"the solution gives no value for `{array.name}`", span)
        for v, label in enumerate(
            labels(array.name, array.axes, solution[array.name]), array.first
        ):
            position = _position(network.domains[v], label)
            if position is None:
                _checked(network.domains[v], label, f"a value of {network.variable_name(v)}", span)
            values.append(position or 0)
    return values


def parse_fixes(network: Network, texts: Iterable[str]) -> dict[int, int]:
    values: dict[int, int] = {}
    for variable, value in (_parse_fix(network, text) for text in texts):
        if values.setdefault(variable, value) != value:
            raise InputError(f"{network.variable_name(variable)} is fixed to two values")
    return values


def _parse_fix(network: Network, text: str) -> tuple[int, int]:
    """`open["north"]=1` as a variable and a value index."""
    span = Span("--fix", 1, text=text)
    if not (match := _FIX.fullmatch(text)):
        raise InputError("expected VARIABLE=VALUE", span)
    arrays: dict[str, Array] = {array.name: array for array in network.arrays}
    if (array := arrays.get(match[1])) is None:
        raise InputError(f"there is no variable `{match[1]}`", span, did_you_mean(match[1], arrays))
    keys = _INDEX.findall(match[2] or "")
    if len(keys) != len(array.axes):
        raise InputError(f"`{array.name}` takes {len(array.axes)} indices, not {len(keys)}", span)
    at = 0
    for axis, key in zip(array.axes, keys, strict=True):
        at = at * len(axis) + _checked(axis, _unquoted(key), f"an index of `{array.name}`", span)
    what = f"a value of {network.variable_name(array.first + at)}"
    return array.first + at, _checked(
        network.domains[array.first + at], _unquoted(match[3]), what, span
    )


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] in "\"'" else text


def read_solution(network: Network, source: Source, limits: Limits) -> list[int]:
    """From our JSON, a list of value indices, a MaxSAT `v` line, or a MIP solver's columns."""
    span, sizes = Span(source.file), network.sizes
    if source.text.lstrip().startswith(("{", "[")):
        from costnet.compiler.model.data.given import read_json

        return _from_result(network, read_json(source), span)
    if lines := re.findall(r"(?m)^v(?:[ \t](.*))?$", source.text):
        return _from_v_line(network, " ".join(lines).split(), span)
    if columns := {int(column[1]): column for column in _COLUMN.finditer(source.text)}:
        words = [_whole(columns[v], source) if v in columns else "0" for v in range(len(sizes))]
    else:
        from costnet.compiler.passes.lower import lower

        rows = [row for line in source.lines if (row := line.split())]
        words = rows[-1] if rows and len(rows[-1]) >= len(sizes) else source.text.split()
        if (
            len(sizes) < len(words) == len(lower(network, limits).sizes)
        ):  # an export's helpers follow
            words = words[: len(sizes)]
    if len(words) != len(sizes):
        raise InputError(
            f"the solution has {len(words):,} values for {len(sizes):,} variables", span
        )
    return [
        _checked(range(size), word, f"a value index of {network.variable_name(v)}", span)
        for v, (size, word) in enumerate(zip(sizes, words, strict=True))
    ]


def _whole(column: re.Match[str], source: Source) -> str:
    """A MIP solver's whole numbers are whole only within its tolerance."""
    span = source.span(*column.span(2))
    value = read_decimal(column[2], span=span)
    if value is None or abs(Fraction(value) - round(value)) > _TOLERANCE:
        raise InputError(f"x{column[1]} is `{column[2][:40]}`, which is not a whole number", span)
    return str(round(value))


def _from_result(network: Network, record: Any, span: Span) -> list[int]:
    """A whole result, or its solution alone."""
    if isinstance(record, list) and len(network.arrays) == 1:
        record = {network.arrays[0].name: record}
    names = {array.name for array in network.arrays}
    if isinstance(record, dict) and "solution" in record and record.keys() != names:
        if isinstance(version := record.get("format_version"), int) and version > RESULT_VERSION:
            raise InputError("this result was written by a later release of costnet", span)
        if record["solution"] is None:
            raise NoSolution("this result holds no solution", span)
        own = record.get("model_solution")
        record = own if isinstance(own, dict) and own.keys() == names else record["solution"]
    return from_json(network, record, span)


def _from_v_line(network: Network, words: list[str], span: Span) -> list[int]:
    needed = sum(map(bits_of, network.sizes))
    if len(words) == 1 and not words[0].strip("01"):
        bits = list(map(int, words[0]))
    elif all(re.fullmatch(r"-?[0-9]{1,9}", word) for word in words):
        literals = set(map(int, words))
        if any(-literal in literals for literal in literals if literal):
            raise InputError("the `v` line makes a variable both true and false", span)
        bits = [int(v in literals) for v in range(1, needed + 1) if v in literals or -v in literals]
    else:
        raise InputError("a `v` line holds literals, or one string of 0s and 1s", span)
    if len(bits) < needed:
        raise InputError(f"the `v` line has {len(bits):,} values for {needed:,} variables", span)
    try:
        return from_bits(network.sizes, bits)
    except ValueError as error:
        raise InputError(f"in the `v` line, {error}", span) from None
