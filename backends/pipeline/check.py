"""The fourth step: what the ledger proves, held against the engine and the model's text."""

import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from costnet.backends.contract.engine import Outcome
from costnet.backends.contract.ledger import Ledger
from costnet.backends.contract.result import Status
from costnet.backends.pipeline.prepare import Attempt
from costnet.backends.processes.children import Child, supervise
from costnet.base.errors import CheckError, CostnetError, Stopped
from costnet.compiler.network import Assignment
from costnet.compiler.network.functions import Origin

_LEAST_SECONDS_TO_EXPLAIN = 30  # with no time limit; or else so many times the solve:
_SOLVES_TO_EXPLAIN = 3


class Verdict(NamedTuple):
    """In the ledger's totals."""

    status: Status
    best: tuple[int, Assignment] | None
    lower: int
    optima: int | None = None
    conflict: list[Origin] | None = None
    warnings: tuple[str, ...] = ()


def check(attempt: Attempt, outcome: Outcome) -> Verdict:
    """Raises `CheckError` rather than pass on a claim that fails."""
    job, ledger = attempt.job, attempt.ledger
    status, best, lower = ledger.verdict()
    count = 0 if status == "infeasible" else outcome.count if status == "optimal" else None
    if job.all_optima and outcome.listed_all:
        if count not in (None, ledger.listed_count):
            raise CheckError(f"the engine counted {count} optima, and listed {ledger.listed_count}")
        count = ledger.listed_count
    attempt.audit.result(None if best is None else best[1], status == "infeasible")
    verdict = Verdict(status, best, lower, count)
    if status == "infeasible" and job.explain and not ledger.stopped():
        return _with_conflict(attempt, verdict)
    return verdict


def _with_conflict(attempt: Attempt, verdict: Verdict) -> Verdict:
    """The search is also a check, by another solver: it fails if the rules can all hold."""
    from costnet.backends.pipeline.conflicts import find_conflict

    job, ledger, now = attempt.job, attempt.ledger, time.monotonic()
    seconds = max(_LEAST_SECONDS_TO_EXPLAIN, _SOLVES_TO_EXPLAIN * (now - attempt.started))
    clock = Ledger(attempt.network, ledger.deadline or now + seconds, ledger.cancel)
    limits = replace(job.limits, stopped=None)
    child = Child(partial(find_conflict, attempt.solved, limits), clock, job.may_fork)
    try:
        conflict = supervise(child, "conflict search", clock, attempt.memory.spare())
    except CheckError:
        raise
    except (Stopped, KeyboardInterrupt, CostnetError) as error:
        causes = [error.message] if isinstance(error, CostnetError) else []
        failure = "no minimal set of conflicting rules was found within the limits"
        return verdict._replace(warnings=(*causes, failure))
    return verdict._replace(conflict=conflict)
