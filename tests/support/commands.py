"""The command line: in this process, where that is enough, and in one of its own."""

import contextlib
import io
import json
import subprocess
import sys
import time
from typing import NamedTuple

import psutil

from costnet.cli import main


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = main([str(argument) for argument in arguments])
    return Ran(code, out.getvalue(), err.getvalue())


def run_checker(*arguments, program):
    command = [sys.executable, *program, *map(str, arguments)]
    ran = subprocess.run(command, capture_output=True, text=True)
    return Ran(ran.returncode, ran.stdout, ran.stderr)


def start(*arguments):
    command = [sys.executable, "-m", "costnet", *map(str, arguments)]
    pipe = subprocess.PIPE
    return psutil.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True)


def finish(process, text=""):
    out, err = process.communicate(text, timeout=120)
    return Ran(process.returncode, out, err)


def eventually(condition):
    """Its first true value. The deadline only keeps a failure from hanging."""
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def all_gone(processes):
    def is_gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return eventually(lambda: all(map(is_gone, processes)))


def pigeons(count):
    """One pigeon more than there are holes, as hard clauses."""
    holes = count - 1
    lines = [" ".join(str(p * holes + h + 1) for h in range(holes)) for p in range(count)]
    lines += [
        f"-{p * holes + h + 1} -{q * holes + h + 1}"
        for h in range(holes)
        for p in range(count)
        for q in range(p)
    ]
    return "".join(f"h {line} 0\n" for line in lines)
