"""What an assignment costs at every level of the objective, and why."""

from dataclasses import replace

from costnet.compiler.evaluation.evaluate import total_cost
from costnet.compiler.evaluation.explain import Explanation, explain
from costnet.compiler.network import Assignment, Network
from costnet.compiler.network.costs import FORBIDDEN, Objective


def each_level(network: Network) -> list[Network]:
    """Each level as a network by itself. Only the first has the rules."""
    if not network.later:
        return [network]
    assert network.ceiling is None and not len(network.sparse), "only files have these"
    first = replace(network, later=())
    later = (replace(first, functions=k.functions, objective=k.objective) for k in network.later)
    return [first, *later]


class Ranking:
    """One integer for each solution, which orders them as the levels do.

    Its weights suit costs of any size, so they owe nothing to the bounds by which a pass merges
    levels for an engine.
    """

    def __init__(self, network: Network) -> None:
        self.levels = each_level(network)
        self.objective = Objective.merged(
            [level.objective for level in self.levels],
            [FORBIDDEN * len(level.functions) for level in self.levels],
        )

    def total(self, assignment: Assignment) -> int | None:
        """None if the assignment is forbidden."""
        totals = []
        for level in self.levels:
            if (total := total_cost(level, assignment)) is None:
                return None
            totals.append(total)
        return self.objective.join(totals) if len(totals) > 1 else totals[0]


def explain_levels(
    network: Network, assignment: Assignment, rules: int | None = 100
) -> list[Explanation]:
    """One for each level, or the first alone if the assignment is forbidden."""
    first, *later = each_level(network)
    why = explain(first, assignment, rules=rules)
    if not first.objective.levels:
        return [why, *(explain(level, assignment) for level in later if why.cost is not None)]
    # An export does not say which level each of its functions came from.
    why = replace(why, by_label={}, costliest=())
    if (total := total_cost(first, assignment)) is None:
        return [why]
    values = first.objective.values(total)
    return [replace(why, cost=value, by_label={"functions": value}) for value in values]
