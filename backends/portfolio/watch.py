"""A monitor that remembers which engine said what."""

from copy import copy
from dataclasses import dataclass
from typing import Self

from costnet.backends.contract.engine import Monitor
from costnet.compiler.network import Assignment


@dataclass
class _Standing:
    lower: int = 0
    no_solution: bool = False
    prover: str | None = None  # of the best bound
    bounder: "Watch | None" = None  # the view that gave it
    finder: "Watch | None" = None  # and the one that gave the best solution


class Watch:
    """Passes everything on to `monitor`. It stops its engines as soon as there is a proof."""

    def __init__(self, monitor: Monitor, ceiling: int | None) -> None:
        self.incumbent = monitor.incumbent
        self.guide = monitor.guide
        self.remaining = monitor.remaining
        self.listed = monitor.listed
        self._monitor = monitor
        self._ceiling = ceiling
        self._name = ""
        self.own_bound = 0  # of this view
        self.standing = _Standing()

    def of(self, engine: str) -> Self:
        view = copy(self)
        view._name, view.own_bound = engine, 0
        return view

    def solution(self, cost: int, assignment: Assignment) -> None:
        known = self._monitor.incumbent()
        self._monitor.solution(cost, assignment)
        if known is None or cost < known:
            self.standing.finder = self
        if not self.standing.lower:
            self.standing.prover = self._name

    def bound(self, cost: int) -> None:
        self._monitor.bound(cost)
        self.own_bound = max(self.own_bound, cost)
        if cost > self.standing.lower:
            self.standing.lower, self.standing.prover = cost, self._name
            self.standing.bounder = self

    def infeasible(self) -> None:
        self._monitor.infeasible()
        self.standing.no_solution, self.standing.prover = True, self._name

    def proved(self) -> bool:
        ends = (self._monitor.incumbent(), self._ceiling)
        return self.standing.no_solution or any(
            end is not None and self.standing.lower >= end for end in ends
        )

    def stopped(self) -> bool:
        return self._monitor.stopped() or self.proved()
