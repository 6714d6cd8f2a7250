"""Every solution of a network that has only rules, under a solve's limits and checks."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from threading import Event, Lock

from costnet.backends.contract.job import Job
from costnet.backends.contract.result import Solution
from costnet.backends.drivers.enumeration import by_clauses, by_cpsat
from costnet.backends.pipeline.prepare import Attempt, prepare
from costnet.backends.portfolio.thresholds import LANE_SECONDS
from costnet.backends.processes import machine
from costnet.backends.processes.children import POLL_SECONDS, Child
from costnet.base.errors import Crash, OutOfMemory, Refusal, Stopped
from costnet.compiler.network import Network


def list_solutions(
    network: Network,
    deciding: Sequence[int],
    job: Job,
    on_solution: Callable[[Solution], None],
    started: float,
    cancel: Event,
) -> tuple[bool, list[str]]:
    """Whether it has listed one for each assignment of `deciding` that has any; and warnings.

    Two solvers race, so a solution may come twice. Other threads hear them, one at a time.
    """
    lock, limits, wake = Lock(), replace(job.limits, stopped=None), Event()

    def hear(solution: Solution) -> None:
        with lock:
            on_solution(solution)

    with prepare(network, job, started, cancel, hear) as attempt, ExitStack() as stack:
        children = []
        for way in (by_clauses, by_cpsat):
            work = partial(way, attempt.solved, deciding, limits)
            child = Child(work, attempt.ledger, job.may_fork, wake)
            children.append(stack.enter_context(closing(child)))
        causes: list[str] = []
        is_whole = _race(children, attempt, wake, causes)
        return is_whole, [] if is_whole else causes


def _race(children: list[Child[bool]], attempt: Attempt, wake: Event, causes: list[str]) -> bool:
    has_one_core = (attempt.job.threads or machine.cores()) == 1
    while children and not attempt.ledger.stopped():
        turn = int(time.monotonic() / LANE_SECONDS) % len(children)
        for at, child in enumerate(children):
            child.pause(has_one_core and at != turn)
        wake.wait(POLL_SECONDS)
        wake.clear()
        held = [child.resident() for child in children]
        if sum(held) > attempt.memory.spare():
            children.pop(held.index(max(held))).close()
            causes.append("a listing was stopped at the memory limit")
        for child in [child for child in children if child.finished.is_set()]:
            children.remove(child)
            try:
                if child.result("the listing"):
                    return True
            except (Refusal, OutOfMemory, Crash) as error:
                causes.append(error.message)
            except Stopped:
                return False
    return False
