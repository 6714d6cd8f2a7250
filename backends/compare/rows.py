"""One run of one engine in a process of its own, as a row, whatever becomes of it."""

import time
from dataclasses import replace
from threading import Event

from costnet.backends.compare.comparison import Row, RowStatus
from costnet.backends.contract.job import Job
from costnet.backends.contract.result import Progress, Result
from costnet.backends.pipeline.news import Listener
from costnet.backends.pipeline.solve import solve
from costnet.base.errors import CheckError, CostnetError, Crash
from costnet.compiler.network import Network

_MOST_TRACED = 200


def one_line(error: CostnetError) -> str:
    return f"{error.span}: {error.message}" if error.span else error.message


def run_row(
    instance: str, network: Network, job: Job, reading: float = 0, cancel: Event | None = None
) -> tuple[Row, Result | None]:
    """`reading` is the time that loading took, which counts towards the limit."""
    started, trace = time.monotonic() - reading, []

    def note(now: Progress) -> None:
        trace.append((round(now.seconds, 3), now.cost, now.bound))

    try:
        job = replace(job, explain=False, isolated=job.certificate is None)
        result = solve(network, job, Listener(note), started, cancel)
    except CostnetError as error:
        statuses: dict[type, RowStatus] = {CheckError: "wrong", Crash: "crashed"}
        status, seconds = statuses.get(type(error), "refused"), time.monotonic() - started
        return Row(
            instance, job.engine, status, seconds=round(seconds, 3), message=one_line(error)
        ), None
    row = Row(
        instance,
        job.engine,
        result.status,
        result.cost,
        result.bound,
        round(result.seconds, 3),
        result._peak_memory or None,
        "; ".join(result.warnings[len(network.warnings) :]),
        (
            *trace[:: 1 + len(trace) // _MOST_TRACED],
            (round(result.seconds, 3), result.cost, result.bound),
        ),
        *result._totals,
        result.costs,
        result._bounds,
    )
    return row, result
