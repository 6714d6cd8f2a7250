"""Clause learning, while costs play no part: no solution is known, or none can be afforded."""

from functools import cached_property

from costnet.native._learning import Refuter
from costnet.native.crew import Member, Statistics


class Learning(Member):
    """It ends suddenly, with no bound until then, so it is never judged by one."""

    engine = "dfbb"
    bytes_per_entry = 160
    delay = 2e7
    _refuter: Refuter | None = None
    _upper = -1  # that it is refuting, or last did
    _conflicts = 0

    @cached_property
    def _cheapest(self) -> int:
        """The least total above the constant."""
        costs = self.flat.costs
        return self.flat.constant + int(costs.min(where=costs > 0, initial=self.flat.top))

    def share(self, upper: int, least_gap: float) -> float:
        is_new = self._refuter is not None or upper != self._upper
        return self.weight * (is_new and (upper == self.flat.top or upper <= self._cheapest))

    @property
    def statistics(self) -> Statistics:
        return {"conflicts": self._conflicts}

    def advance(self, threads: int, work: float) -> float:
        refuter, upper = self._refuter, self.control.upper
        if refuter is None or upper != self._upper:
            self._refuter, self._upper = Refuter(self.flat, upper), upper
            return self._refuter.work + len(self.flat.costs)
        before = refuter.work
        if refuter.advance(work, self.control):
            self._refuter = None
        self._conflicts = refuter.conflicts
        return refuter.work - before

    def close(self) -> None:
        self._refuter = None
