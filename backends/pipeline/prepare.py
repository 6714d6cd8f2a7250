"""The first step: the network as the job restricts it, and the records of the run."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from threading import Event
from typing import TypeAlias

from costnet.backends.contract.job import Job, declared
from costnet.backends.contract.ledger import Ledger
from costnet.backends.contract.result import Solution, level_costs
from costnet.backends.pipeline.audit import Audit
from costnet.backends.pipeline.memory import Memory
from costnet.base.errors import InputError
from costnet.base.records import record
from costnet.compiler.network import Assignment, Network
from costnet.compiler.passes.fix import fix

_Restore: TypeAlias = Callable[[Assignment], Assignment]


@record
class Attempt:
    """What the steps of one solve share."""

    job: Job
    started: float
    network: Network  # with the fixed values: the one that the result is about
    solved: Network  # the one that the engine gets
    ledger: Ledger
    audit: Audit
    memory: Memory
    listing: list[Solution] | None  # None if the solutions go to a listener instead
    warnings: list[str]


@contextmanager
def prepare(
    network: Network,
    job: Job,
    started: float | None,
    cancel: Event | None,
    on_solution: Callable[[Solution], None] | None,
) -> Iterator[Attempt]:
    """An engine that outlives the block is told to stop, and is no longer heard."""
    started = time.monotonic() if started is None else started
    fixed, memory, audit = fix(network, job.fix), Memory(job), Audit(network)
    solved, restore = _restricted(network, fixed, job.symmetric)
    listing: list[Solution] = []

    def on_listed(cost: int, assignment: Assignment) -> None:
        audit.listed(assignment)
        costs = level_costs(ledger.ranking.objective, cost)
        (on_solution or listing.append)(Solution(costs[0], fixed, assignment, costs))

    limit = job.time_limit
    deadline = None if limit is None else started + limit - audit.seconds_to_keep()
    ledger = Ledger(fixed, deadline, cancel, restore, on_listed)
    if job.start is not None:
        _begin_from(job.start, solved, restore, ledger)
    solved = replace(solved, text=None, outputs=None)  # or each worker would be sent them
    kept = None if on_solution else listing
    try:
        yield Attempt(job, started, fixed, solved, ledger, audit, memory, kept, [*network.warnings])
    finally:
        ledger.halted = True


def _restricted(network: Network, fixed: Network, name: str | None) -> tuple[Network, _Restore]:
    if name is None:
        return fixed, tuple
    from costnet.compiler.passes.symmetric import symmetric

    if name in network.symmetries.keys() - fixed.symmetries.keys():
        raise InputError(f"the fixed values break the symmetry `{name}`")
    return symmetric(fixed, declared("symmetry", name, fixed.symmetries))


def _begin_from(start: Assignment, solved: Network, restore: _Restore, ledger: Ledger) -> None:
    own = [value if size > 1 else 0 for value, size in zip(start, solved.sizes, strict=True)]
    if (cost := ledger.ranking.total(start)) is None or list(restore(own)) != list(start):
        notes = ["help: `costnet validate --solution` names the rules that it breaks"]
        raise InputError("the starting solution is not a solution of this problem", notes=notes)
    ledger.solution(cost, own)
