"""Members that work on another form of the crew's network, with other variables or values."""

from collections.abc import Callable, Sequence

from costnet.compiler.network.flat import Flat
from costnet.native._base import Control
from costnet.native.crew import Member, Statistics


class Relay:
    """Carries news between `outer` and `inner`, the control of a form that has the same costs."""

    def __init__(
        self, outer: Control, top: int, restore: Callable[[Sequence[int]], list[int]]
    ) -> None:
        self.outer, self.inner = outer, Control(top, outer)
        self._top, self._restore = top, restore

    def exchange(self) -> None:
        bound = self.inner.bound  # read first, so that a proof never arrives before its solution
        if (found := self.inner.best_below(self.outer.upper)) is not None:
            self.outer.offer(found[0], self._restore(found[1]))
        self.outer.raise_bound(self.outer.upper if bound >= self._top else bound)
        self.inner.lower_upper(self.outer.upper)


class Relayed(Member):
    """`prover` as the crew sees it. Its costs are `factor` times those of the relay's."""

    def __init__(self, flat: Flat, relay: Relay, prover: Member, factor: int = 1) -> None:
        super().__init__(flat, relay.outer)
        self._relay, self._prover, self._factor = relay, prover, factor
        self.engine, self.seats, self.has_team = prover.engine, prover.seats, prover.has_team
        self.grace, self.weight = prover.grace, prover.weight

    @property
    def level(self) -> float:
        floor = self._prover.flat.constant
        return -(-max(self._prover.level, floor) // self._factor)

    @property
    def statistics(self) -> Statistics:
        return self._prover.statistics

    @property
    def inner(self) -> Member:
        return self._prover

    def exchange(self) -> None:
        self._relay.exchange()

    def advance(self, threads: int, work: float) -> float:
        self.exchange()
        try:
            return self._prover.advance(threads, work)
        finally:
            self.exchange()
            self.done |= self._prover.done

    def close(self) -> None:
        self._prover.close()
