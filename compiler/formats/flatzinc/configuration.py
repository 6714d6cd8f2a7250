"""What makes costnet a solver of MiniZinc's: a configuration, and the program that it names."""

import hashlib
import json
import os
import shlex
import sys
import tempfile
from pathlib import Path

from costnet.base.errors import InputError
from costnet.base.files import write_whole

FILE = "costnet.msc"

_LIBRARY = Path(__file__).resolve().with_name("library")
_EXTRA_FLAGS = [
    ["--engine", "one of those that `costnet engines` lists", "string", "auto"],
    ["--memory-limit", "such as 500M or 4G", "string", ""],
]


def write_configuration(folder: Path, version: str) -> Path:
    """It names this installation, which need not be on the path."""
    program = folder / "fzn-costnet"
    script = f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -P -m costnet flatzinc "$@"\n'
    fields = {
        "id": "org.costnet.costnet",
        "name": "costnet",
        "description": "Weighted cost-function networks",
        "version": version,
        "executable": str(program),
        "mznlib": str(_LIBRARY),
        "tags": ["int"],
        "stdFlags": ["-a", "-n", "-i", "-f", "-p", "-r", "-s", "-t"],
        "extraFlags": _EXTRA_FLAGS,
        "supportsFzn": True,
        "needsSolns2Out": True,
    }
    text = json.dumps(fields, indent=2, ensure_ascii=False) + "\n"
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in ((program, os.fsencode(script)), (folder / FILE, os.fsencode(text))):
        if not path.is_file() or path.read_bytes() != content:
            write_whole({str(path): content})
    if not os.access(program, os.X_OK):
        program.chmod(0o755)
    return folder / FILE


def lasting_configuration(version: str, may_be_temporary: bool) -> Path:
    """In the user's data folder, with one for each installation."""
    data = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")
    name = hashlib.sha256(os.fsencode(sys.executable)).hexdigest()[:12]
    try:
        return write_configuration(Path(data, "costnet", f"minizinc-{name}").absolute(), version)
    except (OSError, InputError):
        if not may_be_temporary:
            raise
    return write_configuration(Path(tempfile.mkdtemp(prefix="costnet-")), version)


def register(configuration: Path) -> Path:
    """Copies it to where the user's MiniZinc looks."""
    folder = Path(os.path.expanduser("~/.minizinc/solvers"))
    folder.mkdir(parents=True, exist_ok=True)
    write_whole({str(folder / FILE): configuration.read_bytes()})
    return folder / FILE
