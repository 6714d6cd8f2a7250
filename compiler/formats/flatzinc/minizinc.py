"""A MiniZinc model and its data to a network, through the `minizinc` program."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path

from costnet.base.errors import InputError, Refusal, Span
from costnet.base.limits import Limits
from costnet.base.text import COMPRESSIONS, Source, read_source
from costnet.compiler.formats.flatzinc import translation
from costnet.compiler.formats.flatzinc.configuration import write_configuration
from costnet.compiler.formats.flatzinc.tokens import NAME
from costnet.compiler.network import Network

_INCLUDE = re.compile(r'\binclude\s*"([^"\n]+)"')
_FLAGS = ("--compile", "--no-output-ozn", "--output-mode", "dzn")  # that mode shows every variable
_POLL_SECONDS = 0.05
_MOST_LINES_SHOWN = 30


def read(
    model: Source, params: Mapping[str, object], data: Sequence[object], limits: Limits
) -> Network:
    if not model.text.strip():  # which MiniZinc would call satisfied
        raise InputError("the file is empty", Span(model.file))
    if (program := shutil.which("minizinc")) is None:
        notes = ["help: install MiniZinc, or give the model flattened, as .fzn"]
        raise Refusal("a .mzn needs the program `minizinc` on the path", Span(model.file), notes)
    files = [(".mzn", model), *(_data_file(path, limits) for path in data)]
    names = [*(source.file for _, source in files), *_included(model, limits)]
    with tempfile.TemporaryDirectory(prefix="costnet-") as scratch:
        folder = Path(scratch)
        if params:
            lines = [f"{_name(name)} = {_written(value)};\n" for name, value in params.items()]
            files.append((".dzn", Source("-D", "".join(lines))))
        paths = {_readable(own, folder / f"{at}{end}"): own for at, (end, own) in enumerate(files)}
        flat, solver = folder / "flat.fzn", write_configuration(folder, "0")
        command = [program, *_FLAGS, "--solver", str(solver), "--fzn", str(flat), *paths]
        code, said = _run(command, limits)
        for path, source in paths.items():
            said = said.replace(path, source.file)
        lines = [line for line in said.splitlines() if line.strip()][:_MOST_LINES_SHOWN]
        if code or not flat.exists():
            raise InputError("MiniZinc cannot flatten the model", Span(model.file), lines)
        flattened = Source(f"{model.file} (flattened)", read_source(str(flat), limits).text)
    network = translation.read(flattened, limits)
    warnings = [warning for _, source in files for warning in source.warnings]
    warnings += ["\n".join(["MiniZinc says:", *lines])] * bool(lines)
    return replace(network, files=tuple(names), warnings=tuple(warnings))


def _data_file(path: object, limits: Limits) -> tuple[str, Source]:
    name = Path(path.lower() if isinstance(path, str) else "")
    ending = Path(name.stem).suffix if name.suffix in COMPRESSIONS else name.suffix
    if not isinstance(path, str) or ending not in (".dzn", ".json"):
        span = Span(path) if isinstance(path, str) else None
        raise InputError("the data of a .mzn is a .dzn or a .json file", span)
    return ending, read_source(path, limits)


def _readable(source: Source, copy: Path) -> str:
    """MiniZinc takes no compression, byte-order mark or other ending, so it may need a copy."""
    path = Path(source.file).absolute()
    if path.suffix == copy.suffix and path.is_file():
        saved = path.read_bytes().replace(b"\r\n", b"\n")
        if saved == source.text.encode(errors="replace"):
            return str(path)

    def in_full(include: re.Match[str]) -> str:
        beside = path.parent / include[1]
        is_own = os.path.isfile(beside) and beside != path
        return f"include {json.dumps(str(beside), ensure_ascii=False)}" if is_own else include[0]

    copy.write_bytes(_INCLUDE.sub(in_full, source.text).encode(errors="replace"))
    return str(copy)


def _name(name: str) -> str:
    if not NAME.fullmatch(name):
        raise InputError(f"`{name}` is not a name in MiniZinc")
    return name


def _written(value: object) -> str:
    """Text is taken for MiniZinc's own, so a string needs quotes within it."""
    match value:
        case bool():
            return json.dumps(value)
        case Integral() | str():
            return str(value)
        case Real():
            return repr(float(value))
        case range(step=1):
            return f"{value.start}..{value.stop - 1}"
        case set() | frozenset():
            return f"{{{', '.join(map(_written, value))}}}"
        case [list() | tuple(), *_]:
            rows = (_written(row)[1:-1] for row in value)
            return f"[|{'|'.join(rows)}|]"
        case list() | tuple():
            return f"[{', '.join(map(_written, value))}]"
    raise InputError(f"MiniZinc takes no such value as `{str(value)[:40]}`: put it in a .dzn")


def _run(command: list[str], limits: Limits) -> tuple[int, str]:
    nothing = subprocess.DEVNULL
    with subprocess.Popen(
        command, stdin=nothing, stdout=nothing, stderr=subprocess.PIPE
    ) as process:
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    said = process.communicate(timeout=_POLL_SECONDS)[1]
                    return process.returncode, said.decode(errors="replace")
                limits.poll()
        finally:
            process.kill()


def _included(model: Source, limits: Limits) -> Iterator[str]:
    """The user's own files, so that none is written over, and a journal sees them change."""
    sources, seen = [model], {os.path.realpath(model.file)}
    for source in sources:
        for name in _INCLUDE.findall(source.text):
            path = os.path.join(os.path.dirname(source.file), name)
            if os.path.isfile(path) and os.path.realpath(path) not in seen:
                seen.add(os.path.realpath(path))
                sources.append(read_source(path, limits))
                yield path
