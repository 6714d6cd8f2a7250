"""A bound that tightens itself: cost moves to the optimum of a linear relaxation, which grows by
the clusters that promise most.

With no clusters it is optimal soft arc consistency, which is at least as strong as virtual. Each
pass cools from hot to cold. Provers of its own take over the equivalent networks that it makes.
"""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace

from costnet.compiler.network.flat import Flat
from costnet.native._base import Control
from costnet.native._clusters import Relaxation
from costnet.native.crew import Member, Statistics
from costnet.native.proofs import Derivation, presolve
from costnet.native.relay import Relay, Relayed

_MOST_HARD = 0.9  # of the tables; linear rows bound such a network better
_RESOLUTION = 2**32  # the ceiling, in the units of the moves, unless it is larger already
_GROWTH = 0.3  # of the entries in a round, beside the network's own

# Passes.
_FIRST_HEAT = 0.05  # of a typical cost
_COOLING = 0.85  # each round
_LEAST_ROUNDS = 6  # before it is judged, and in each pass
_FIRST_SWEEPS, _MOST_SWEEPS = 20, 320  # in a round; they double from one pass to the next
_COLD = 0.02  # a pass ends when smoothing takes so little of the gap
_REHEAT = 3  # the next begins where it would take so many gaps
_MOST_BARREN_PASSES = 2  # in a row

# Provers get a new network when the gap has shrunk to this share of what they, or others, last had.
_LEFT_AFTER_A_PASS = 0.8
_LEFT_WITHIN_A_PASS = 0.02

# While it may close all but this share of the gap by itself, it should keep a whole core.
_NEARLY_TIGHT, _WEIGHT_IF_SO = 0.1, 3

_WORK_PER_UNIT = 1.4
_WORK_PER_ROUND = 5e4

Provers = Callable[[Flat, Control, Derivation | None], Iterable[Member]]


def tightened(flat: Flat, relaxation: Relaxation) -> Flat:
    """Each assignment costs `relaxation.factor` times as much in it, if it is below the ceiling."""
    scope_start, scopes, table_start, costs = relaxation.arrays()
    top = relaxation.ceiling * relaxation.factor
    return replace(
        flat,
        scope_start=scope_start,
        scopes=scopes,
        table_start=table_start,
        costs=costs,
        constant=min(relaxation.floor, top),
        top=top,
    )


class Clusters(Member):
    """It works on the simplified network. It gives up if costs are too large to move exactly."""

    bytes_per_entry = 40  # with the copy that a prover gets
    delay = 4e7
    grace = math.inf

    def __init__(
        self,
        flat: Flat,
        control: Control,
        engine: str,
        provers: Provers,
        memory: int,
        derivation: Derivation | None = None,
    ) -> None:
        super().__init__(flat, control)
        self.engine, self._provers, self._derivation = engine, provers, derivation
        self._most_entries = memory / self.bytes_per_entry
        self._steps = self._passes()
        self._level = self._hope = self._work = 0.0
        self._handed = 0  # the bound that the last provers began from
        self._clusters = 0
        self._heirs: list[Member] = []

    @property
    def level(self) -> float:
        return self._level

    @property
    def hope(self) -> float:
        return self._hope

    @property
    def statistics(self) -> Statistics:
        return {"clusters": self._clusters}

    def share(self, upper: int, least_gap: float) -> float:
        is_promising = upper - self._hope < _NEARLY_TIGHT * least_gap
        return super().share(upper, least_gap) * (_WEIGHT_IF_SO if is_promising else 1)

    def advance(self, threads: int, work: float) -> float:
        before = self._work
        try:
            while self._work < before + work and not (self.recruits or self.control.stopped):
                next(self._steps)
        except (OverflowError, StopIteration):
            self.done = True
        return self._work - before

    def close(self) -> None:
        self._steps.close()

    def _passes(self) -> Generator[None, None, None]:
        (flat, restore), self._derivation = presolve(self.flat, self.control, self._derivation)
        draft = self._derivation.draft if self._derivation else None
        if flat.hard_share() >= _MOST_HARD and not self.is_forced:
            return
        relay, factor = Relay(self.control, flat.top, restore), max(_RESOLUTION // flat.top, 1)
        relay.exchange()
        relaxation = Relaxation(flat, relay.inner.upper, factor, draft)
        self._handed = self.control.bound
        hottest, growth = _FIRST_HEAT * factor * flat.typical_cost(), _GROWTH * relaxation.entries
        sweeps, barren = _FIRST_SWEEPS, 0
        while barren < _MOST_BARREN_PASSES:
            start, blurs = self._level, {}
            for heat in _cooling(hottest):
                self._round(relaxation, heat, sweeps, growth, relay)
                if (gap := relay.inner.upper - relaxation.bound) <= 0:
                    return
                blurs[heat] = blur = relaxation.blur(heat) / factor
                self._hope = max(self._level, relaxation.floor / factor + blur)
                self._hand_over(flat, relaxation, relay, _LEFT_WITHIN_A_PASS)
                yield
                if len(blurs) > _LEAST_ROUNDS:
                    self.grace = 0
                    if blur < _COLD * gap:
                        break
            self._hand_over(
                flat, relaxation, relay, _LEFT_AFTER_A_PASS if self._heirs else math.inf
            )
            barren = 0 if self._level - start > _COLD * gap else barren + 1
            hottest = min((h for h in blurs if blurs[h] > _REHEAT * gap), default=max(blurs))
            sweeps = min(2 * sweeps, _MOST_SWEEPS)

    def _round(
        self, relaxation: Relaxation, heat: float, sweeps: int, growth: float, relay: Relay
    ) -> None:
        control, before = relay.inner, relaxation.work
        relaxation.sweep(sweeps, heat, control)
        relaxation.settle(control.upper)
        relaxation.decode(control)
        if self._derivation:
            self._derivation.claim(relaxation.bound, lambda: [relaxation.draft().take()])
        control.raise_bound(relaxation.bound)
        relay.exchange()
        self._level = max(self._level, relaxation.bound)
        work = (relaxation.work - before) / 2
        for add in (relaxation.add_triangles, relaxation.add_cycles):
            room = min(growth, self._most_entries - relaxation.entries)
            if room > 0 and relaxation.bound < control.upper:
                self._clusters += add(heat, work, room, control)
        self._work += _WORK_PER_UNIT * (relaxation.work - before) + _WORK_PER_ROUND

    def _hand_over(self, flat: Flat, relaxation: Relaxation, relay: Relay, left: float) -> None:
        upper, bound = relay.inner.upper, relaxation.bound
        if relaxation.floor < 0 or not 0 < upper - bound < left * (upper - self._handed):
            return
        for heir in self._heirs:
            heir.done = True
        tight, factor, self._handed = tightened(flat, relaxation), relaxation.factor, bound
        derivation = self._derivation and self._derivation.then(tight, relaxation.draft(), factor)
        provers = self._provers(tight, Control(tight.top, relay.inner, factor), derivation)
        self._heirs = [Relayed(self.flat, relay, prover, factor) for prover in provers]
        self.recruits = list(self._heirs)


def _cooling(heat: float) -> Iterator[float]:
    """Down to the least unit of the moves."""
    yield heat
    while (heat := heat * _COOLING) >= 1:
        yield heat
