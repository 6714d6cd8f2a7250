"""`costnet minizinc` and `costnet flatzinc`."""

from typing import Any

import click

from costnet.base.limits import Limits
from costnet.cli import options
from costnet.cli.console import note, write
from costnet.cli.options import PATH

_EPILOG = """\b
Examples:
  MZN_SOLVER_PATH=$(costnet minizinc) minizinc --solver costnet model.mzn data.dzn
  costnet minizinc --register && minizinc --solver costnet --compile model.mzn data.dzn
"""
_MOST_VALUES = 2**31 - 1  # as in other solvers, for which models are written with wide domains


@click.command(epilog=_EPILOG)
@click.option("--register", is_flag=True, help="Also add it to your MiniZinc's own solvers.")
def minizinc(register: bool) -> None:
    """Print the folder of the configuration that makes costnet a MiniZinc solver."""
    from costnet import __version__
    from costnet.compiler.formats.flatzinc import configuration

    path = configuration.lasting_configuration(__version__, may_be_temporary=not register)
    if register:
        note(f"wrote {configuration.register(path)}")
    write(f"{path.parent}\n")


@click.command()
@click.argument("file", type=PATH)
@click.option("-a", "wants_all", is_flag=True, help="Print every solution, or each improvement.")
@click.option(
    "-n", "most", type=click.IntRange(0), metavar="N", help="As -a, but stop after N. 0 is all."
)
@click.option("-i", "improving", is_flag=True, help="Print each improvement.")
@click.option("-f", is_flag=True, expose_value=False, help="Search freely, as it always does.")
@click.option("-p", "threads", type=click.IntRange(1, 1024), metavar="N", help="Use N cores.")
@click.option("-r", "seed", type=int, default=0, metavar="N", help="Seed the random searches.")
@click.option("-s", "statistics", is_flag=True, help="Print statistics.")
@click.option(
    "-t", "milliseconds", type=click.IntRange(0, 10**15), metavar="MS", help="The time limit."
)
@options.engine_option
@options.memory_option
@options.limit_option
def flatzinc(
    file: str,
    wants_all: bool,
    most: int | None,
    improving: bool,
    seed: int,
    statistics: bool,
    milliseconds: int | None,
    limit: options.Pairs,
    **choices: Any,
) -> None:
    """Solve a FlatZinc file, with the flags and the output that MiniZinc expects of a solver."""
    from costnet.cli.watch import Watch

    seconds = milliseconds / 1000 if milliseconds else None
    with Watch(seconds, choices["memory_limit"]) as watch:
        from costnet.backends.contract.job import Job
        from costnet.cli.protocol import Protocol

        job = Job(
            time_limit=seconds,
            limits=Limits({"domain": _MOST_VALUES, **options.limits_of(limit).changed}),
            explain=False,
            seed=seed % 2**31,
            owns_process=True,
            may_fork=True,
            **choices,
        )
        Protocol(job, watch, wants_all or most is not None, most, improving).run(file, statistics)
