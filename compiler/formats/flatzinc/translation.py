"""A FlatZinc file to a network."""

from collections.abc import Mapping
from itertools import product

from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler.formats.flatzinc.algebra import TRUE, summands
from costnet.compiler.formats.flatzinc.definitions import definitions_of
from costnet.compiler.formats.flatzinc.functions import Functions
from costnet.compiler.formats.flatzinc.model import Model, Variable
from costnet.compiler.formats.flatzinc.outputs import Outputs
from costnet.compiler.formats.flatzinc.pairs import paired
from costnet.compiler.formats.flatzinc.reading import Reading
from costnet.compiler.formats.flatzinc.substitution import substitute
from costnet.compiler.formats.flatzinc.syntax import parse
from costnet.compiler.network import Array, Domain, Network
from costnet.compiler.network.costs import Objective
from costnet.compiler.network.functions import Origin


def read(source: Source, limits: Limits) -> Network:
    model = parse(source, limits)
    definitions = definitions_of(model, limits)
    done = substitute(model, definitions, limits)
    if pairs := paired(model, definitions, done, limits):
        done = substitute(model, definitions := pairs | definitions, limits)
    kept, rules, objective, worst = done
    domains, arrays, places = _lay_out(model, kept)
    numbers = {v.number: at for v, at in places.items()}
    made = Functions(numbers, [len(domain) for domain in domains], limits)
    for condition, label, line in rules:
        made.add(condition, None, Origin(label, source.line(line), hard=True))
    sign, origin = model.goal.sign or 1, Origin("objective", source.line(model.goal.line))
    weights, constant = summands(objective)
    for term, weight in [*weights.items(), *[(TRUE, constant)] * bool(constant)]:
        made.add(term, sign * weight, origin)
    is_binding = worst is not None and sign * worst < max(
        sign * objective.low, sign * objective.high
    )
    reading = Reading(model, definitions, places)
    return Network(
        tuple(domains),
        tuple(arrays),
        tuple(made.functions),
        ceiling=max(sign * worst - made.offset + 1, 0)
        if worst is not None and is_binding
        else None,
        objective=Objective(made.offset, sign=sign),
        text=reading,
        outputs=Outputs(reading),
    )


def _lay_out(
    model: Model, kept: Mapping[Variable, Domain]
) -> tuple[list[Domain], list[Array], dict[Variable, int]]:
    """The outputs come first. An array that has lost entries to their definitions is sparse."""
    domains: list[Domain] = []
    arrays: list[Array] = []
    places: dict[Variable, int] = {}
    for name, axes, entries, is_bool in model.outputs:
        first, keys = len(domains), []
        for key, entry in zip(product(*axes), entries, strict=True) if entries else ():
            if not isinstance(entry, Variable):
                domains.append(range(entry, entry + 1))
            elif entry in kept and entry not in places:
                places[entry] = len(domains)
                domains.append(kept[entry])
            else:
                continue
            keys.append(key)
        if keys:
            is_whole = len(keys) == len(entries)
            arrays.append(Array(name, axes, first, is_bool, None if is_whole else tuple(keys)))
    for v in model.variables:
        if v in kept and v not in places:
            places[v] = len(domains)
            arrays.append(Array(v.name, (), len(domains), v.is_bool))
            domains.append(kept[v])
    return domains, arrays, places
