"""Carries an external solver's answers back to the network's terms."""

from collections.abc import Callable

from costnet.backends.contract.engine import Monitor
from costnet.base.errors import CheckError
from costnet.compiler.encoding.variables import Variables
from costnet.compiler.evaluation.evaluate import function_costs, total_of
from costnet.compiler.network import Network


def report_solution(
    network: Network, variables: Variables, monitor: Monitor, value_of: Callable[[int], int]
) -> int:
    """Returns its cost. The solver's own objective may be higher: it may pay where it need not."""
    assignment = variables.decode(value_of)[: len(network.sizes)]  # helpers may follow
    try:
        cost = total_of(function_costs(network, assignment))
    except ValueError as error:
        raise CheckError(f"the solver's answer is not an assignment: {error}") from None
    if cost is None:
        raise CheckError("the solver's answer breaks a rule of the model")
    if network.ceiling is None or cost < network.ceiling:
        monitor.solution(cost, assignment)
    return cost
