"""Large neighbourhoods of a solution: windows that `andor` solves while all else stays as it is."""

import random
from collections.abc import Sequence
from contextlib import closing, suppress

from costnet.base.errors import Refusal
from costnet.compiler.network.flat import Flat
from costnet.native._base import Control, Graph
from costnet.native.andor import AndOr, Options
from costnet.native.crew import Finder
from costnet.native.simplify import simplify

_GROWTH = 1.1
_WORK_IN_A_WINDOW = 8e7  # many small windows find more than a few large ones
_OVERHEAD = 2  # for simplifying and ordering, which `work` does not count
_WORK_PER_VARIABLE = 1000  # of each scope, likewise


class Windows(Finder):
    """The size of a window settles where about half of them are solved to the end."""

    delay = 2e9  # shorter runs end in a proof, which windows would only put off
    grace = 6e8

    def __init__(self, flat: Flat, control: Control, whole: AndOr, memory: int) -> None:
        super().__init__(flat, control)
        self._whole, self._memory = whole, memory
        self._neighbours: list[list[int]] = []
        self._random = random.Random(0)
        self._size = min(len(flat.sizes) / 3, 400)
        self._best: tuple[int, list[int]] = (flat.top, [])

    def advance(self, threads: int, work: float) -> float:
        """Solves one window. It takes a tie too, so as to move on."""
        cost, values = self._best = self.control.best_below(self._best[0]) or self._best
        if not values or self._whole.order is None:
            return work
        control = Control(self.flat.top, self.control)
        part = simplify(self.flat, control, False, self._fixed(values, self._whole.order.variables))
        control.lower_upper(cost + 1)
        inner = AndOr(part.flat, control, Options(), self._memory)
        with closing(inner), suppress(Refusal):
            inner.advance(1, _WORK_IN_A_WINDOW)
        self._size = min(self._size * (_GROWTH if inner.done else 1 / _GROWTH), 0.7 * len(values))
        if (found := control.take_solution()) is not None:
            self._best = (found[0], part.restore(found[1]))
            self.control.offer(*self._best)
        if self._best[0] < cost:
            self.note_success()
        return _OVERHEAD * inner.work + _WORK_PER_VARIABLE * len(self.flat.scopes)

    def _fixed(self, values: Sequence[int], order: Sequence[int]) -> list[int]:
        """The values, with -1 in a window: a ball in the graph, or a stretch of the order."""
        neighbours = self._neighbours = self._neighbours or Graph(self.flat).neighbours
        rng, count = self._random, len(order)
        size = max(1, min(int(self._size * rng.uniform(0.7, 1.3)), count))
        if rng.random() < 1 / 3:
            first = min(max(rng.randrange(count) - size // 2, 0), count - size)
            window = list(order[first : first + size])
        else:
            window = [rng.choice([v for v in order if neighbours[v]] or order)]
            seen = set(window)
            for v in window:
                if len(window) >= size:
                    break
                window += [u for u in neighbours[v] if u not in seen]
                seen.update(neighbours[v])
        fixed = list(values)
        for v in window:
            fixed[v] = -1
        return fixed
