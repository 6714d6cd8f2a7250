"""One solve, from top to bottom. Limits, checking and timing are the same for every engine."""

from dataclasses import replace
from threading import Event

from costnet.backends.contract.job import Job
from costnet.backends.contract.result import Result
from costnet.backends.pipeline.check import check
from costnet.backends.pipeline.choose import choose
from costnet.backends.pipeline.news import DEAF, Listener, News
from costnet.backends.pipeline.prepare import prepare
from costnet.backends.pipeline.report import report
from costnet.backends.pipeline.run import run
from costnet.compiler.network import Network


def solve(
    network: Network,
    job: Job,
    listener: Listener = DEAF,
    started: float | None = None,
    cancel: Event | None = None,
) -> Result:
    """The time limit counts from `started`, on the monotonic clock."""
    with prepare(network, job, started, cancel, listener.solution) as attempt:
        engine, request = choose(attempt)
        certifier = None
        if job.certificate is not None:
            from costnet.backends.pipeline.certify import Certifier

            certifier = Certifier(attempt, engine, job.certificate)
            engine = replace(engine, solve=certifier.solve)
        outcome = run(attempt, engine, request, News(attempt, listener).tell)
        verdict = check(attempt, outcome)
        if certifier is None:
            return report(attempt, outcome, verdict)
        is_written = certifier.write(verdict)
        result = report(attempt, outcome, verdict)
        return replace(result, complete=result.complete and is_written, _certified=is_written)
