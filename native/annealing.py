"""Local search, so that a run that is cut short has a good solution."""

from costnet.native._local import Annealer
from costnet.native.crew import Finder


class Annealing(Finder):
    bytes_per_entry = 32
    delay = 1e7
    seed = 0
    _annealer: Annealer | None = None

    def advance(self, threads: int, work: float) -> float:
        before = self._annealer.work if self._annealer else 0
        annealer = self._annealer = self._annealer or Annealer(self.flat, self.control, self.seed)
        if annealer.advance(work):
            self.note_success()
        return annealer.work - before

    def close(self) -> None:
        self._annealer = None
