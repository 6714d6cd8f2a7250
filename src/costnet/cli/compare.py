"""`costnet compare`."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from math import prod
from typing import TYPE_CHECKING, Any

import click

from costnet.base.errors import InputError
from costnet.cli import options
from costnet.cli.console import Exit, complain, note, show, warn, write
from costnet.cli.options import PATH, Pairs, Reading

if TYPE_CHECKING:
    from costnet.backends.compare.batch import Instance
    from costnet.backends.compare.comparison import Comparison, Row

_MOST_INSTANCES = 100_000
_EPILOG = """\b
Examples:
  costnet compare models/still_life.cost -D n=5..10 --engines andor,cpsat
  costnet compare *.wcsp --time-limit 600 --csv runs.csv --html runs.html
  costnet compare *.wcsp --time-limit 600 --csv runs.csv --html runs.html --resume
"""


@click.command(epilog=_EPILOG)
@click.argument("files", nargs=-1, required=True, type=PATH)
@options.reading_options
@click.option(
    "--engines",
    type=options.EngineNames(),
    metavar="A,B,C",
    default="andor,dfbb,cpsat,maxsat,mip",
    show_default=True,
    help="The engines to run.",
)
@options.strategy_options
@options.resource_options(60, "each run")
@click.option(
    "--jobs",
    type=click.IntRange(1, 1024),
    default=1,
    metavar="N",
    help="Make N runs at once. By default, one.",
)
@options.scheduler_option
@click.option(
    "--csv",
    "csv_path",
    type=PATH,
    metavar="OUT",
    help="Write the table as CSV; - is standard output.",
)
@click.option("--html", type=PATH, metavar="OUT", help="Write one page, with the table and plots.")
@click.option(
    "--journal",
    type=PATH,
    metavar="FILE",
    help="Keep finished runs here. By default, in ~/.local/state/costnet.",
)
@click.option(
    "--resume", is_flag=True, help="Do not repeat the runs that a killed batch had finished."
)
@options.json_option
def compare(
    files: tuple[str, ...],
    reading: Reading,
    engines: str,
    settings: Pairs,
    jobs: int,
    csv_path: str | None,
    html: str | None,
    journal: str | None,
    resume: bool,
    as_json: bool,
    **choices: Any,
) -> int:
    """Run engines side by side, each in a process of its own. `-D n=5..10` sweeps a parameter."""
    from costnet.backends.compare.batch import Batch, jobs_for
    from costnet.backends.compare.journal import Journal, default_journal
    from costnet.backends.contract.job import Job
    from costnet.base.files import check_apart, check_output
    from costnet.cli.progress import ProgressLine
    from costnet.cli.watch import Watch

    job = Job(settings=options.once(settings, "--set"), limits=reading.limits, **choices)
    names, instances = options.split_engines(engines), list(_instances(files, reading))
    jobs_for(names, job)
    if as_json and csv_path == "-":
        raise InputError("`--json` and `--csv -` would both write to standard output")
    if jobs > 1 and job.scheduler:
        raise InputError(
            "with `--scheduler`, the cluster's workers set how many runs go at once, not `--jobs`"
        )
    inputs = [*files, *reading.data, *filter(None, [reading.evidence])]
    outputs = {"--csv": None if csv_path == "-" else csv_path, "--html": html, "--journal": journal}
    check_apart(outputs)
    for path in filter(None, outputs.values()):
        check_output(path, inputs)
    if html:
        from costnet.pictures.canvas import require_matplotlib

        require_matplotlib()
    kept = (
        Journal(journal, resume)
        if journal
        else default_journal(repr((os.getcwd(), files[0])), resume)
    )
    if resume:
        note(f"the journal holds {len(kept.rows) if kept else 0:,} finished runs")
    total = len(instances) * len(names)
    with Watch() as watch, ProgressLine(f"0 of {total:,} runs") as progress:
        finished: list[Row] = []

        def on_row(row: "Row") -> None:
            finished.append(row)
            progress.text = (
                f"{len(finished):,} of {total:,} runs; {row.engine} on {row.instance}: {row.status}"
            )

        batch = Batch(names, job, jobs, kept, watch.cancel, on_row)
        comparison = batch.run(instances)
    _report(comparison, as_json, csv_path, html, [*inputs, *batch.files])
    if comparison.interrupted and kept:
        note("the same command with `--resume` goes on from here")
    return _exit_code(comparison)


def _instances(files: Sequence[str], reading: Reading) -> "Iterator[Instance]":
    from costnet.backends.compare.batch import Instance

    defines = options.once(reading.defines, "-D")
    sweeps = {
        name: values for name, text in defines.items() if (values := _sweep(text)) is not None
    }
    if not 0 < prod(map(len, sweeps.values())) <= _MOST_INSTANCES:
        raise InputError(f"a sweep must have from 1 to {_MOST_INSTANCES:,} steps")
    for file, values in product(dict.fromkeys(files), product(*sweeps.values())):
        step = dict(zip(sweeps, map(str, values), strict=True))
        own = replace(reading, defines=tuple((defines | step).items()))
        name = " ".join([file, *(f"{key}={value}" for key, value in step.items())])
        yield Instance(name, partial(own.load, file), repr((own.defines, own.format, own.hard)))


def _sweep(text: str) -> Sequence[object] | None:
    if match := re.fullmatch(r"(-?[0-9]{1,15})\s*\.\.\s*(-?[0-9]{1,15})", text):
        return range(int(match[1]), int(match[2]) + 1)
    return (
        list(dict.fromkeys(text.split(",")))
        if re.fullmatch(r"[\w.+-]+(,[\w.+-]+)+", text)
        else None
    )


def _report(
    comparison: "Comparison",
    as_json: bool,
    csv_path: str | None,
    html: str | None,
    inputs: Sequence[str],
) -> None:
    from costnet.base.files import write_whole
    from costnet.base.numerals import json_text
    from costnet.reports.comparison import comparison_csv, comparison_lines

    for warning in comparison.warnings:
        warn(warning)
    if csv_path == "-":
        write(comparison_csv(comparison))
    else:
        show([json_text(comparison.to_json())] if as_json else comparison_lines(comparison))
    if csv_path and csv_path != "-":
        write_whole({csv_path: comparison_csv(comparison).encode(errors="replace")}, inputs)
    if html:
        from costnet.pictures.page import comparison_page

        write_whole({html: comparison_page(comparison).encode()}, inputs)
    for sentence in comparison.disagreements:
        complain(f"the engines disagree on {sentence}")
    for message in dict.fromkeys(
        row.message for row in comparison.rows if row.status == "unreadable"
    ):
        complain(message)


def _exit_code(comparison: "Comparison") -> int:
    """A refusal, a crash or a timeout is only a row, so long as some engine has a proof."""
    if not comparison.agreed:
        return Exit.CHECK_FAILED
    if comparison.interrupted:
        return Exit.INTERRUPTED
    if any(row.status == "unreadable" for row in comparison.rows):
        return Exit.BAD_INPUT
    proved = all(any(row.proved for row in rows) for rows in comparison.by_instance().values())
    return Exit.PROVED if proved else Exit.STOPPED
