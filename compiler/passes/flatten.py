"""A network as the flat arrays of small dense tables that the native engines read."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import accumulate, chain
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from costnet.base.limits import DEFAULT_LIMITS, Limits
from costnet.compiler.evaluation.tabulate import Tabulator, check_entries, tabulate_function
from costnet.compiler.network import Network
from costnet.compiler.network.costs import FORBIDDEN, MAX_TOP, Costs
from costnet.compiler.network.families import Family, Formulas, parts_of
from costnet.compiler.network.flat import Flat
from costnet.compiler.network.functions import Formula, Function, Origin, SparseTables
from costnet.compiler.network.rows import distinct_rows, ranks
from costnet.compiler.passes.lower import lower
from costnet.compiler.passes.segments import Indices, fold, mix, starts, table_entries
from costnet.compiler.passes.whole import better_whole

_ALL_TABLES = "the set of this network's tables"
_FUNCTIONS_PER_POLL = 256


class _Pool(NamedTuple):
    """Functions and their distinct tables: function `f` has the table numbered `table[f]`."""

    arity: Indices
    scopes: NDArray[np.int32]
    table: Indices
    entries: Indices  # of each distinct table
    costs: Costs


def flatten(network: Network, limits: Limits = DEFAULT_LIMITS) -> Flat:
    """Lower and tabulate. Equal tables are stored once."""
    loose, families = parts_of(network.functions)
    network = replace(network, functions=loose) if families else network
    network = lower(network, limits, whole=better_whole(network, limits))
    sizes = np.array(network.sizes, np.int32)
    pools, stored = [], 0
    for family in families:
        pools.append(_pool_family(family, sizes, stored, limits))
        stored += len(pools[-1].costs)
    pools.append(dense := _pool_functions(network, stored, limits))
    pool = _joined([*pools, _pool_sparse(network.sparse, sizes, stored + len(dense.costs), limits)])
    limits.poll()
    if pool.costs.min(initial=0) < 0:
        raise ValueError("a cost function is negative")

    start, scoped = starts(pool.entries), pool.arity > 0
    ceiling = FORBIDDEN if network.ceiling is None else max(0, min(network.ceiling, FORBIDDEN))
    maxima = fold(np.maximum, np.where(pool.costs < ceiling, pool.costs, 0), start, 0)
    top = 1 + _exact_sum(maxima[pool.table])
    if network.ceiling is not None:
        top = min(top, network.ceiling)
    constants = pool.costs[start[pool.table[~scoped]]]
    constant = _exact_sum(constants)
    if constant >= top or FORBIDDEN in constants:
        constant = top = 1
    capped, top = top > MAX_TOP, min(top, MAX_TOP)
    return Flat(
        sizes,
        starts(pool.arity[scoped]),
        pool.scopes,
        start[pool.table[scoped]],
        np.minimum(pool.costs, top, out=pool.costs),
        min(constant, top),
        top,
        capped,
    )


def _exact_sum(costs: Costs) -> int:
    return (int((costs >> 32).sum()) << 32) + int((costs & 0xFFFFFFFF).sum())


def _joined(pools: Sequence[_Pool]) -> _Pool:
    firsts = accumulate((len(pool.entries) for pool in pools), initial=0)
    moved = [p._replace(table=p.table + first) for p, first in zip(pools, firsts, strict=False)]
    fields: list[Any] = list(zip(*moved, strict=True))
    return _Pool._make(map(np.concatenate, fields))


def _pool_family(family: Family, sizes: NDArray[np.int32], stored: int, limits: Limits) -> _Pool:
    count, shapes = len(family), sizes[family.scopes]
    if isinstance(family.costs, Formulas):
        table, entries, costs = _weighted_tables(
            family.costs, shapes, family.origin, stored, limits
        )
    else:
        limits.check("table", stored + family.costs.size, _ALL_TABLES)
        table, entries = np.arange(count), np.full(count, family.costs[0].size)
        costs = family.costs.ravel()
    return _Pool(np.full(count, shapes.shape[1]), family.scopes.ravel(), table, entries, costs)


def _weighted_tables(
    formulas: Formulas, shapes: NDArray[np.int32], origin: Origin, stored: int, limits: Limits
) -> tuple[Indices, Indices, Costs]:
    """A form is tabulated once for each shape, and that is scaled for each of its weights."""
    forms, kinds, weights, constants = formulas
    models, model = distinct_rows(len(kinds), [kinds, shapes])
    firsts, table = distinct_rows(len(kinds), [model, weights, constants])
    cases = list(zip(kinds[models].tolist(), map(tuple, shapes[models].tolist()), strict=True))
    lengths = np.array([prod(shape) for _, shape in cases])
    check_entries(int(lengths.max()), origin, limits)
    entries = lengths[model[firsts]]
    limits.check("table", stored + _exact_sum(entries), _ALL_TABLES)
    tabulators = {shape: Tabulator(shape, limits) for shape in {shape for _, shape in cases}}
    plain = []
    for kind, shape in cases:
        limits.poll()
        plain.append(tabulators[shape].table(forms[kind]).ravel())
    owner, place = ranks(entries)
    values = np.concatenate(plain)[starts(lengths)[model[firsts]][owner] + place]
    costs = values * weights[firsts][owner] + constants[firsts][owner]
    return table, entries, np.where(values == FORBIDDEN, FORBIDDEN, costs)


def _pool_functions(network: Network, stored: int, limits: Limits) -> _Pool:
    size_of = network.sizes.__getitem__
    tabulators: dict[tuple[int, ...], Tabulator] = {}
    by_source: dict[Hashable, int] = {}
    by_content: dict[tuple[tuple[int, ...], bytes], int] = {}
    numbers = []

    def table_of(function: Function, shape: tuple[int, ...]) -> Costs:
        if not isinstance(function, Formula):
            return tabulate_function(function, network.sizes, limits)
        if shape not in tabulators:
            check_entries(prod(shape), function.origin, limits)
            tabulators[shape] = Tabulator(shape, limits)
        return tabulators[shape].table(function.expr)

    for at, function in enumerate(network.functions):
        if at % _FUNCTIONS_PER_POLL == 0:
            limits.poll()
        shape = tuple(map(size_of, function.scope))
        if isinstance(function, Formula):
            source: Hashable = (function.expr, shape)
        else:
            source = id(function.costs)
        if (number := by_source.get(source)) is None:
            table, known = np.asarray(table_of(function, shape), np.int64), len(by_content)
            number = by_source[source] = by_content.setdefault((shape, table.tobytes()), known)
            if number == known:
                stored += table.size
                limits.check("table", stored, _ALL_TABLES)
        numbers.append(number)
    scopes = [function.scope for function in network.functions]
    return _Pool(
        np.fromiter(map(len, scopes), np.int64, len(scopes)),
        np.fromiter(chain.from_iterable(scopes), np.int32),
        np.array(numbers, np.int64),
        np.array([len(content) // 8 for _, content in by_content], np.int64),
        np.frombuffer(b"".join(content for _, content in by_content), np.int64),
    )


def _pool_sparse(
    tables: SparseTables, sizes: NDArray[np.int32], stored: int, limits: Limits
) -> _Pool:
    arity, rows = np.diff(tables.scope_start), np.diff(tables.cost_start)
    entries = table_entries(tables, sizes)
    if len(tables):
        largest = int(entries.argmax())
        check_entries(int(entries[largest]), tables.origin(largest), limits)
    shapes = sizes[tables.scopes]
    owner = np.repeat(np.arange(len(tables)), rows)
    places = _places(tables, shapes, owner)
    limits.poll()

    twin = _twins(tables, shapes, places)
    distinct = twin == np.arange(len(tables))
    table = (np.cumsum(distinct) - 1)[twin]
    lengths = entries[distinct].astype(np.int64)
    limits.check("table", stored + int(lengths.sum()), _ALL_TABLES)
    costs = np.repeat(tables.defaults[distinct], lengths)
    listed = distinct[owner]
    costs[starts(lengths)[table[owner[listed]]] + places[listed]] = tables.costs[listed]
    return _Pool(arity, tables.scopes, table, lengths, costs)


def _places(tables: SparseTables, shapes: NDArray[np.int32], owner: Indices) -> Indices:
    """Where each exception lies in its dense table, by Horner's rule on all rows at once."""
    arity = np.diff(tables.scope_start)[owner]
    size_at, value_at = tables.scope_start[owner], starts(arity)
    places, rows, position = np.zeros(len(owner), np.int64), np.arange(len(owner)), 0
    while len(rows := rows[arity[rows] > position]):
        value = tables.values[value_at[rows] + position]
        places[rows] = places[rows] * shapes[size_at[rows] + position] + value
        position += 1
    return places


