"""The cells of a table, from nested lists, dicts, arrays and frames."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from costnet.base.errors import InputError
from costnet.compiler.builder.numbers import value_of
from costnet.compiler.model.data.frames import Labelled, unwrap
from costnet.compiler.model.data.keys import entry_name
from costnet.compiler.model.data.labels import keyed
from costnet.compiler.model.members import Members
from costnet.compiler.network import Domain
from costnet.compiler.network.functions import Origin


def cells(
    costs: Any, names: Sequence[str], domains: Sequence[Domain], origin: Origin, at: tuple[Any, ...]
) -> Iterator[Any]:
    """The costs under the values `at` of the first variables, last variable fastest."""
    if len(at) == len(domains):
        yield costs
        return
    name, domain = origin.label or "costs", domains[len(at)]
    costs = unwrap(costs, f"the table of {origin.name()}")
    if isinstance(costs, Labelled):
        axes = [d if isinstance(d, range) else Members(d) for d in domains[len(at) :]]
        costs = costs.converted(name, lambda item: _item(item, origin.name()))
        costs = keyed(costs, names[len(at) :], axes)
    if isinstance(costs, dict):
        if absent := [value for value in domain if value not in costs]:
            raise InputError(f"{entry_name(name, (*at, absent[0]))} is missing")
        if len(costs) == len(domain):
            costs = [costs[value] for value in domain]
    is_list = isinstance(costs, Sequence | np.ndarray) and not isinstance(costs, str)
    if not is_list or len(costs) != len(domain):
        shape = tuple(map(len, domains))
        note = f"{entry_name(name, at)} must have {len(domain)} entries"
        raise InputError(f"the table of {origin.name()} does not have shape {shape}", notes=[note])
    if len(at) + 1 == len(domains):
        yield from costs
        return
    for value, part in zip(domain, costs, strict=True):
        yield from cells(part, names, domains, origin, (*at, value))


def distinct_costs(costs: Iterable[Any]) -> tuple[Any, Any]:
    """As `np.unique` with its inverse. An integer and the float that equals it are kept apart."""
    distinct: list[Any] = []
    seen: dict[Any, int] = {}
    places: list[int] = []
    for cost in costs:
        key = (type(cost), cost) if isinstance(cost, int | float | np.number) else len(places)
        places.append(seen.setdefault(key, len(distinct)))
        if places[-1] == len(distinct):
            distinct.append(cost)
    return distinct, np.array(places)


def _item(item: Any, owner: str) -> Any:
    """A label or a cell of a frame: what is not a single finite value is left as it is."""
    if isinstance(item, list | tuple | np.ndarray) or (value := value_of(item, owner)) is None:
        return item
    return value
