"""Assignments in the user's terms: to JSON, and back from JSON and from other solvers' output."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import prod
from typing import Any

from costnet.base.errors import InputError, Span, did_you_mean
from costnet.base.limits import Limits
from costnet.base.numbers import read_decimal
from costnet.base.text import Source, read_source
from costnet.compiler.formats.labels import Labels, stranger
from costnet.compiler.formats.legend import bits_of, from_bits
from costnet.compiler.network import Array, Assignment, Domain, Network

RESULT_VERSION = 1

_FIX = re.compile(r"\s*(.+?)\s*(?:\[(.*)\])?\s*==?\s*(.+?)\s*")
_COLUMN = re.compile(r"(?m)^[ \t]*(?:\d+[ \t]+)?x(\d{1,9})[ \t]+([-+.\d][^\s(]*)")
# Not JSON, a `v` line, value indices or MIP columns; and with a delimiter somewhere.
_TABLE = re.compile(r"(?!\s*[{\[]|(?:[\s0-9.v-]|x[0-9])*+$)[^,;|\t]*+[,;|\t]")
_TOLERANCE = Fraction(1, 100)
_INDEX = re.compile(r"""\s*("[^"]*"|'[^']*'|[^,]+?)\s*(?:,|\]\s*\[|$)""")


class NoSolution(InputError):
    """A stored result is well formed, but holds no solution."""


def solution_json(network: Network, assignment: Assignment) -> dict[str, Any]:
    """Arrays over ranges are nested lists. Those over sets, and sparse ones, are objects."""
    if network.outputs is not None:
        network, assignment = in_original(network, assignment)
    spelt, domains = Labels(network).spelt, network.domains

    def nested(axes: Sequence[Domain], first: int) -> Any:
        if not axes:
            return spelt(domains[first], domains[first][assignment[first]])
        step = prod(map(len, axes[1:]))
        parts = [nested(axes[1:], first + at * step) for at in range(len(axes[0]))]
        if isinstance(axes[0], range):
            return parts
        return {str(spelt(axes[0], key)): part for key, part in zip(axes[0], parts, strict=True)}

    def by_key(array: Array) -> dict[str, Any]:
        whole: dict[str, Any] = {}
        for v in array.variables:
            *path, last = map(str, map(spelt, array.axes, array.key(v)))
            part = whole
            for label in path:
                part = part.setdefault(label, {})
            part[last] = nested((), v)
        return whole

    return {
        array.name: nested(array.axes, array.first) if array.keys is None else by_key(array)
        for array in network.arrays
    }


def in_original(network: Network, assignment: Assignment) -> tuple[Network, Assignment]:
    """For an export that is read back, or FlatZinc, the model's names and its values."""
    if network.outputs is not None:
        return network.outputs.shown(network, assignment, whole=True)
    if network.original is None:
        return network, assignment
    names, one_hot = network.original
    try:
        return names, from_bits(names.sizes, list(assignment)) if one_hot else assignment[
            : len(names.sizes)
        ]
    except ValueError:
        return network, assignment


def names_of(network: Network) -> Network:
    """The arrays that `in_original` gives values for."""
    if network.outputs is not None:
        return network.outputs.names()
    return network.original.names if network.original else network


def from_json(network: Network, solution: Any, span: Span | None = None) -> list[int]:
    if not isinstance(solution, Mapping):
        raise InputError("a solution is an object with a key for each array of variables", span)
    if network.outputs is not None:
        return network.outputs.read(network, solution, span)
    names = [array.name for array in network.arrays]
    for name in solution.keys() - set(names):
        raise InputError(f"there is no variable `{name}`", span, did_you_mean(str(name), names))
    labels = Labels(network)
    values: list[int] = []
    for array in network.arrays:
        if array.name not in solution:
            raise InputError(f"the solution gives no value for `{array.name}`", span)
        if array.keys is None:
            found = _dense(labels, array, array.axes, solution[array.name], span)
        else:
            found = _sparse(network, labels, array, solution[array.name], span)
        values += (labels.value(v, label, span) for v, label in enumerate(found, array.first))
    return values


def _dense(
    labels: Labels, array: Array, axes: Sequence[Domain], value: Any, span: Span | None
) -> Iterator[Any]:
    if not axes:
        yield value
        return
    if isinstance(value, Mapping):
        found = {labels.index(array, axes[0], key, span): part for key, part in value.items()}
        value = [found[at] for at in sorted(found)]
    if isinstance(value, str) or not hasattr(value, "__len__") or len(value) != len(axes[0]):
        raise InputError(f"`{array.name}` needs {len(axes[0])} entries along an axis", span)
    for part in value:
        yield from _dense(labels, array, axes[1:], part, span)


