"""A network that falls into large independent parts, each solved by itself."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from costnet.backends.contract.engine import Monitor, Outcome
from costnet.backends.contract.ledger import Ledger
from costnet.backends.portfolio import thresholds
from costnet.backends.portfolio.watch import Watch
from costnet.compiler.formats.scanning import numbered
from costnet.compiler.network import Assignment, Network
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.flat import Flat
from costnet.compiler.network.functions import Table
from costnet.native._base import Graph
from costnet.native.simplify import Smaller


@dataclass
class Part:
    variables: list[int]
    network: Network


def owners_of(flat: Flat) -> list[int]:
    """A number for the part of each variable, if there are two large parts or more."""
    owners = Graph(flat).components([])
    counts = np.bincount(owners, minlength=1)
    least = max(thresholds.LEAST_PART, len(owners) // thresholds.MOST_PARTS)
    large = np.flatnonzero(counts >= least).tolist()
    return np.where(np.isin(owners, large), owners, -1).tolist() if len(large) > 1 else []


def split(flat: Flat) -> list[Part]:
    """Two parts or more, or none."""
    if not (owners := owners_of(flat)):
        return []
    groups: dict[int, list[int]] = {}
    places = []
    for v, owner in enumerate(owners):
        group = groups.setdefault(owner, [])
        places.append(len(group))
        group.append(v)
    tables: dict[int, list[Table]] = {key: [] for key in groups}
    for scope, costs in flat.tables():
        own = tuple(places[v] for v in scope)
        tables[owners[scope[0]]].append(Table(own, np.where(costs >= flat.top, FORBIDDEN, costs)))
    return [
        Part(group, numbered(flat.sizes[group].tolist(), functions=tuple(tables[key])))
        for key, group in groups.items()
    ]


class _PartLedger(Ledger):
    def __init__(self, part: Part, watch: Watch, on_news: Callable[[], None]) -> None:
        super().__init__(part.network)
        self._watch, self._on_news = watch, on_news

    def solution(self, cost: int, assignment: Assignment) -> None:
        super().solution(cost, assignment)
        self._on_news()

    def bound(self, cost: int) -> None:
        super().bound(cost)
        self._on_news()

    def infeasible(self) -> None:
        self._watch.infeasible()

    def stopped(self) -> bool:
        return self._watch.stopped() or super().stopped()


def solve_parts(
    parts: Sequence[Part],
    smaller: Smaller,
    watch: Watch,
    solve: Callable[[Network, Monitor], Outcome],
) -> Outcome:
    """Parts take turns of rising length, so that all have a solution early."""
    flat, seconds = smaller.flat, thresholds.FIRST_PART_SECONDS
    warnings: list[str] = []
    engines: dict[int, str | None] = {}  # of the parts that are finished

    def add_up() -> None:
        bests = [best for ledger in ledgers if (best := ledger.best) is not None]
        cost, known = flat.constant + sum(cost for cost, _ in bests), watch.incumbent()
        if len(bests) == len(parts) and cost < (flat.top if known is None else known):
            values = [0] * len(flat.sizes)
            for part, (_, own) in zip(parts, bests, strict=True):
                for v, value in zip(part.variables, own, strict=True):
                    values[v] = value
            watch.solution(cost, smaller.restore(values))
        if (bound := flat.constant + sum(ledger.lower for ledger in ledgers)) < flat.top:
            watch.bound(bound)
        else:
            watch.infeasible()

    ledgers = [_PartLedger(part, watch, add_up) for part in parts]
    while not watch.stopped() and len(ledgers) > len(engines):
        for at, ledger in enumerate(ledgers):
            if at not in engines and not watch.stopped():
                ledger.deadline = (
                    time.monotonic() + seconds if len(ledgers) > len(engines) + 1 else None
                )
                outcome = solve(ledger.network, ledger)
                warnings += outcome.warnings
                if ledger.verdict()[0] == "optimal" or not ledger.stopped():
                    engines[at] = outcome.engine
        seconds *= thresholds.PART_GROWTH
    largest = max(engines, key=lambda at: len(parts[at].variables), default=None)
    return Outcome(
        statistics={"parts": len(parts)},
        engine=None if largest is None else engines[largest],
        warnings=tuple(warnings),
    )