def _twins(tables: SparseTables, shapes: NDArray[np.int32], places: Indices) -> Indices:
    """For each table, one that is equal to it. A hash proposes, and a full comparison decides."""
    scope_start, cost_start = tables.scope_start, tables.cost_start
    arity, rows = np.diff(scope_start), np.diff(cost_start)
    axis = np.arange(len(shapes)) - np.repeat(scope_start[:-1], arity)
    hashes = mix(fold(np.add, mix(shapes + (axis << 32)), scope_start, 0) + tables.defaults)
    hashes += fold(np.add, mix(mix(places + 1) + tables.costs), cost_start, 0)
    distinct, group = np.unique(hashes, return_inverse=True)
    itself = np.arange(len(tables))
    chosen = np.empty(len(distinct), np.int64)
    chosen[group] = itself
    twin = chosen[group]

    alike = (arity == arity[twin]) & (rows == rows[twin])
    twin = np.where(alike & (tables.defaults == tables.defaults[twin]), twin, itself)
    differs = _differs(scope_start, twin, shapes) | _differs(cost_start, twin, places, tables.costs)
    return np.where(differs, itself, twin)


def _differs(start: Indices, twin: Indices, *columns: NDArray[Any]) -> NDArray[np.bool_]:
    """Which segments differ from their twins, which are as long, in some column."""
    there = np.arange(start[-1]) + np.repeat(start[twin] - start[:-1], np.diff(start))
    unequal = np.logical_or.reduce([column != column[there] for column in columns])
    return fold(np.logical_or, unequal, start, False)
