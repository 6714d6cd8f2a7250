"""Breaks declared symmetries. The optimum stays, but not all the solutions that have it."""

from dataclasses import replace

from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.functions import Formula, Origin

_MOST_WEIGHT = 1 << 20


def break_symmetries(network: Network) -> Network:
    """A solution must come no later than its image, judged by its first few variables."""
    rules = []
    for name, symmetry in network.symmetries.items():
        pairs, weight = [], 1
        for v, twin in enumerate(symmetry.image):
            if v != twin and (twin, v) not in pairs:
                if (weight := weight * network.sizes[v]) > _MOST_WEIGHT:
                    break
                pairs.append((v, twin))
        terms, weight = [], 1
        for v, twin in reversed(pairs):
            terms += [(weight, ex.Slot(v)), (-weight, ex.Slot(twin))]
            weight *= network.sizes[v]
        rule = ex.requirement(ex.Compare("<=", ex.Linear(tuple(terms)), ex.ZERO))
        scope = ex.slots(rule)
        local = ex.rename(rule, {v: at for at, v in enumerate(scope)})
        rules.append(Formula(scope, local, Origin(f"first under {name}", hard=True)))
    return replace(network, functions=network.functions + tuple(rules), symmetries={}, plans={})
