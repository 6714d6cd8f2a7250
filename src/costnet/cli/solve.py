"""`costnet solve`."""

from typing import Any

import click

from costnet.cli import options
from costnet.cli.options import PATH, Pairs, Reading

_EPILOG = """\b
Examples:
  costnet solve models/still_life.cost -D n=20
  costnet solve models/warehouses.cost --data models/warehouses.json --best 3
  costnet solve models/rota.cost --data models/rota.xlsx -o plan.xlsx
  costnet solve instance.wcsp.gz --time-limit 60 --json -o best.json
  costnet solve models/still_life_paper.cost --engine hyb --plan hybrid --set lookahead=off
"""


@click.command(epilog=_EPILOG)
@click.argument("file", type=PATH)
@options.reading_options
@options.engine_option
@options.strategy_options
@click.option("--count", is_flag=True, help="Count the optima.")
@click.option("--best", type=click.IntRange(1), metavar="K", help="List the K best solutions.")
@click.option("--all-optima", is_flag=True, help="Stream every optimum.")
@options.fix_option
@options.resource_options(None, "the run")
@click.option(
    "--start",
    type=PATH,
    metavar="FILE",
    help="Begin from this solution, or from a file that -o wrote.",
)
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="FILE",
    help="Keep the best result so far here: as JSON, or as .csv, .tsv or .xlsx.",
)
@click.option(
    "--board", type=PATH, metavar="OUT", help="Draw the two-dimensional arrays, as .svg or .png."
)
@click.option(
    "--certificate", type=PATH, metavar="OUT", help="Write a proof that costcheck can check."
)
@options.scheduler_option
@click.option(
    "--subproblems",
    type=click.IntRange(1, 65536),
    metavar="N",
    help="With --scheduler, split into at least N. By default, 8 for each worker thread.",
)
@click.option(
    "--no-conflict",
    is_flag=True,
    help="If there is no solution, do not look for the rules to blame.",
)
@options.json_option
def solve(
    file: str,
    reading: Reading,
    settings: Pairs,
    fixes: tuple[str, ...],
    start: str | None,
    output: str | None,
    board: str | None,
    no_conflict: bool,
    as_json: bool,
    **choices: Any,
) -> int:
    """Prove the optimum of a model or an instance file."""
    from costnet.cli.watch import Watch

    with Watch(choices["time_limit"], choices["memory_limit"]) as watch:
        from costnet.backends.contract.job import Job
        from costnet.cli.solving import Solving

        job = Job(
            settings=options.once(settings, "--set"),
            limits=reading.limits,
            explain=not no_conflict,
            **choices,
        )
        return Solving(job, watch, output, board, as_json).run(file, reading, fixes, start)
