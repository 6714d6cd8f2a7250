"""`andor` in a crew: when it begins, and what share it keeps."""

import math

import numpy as np

from costnet.compiler.network.flat import Flat
from costnet.native._base import Control
from costnet.native.andor import AndOr, Options
from costnet.native.crew import Member, Statistics
from costnet.native.proofs import Derivation

# Ordering a large graph takes longer than many a proof, so the rest of a crew goes first.
_SMALL_GRAPH = 10_000
_DELAY_PER_SCOPE_ENTRY = 1000
_MOST_DELAY = 2e8
# But in a large band the rest would take longer to begin than it takes to end.
_BAND_BITS = 16

# On a narrow order it keeps its share of a crew's time, since large tables will close any gap.
_NARROW_BITS = 40  # of the largest context
_BITS_TO_HALVE = 8


class AndOrMember(Member):
    engine = "andor"
    has_team = True
    grace = 1e8

    def __init__(
        self,
        flat: Flat,
        control: Control,
        options: Options,
        memory: int,
        derivation: Derivation | None = None,
    ) -> None:
        super().__init__(flat, control)
        self.search = AndOr(flat, self.control, options, memory, derivation)
        self.is_needed = self.search.wants_more
        if (beyond := len(flat.scopes) - _SMALL_GRAPH) > 0:
            delay = min(_DELAY_PER_SCOPE_ENTRY * beyond, _MOST_DELAY)
            self.delay = -math.inf if _band_bits(flat) <= _BAND_BITS else delay

    @property
    def statistics(self) -> Statistics:
        return self.search.statistics

    def share(self, upper: int, least_gap: float) -> float:
        order = self.search.order
        beyond = max(math.log2(order.largest + 1) - _NARROW_BITS, 0) if order else math.inf
        return max(super().share(upper, least_gap), 0.5 ** (beyond / _BITS_TO_HALVE))

    def advance(self, threads: int, work: float) -> float:
        before = self.search.work
        self.search.advance(threads, before + work)
        self.done |= self.search.done
        return self.search.work - before

    def close(self) -> None:
        self.search.close()


def _band_bits(flat: Flat) -> float:
    """At least those of the largest context in the declared order, and found in one pass."""
    earliest, bits = np.arange(len(flat.sizes)), np.log2(flat.sizes)
    firsts = np.minimum.reduceat(flat.scopes, flat.scope_start[:-1]).astype(np.int64)
    np.minimum.at(earliest, flat.scopes, np.repeat(firsts, np.diff(flat.scope_start)))
    return float(np.cumsum(np.bincount(earliest, bits, len(bits)) - bits).max())
