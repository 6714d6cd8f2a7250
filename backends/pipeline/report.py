"""The last step: a verdict in the user's terms."""

import time

from costnet.backends.contract.engine import Outcome
from costnet.backends.contract.result import Progress, Result, Standing, level_costs, term_of
from costnet.backends.pipeline.check import Verdict
from costnet.backends.pipeline.prepare import Attempt


def report(attempt: Attempt, outcome: Outcome, verdict: Verdict) -> Result:
    job, listing = attempt.job, attempt.listing
    status, best, lower, count, conflict, warnings = verdict
    seconds, cost, bound = progress(attempt, verdict)
    costs, bounds = standing(attempt, verdict)
    lists = bool(job.best or job.all_optima)
    answered = (count is not None or not job.count) and (outcome.listed_all or not lists)
    return Result(
        status,
        cost,
        bound,
        count if job.count or job.all_optima else None,
        outcome.engine or job.engine,
        seconds,
        complete=status == "infeasible" or (status == "optimal" and answered),
        interrupted=attempt.ledger.cancel.is_set(),
        solutions=tuple(listing) if lists and listing is not None else None,
        conflict=None if conflict is None else tuple(map(term_of, conflict)),
        symmetric=job.symmetric,
        warnings=(*attempt.warnings, *outcome.warnings, *warnings),
        costs=costs,
        _bounds=bounds,
        _statistics=tuple(outcome.statistics.items()),
        _network=attempt.network,
        _assignment=None if best is None else best[1],
        _totals=(None if best is None else best[0], None if bound is None else lower),
        _peak_memory=attempt.memory.peak,
    )


def standing(attempt: Attempt, verdict: Verdict) -> Standing:
    objective = attempt.ledger.ranking.objective
    return Standing(
        None if verdict.best is None else level_costs(objective, verdict.best[0]),
        None if verdict.status == "infeasible" else level_costs(objective, verdict.lower),
    )


def progress(attempt: Attempt, verdict: Verdict) -> Progress:
    cost, bound = (None if own is None else own[0] for own in standing(attempt, verdict))
    return Progress(time.monotonic() - attempt.started, cost, bound)
