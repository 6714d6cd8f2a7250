"""Work on all of a network's sparse tables at once, as segments of their flat arrays."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from costnet.compiler.network.functions import SparseTables

Indices = NDArray[np.int64]


def starts(lengths: NDArray[Any]) -> Indices:
    """Where each segment starts, and then where the last one ends."""
    result = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=result[1:])
    return result


def fold(operation: np.ufunc, values: NDArray[Any], start: Indices, empty: int) -> NDArray[Any]:
    """Reduce each segment. One with no values gives `empty`."""
    filled = start[1:] > start[:-1]
    result = np.full(len(start) - 1, empty, values.dtype)
    result[filled] = operation.reduceat(values, start[:-1][filled])
    return result


def table_entries(tables: SparseTables, sizes: NDArray[np.int32]) -> NDArray[np.float64]:
    """The size of each as a dense table: exact up to 2^53, and possibly infinite."""
    with np.errstate(over="ignore"):
        return fold(np.multiply, sizes[tables.scopes].astype(np.float64), tables.scope_start, 1)


def select(tables: SparseTables, chosen: NDArray[np.bool_]) -> SparseTables:
    """The chosen tables, each still with its own origin."""
    if chosen.all():
        return tables
    arity, rows = np.diff(tables.scope_start), np.diff(tables.cost_start)
    numbers = np.flatnonzero(chosen).tolist()
    labels = tables.labels
    return replace(
        tables,
        scope_start=starts(arity[chosen]),
        scopes=tables.scopes[np.repeat(chosen, arity)],
        defaults=tables.defaults[chosen],
        cost_start=starts(rows[chosen]),
        costs=tables.costs[np.repeat(chosen, rows)],
        values=tables.values[np.repeat(chosen, arity * rows)],
        lines=tables.lines[chosen] if len(tables.lines) else tables.lines,
        labels=tuple([labels[f] if labels else f"{tables.noun} {f + 1}" for f in numbers]),
        shifts=None if tables.shifts is None else tables.shifts[chosen],
    )


def mix(values: Indices) -> Indices:
    """Scatters the bits. The products are meant to wrap."""
    values = values * 0x2545F4914F6CDD1D
    return (values ^ (values >> 29)) * 0x3C79AC492BA7B653
