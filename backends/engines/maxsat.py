"""`maxsat`: PySAT's RC2, a core-guided MaxSAT solver."""

from typing import Any

from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request
from costnet.backends.drivers.answers import report_solution
from costnet.compiler.encoding import encode
from costnet.compiler.encoding.clauses import to_clauses
from costnet.compiler.network import Network


def _solve(network: Network, request: Request, monitor: Monitor) -> Outcome:
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    variables = encode(network, "maxsat", request.limits)
    program = variables.program
    to_clauses(program, request.limits)
    if not all(program.clauses):
        monitor.infeasible()
        return Outcome()
    # RC2 takes no weight below 1, and is at its best with soft clauses of one literal.
    program.relax_soft_clauses()
    weights = {variable: weight for variable, weight in program.objective.items() if weight}
    offset = program.offset + sum(weight for weight in weights.values() if weight < 0)
    formula = WCNF()
    formula.nv, formula.hard = len(program.lows) - 1, program.clauses
    formula.soft = [[-x if weight > 0 else x] for x, weight in weights.items()]
    formula.wght = list(map(abs, weights.values()))
    formula.topw = 1 + sum(formula.wght)
    cores = 0

    def report(model: list[int]) -> None:
        true = set(model)
        report_solution(network, variables, monitor, lambda x: int(x in true))

    class Solver(RC2Stratified if len(set(formula.wght)) > 1 else RC2):  # type: ignore[misc]
        def process_core(self) -> None:
            nonlocal cores
            super().process_core()
            cores += 1
            monitor.bound(offset + self.cost)

        def compute_(self) -> Any:
            """Each level of weights ends with a solution."""
            if solved := super().compute_():
                report(self.oracle.get_model() or [])
            return solved

    with Solver(formula, solver="g3", adapt=True, exhaust=True, minz=True) as solver:
        if not solver.oracle.solve():
            monitor.infeasible()
            return Outcome()
        report(solver.oracle.get_model() or [])
        if not weights or solver.compute() is not None:
            monitor.bound(offset + solver.cost)
    return Outcome(statistics={"cores": cores})


ENGINE = Engine("maxsat", "PySAT's RC2, a core-guided MaxSAT solver", _solve, native=False)
