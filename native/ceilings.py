"""A bound from searches that each rule out all solutions below a rising ceiling.

Below a low ceiling far more values are pruned, so such a search ends long before a best-first one
has raised its bound that far.
"""

import math
from dataclasses import replace
from typing import Any

from costnet.native._base import Control
from costnet.native._dfbb import Bound
from costnet.native.crew import Member, Statistics
from costnet.native.searches import Branching

_FIRST_STEPS = 12  # to the incumbent
_GROWTH = 3  # of the work, from one ceiling to the next
_STUCK = 30  # times the last one's work, after which the ceiling is lowered
_LEAST_WORK = 1e7
_LAST_STEPS = 1.5  # with no more than this left, the whole search is the better use of the time


class Ceilings(Member):
    """It works for `whole`, which is judged by the bounds of both."""

    engine = "dfbb"
    weight = 0.35
    delay = 6e7
    grace = 6e7

    def __init__(self, whole: Branching[Any], memory: int) -> None:
        super().__init__(whole.flat, whole.control)
        options = replace(whole.method.options, best_first=False, neighbourhoods=False)
        self._whole, self._memory = whole, memory
        self._method = replace(whole.method, options=options)
        self._search: Branching[Any] | None = None
        self._last: Bound | None = None
        self._ceiling, self._step, self._last_work = 0, math.inf, _LEAST_WORK

    @property
    def level(self) -> float:
        return self._whole.level

    @property
    def inner(self) -> Member:
        return self._whole

    @property
    def statistics(self) -> Statistics:
        return self._whole.statistics

    def advance(self, threads: int, work: float) -> float:
        if (search := self._search) is None or self._ceiling >= self.control.upper:
            self._begin()
            return 0
        search.spent += (spent := search.advance(threads, work))
        self._last = search.bound
        if self.control.bound >= self._ceiling:
            growth = max(search.spent / self._last_work, 1.01)
            self._step *= min(max(math.log(_GROWTH) / math.log(growth), 0.5), 1.5)
            self._search, self._last_work = None, max(search.spent, _LEAST_WORK)
        elif search.spent > _STUCK * self._last_work and self._step >= 2:
            self._search, self._step, self._last_work = None, self._step / 3, search.spent / _GROWTH
        return spent

    def _begin(self) -> None:
        bound, upper = self.control.bound, self.control.upper
        if self._search or self._step == math.inf:  # the first, or the incumbent has undercut it
            self._step = min(self._step, (upper - bound) / _FIRST_STEPS)
        self._ceiling = bound + math.ceil(self._step)
        if upper - bound <= math.ceil(_LAST_STEPS * self._step):
            self.done = True
        else:
            below = Control(self._ceiling, self.control, 1)
            self._search = search = self._whole.another(below, self._method, self._memory)
            search.begin(below.upper)
            if self._last is not None and search.bound is not None:
                search.bound.blame = self._last.blame  # so that it does not begin blind

    def close(self) -> None:
        self._search = self._last = None
