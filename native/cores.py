"""Solves only the part of a tightened network where its relaxation is in doubt.

No entry is negative, so the tables within any set of variables bound the whole. The set starts as
where the cheapest values cost something, and grows wherever its optimum costs more outside it. When
that is nowhere, it is the whole's optimum (Savchynskyy, Kappes, Swoboda and Schnoerr, NIPS 2013).
"""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import numpy as np

from costnet.compiler.network.flat import Flat
from costnet.compiler.passes.segments import Indices
from costnet.native._base import Control, Graph
from costnet.native.andor import AndOr, Options
from costnet.native.crew import Member, Statistics

_MOST_SHARE = 0.5  # of the tables; beyond that, a search of the whole is as quick
_WORK_PER_TABLE = 500
_WORK_PER_PART = 3e5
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
        solved: dict[bytes, int] = {}  # the optima of connected parts, by their tables
        while len(self._arities):
            entries = self._entries(values)
            self.control.offer(
                min(flat.constant + sum(entries.tolist()), flat.top), values.tolist()
            )
            inside[flat.scopes[np.repeat(entries > 0, self._arities)]] = True
            within = np.logical_and.reduceat(inside[flat.scopes], flat.scope_start[:-1])
            if self.control.bound >= self.control.upper or within.mean() > _MOST_SHARE:
                return
            self._size, parts = int(inside.sum()), self._connected(np.flatnonzero(within))
            solved = {key: solved[key] for part in parts if (key := part.tobytes()) in solved}
            for part in parts:
                if part.tobytes() not in solved:
                    floor = flat.constant + sum(solved.values())
                    if (cost := (yield from self._solve(part, floor, values))) is None:
                        return
                    solved[part.tobytes()] = cost
            yield _WORK_PER_TABLE * len(within)

    def _connected(self, tables: Indices) -> list[Indices]:
        """The smallest first, so that the largest is left with the least slack."""
        part, _ = self._part(tables, 0)
        owners = np.array(Graph(part).components([]))[part.scopes[part.scope_start[:-1]]]
        order = np.argsort(owners, kind="stable")
        return sorted(np.split(tables[order], np.flatnonzero(np.diff(owners[order])) + 1), key=len)

    def _solve(
        self, tables: Indices, floor: int, values: Indices
    ) -> Generator[float, None, int | None]:
        """Puts their optimum in `values`, and returns its cost unless that ends the search."""
        part, variables = self._part(tables, floor)
        own = Control(part.top, self.control)
        with closing(AndOr(part, own, Options(), self._memory)) as search:
            while not search.done:
                own.lower_upper(self.control.upper)
                before = search.work
                search.advance(1, before + _SLICE)
                self.control.raise_bound(own.bound)
                yield search.work - before + _WORK_PER_PART
        if (found := own.take_solution()) is None or found[0] > own.bound:
            return None
        values[variables] = found[1]
        return found[0] - floor

    def _cheapest_values(self) -> Indices:
        flat, values = self.flat, np.zeros(len(self.flat.sizes), np.int64)
        for f in np.flatnonzero(self._arities == 1).tolist():
            v, start = flat.scopes[flat.scope_start[f]], flat.table_start[f]
            values[v] = flat.costs[start : start + flat.sizes[v]].argmin()
        return values

    def _entries(self, values: Indices) -> Indices:
        flat, places = self.flat, np.zeros(len(self._arities), np.int64)
        for position in range(self._arities.max(initial=0)):
            longer = self._arities > position
            variables = flat.scopes[flat.scope_start[:-1][longer] + position]
            places[longer] = places[longer] * flat.sizes[variables] + values[variables]
        return flat.costs.take(flat.table_start + places)

    def _part(self, tables: Indices, constant: int) -> tuple[Flat, Indices]:
        """Those tables as a network, and which variables it has."""
        flat = self.flat.only(tables)
        variables, scopes = np.unique(flat.scopes, return_inverse=True)
        part = replace(
            flat,
            sizes=flat.sizes[variables],
            scopes=scopes.astype(np.int32),
            constant=min(constant, flat.top),
        )
        return part, variables.astype(np.int64)