def _sparse(
    network: Network, labels: Labels, array: Array, value: Any, span: Span | None
) -> Iterator[Any]:
    """Objects by key. From Python, a tuple stands for several keys."""
    found: dict[int, Any] = {}

    def gather(keys: tuple[Any, ...], part: Any) -> None:
        if isinstance(part, Mapping) and (len(keys) < len(array.axes) or not keys):
            for key, inner in part.items():
                gather((*keys, *(key if isinstance(key, tuple) and key else [key])), inner)
        elif len(keys) < len(array.axes):
            raise InputError(f"`{array.name}` is sparse, so it needs an object for each axis", span)
        elif (v := labels.variable(array, keys, span)) in found:
            raise InputError(f"the solution gives {network.variable_name(v)} twice", span)
        else:
            found[v] = part

    gather((), value)
    for v in array.variables:
        if v not in found:
            raise InputError(f"the solution gives no value for {network.variable_name(v)}", span)
        yield found[v]


def parse_fixes(network: Network, texts: Iterable[str]) -> dict[int, int]:
    labels, arrays = Labels(network), {array.name: array for array in network.arrays}
    values: dict[int, int] = {}
    for variable, value in (_parse_fix(labels, arrays, text) for text in texts):
        if values.setdefault(variable, value) != value:
            raise InputError(f"{network.variable_name(variable)} is fixed to two values")
    return values


def _parse_fix(labels: Labels, arrays: Mapping[str, Array], text: str) -> tuple[int, int]:
    """`open["north"]=1` as a variable and a value index."""
    span = Span("--fix", 1, text=text)
    if not (match := _FIX.fullmatch(text)):
        raise InputError("expected VARIABLE=VALUE", span)
    if (array := arrays.get(match[1])) is None:
        raise InputError(f"there is no variable `{match[1]}`", span, did_you_mean(match[1], arrays))
    variable = labels.variable(array, list(map(_unquoted, _INDEX.findall(match[2] or ""))), span)
    return variable, labels.value(variable, _unquoted(match[3]), span)


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] in "\"'" else text


def read_solution_file(network: Network, path: str, limits: Limits) -> list[int]:
    return read_stored(network, path, limits)[0]


def read_stored(network: Network, path: str, limits: Limits) -> tuple[list[int], bool]:
    """The solution, and whether the file is tables that hold nothing else.

    The ending alone does not tell: the first release wrote JSON under any name.
    """
    ending = os.path.splitext(path)[1].lower()
    names = network.outputs.names() if network.outputs else None

    def own(values: list[int], is_all: bool) -> tuple[list[int], bool]:
        if names is not None:
            values = from_json(network, solution_json(names, values), Span(path))
        return values, is_all

    if ending in (".xlsx", ".ods") and os.path.isfile(path) and _is_archive(path):
        from costnet.compiler.formats.tabular.reading import from_workbook

        return own(*from_workbook(names or network, path, limits))
    source = read_source(path, limits)
    if ending in (".csv", ".tsv") and _TABLE.match(source.text):
        from costnet.compiler.formats.tabular.reading import from_delimited

        return own(*from_delimited(names or network, source, limits))
    return read_solution(network, source, limits), False


def _is_archive(path: str) -> bool:
    try:
        with open(path, "rb") as stream:
            return stream.read(2) == b"PK"
    except (OSError, ValueError):  # the reader of text says why
        return False


def read_solution(network: Network, source: Source, limits: Limits) -> list[int]:
    """From our JSON, a list of value indices, a `v` line of Booleans, or a MIP solver's columns."""
    span, sizes = Span(source.file), network.sizes
    if source.text.lstrip().startswith(("{", "[")):
        from costnet.compiler.model.data.given import read_json

        return _from_result(network, read_json(source), span)
    if lines := re.findall(r"(?m)^v(?:[ \t](.*))?$", source.text):
        return _from_v_line(network, " ".join(lines).split(), span)
    if columns := {int(column[1]): column for column in _COLUMN.finditer(source.text)}:
        words = [_whole(columns[v], source) if v in columns else "0" for v in range(len(sizes))]
    else:
        from costnet.compiler.passes.levels import merge
        from costnet.compiler.passes.lower import lower

        rows = [row for line in source.lines if (row := line.split())]
        words = rows[-1] if rows and len(rows[-1]) >= len(sizes) else source.text.split()
        # An export's helpers follow the model's variables.
        if len(sizes) < len(words) == len(lower(merge(network), limits).sizes):
            words = words[: len(sizes)]
    if len(words) != len(sizes):
        raise InputError(
            f"the solution has {len(words):,} values for {len(sizes):,} variables", span
        )
    position = Labels(network).position
    values = []
    for v, (size, word) in enumerate(zip(sizes, words, strict=True)):
        if (at := position(range(size), word)) is None:
            raise stranger(range(size), word, f"a value index of {network.variable_name(v)}", span)
        values.append(at)
    return values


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
    elif all(re.fullmatch(r"-?x?[0-9]{1,9}", word) for word in words):
        literals = {int(word.replace("x", "")) for word in words}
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
