"""The values that a user gives for parameters, before the model says what shape they must have."""

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from costnet.base.errors import InputError, Refusal, Span
from costnet.base.limits import Limits
from costnet.base.text import COMPRESSIONS, Source, read_source
from costnet.compiler.model.data.constants import constant
from costnet.compiler.model.data.frames import Labelled, is_frame
from costnet.compiler.model.data.sheet import read_sheet

if TYPE_CHECKING:
    from costnet.compiler.model.data.tables import Table


class Given(NamedTuple):
    """The value is a `Sheet`, an `Indexed`, or a constant, any part of which may be `Labelled`.

    A frame or a list of objects is also a `table`, which is read column by column. Its value is an
    `InputError` if it can be read in no other way.
    """

    value: Any
    span: Span | None = None
    table: "Table | None" = None
    names: tuple[str, ...] | None = None  # if it is for no one parameter: what it is called
    is_helper: bool = False  # other data is defined by it, so the model need not declare it


def gather(
    params: Mapping[str, object], files: Sequence[object], limits: Limits
) -> tuple[dict[str, Given], list[Source]]:
    """By the parameter's name, or by its place if it is for no one parameter.

    `params` win over the files. A file is a path, `name=path`, or a frame.
    """
    given: dict[str, Given] = {}
    python = Source("", "")  # holds the warnings about values that come from no file
    sources = [python]
    for number, file in enumerate(files, 1):
        if isinstance(file, str):
            source, found = _read(file, limits)
            sources.append(source)
        else:
            place = f"data frame {number}" if files[1:] else "the data frame"
            found = {place: _loose(file, place, (), python, limits)}
        for key, item in found.items():
            if key in given:
                note = f"it is also in {given[key].span}"
                raise InputError(f"`{key}` is given twice", item.span, [note])
            given[key] = item
    named = {name: _given(value, name, None, python, limits) for name, value in params.items()}
    frames = {name: item.value for name, item in named.items() if isinstance(item.value, Labelled)}
    for name, value in frames.items():
        named[name] = named[name]._replace(value=replace(value, beside=frames))
    return given | named, sources


def _read(file: str, limits: Limits) -> tuple[Source, dict[str, Given]]:
    name, equals, path = file.partition("=")
    if not (equals and name.isidentifier()) or os.path.exists(file):
        name, path = "", file
    stem, ending = os.path.splitext(unicodedata.normalize("NFC", os.path.basename(path)))
    if ending.lower() in COMPRESSIONS:
        stem, ending = os.path.splitext(stem)
    ending = ending.lower()
    if ending in (".xlsx", ".xlsm", ".ods"):
        return _read_workbook(path, name, stem, limits)
    if ending in (".xls", ".xlsb", ".numbers"):
        notes = ["help: save it as .xlsx or .ods"]
        raise InputError(f"a workbook cannot be read as {ending}", Span(path), notes)
    source = read_source(path, limits)
    if ending == ".dzn":
        return source, _read_dzn(source, name, limits)
    if ending in (".csv", ".tsv", ".txt"):
        sheet = read_sheet(source, limits)
        return source, {name or path: Given(sheet, sheet.place, names=None if name else (stem,))}
    if ending not in (".json", ".toml") and source.file != "<stdin>":
        message = "a data file's name must end in .json, .toml, .csv, .xlsx, .ods or .dzn"
        raise InputError(message, Span(source.file))
    content = read_toml(source) if ending == ".toml" else read_json(source)
    if name:
        content = {name: content}
    elif _is_table(content):
        return source, {path: _loose(content, source.file, (stem,), source, limits)}
    if not isinstance(content, dict):
        notes = ['help: write `{"name": value, ...}`, or `--data name=FILE`']
        raise InputError("the data must be an object of parameters", source.line(1), notes)
    given = {}
    for key, value in content.items():
        found = re.search(rf'(?m)(?:"{re.escape(key)}"\s*[:=]|^\[*{re.escape(key)}\b)', source.text)
        span = source.span(*found.span()) if found else Span(source.file)
        given[key] = _given(value, key, span, source, limits)
    return source, given


def _read_workbook(
    path: str, name: str, stem: str, limits: Limits
) -> tuple[Source, dict[str, Given]]:
    """A sheet that is alone goes by the file's name too."""
    from costnet.compiler.model.data.words import is_note, spelling
    from costnet.compiler.model.data.workbook import read_workbook

    source, sheets = read_workbook(path, limits)
    shown = [own for own, sheet in sheets.items() if not (sheet.is_hidden or is_note(own))]
    shown = shown or list(sheets)
    if not name:
        return source, {
            str(sheet.place): Given(sheet, sheet.place, names=(own, *[stem] * (shown == [own])))
            for own, sheet in sheets.items()
        }
    chosen = [own for own in sheets if spelling(own) == spelling(name)] or shown
    if len(chosen) > 1:
        notes = [f"help: call one of them `{name}`", f"its sheets are {', '.join(sheets)}"]
        raise InputError(f"cannot tell which sheet is `{name}`", Span(path), notes)
    return source, {name: Given(sheets[chosen[0]], sheets[chosen[0]].place)}


def _read_dzn(source: Source, name: str, limits: Limits) -> dict[str, Given]:
    from costnet.compiler.model.data.dzn import read_dzn

    if name:
        notes = [f"help: give it as `--data {source.file}`"]
        raise InputError("a .dzn file names its own parameters", Span(source.file), notes)
    found = read_dzn(source, limits).items()
    return {key: Given(value, span, is_helper=is_used) for key, (value, span, is_used) in found}


def _is_table(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and all(isinstance(item, Mapping) for item in value)
    return is_frame(value)


def _given(value: Any, name: str, span: Span | None, source: Source, limits: Limits) -> Given:
    if not _is_table(value):
        return Given(constant(value, name, span, limits), span)
    from costnet.compiler.model.data.objects import Objects

    table = Objects(value, f"`{name}`", span, source, limits)
    try:
        return Given(constant(value, name, span, limits), span, table)
    except InputError as error:  # its cause may lie in a column that is never read
        return Given(error, span, table)


def _loose(value: Any, place: str, names: tuple[str, ...], source: Source, limits: Limits) -> Given:
    if not _is_table(value):
        notes = ["help: give other values as keywords, or in `params`"]
        raise InputError("`data` takes paths and data frames", notes=notes)
    from costnet.compiler.model.data.objects import Objects

    span = Span(place)
    notes = ["help: give it for one parameter, or head its columns with the parameters' names"]
    error = InputError("no parameter is named for these rows", span, notes)
    return Given(error, span, Objects(value, "the data", span, source, limits), names)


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
