"""`mip`: an integer program, on the SCIP inside OR-Tools."""

import math
from collections.abc import Callable
from typing import Any

from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request
from costnet.backends.drivers.interrupts import interrupting
from costnet.backends.drivers.rounds import Ending, Values, minimise
from costnet.base.errors import Refusal
from costnet.compiler.encoding import encode, ranges
from costnet.compiler.encoding.linear import linear_rows
from costnet.compiler.encoding.program import Program
from costnet.compiler.network import Network

_SECONDS_TO_ANSWER = 0.1
_BOUND_SLACK = 0.5  # above SCIP's error on an objective within its range
_PARAMETERS = """
limits/gap = 0
limits/absgap = 0
numerics/feastol = 1e-9
numerics/dualfeastol = 1e-9
numerics/epsilon = 1e-11
numerics/sumepsilon = 1e-9
misc/catchctrlc = FALSE
"""


def _solve(network: Network, request: Request, monitor: Monitor) -> Outcome:
    from ortools.linear_solver import pywraplp

    statistics = {"nodes": 0}

    def run(
        program: Program, _: Callable[[Values], None], on_bound: Callable[[int], None]
    ) -> Ending:
        solver = pywraplp.Solver.CreateSolver("SCIP")
        if error := solver.LoadModelFromProto(_model(program)):
            raise Refusal(f"SCIP does not take this model: {error[:200]}")
        solver.SetSolverSpecificParametersAsString(_PARAMETERS)
        parameters = pywraplp.MPSolverParameters()
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
        if (seconds := monitor.remaining()) is not None:
            solver.SetTimeLimit(max(int(1000 * min(seconds - _SECONDS_TO_ANSWER, 1e9)), 1))
        with interrupting(monitor, solver.InterruptSolve):
            status = solver.Solve(parameters)
        statistics["nodes"] += solver.nodes()
        if status not in (solver.OPTIMAL, solver.FEASIBLE):
            return Ending(status == solver.INFEASIBLE)
        values = [round(variable.solution_value()) for variable in solver.variables()]
        bound = solver.Objective().BestBound()
        if status == solver.FEASIBLE and abs(bound) <= ranges.SCIP.objective:
            on_bound(math.ceil(bound - _BOUND_SLACK))
        return Ending(status == solver.OPTIMAL, values)

    variables = encode(network, "mip", request.limits)
    warnings = minimise(network, variables, monitor, ranges.SCIP, run)
    return Outcome(statistics=statistics, warnings=warnings)


def _model(program: Program) -> Any:
    from ortools.linear_solver.linear_solver_pb2 import MPModelProto

    model = MPModelProto()
    for weights, op, bound, _ in linear_rows(program, ranges.SCIP.most):
        model.constraint.add(
            var_index=[x - 1 for x in weights],
            coefficient=list(weights.values()),
            lower_bound=-math.inf if op == "<=" else bound,
            upper_bound=math.inf if op == ">=" else bound,
        )
    for x in range(1, len(program.lows)):
        model.variable.add(
            lower_bound=program.lows[x],
            upper_bound=program.highs[x],
            is_integer=True,
            objective_coefficient=program.objective.get(x, 0),
        )
    return model


ENGINE = Engine("mip", "an integer program, on the SCIP inside OR-Tools", _solve, native=False)
