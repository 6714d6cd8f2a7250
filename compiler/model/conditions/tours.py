"""`circuit`, `subcircuit` and `inverse`: arrays whose values are indices."""

from collections.abc import Sequence

from costnet.compiler.model.codes import position
from costnet.compiler.model.conditions.arguments import Site
from costnet.compiler.model.context import fault
from costnet.compiler.model.members import Axis
from costnet.compiler.model.values import Filtered, Grid, Value, is_constant, show
from costnet.compiler.network import expressions as ex
from costnet.compiler.network import terms
from costnet.compiler.network.terms import Term

_WANTED = "a list, or an array with one axis"


def tour(site: Site, successors: Value) -> Term:
    axis, values = _indexed(site, 0, successors)
    return terms.applied(ex.Global(site.node.function.name, ()), _places(site, 0, values, axis))


def inverse(site: Site, f: Value, g: Value) -> Term:
    (f_axis, f_values), (g_axis, g_values) = _indexed(site, 0, f), _indexed(site, 1, g)
    if len(f_values) != len(g_values):
        sizes = f"{len(f_values)} and {len(g_values)}"
        raise fault(f"`inverse` needs two arrays of one size, not of {sizes}", site.node.at)
    places = [*_places(site, 0, f_values, g_axis), *_places(site, 1, g_values, f_axis)]
    return terms.applied(ex.Global("inverse", ()), places)


def _indexed(site: Site, argument: int, collection: Value) -> tuple[Axis, list[Value]]:
    if isinstance(collection, Grid) and collection.rank == 1:
        axis = collection.axes[0]
    elif isinstance(collection, tuple | range):
        axis = None
    else:
        notes = ["help: `subcircuit` leaves out each index that points to itself"]
        is_sifted = isinstance(collection, Filtered) and site.node.function.name == "circuit"
        raise site.wrong(argument, _WANTED, collection, *notes * is_sifted)
    values = site.items(argument, collection, _WANTED)
    site.check_labels(argument, values)
    return range(len(values)) if axis is None else axis, values


def _places(site: Site, argument: int, values: Sequence[Value], axis: Axis) -> list[Term]:
    """Each of the three needs every index to be some entry's value."""
    places = [position(value, axis) for value in values]
    site.context.spend(sum(place.size for place in places))
    if all(map(is_constant, values)):
        return places
    missed = set(range(len(axis)))
    for place in places:
        if missed and place.op == "lookup":
            missed.difference_update(place.payload)
        elif missed:
            missed.difference_update(range(max(place.low, 0), min(place.high + 1, len(axis))))
    if missed:
        index = show(list(axis)[min(missed)])
        text = f"no entry here can be {index}, which is one of the indices {show(axis)}"
        hint = "; lists start at 0" if index == "0" and isinstance(axis, range) else ""
        site.warn(argument, f"{text}, so `{site.node.function.name}` never holds{hint}")
    return places
