"""Solves only the part of a tightened network where its relaxation is in doubt.

No entry is negative, so the tables within any set of variables bound the whole. The set starts as
where the cheapest values cost something, and grows wherever its optimum costs more outside it. When
that is nowhere, it is the whole's optimum (Savchynskyy, Kappes, Swoboda and Schnoerr, NIPS 2013).
"""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from costnet.compiler.network.flat import Flat
from costnet.native._base import Control
from costnet.native.andor import AndOr, Options
from costnet.native.crew import Member, Statistics

_MOST_SHARE = 0.5  # of the tables; beyond that, a search of the whole is as quick
_WORK_PER_TABLE = 500
_SLICE = 2e7


class Cores(Member):
    engine = "andor"
    grace = 3e8

    def __init__(self, flat: Flat, control: Control, memory: int) -> None:
        super().__init__(flat, control)
        self._memory, self._arities = memory, np.diff(flat.scope_start)
        self._steps = self._grow()
        self._size = 0

    @property
    def statistics(self) -> Statistics:
        return {"core": self._size}

    def advance(self, threads: int, work: float) -> float:
        spent = next(self._steps, None)
        self.done |= spent is None
        return spent or 0

    def close(self) -> None:
        self._steps.close()

    def _grow(self) -> Generator[float, None, None]:
        flat, values = self.flat, self._cheapest_values()
        inside = np.zeros(len(flat.sizes), np.bool_)
        while len(self._arities):
            entries = self._entries(values)
            self.control.offer(
                min(flat.constant + sum(entries.tolist()), flat.top), values.tolist()
            )
            inside[flat.scopes[np.repeat(entries > 0, self._arities)]] = True
            within = np.logical_and.reduceat(inside[flat.scopes], flat.scope_start[:-1])
            if self.control.bound >= self.control.upper or within.mean() > _MOST_SHARE:
                return
            self._size, own = int(inside.sum()), Control(flat.top, self.control)
            yield from self._solve(self._part(within), own)
            if (found := own.take_solution()) is None:
                return
            values = np.where(inside, found[1], values)
            yield _WORK_PER_TABLE * len(within)

    def _solve(self, part: Flat, own: Control) -> Generator[float, None, None]:
        """What it finds is no solution of the whole, but its bounds hold for that."""
        with closing(AndOr(part, own, Options(), self._memory)) as search:
            while not search.done:
                own.lower_upper(self.control.upper)
                before = search.work
                search.advance(1, before + _SLICE)
                self.control.raise_bound(own.bound)
                yield search.work - before

    def _cheapest_values(self) -> NDArray[np.int64]:
        flat, values = self.flat, np.zeros(len(self.flat.sizes), np.int64)
        for f in np.flatnonzero(self._arities == 1).tolist():
            v, start = flat.scopes[flat.scope_start[f]], flat.table_start[f]
            values[v] = flat.costs[start : start + flat.sizes[v]].argmin()
        return values

    def _entries(self, values: NDArray[np.int64]) -> NDArray[np.int64]:
        flat, places = self.flat, np.zeros(len(self._arities), np.int64)
        for position in range(self._arities.max(initial=0)):
            longer = self._arities > position
            variables = flat.scopes[flat.scope_start[:-1][longer] + position]
            places[longer] = places[longer] * flat.sizes[variables] + values[variables]
        return flat.costs[flat.table_start + places]

    def _part(self, within: NDArray[np.bool_]) -> Flat:
        return replace(
            self.flat,
            scope_start=np.append(0, np.cumsum(self._arities[within])),
            scopes=self.flat.scopes[np.repeat(within, self._arities)],
            table_start=self.flat.table_start[within],
        )
