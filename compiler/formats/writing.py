"""What the writers of tables share."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from costnet.base.errors import Refusal
from costnet.base.limits import Limits
from costnet.compiler.evaluation.tabulate import tabulate_all
from costnet.compiler.network import Network
from costnet.compiler.network.costs import FORBIDDEN, Costs
from costnet.compiler.network.functions import Scope
from costnet.compiler.passes.lower import lower


class Tables(NamedTuple):
    """A network as dense tables, each with a scope. Helper variables follow the model's own."""

    network: Network
    tables: list[tuple[Scope, Costs]]
    constant: int
    top: int  # every solution costs less, and nothing else does
    binding: bool  # `top` forbids totals that no table does


def as_tables(network: Network, limits: Limits) -> Tables:
    network = lower(network, limits)
    everything = [_without_settled(*table) for table in tabulate_all(network, limits)]
    tables = [(scope, costs) for scope, costs in everything if scope]
    constants = [int(costs) for scope, costs in everything if not scope]
    if FORBIDDEN in constants:
        # Every format can forbid a value, but not all can forbid a constant.
        network = (
            network if network.domains else Network((range(1),), (), objective=network.objective)
        )
        tables.append(((0,), np.full(network.sizes[0], FORBIDDEN)))
    constant = sum(cost for cost in constants if cost != FORBIDDEN)
    top = 1 + constant + sum(int(costs[costs != FORBIDDEN].max(initial=0)) for _, costs in tables)
    binding = network.ceiling is not None and network.ceiling < top
    if network.ceiling is not None:
        top = min(top, network.ceiling)
    if top >= FORBIDDEN:
        raise Refusal("the total cost can pass 2^63, which this format cannot hold")
    return Tables(network, tables, constant, top, binding)


def _without_settled(scope: Scope, costs: Costs) -> tuple[Scope, Costs]:
    """toulbar2 misreads a wide table of a .uai that has variables of one value."""
    if 1 not in costs.shape:
        return scope, costs
    return tuple(v for v, size in zip(scope, costs.shape, strict=True) if size > 1), costs.squeeze()


def exceptions(costs: Costs) -> tuple[int, NDArray[np.intp], Costs]:
    """The commonest cost, and the tuples and costs of the other entries."""
    values, counts = np.unique(costs, return_counts=True)
    default = int(values[counts.argmax()])
    return default, np.argwhere(costs != default), costs[costs != default]


def file_name(network: Network) -> str:
    """The network's name as one plain word."""
    name = re.sub(r"[^A-Za-z0-9_]", "_", network.name)
    return name if name[:1].isalpha() else f"network_{name}"
