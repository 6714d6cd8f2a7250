"""Two ways to list the solutions of a network that has only rules.

Each gives one solution for each assignment of the `deciding` variables that has any, and returns
whether it has listed them all.
"""

from collections.abc import Sequence

from costnet.backends.contract.engine import Monitor
from costnet.backends.drivers.cpsat import CpSat
from costnet.backends.drivers.rounds import Values
from costnet.base.limits import Limits
from costnet.compiler.encoding import encode, ranges
from costnet.compiler.encoding.clauses import to_clauses
from costnet.compiler.network import Network


def by_clauses(network: Network, deciding: Sequence[int], limits: Limits, monitor: Monitor) -> bool:
    """A SAT solver, with a clause that bars each solution once it is found."""
    from pysat.solvers import Solver

    variables = encode(network, "maxsat", limits)
    bits = {v: list(variables.number(v).weights) for v in deciding}
    to_clauses(variables.program, limits)
    if not all(variables.program.clauses):
        return True
    with Solver("g4", bootstrap_with=variables.program.clauses) as solver:
        while solver.solve():
            true = set(solver.get_model())
            values = variables.decode(true.__contains__)
            monitor.listed(0, values[: len(network.sizes)])
            held: list[int] = []
            for v, own in bits.items():
                if variables.has_literals(v):
                    held.append(variables.literals(v)[values[v]])
                else:
                    held += [bit if bit in true else -bit for bit in own]
            if not held:
                break
            solver.add_clause([-literal for literal in held])
    return True


def by_cpsat(network: Network, deciding: Sequence[int], limits: Limits, monitor: Monitor) -> bool:
    """It is far better at sums, but goes through every value of the other variables too."""
    variables, seen = encode(network, "cpsat", limits), set[tuple[int, ...]]()
    for v in deciding:
        variables.number(v)  # or one that no rule reads would not be in the program
    if variables.program.largest_row() > ranges.CPSAT.row:
        return False

    def found(solution: Values) -> None:
        values = variables.decode(lambda x: solution[x - 1])
        if (key := tuple([values[v] for v in deciding])) not in seen:
            seen.add(key)
            monitor.listed(0, values[: len(network.sizes)])

    solver = CpSat(variables.program)
    solver.model.clear_objective()  # with one, even an empty one, it stops at the first solution
    solver.parameters.num_workers = 1
    solver.parameters.enumerate_all_solutions = True
    solver.parameters.keep_all_feasible_solutions_in_presolve = True
    return solver.solve(found).finished
