"""What the caller hears while the engine is at work."""

import time
from collections.abc import Callable

from costnet.backends.contract.engine import Outcome
from costnet.backends.contract.result import Progress, Result, Solution, Standing
from costnet.backends.pipeline.check import Verdict
from costnet.backends.pipeline.prepare import Attempt
from costnet.backends.pipeline.report import progress, report, standing
from costnet.base.records import record

_WAIT_OVER_SAVING = 10  # so that checking and saving take at most a tenth of the run


@record
class Listener:
    progress: Callable[[Progress], None] | None = None  # whenever a cost or a bound moves
    solution: Callable[[Solution], None] | None = None  # takes those that the result would list
    save: Callable[[Result], object] | None = None  # the best result so far, checked
    standing: Callable[[Standing], None] | None = None  # as `progress`, but of every level
    seconds_between_saves: float = 1


DEAF = Listener()


class News:
    def __init__(self, attempt: Attempt, listener: Listener) -> None:
        self._attempt, self._listener = attempt, listener
        self._told: tuple[int | None, int] = (None, 0)
        self._saved: tuple[int | None, int] = (None, 0)
        self._next_save = 0.0

    def tell(self, over: bool) -> None:
        attempt, listener = self._attempt, self._listener
        totals = (attempt.ledger.incumbent(), attempt.ledger.lower)
        if (listener.progress or listener.standing) and totals != self._told:
            self._told, verdict = totals, Verdict(*attempt.ledger.verdict())
            if listener.progress:
                listener.progress(progress(attempt, verdict))
            if listener.standing:
                listener.standing(standing(attempt, verdict))
        if over or not listener.save or totals == self._saved:
            return
        began, verdict = time.monotonic(), Verdict(*attempt.ledger.verdict())
        if began >= self._next_save and verdict.best is not None:
            self._saved = totals
            attempt.audit.solution(verdict.best[1])
            listener.save(report(attempt, Outcome(), verdict))
            spent = time.monotonic() - began
            self._next_save = began + max(listener.seconds_between_saves, _WAIT_OVER_SAVING * spent)
