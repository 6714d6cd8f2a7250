"""A wide table of few tuples, such as a long clause, as a chain of small tables."""

from itertools import product

from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.functions import SparseTable
from costnet.compiler.passes.helpers import Helpers

_STEP = 8  # tuples of values that one link of the chain reads


def lower_sparse(table: SparseTable, helpers: Helpers) -> None:
    """Each helper says which listed tuples the variables so far agree with. Its 0 is none."""
    sizes, scope = helpers.sizes, table.scope
    rows = list(map(tuple, table.tuples.tolist()))
    if table.default == FORBIDDEN and rows:
        return _choose_row(table, helpers)
    previous: tuple[int, ...] = ()
    states, start = [0] * len(rows), 0  # the state of each row so far
    while start < len(scope):
        end, entries = start + 1, sizes[scope[start]]
        while (
            end < len(scope)
            and (entries := entries * sizes[scope[end]]) <= _STEP
            and end - start < 8
        ):
            end += 1
        own = (*previous, *scope[start:end])
        shape = [sizes[v] for v in own]
        places = [
            (state,) * len(previous) + row[start:end]
            for state, row in zip(states, rows, strict=True)
        ]
        if end == len(scope):
            costs = helpers.new_table(shape, table.default)
            for place, cost in zip(places, table.costs.tolist(), strict=True):
                costs[place] = cost
            return helpers.add_table(own, costs)
        numbers = {place: number for number, place in enumerate(dict.fromkeys(places), 1)}
        link = helpers.new_table((*shape, len(numbers) + 1), FORBIDDEN)
        for place in product(*map(range, shape)):
            link[(*place, numbers.get(place, 0))] = 0
        previous = (helpers.variable(len(numbers) + 1),)
        helpers.add_table((*own, *previous), link)
        states, start = [numbers[place] for place in places], end
    return None


def _choose_row(table: SparseTable, helpers: Helpers) -> None:
    """Where only the listed tuples are allowed, one helper says which it is."""
    row = helpers.variable(len(table.costs))
    helpers.add_table((row,), table.costs)
    for variable, column in zip(table.scope, table.tuples.T, strict=True):
        link = helpers.new_table((len(column), helpers.sizes[variable]), FORBIDDEN)
        link[range(len(column)), column] = 0
        helpers.add_table((row, variable), link)
