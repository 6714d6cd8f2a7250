"""`cpsat`: OR-Tools CP-SAT."""

import math
from collections.abc import Callable
from typing import Any

from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request, Setting
from costnet.backends.drivers.interrupts import interrupting
from costnet.backends.drivers.rounds import Ending, Values, minimise
from costnet.backends.processes.machine import cores
from costnet.base.errors import Refusal
from costnet.compiler.encoding import encode, ranges
from costnet.compiler.encoding.program import Program
from costnet.compiler.encoding.proto import model_text
from costnet.compiler.network import Network
from costnet.compiler.passes.leaders import break_symmetries

_FULL_PORTFOLIO = 8  # with fewer workers, CP-SAT leaves out searches that it needs here
LINEARIZATION = {"off": 0, "on": 2}


def _solve(network: Network, request: Request, monitor: Monitor) -> Outcome:
    from ortools.sat.python import cp_model

    if request.settings["break_symmetries"]:
        if not network.symmetries:
            raise Refusal("`break_symmetries` needs a model that declares a symmetry")
        network = break_symmetries(network)
    statistics = {"nodes": 0, "conflicts": 0}

    def run(
        program: Program, on_solution: Callable[[Values], None], on_bound: Callable[[int], None]
    ) -> Ending:
        class Listener(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                on_solution(list(self.response_proto.solution))

        def tell_bound(bound: float) -> None:
            if math.isfinite(bound):
                on_bound(round(bound))  # whole, and within the range a double holds it exactly

        model, solver = model_and_solver(program)
        _configure(solver.parameters, request)
        solver.best_bound_callback = tell_bound
        # CP-SAT's own time limit ends early, by the longest gap between two looks at its clock.
        with interrupting(monitor, solver.stop_search):
            status = solver.solve(model, Listener())
        response = solver.response_proto
        if status == cp_model.MODEL_INVALID:
            raise Refusal(f"CP-SAT does not take this model: {response.solution_info[:200]}")
        statistics["nodes"] += response.num_branches
        statistics["conflicts"] += response.num_conflicts
        found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        finished = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        return Ending(finished, list(response.solution) if found else None)

    variables = encode(network, "cpsat", request.limits)
    warnings = minimise(network, variables, monitor, ranges.CPSAT, run)
    return Outcome(statistics=statistics, warnings=warnings)


def model_and_solver(program: Program) -> tuple[Any, Any]:
    """The solver is set as `ranges.CPSAT` assumes."""
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    model.proto.parse_text_format(model_text(program))
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.catch_sigint_signal = False
    if program.largest_row() > ranges.CPSAT_FULL_PRESOLVE:
        solver.parameters.presolve_inclusion_work_limit = 0
    return model, solver


def _configure(parameters: Any, request: Request) -> None:
    # More workers than cores only take turns, so they are allowed when all cores are.
    parameters.num_workers = max(request.threads, _FULL_PORTFOLIO * (request.threads >= cores()))
    if (relaxation := LINEARIZATION.get(str(request.settings["lp"]))) is not None:
        parameters.num_workers = 1
        parameters.linearization_level = relaxation
        parameters.optimize_with_core = request.settings["search"] == "core"
    elif request.settings["search"] != "mixed":
        parameters.num_workers = 1
        parameters.optimize_with_core = request.settings["search"] == "core"
        parameters.linearization_level = int(not parameters.optimize_with_core)
    elif parameters.num_workers == 1:
        parameters.interleave_search = True
        parameters.subsolvers.extend(["core", "default_lp"])
    elif parameters.num_workers < _FULL_PORTFOLIO:
        parameters.subsolvers.extend(["core", "default_lp", "max_lp", "quick_restart"])
        parameters.num_full_subsolvers = min(parameters.num_workers, 4)


ENGINE = Engine(
    "cpsat",
    "OR-Tools CP-SAT, on linear rows and clauses",
    _solve,
    settings={
        "lp": Setting(
            "auto",
            "one search with the LP relaxation on or off, or the usual mix",
            ("auto", "on", "off"),
        ),
        "search": Setting(
            "mixed",
            "one search, by branching or by cores, or all kinds at once",
            ("mixed", "branch", "core"),
        ),
        "break_symmetries": Setting(False, "keep only the first of a solution and its images"),
    },
    native=False,
)
