"""`costnet validate`."""

import click

from costnet.cli import options
from costnet.cli.console import Exit, show
from costnet.cli.options import PATH, Reading

_EPILOG = """\b
Examples:
  costnet validate models/still_life.cost -D n=6 --expect 18
  costnet validate instance.wcnf --solution answer.txt
"""


@click.command(epilog=_EPILOG)
@click.argument("file", type=PATH)
@options.reading_options
@click.option(
    "--engines",
    type=options.EngineNames(),
    metavar="A,B,C",
    help="By default, a native engine, cpsat, maxsat and mip.",
)
@click.option(
    "--expect",
    metavar="COST",
    help="Check that the optimum is COST, or `infeasible`. For levels, write 54,1438.",
)
@click.option(
    "--solution",
    type=PATH,
    metavar="FILE",
    help="Check this assignment. With --engines or --certify, also that it is optimal.",
)
@click.option(
    "--certify", is_flag=True, help="Also write a certificate, and have costcheck check it."
)
@options.fix_option
@options.resource_options(60, "each engine")
@options.json_option
def validate(
    file: str,
    reading: Reading,
    engines: str | None,
    expect: str | None,
    solution: str | None,
    certify: bool,
    fixes: tuple[str, ...],
    time_limit: float,
    memory_limit: int | None,
    threads: int | None,
    as_json: bool,
) -> int:
    """Prove the optimum on independent engines, or check a given solution."""
    from costnet.backends.compare import validation
    from costnet.backends.contract.job import Job
    from costnet.base.numerals import json_text
    from costnet.cli.progress import ProgressLine
    from costnet.cli.watch import Watch
    from costnet.compiler.formats.solutions import parse_fixes
    from costnet.compiler.passes.fix import fix
    from costnet.reports.comparison import validation_lines

    with Watch(time_limit, memory_limit) as watch:
        with watch.enforcing(reading.limits) as limits:
            network = reading.load_and_warn(file, limits)
            network = fix(network, parse_fixes(network, fixes))
            given = None if solution is None else options.read_assignment(network, solution, limits)
        job = Job(
            time_limit=time_limit, memory_limit=memory_limit, threads=threads, limits=reading.limits
        )
        names = None if engines is None else options.split_engines(engines)
        with ProgressLine("validating") as progress:
            found = validation.validate(
                network,
                names,
                job,
                expect,
                given,
                watch.cancel,
                lambda row: setattr(progress, "text", f"{row.engine}: {row.status}"),
                certify,
            )
    show([json_text(found.to_json())] if as_json else validation_lines(found, given is not None))
    if found.verdict == "failed":
        return Exit.CHECK_FAILED
    return Exit.INTERRUPTED if found.interrupted else Exit.PROVED if found.ok else Exit.STOPPED
