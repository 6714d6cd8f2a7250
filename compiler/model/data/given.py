"""The values that a user gives for parameters, before the model says what shape they must have."""

import math
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from costnet.base.errors import InputError, Refusal, Span
from costnet.base.limits import Limits
from costnet.base.numbers import read_decimal, simplest
from costnet.base.text import COMPRESSIONS, Source, read_source
from costnet.compiler.model.data.frames import Labelled, unwrap
from costnet.compiler.model.members import Members

_SCALARS = (int, float, str, np.number)


class Given(NamedTuple):
    value: Any  # a Sheet, or a constant of the language, any part of which may be Labelled
    span: Span | None = None


def gather(
    params: Mapping[str, object], files: Sequence[str], limits: Limits
) -> tuple[dict[str, Given], list[Source]]:
    """`params` win over the files. A file is a path, or `name=path` for one parameter's CSV."""
    given: dict[str, Given] = {}
    sources = []
    for file in files:
        name, equals, path = file.partition("=")
        if not (equals and name.isidentifier()) or os.path.exists(file):
            name, path = "", file
        sources.append(read_source(path, limits))
        for key, item in _read(sources[-1], name, limits).items():
            if key in given:
                note = f"it is also in {given[key].span}"
                raise InputError(f"`{key}` is given twice", item.span, [note])
            given[key] = item
    values = {name: _constant(value, name, None, limits) for name, value in params.items()}
    frames = {name: value for name, value in values.items() if isinstance(value, Labelled)}
    for name, value in values.items():
        given[name] = Given(replace(value, beside=frames) if name in frames else value)
    return given, sources


def _read(source: Source, name: str, limits: Limits) -> dict[str, Given]:
    stem, ending = os.path.splitext(os.path.basename(source.file))
    if ending.lower() in COMPRESSIONS:
        stem, ending = os.path.splitext(stem)
    if ending.lower() in (".csv", ".tsv", ".txt"):
        from costnet.compiler.model.data.sheet import read_sheet

        stem = unicodedata.normalize("NFC", stem)
        return {name or stem: Given(read_sheet(source, limits), Span(source.file))}
    if ending.lower() not in (".json", ".toml") and source.file != "<stdin>":
        raise InputError("a data file's name must end in .json, .toml or .csv", Span(source.file))
    content = read_toml(source) if ending.lower() == ".toml" else read_json(source)
    if name:
        content = {name: content}
    if not isinstance(content, dict):
        notes = ['help: write `{"name": value, ...}`, or `--data name=FILE`']
        raise InputError("the data must be an object of parameters", source.line(1), notes)
    given = {}
    for key, value in content.items():
        found = re.search(rf'(?m)(?:"{re.escape(key)}"\s*[:=]|^\[?{re.escape(key)}\b)', source.text)
        span = source.span(*found.span()) if found else Span(source.file)
        given[key] = Given(_constant(value, key, span, limits), span)
    return given


def read_json(source: Source) -> Any:
    """Decimals are read exactly, and a repeated key is an error."""
    import json

    def pairs(items: Iterable[tuple[str, Any]]) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for key, value in items:
            if key in result:
                at = source.text.rfind(quoted := json.dumps(key, ensure_ascii=False))
                span = source.span(at, at + len(quoted)) if at >= 0 else Span(source.file)
                raise InputError(f"the key {quoted} is given twice", span)
            result[key] = value
        return result

    try:
        return json.loads(source.text, parse_float=Decimal, object_pairs_hook=pairs)
    except json.JSONDecodeError as error:
        span = source.span(error.pos, error.pos + 1)
        raise InputError(f"this is not valid JSON: {error.msg.lower()}", span) from None
    except (ValueError, ArithmeticError, RecursionError):
        raise _beyond_python(source) from None


def read_toml(source: Source) -> Any:
    import tomllib

    try:
        return tomllib.loads(source.text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).partition(" (at ")
        line = re.match(r"line (\d+)", place)
        span = source.line(int(line[1]) if line else len(source.lines))
        raise InputError(f"this is not valid TOML: {cause.lower()}", span) from None
    except (ValueError, ArithmeticError, RecursionError):
        raise _beyond_python(source) from None


def _beyond_python(source: Source) -> Refusal:
    return Refusal("the data's nesting is too deep, or a number in it too long", Span(source.file))


def _constant(value: Any, name: str, span: Span | None, limits: Limits, depth: int = 1) -> Any:
    """A value from Python, JSON or TOML as a constant of the language."""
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
            return _constant(item, name, span, limits, depth + 1)

        if isinstance(value, Labelled):
            return value.converted(name, inner)
        if isinstance(value, Mapping):
            return {inner(key): inner(item) for key, item in value.items()}
        if isinstance(value, set | frozenset):  # these have no order of their own
            value = sorted(value, key=lambda item: (type(item).__name__, item))
        return tuple(map(inner, value))
    shown = "null" if value is None else str(value)[:40]
    raise InputError(f"`{name}` holds {shown}, which is not a number, a string or a list", span)
