"""The command line. Its modules import numpy and the engines only once a command runs."""

import gc
import io
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

import click

from costnet.base.errors import CheckError, CostnetError, Crash, OutOfMemory, Stopped
from costnet.cli.check import check, lsp
from costnet.cli.compare import compare
from costnet.cli.compile import compile_
from costnet.cli.completion import completion
from costnet.cli.console import Exit, complain, note
from costnet.cli.info import info
from costnet.cli.listings import engines, examples
from costnet.cli.minizinc import flatzinc, minizinc
from costnet.cli.solve import solve
from costnet.cli.validate import validate

_EPILOG = """\b
Examples:
  costnet examples still_life > life.cost
  costnet solve life.cost -D n=12 --count
  costnet validate life.cost -D n=6
  costnet compare life.cost -D n=4..7 --engines andor,cpsat

\b
Exit codes:
  0    proved: optimal or infeasible
  1    a check failed, or engines disagree
  2    bad input, or a refusal
  3    stopped before a proof
  130  interrupted
"""


def _print_version(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked and not context.resilient_parsing:
        from costnet import __version__

        click.echo(f"costnet {__version__}")
        context.exit()


@click.group(
    commands=[
        solve,
        check,
        info,
        compile_,
        compare,
        validate,
        examples,
        engines,
        minizinc,
        flatzinc,
        lsp,
        completion,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=_EPILOG,
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version and exit.",
)
def costnet() -> None:
    """Model weighted cost-function networks, and prove their optimum."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    # numpy's BLAS would start a thread for each core, and nothing here multiplies matrices.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.set_int_max_str_digits(0)  # a count may have any number of digits
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return int(costnet.main(arguments, "costnet", standalone_mode=False) or Exit.PROVED)
    except click.ClickException as error:
        error.show()
        if re.search(r"extra argument.*\.(dzn|json|toml|csv|xlsx|ods)\b", error.message):
            note("a data file needs `--data` before it")
        return Exit.BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        return Exit.INTERRUPTED
    except Stopped:
        complain("stopped while the input was being read")
        return Exit.STOPPED
    except CostnetError as error:
        complain(str(error))
        if isinstance(error, OutOfMemory):
            return Exit.STOPPED
        return Exit.CHECK_FAILED if isinstance(error, CheckError | Crash) else Exit.BAD_INPUT
    except RecursionError:
        complain("the input's nesting is too deep to work on")
        return Exit.BAD_INPUT
    except MemoryError:
        complain("there is not enough memory")
        return Exit.BAD_INPUT
    except OSError as error:
        complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return Exit.BAD_INPUT


def run() -> NoReturn:
    """The installed command. It does not wait for a large network to be freed piece by piece."""
    gc.set_threshold(100_000, 50, 100)  # compiling makes millions of objects, and hardly a cycle
    code = main()
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(code)
