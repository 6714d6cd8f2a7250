"""Decides which assignments of a run get a second reading, so that it stays cheap."""

import time
from random import Random

from costnet.compiler.network import Assignment, Network

_MOST_PROBES = 16
_STEPS_FOR_PROBES = 2000  # of the unrolled model, over all probes: about ten milliseconds
_FREE_SECONDS = 1.0  # for listed solutions, beyond which they get only a share of the run
_SHARE = 0.1
_OVERTIME = 0.4  # seconds past the time limit that the last check may take


class Audit:
    """Each method raises `CheckError` on a mismatch. An instance file has no text to check."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._last: Assignment | None = None
        self._began = time.monotonic()
        self._spent = 0.0

    def seconds_to_keep(self) -> float:
        """What the engines must leave of the time limit for the last check."""
        text = self._network.text
        return 0 if text is None else max(text.seconds - _OVERTIME, 0)

    def solution(self, assignment: Assignment) -> None:
        if self._network.text is not None and assignment != self._last:
            self._network.text.check(self._network, assignment)
            self._last = assignment

    def listed(self, assignment: Assignment) -> None:
        now = time.monotonic()
        if self._spent < _FREE_SECONDS + _SHARE * (now - self._began):
            self.solution(assignment)
            self._spent += time.monotonic() - now

    def result(self, best: Assignment | None, infeasible: bool) -> None:
        """A good assignment that was wrongly forbidden is never a solution, so a few others are
        read too: neighbours of the best one, or any at all.
        """
        if best is not None:
            self.solution(best)
        if (text := self._network.text) is None or (best is None and not infeasible):
            return
        sizes, random = self._network.sizes, Random(0)
        affordable = _STEPS_FOR_PROBES // (text.steps + len(sizes) + 1)
        for _ in range(max(min(affordable, _MOST_PROBES), infeasible)):
            probe = [random.randrange(size) for size in sizes] if best is None else list(best)
            for v in random.sample(range(len(sizes)), min(len(sizes), random.randint(1, 2))):
                probe[v] = random.randrange(sizes[v])
            self.solution(tuple(probe))
