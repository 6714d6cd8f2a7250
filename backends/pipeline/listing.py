"""Every solution of a network that has only rules, under a solve's limits and checks."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from threading import Event

from costnet.backends.contract.job import Job
from costnet.backends.contract.result import Solution
from costnet.backends.drivers.enumeration import enumerate_solutions
from costnet.backends.pipeline.prepare import prepare
from costnet.backends.processes.children import Child, supervise
from costnet.base.errors import Stopped
from costnet.compiler.network import Network


def list_solutions(
    network: Network,
    deciding: Sequence[int],
    job: Job,
    on_solution: Callable[[Solution], None],
    started: float,
    cancel: Event,
) -> bool:
    """No two agree on all of `deciding`. True if there are no more. Another thread hears them."""
    with prepare(network, job, started, cancel, on_solution) as attempt:
        limits = replace(job.limits, stopped=None)
        work = partial(enumerate_solutions, attempt.solved, deciding, limits)
        child = Child(work, attempt.ledger, job.may_fork)
        try:
            return supervise(child, "the listing", attempt.ledger, attempt.memory.spare())
        except Stopped:
            return False
