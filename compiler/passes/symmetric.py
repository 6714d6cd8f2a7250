"""The symmetric problem: only the assignments that a symmetry leaves as they are."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from costnet.compiler.evaluation.tabulate import tabulate_function
from costnet.compiler.network import Assignment, Cluster, Network, Plan, Symmetry
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.functions import Formula, Function, Table


def symmetric(
    network: Network, symmetry: Symmetry
) -> tuple[Network, Callable[[Assignment], Assignment]]:
    """The first variable of each cycle stands for all of it, and the others keep a single value.

    Returns that network, and the way from its assignments to the original's, at the same cost.
    """
    leader = [-1] * len(network.domains)
    for first in range(len(leader)):
        v = first
        while leader[v] < 0:
            leader[v], v = first, symmetry.image[v]
    renamed: dict[tuple[ex.Expr, tuple[int, ...]], ex.Expr] = {}

    def merged(function: Function) -> Function:
        scope = tuple(dict.fromkeys(leader[v] for v in function.scope))
        position = {v: at for at, v in enumerate(scope)}
        places = tuple(position[leader[v]] for v in function.scope)
        if isinstance(function, Formula):
            key = (function.expr, places)
            if key not in renamed:
                renamed[key] = ex.rename(*key)
            return Formula(scope, renamed[key], function.origin)
        axes = np.indices([network.sizes[v] for v in scope], sparse=True)
        table = tabulate_function(function, network.sizes)[tuple(axes[at] for at in places)]
        return Table(scope, np.asarray(table), function.origin)

    dense = [Table(t.scope, tabulate_function(t, network.sizes), t.origin) for t in network.sparse]
    restricted = replace(
        network,
        domains=tuple(d if leader[v] == v else d[:1] for v, d in enumerate(network.domains)),
        functions=tuple(map(merged, (*network.functions, *dense))),
        sparse=type(network.sparse)(),
        later=tuple(replace(k, functions=tuple(map(merged, k.functions))) for k in network.later),
        symmetries={},
        plans={name: _merged_plan(plan, leader) for name, plan in network.plans.items()},
    )
    return restricted, lambda assignment: [assignment[v] for v in leader]


def _merged_plan(plan: Plan, leader: list[int]) -> Plan:
    seen: set[int] = set()

    def merged(clusters: tuple[Cluster, ...]) -> tuple[Cluster, ...]:
        result = []
        for cluster in clusters:
            fresh = tuple(dict.fromkeys(leader[v] for v in cluster if leader[v] not in seen))
            seen.update(fresh)
            result += [fresh] if fresh else []
        return tuple(result)

    branch = merged(plan.branch)
    return Plan(merged(plan.eliminate), branch)
