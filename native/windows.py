"""Large neighbourhoods of a solution: windows to solve again while all else stays as it is."""

import random
from collections.abc import Sequence

from costnet.compiler.network.flat import Flat
from costnet.native._base import Graph

_GROWTH = 1.1


class Windows:
    """The size of a window settles where about half of them are solved to the end."""

    def __init__(self, flat: Flat) -> None:
        self._neighbours = Graph(flat).neighbours
        self._open = [v for v, around in enumerate(self._neighbours) if around]
        self._random = random.Random(0)
        self._size = min(len(self._open) / 3, 400)

    def fixed(self, values: Sequence[int], order: Sequence[int]) -> list[int]:
        """The values, with -1 in a window: a ball in the graph, or a stretch of the order."""
        rng, count = self._random, len(order)
        size = max(1, min(int(self._size * rng.uniform(0.7, 1.3)), count))
        if rng.random() < 1 / 3 or not self._open:
            first = min(max(rng.randrange(count) - size // 2, 0), count - size)
            window = list(order[first : first + size])
        else:
            window = [rng.choice(self._open)]
            seen = set(window)
            for v in window:
                if len(window) >= size:
                    break
                window += [u for u in self._neighbours[v] if u not in seen]
                seen.update(self._neighbours[v])
        fixed = list(values)
        for v in window:
            fixed[v] = -1
        return fixed

    def adapt(self, solved: bool) -> None:
        self._size = min(self._size * (_GROWTH if solved else 1 / _GROWTH), 0.7 * len(self._open))
