"""Which rows of a matrix of integers are equal."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Indices: TypeAlias = NDArray[np.int64]

_MANY_COLUMNS = 32  # beyond which a row is compared as one string of bytes


def distinct_rows(count: int, blocks: Sequence[NDArray[Any]]) -> tuple[Indices, Indices]:
    """The first row of each kind, in order, and the kind of every row.

    The matrix has `count` rows, and its blocks stand side by side: each is a column or a matrix.
    """
    codes, kinds = np.zeros(count, np.int64), 1
    for block in blocks if count else ():
        columns = block.reshape(count, block.size // count)
        if columns.shape[1] > _MANY_COLUMNS:
            whole = np.ascontiguousarray(columns).view(f"V{columns[0].nbytes}")
            columns = np.unique(whole.ravel(), return_inverse=True)[1][:, None]
        for column in columns.T:
            low = int(column.min())
            if (size := int(column.max()) - low + 1) > count:
                column, low, size = np.unique(column, return_inverse=True)[1], 0, count
            if size > 1:
                if kinds * size >= 2**62:
                    codes, kinds = np.unique(codes, return_inverse=True)[1], count
                codes, kinds = codes * size + (column - low), kinds * size
    if kinds > 4 * count:
        codes, kinds = np.unique(codes, return_inverse=True)[1], count
    first = np.full(kinds, count)
    np.minimum.at(first, codes, np.arange(count))
    firsts = np.sort(first[first < count])
    first[codes[firsts]] = np.arange(len(firsts))
    return firsts, first[codes]


def ranks(lengths: Indices) -> tuple[Indices, Indices]:
    """For segments of these lengths, laid end to end: each item's segment, and its place in it."""
    owners = np.repeat(np.arange(len(lengths)), lengths)
    return owners, np.arange(len(owners)) - (np.cumsum(lengths) - lengths)[owners]
