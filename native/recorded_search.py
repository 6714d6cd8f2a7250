"""Branch and bound that writes its proof: depth first, on one thread, and without dominance."""

import math
from dataclasses import replace

from costnet.native import _dfbb
from costnet.native._base import Control
from costnet.native.proofs import Derivation, too_large
from costnet.native.searches import Branching, Method


class RecordedSearch(Branching[_dfbb.RecordedSearch]):
    def __init__(
        self, derivation: Derivation, control: Control, method: Method, memory: int
    ) -> None:
        method = replace(method, options=replace(method.options, dominance=False))
        super().__init__(derivation.flat, control, method, 1, memory)
        self._derivation = derivation
        self._steps: list[bytes] = []

    def another(self, control: Control, method: Method, memory: int) -> "RecordedSearch":
        return RecordedSearch(self._derivation, control, method, memory)

    def _plant(self, bound: _dfbb.Bound, memory: int) -> _dfbb.RecordedSearch:
        return _dfbb.RecordedSearch(bound, self.control, self._derivation.draft, memory)

    def advance(self, threads: int, work: float) -> float:
        if self._is_outdated():
            self.tree, self.upper, self._steps = None, math.inf, []
        return super().advance(threads, work)

    def _grow(self, tree: _dfbb.RecordedSearch, work: float) -> float:
        """A proof that outgrows its memory is no refusal: the run ends with the bound so far."""
        try:
            spent = tree.advance(work)
        except OverflowError:
            raise too_large(f"`bound={self.method.bound}`") from None
        self._steps.append(tree.take_steps())
        self._derivation.claim(tree.root_bound, lambda: self._steps)
        self.control.raise_bound(tree.root_bound)
        return spent

    def _is_outdated(self) -> bool:
        """The gap has halved since its root was bounded and its first decisions were made."""
        if self.tree is None:
            return False
        bound = self.tree.root_bound
        return 2 * (self.control.upper - bound) <= self.upper - bound

    def close(self) -> None:
        super().close()
        self._steps = []
