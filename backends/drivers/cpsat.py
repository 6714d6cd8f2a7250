"""Calls CP-SAT, set as `ranges.CPSAT` assumes."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from costnet.backends.drivers.rounds import Ending, Values
from costnet.base.errors import Refusal
from costnet.compiler.encoding import ranges
from costnet.compiler.encoding.program import Program
from costnet.compiler.encoding.proto import model_proto

LINEARIZATION = {"off": 0, "on": 2}


class CpSat:
    """Change `model` and `parameters` as need be, and then `solve`, any number of times."""

    def __init__(self, program: Program) -> None:
        from ortools.sat.python.cp_model_helper import SatParameters

        self.model = model_proto(program)
        self.parameters = SatParameters()
        self.parameters.absolute_gap_limit = 0
        self.parameters.catch_sigint_signal = False
        # This leaves out presolve's search for dominated variables. That step overlooks the holes
        # in what a sum may be, as after `!=`, and has cut off the optimum of four variables.
        # `keep_symmetry_in_presolve` leaves it out too, but is itself wrong on symmetric models.
        self.parameters.keep_all_feasible_solutions_in_presolve = program.has_sums
        if program.largest_row() > ranges.CPSAT_FULL_PRESOLVE:
            self.parameters.presolve_inclusion_work_limit = 0
        self.branches = self.conflicts = 0
        self._solver: Any = None

    def hint(self, values: Mapping[int, int]) -> None:
        self.model.solution_hint.vars.extend([x - 1 for x in values])
        self.model.solution_hint.values.extend(list(values.values()))

    def stop(self) -> None:
        """Any thread may call it."""
        if self._solver is not None:
            self._solver.stop_search()

    def solve(
        self,
        on_solution: Callable[[Values], None] = lambda _: None,
        on_bound: Callable[[int], None] = lambda _: None,
    ) -> Ending:
        from ortools.sat.python.cp_model_helper import (
            CpSolverStatus,
            SolutionCallback,
            SolveWrapper,
        )

        class Listener(SolutionCallback):
            def OnSolutionCallback(self) -> None:
                on_solution(list(self.Response().solution))  # type: ignore[no-untyped-call]

        def tell_bound(bound: float) -> None:
            if math.isfinite(bound):
                on_bound(round(bound))  # whole, and within the range a double holds it exactly

        solver, listener = SolveWrapper(), Listener()
        solver.set_parameters(self.parameters)
        solver.add_solution_callback(listener)
        solver.add_best_bound_callback(tell_bound)
        self._solver = solver
        response = self._solver.solve(self.model)
        status = response.status
        if status == CpSolverStatus.MODEL_INVALID:
            raise Refusal(f"CP-SAT does not take this model: {response.solution_info[:200]}")
        self.branches += response.num_branches
        self.conflicts += response.num_conflicts
        found = status in (CpSolverStatus.OPTIMAL, CpSolverStatus.FEASIBLE)
        finished = status in (CpSolverStatus.OPTIMAL, CpSolverStatus.INFEASIBLE)
        return Ending(finished, list(response.solution) if found else None)
