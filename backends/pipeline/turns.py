"""The levels of an objective, for an engine that knows of only one.

Each turn gives it one level, or several merged, with those before them pinned at their optima. All
turns run in one process and report to one ledger, so each starts from the solution of the last.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from threading import Lock
from typing import TypeAlias

from costnet.backends.contract.engine import Monitor, Outcome, Request
from costnet.base.errors import CheckError, Refusal
from costnet.compiler.evaluation.evaluate import total_cost
from costnet.compiler.evaluation.levels import Ranking, each_level
from costnet.compiler.network import Assignment, Network
from costnet.compiler.network.costs import Objective
from costnet.compiler.network.families import parts_of
from costnet.compiler.network.functions import Formula
from costnet.compiler.passes.levels import merge, merge_all, pin
from costnet.compiler.passes.lower import is_wide

Solve: TypeAlias = Callable[[Network, Request, Monitor], Outcome]

_TALLIES = ("nodes", "conflicts", "cores", "eliminations")


def merges(engine: str, network: Network, request: Request) -> bool:
    """A pin is a wide sum: one more row for a linear solver, but ruin for elimination."""
    if engine != "auto":
        return engine not in ("cpsat", "mip")
    asked = request.count or request.best or request.all_optima or request.plan
    if asked or not request.settings.get("external", True):
        return True
    functions = (f for level in each_level(network) for f in parts_of(level.functions)[0])
    return not any(isinstance(f, Formula) and is_wide(f, network.sizes) for f in functions)


def take_turns(
    solve: Solve, merging: bool, network: Network, request: Request, monitor: Monitor
) -> Outcome:
    """The monitor's costs are those of the network's `Ranking`."""
    ranking, settled, outcome = Ranking(network), list[int](), Outcome()
    while True:
        if merging:
            network = merge_all(network, "`--best`") if request.best else merge(network)
        turn = _Turn(ranking, settled, network.objective, monitor)
        own = replace(request, count=False, all_optima=False) if network.later else request
        try:
            outcome = _added(outcome, solve(replace(network, later=()), own, turn))
        except Refusal as refusal:
            if not settled:
                raise
            warning = f"level {len(settled) + 1} is not solved: {refusal.message}"
            return replace(outcome, engine=None, warnings=(*outcome.warnings, warning))
        if not network.later:
            return outcome
        outcome = replace(outcome, count=None, listed_all=False)
        if turn.incumbent() != turn.lower or monitor.stopped():
            return outcome
        settled = [*settled, *network.objective.split(turn.lower)]
        counts = request.count or request.all_optima
        if monitor.incumbent() == ranking.objective.join(settled) and not counts:
            return outcome  # every later level is at its least already
        network = pin(network, turn.lower)


def _added(earlier: Outcome, outcome: Outcome) -> Outcome:
    """Statistics that do not add up, such as a width, stay the first turn's."""
    statistics = {**outcome.statistics, **earlier.statistics}
    for name in _TALLIES:
        if name in earlier.statistics:
            statistics[name] = int(earlier.statistics[name]) + int(outcome.statistics.get(name, 0))
    warnings = tuple(dict.fromkeys((*earlier.warnings, *outcome.warnings)))
    return replace(outcome, statistics=statistics, warnings=warnings)


class _Turn:
    """A monitor in the totals of one turn. `settled` has the optima of the levels before it."""

    def __init__(
        self, ranking: Ranking, settled: Sequence[int], objective: Objective, monitor: Monitor
    ) -> None:
        self.lower = 0
        self.infeasible = monitor.infeasible
        self.guide = monitor.guide
        self.stopped = monitor.stopped
        self.remaining = monitor.remaining
        self._ranking, self._settled, self._objective = ranking, settled, objective
        self._own = slice(len(settled), len(settled) + len(objective.by_level))
        self._monitor = monitor
        self._lock = Lock()

    def _ranked(self, cost: int, later: Sequence[int] = ()) -> int:
        return self._ranking.objective.join([*self._settled, *self._objective.split(cost), *later])

    def solution(self, cost: int, assignment: Assignment) -> None:
        try:
            later = [total_cost(k, assignment) for k in self._ranking.levels[self._own.stop :]]
        except ValueError as error:
            raise CheckError(f"the engine's solution is not an assignment: {error}") from None
        # Where a level forbids it, the ledger will say so.
        self._monitor.solution(self._ranked(cost, [total or 0 for total in later]), assignment)

    def bound(self, cost: int) -> None:
        self._monitor.bound(self._ranked(max(cost, 0)))
        with self._lock:
            self.lower = max(self.lower, cost)

    def listed(self, cost: int, assignment: Assignment) -> None:
        self._monitor.listed(self._ranked(cost), assignment)

    def incumbent(self) -> int | None:
        if (ranked := self._monitor.incumbent()) is None:
            return None
        return self._objective.join(self._ranking.objective.split(ranked)[self._own])
