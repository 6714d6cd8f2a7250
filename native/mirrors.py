"""Looks for solutions among those that a symmetry of the network leaves as they are.

They are far fewer, and often include an optimum.
"""

from contextlib import suppress

import numpy as np

from costnet.base.errors import Refusal
from costnet.compiler.network.flat import Flat
from costnet.compiler.network.functions import Scope
from costnet.compiler.passes.segments import Indices
from costnet.native._base import Control
from costnet.native.andor import AndOr, Options
from costnet.native.crew import Member
from costnet.native.symmetries import orbits, symmetries

_MOST_FUNCTIONS, _MOST_ENTRIES = 30_000, 2_000_000  # they are read one by one
_MOST_AXES = 32  # as numpy takes them
_MOST_KEPT = 0.75  # of the variables
_MOST_MIRRORS = 6
_WORK_PER_FUNCTION = 20_000


def folded(flat: Flat, first: Indices) -> Flat:
    """The network where each variable takes the value of its `first`, and has only one itself."""
    firsts, known = first.tolist(), {}
    tables: list[tuple[Scope, np.ndarray]] = []
    for start, (scope, costs) in zip(flat.table_start.tolist(), flat.tables(), strict=True):
        own = tuple(dict.fromkeys(firsts[v] for v in scope))
        axes = tuple(own.index(firsts[v]) for v in scope)
        if (key := (start, costs.shape, axes)) not in known:
            known[key] = np.ascontiguousarray(np.einsum(costs, axes, range(len(own))))
        tables.append((own, known[key]))
    sizes = np.where(first == np.arange(len(first)), flat.sizes, 1)
    return Flat.pack(sizes.tolist(), tables, flat.constant, flat.top)


class Mirrors(Member):
    """`andor` searches each folded network, until that has no better solution left."""

    has_team = True
    delay = 6e8
    weight = 0.7

    def __init__(self, flat: Flat, control: Control, memory: int) -> None:
        super().__init__(flat, control)
        self._memory = memory
        self._searches: dict[AndOr, tuple[Control, Indices]] = {}

    def share(self, upper: int, least_gap: float) -> float:
        return self.weight * (self.control.bound < upper)

    def advance(self, threads: int, work: float) -> float:
        spent = self._search(threads, work) if self._searches else self._begin()
        self.done = not self._searches
        return spent

    def _begin(self) -> float:
        flat = self.flat
        is_modest = len(flat.table_start) <= _MOST_FUNCTIONS and len(flat.costs) <= _MOST_ENTRIES
        arity = np.diff(flat.scope_start).max(initial=0)
        if not (0 < arity <= _MOST_AXES and (is_modest or self.is_forced)):
            return 0
        firsts = [orbits(image) for image in symmetries(flat)]
        firsts = [f for f in firsts if len(np.unique(f)) <= _MOST_KEPT * len(f)][:_MOST_MIRRORS]
        for first in firsts:
            own, memory = Control(flat.top, self.control), self._memory // len(firsts)
            self._searches[AndOr(folded(flat, first), own, Options(), memory)] = (own, first)
        return _WORK_PER_FUNCTION * len(flat.table_start) * (1 + len(firsts))

    def _search(self, threads: int, work: float) -> float:
        search = min(self._searches, key=lambda search: search.work)
        (own, first), before, is_over = self._searches[search], search.work, True
        own.lower_upper(self.control.upper)
        with suppress(Refusal):
            search.advance(threads, before + work)
            is_over = search.done
        if (found := own.take_solution()) is not None:
            self.control.offer(found[0], np.array(found[1])[first].tolist())
        if is_over:
            search.close()
            del self._searches[search]
        return search.work - before

    def close(self) -> None:
        for search in self._searches:
            search.close()
