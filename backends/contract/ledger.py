"""The record of one run. It believes no solution until the plain evaluator has costed it."""

import time
from collections.abc import Callable
from threading import Event, Lock

from costnet.backends.contract.result import Status, level_costs, show_costs
from costnet.base.errors import CheckError
from costnet.compiler.evaluation.levels import Ranking
from costnet.compiler.network import Assignment, Network


class Ledger:
    """A monitor that any number of threads may call. `restore` undoes the passes.

    Its costs are the network's totals, or with several levels those of its `ranking`.
    """

    def __init__(
        self,
        network: Network,
        deadline: float | None = None,
        cancel: Event | None = None,
        restore: Callable[[Assignment], Assignment] = lambda assignment: assignment,
        on_listed: Callable[[int, Assignment], None] = lambda cost, assignment: None,
    ) -> None:
        self.network = network
        self.ranking = Ranking(network)
        self.deadline = deadline
        self.cancel = cancel or Event()
        self.halted = False  # by the pipeline: for memory, or because the run has ended
        self.best: tuple[int, Assignment] | None = None
        self.lower = 0
        self.listed_count = 0
        self._no_solution = False
        self._guide: Assignment | None = None
        self._last_listed = 0
        self._restore = restore
        self._on_listed = on_listed
        self._lock = Lock()

    def _shown(self, total: int) -> str:
        return show_costs(level_costs(self.ranking.objective, total))

    def _checked(self, cost: int, assignment: Assignment) -> Assignment:
        try:
            original = tuple(self._restore(assignment))
            actual = self.ranking.total(original)
        except (ValueError, IndexError) as error:
            raise CheckError(f"the engine's solution is not an assignment: {error}") from None
        if actual != cost:
            value = self._shown
            truth = "is forbidden" if actual is None else f"costs {value(actual)}"
            raise CheckError(f"the engine gave a solution of cost {value(cost)}, but it {truth}")
        return original

    def solution(self, cost: int, assignment: Assignment) -> None:
        if self.best is None or cost < self.best[0]:
            original = self._checked(cost, assignment)
            with self._lock:
                if self.best is None or cost < self.best[0]:
                    self._guide, self.best = assignment, (cost, original)

    def bound(self, cost: int) -> None:
        with self._lock:
            self.lower = max(self.lower, cost)

    def infeasible(self) -> None:
        self._no_solution = True

    def listed(self, cost: int, assignment: Assignment) -> None:
        if cost < max(self._last_listed, self.lower):
            raise CheckError("the engine listed its solutions out of order")
        original = self._checked(cost, assignment)
        if not self.halted:
            self._last_listed = cost
            self._on_listed(cost, original)
            self.listed_count += 1

    def incumbent(self) -> int | None:
        return None if self.best is None else self.best[0]

    def guide(self) -> Assignment | None:
        return self._guide

    def stopped(self) -> bool:
        return self.halted or self.cancel.is_set() or self.remaining() == 0

    def remaining(self) -> float | None:
        return None if self.deadline is None else max(self.deadline - time.monotonic(), 0)

    def verdict(self) -> tuple[Status, tuple[int, Assignment] | None, int]:
        """The status, the best solution and the bound, or CheckError if they contradict."""
        lower, ceiling = self.lower, self.network.ceiling  # a bound never comes before its solution
        no_solution = self._no_solution or (ceiling is not None and lower >= ceiling)
        if (best := self.best) is None:
            return "infeasible" if no_solution else "unknown", None, lower
        if no_solution or lower > best[0]:
            value = self._shown
            claim = "that there is no solution" if no_solution else f"the bound {value(lower)}"
            raise CheckError(f"the engine claims {claim}, but a solution costs {value(best[0])}")
        return "optimal" if lower == best[0] else "feasible", best, lower
