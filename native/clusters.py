"""A bound that tightens itself: cost moves to the optimum of a linear relaxation, which grows by
the clusters that promise most.

With no clusters it is optimal soft arc consistency, which is at least as strong as virtual. Each
pass cools from hot to cold, and then hands an equivalent network to provers of its own.
"""

import math
from collections.abc import Callable, Generator, Iterable
from dataclasses import replace

from costnet.compiler.network.flat import Flat
from costnet.native._base import Control
from costnet.native._clusters import Relaxation
from costnet.native.crew import Member, Statistics
from costnet.native.relay import Relay, Relayed
from costnet.native.simplify import simplify

_RESOLUTION = 2**32  # the ceiling, in the units of the moves, unless it is larger already
_FIRST_HEAT = 0.05  # of a typical cost
_COOLING = 0.85  # each round
_FIRST_SWEEPS = 20  # in a round
_MOST_SWEEPS = 320  # they double from one pass to the next
_GROWTH = 0.3  # of the entries in a round, beside the network's own
_COLD = 0.02  # a pass ends when smoothing takes so little of the gap
_REHEAT = 3  # the next begins where it would take so many gaps
_MOST_BARREN_PASSES = 2  # in a row
_WORK_PER_UNIT = 1.4
_WORK_PER_ROUND = 5e4
_GRACE_ROUNDS = 6
_GAIN_FOR_NEW_PROVERS = 0.2  # of the gap

Provers = Callable[[Flat, Control], Iterable[Member]]


def tightened(flat: Flat, relaxation: Relaxation) -> Flat:
    """Each assignment costs `relaxation.factor` times as much in it, or else reaches its top."""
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

    def __init__(
        self, flat: Flat, control: Control, engine: str, provers: Provers, memory: int
    ) -> None:
        super().__init__(flat, control)
        self.engine, self._provers = engine, provers
        self._most_entries = memory / self.bytes_per_entry
        self.grace = 1
        self._steps = self._passes()
        self._level = self._hope = self._work = 0.0
        self._clusters = self._rounds = 0
        self._heirs: list[Member] = []

    @property
    def level(self) -> float:
        return max(self._level, self.control.own_bound if self.done else 0)

    @property
    def hope(self) -> float:
        return self._hope

    @property
    def statistics(self) -> Statistics:
        return {"clusters": self._clusters}

    def advance(self, threads: int, work: float) -> float:
        before = self._work
        try:
            while self._work < before + work and not (self.recruits or self.control.stopped):
                next(self._steps)
        except (OverflowError, StopIteration):
            self.done = True
        if self._rounds <= _GRACE_ROUNDS:
            self.grace = self.spent + self._work - before + 2
        return self._work - before

    def close(self) -> None:
        self._steps.close()

    def _passes(self) -> Generator[None, None, None]:
        flat, restore = simplify(self.flat, self.control, False)
        relay, factor = Relay(self.control, flat.top, restore), max(_RESOLUTION // flat.top, 1)
        relay.exchange()
        control = relay.inner
        relaxation = Relaxation(flat, control.upper, factor)
        heat = _FIRST_HEAT * factor * flat.typical_cost()
        growth, sweeps, handed = _GROWTH * relaxation.entries, _FIRST_SWEEPS, -math.inf
        barren = 0
        while barren < _MOST_BARREN_PASSES:
            blurs: list[tuple[float, float]] = []
            start = relaxation.floor
            while True:
                self._round(relaxation, heat, sweeps, growth, control)
                relay.exchange()
                if relaxation.bound >= control.upper:
                    return
                blur, gap = relaxation.blur(heat), control.upper * factor - relaxation.floor
                blurs.append((heat, blur))
                self._level = max(self._level, relaxation.bound)
                self._hope = max(self._level, (relaxation.floor + blur) / factor)
                yield
                if heat < 1 or (blur < _COLD * gap and len(blurs) > _GRACE_ROUNDS):
                    break
                heat *= _COOLING
            if relaxation.floor >= 0 and relaxation.floor - handed > _GAIN_FOR_NEW_PROVERS * gap:
                handed = relaxation.floor
                self._hand_over(tightened(flat, relaxation), relay, factor)
            barren = 0 if relaxation.floor - start > _COLD * gap else barren + 1
            heat = min((h for h, blur in blurs if blur > _REHEAT * gap), default=blurs[0][0])
            sweeps = min(2 * sweeps, _MOST_SWEEPS)

    def _round(
        self, relaxation: Relaxation, heat: float, sweeps: int, growth: float, control: Control
    ) -> None:
        before = relaxation.work
        relaxation.sweep(sweeps, heat, control)
        relaxation.settle(control.upper)
        relaxation.decode(control)
        control.raise_bound(relaxation.bound)
        work = (relaxation.work - before) / 2
        for add in (relaxation.add_triangles, relaxation.add_cycles):
            room = min(growth, self._most_entries - relaxation.entries)
            if room > 0 and relaxation.bound < control.upper:
                self._clusters += add(heat, work, room, control)
        self._rounds += 1
        self._work += _WORK_PER_UNIT * (relaxation.work - before) + _WORK_PER_ROUND

    def _hand_over(self, flat: Flat, relay: Relay, factor: int) -> None:
        for heir in self._heirs:
            heir.done = True
        provers = self._provers(flat, Control(flat.top, relay.inner, factor))
        self._heirs = [Relayed(self.flat, relay, prover, factor) for prover in provers]
        self.recruits = list(self._heirs)
