"""Lists a network's solutions with a SAT solver, which bars each one as it is found."""

from collections.abc import Sequence

from costnet.backends.contract.engine import Monitor
from costnet.base.limits import Limits
from costnet.compiler.encoding import encode
from costnet.compiler.encoding.clauses import to_clauses
from costnet.compiler.network import Network


def enumerate_solutions(
    network: Network, deciding: Sequence[int], limits: Limits, monitor: Monitor
) -> bool:
    """One for each assignment of `deciding` that has any. True if it has listed them all.

    The network has only rules.
    """
    from pysat.solvers import Solver

    variables = encode(network, "maxsat", limits)
    bits = {v: list(variables.number(v).weights) for v in deciding}
    to_clauses(variables.program, limits)
    if not all(variables.program.clauses):
        return True
    with Solver("g4", bootstrap_with=variables.program.clauses) as solver:
        while solver.solve():
            if monitor.stopped():
                return False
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
