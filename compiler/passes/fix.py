"""What if: some variables are held at given values."""

from collections.abc import Mapping
from dataclasses import replace

from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.functions import Formula, Origin, show_value


def fix(network: Network, values: Mapping[int, int], word: str = "fixed") -> Network:
    """The same variables, with a hard rule for each `variable: value index`."""
    if not values:
        return network
    rules = tuple(_rule(network, variable, index, word) for variable, index in values.items())
    symmetries = {
        name: symmetry
        for name, symmetry in network.symmetries.items()
        if all(values.get(symmetry.image[v]) == index for v, index in values.items())
    }
    plans = {
        name: plan if plan.symmetry in symmetries else replace(plan, symmetry=None)
        for name, plan in network.plans.items()
    }
    return replace(network, functions=network.functions + rules, symmetries=symmetries, plans=plans)


def _rule(network: Network, variable: int, index: int, word: str) -> Formula:
    value = show_value(network.domains[variable][index])
    origin = Origin(f"{word} {network.variable_name(variable)} = {value}", hard=True)
    holds = ex.Compare("==", ex.Slot(0), ex.Const(index))
    return Formula((variable,), ex.requirement(holds), origin)
