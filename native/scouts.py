"""Techniques that write no steps, beside those that do: only their solutions count."""

from costnet.compiler.network.flat import Flat
from costnet.native._base import Control
from costnet.native.crew import Crew, Member


class Scouts(Member):
    """Fill its `crew`. It is judged by their bound, which shows how soon they have the optimum."""

    grace = 1e8

    def __init__(self, flat: Flat, control: Control) -> None:
        super().__init__(flat, control)
        self._own = Control(flat.top, self.control)
        self.crew = Crew(flat, self._own)

    @property
    def level(self) -> float:
        return self._own.bound

    def advance(self, threads: int, work: float) -> float:
        own, before = self._own, self.crew.spent
        if (better := self.control.best_below(own.upper)) is not None:
            own.suggest(*better)
        own.lower_upper(self.control.upper)
        try:
            self.crew.run(1, work)
        finally:
            if (found := own.take_solution()) is not None:
                self.control.offer(*found)
        self.done |= self.crew.is_over
        return self.crew.spent - before

    def close(self) -> None:
        self.crew.close()
