"""A network as small dense tables in flat arrays: what the native engines read."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from costnet.base.records import entity
from costnet.compiler.network.costs import Costs
from costnet.compiler.network.functions import Scope
from costnet.compiler.network.rows import ranks


class Rows(NamedTuple):
    """Row `r` has the terms from `starts[r]` to `starts[r + 1]`, on distinct (variable, value).

    The weights, all above 0, of the terms that an assignment has add up to at most the capacity.
    """

    starts: NDArray[np.int64] = np.zeros(1, np.int64)
    variables: NDArray[np.int32] = np.zeros(0, np.int32)
    values: NDArray[np.int32] = np.zeros(0, np.int32)
    weights: NDArray[np.int64] = np.zeros(0, np.int64)
    capacities: NDArray[np.int64] = np.zeros(0, np.int64)


_NO_ROWS = Rows()


@entity
class Flat:
    """Minimise `constant` plus all tables, over the assignments where that is below `top`.

    Table `f` is over `scopes[scope_start[f] : scope_start[f + 1]]`, which is never empty and in any
    order. Its entries start at `costs[table_start[f]]`, last variable fastest; tables may share
    entries. Entries and `constant` lie in 0..top, and `top` is at most MAX_TOP.

    Made from a network, it keeps that network's variables, first, and its total costs. Any further
    variables are helpers that those determine, so counts are kept too.
    """

    sizes: NDArray[np.int32]
    scope_start: NDArray[np.int64]
    scopes: NDArray[np.int32]
    table_start: NDArray[np.int64]
    costs: Costs
    constant: int
    top: int
    capped: bool = False  # `top` was lowered to MAX_TOP, so finding nothing below it proves little
    rows: Rows = _NO_ROWS  # only `flatten_with_rows` gives any, and only one bound reads them

    @classmethod
    def pack(
        cls, sizes: Sequence[int], tables: Iterable[tuple[Scope, Costs]], constant: int, top: int
    ) -> "Flat":
        """From tables with one axis per variable of their scope. Entries are cut down to `top`."""
        scopes, starts, pool, end = [], [], [np.zeros(0, np.int64)], 0
        seen: dict[int, tuple[int, Costs]] = {}  # holds each array, so that no id is used again
        for scope, costs in tables:
            if not scope:
                constant += int(costs)
                continue
            if id(costs) not in seen:
                seen[id(costs)] = (end, costs)
                pool.append(costs.ravel())
                end += costs.size
            scopes.append(scope)
            starts.append(seen[id(costs)][0])
        return cls(
            np.array(sizes, np.int32),
            np.cumsum([0, *map(len, scopes)], dtype=np.int64),
            np.array([v for scope in scopes for v in scope], np.int32),
            np.array(starts, np.int64),
            np.minimum(np.concatenate(pool), top),
            min(constant, top),
            top,
        )

    def hard_share(self) -> float:
        """Of the tables on two variables or more, the share that forbid something."""
        joint = np.diff(self.scope_start) > 1
        if not joint.any():
            return 0
        starts, table = np.unique(self.table_start, return_inverse=True)
        return float((np.maximum.reduceat(self.costs, starts) >= self.top)[table][joint].mean())

    def typical_cost(self) -> float:
        """The median of the entries that cost something and forbid nothing."""
        costs = self.costs[(self.costs > 0) & (self.costs < self.top)]
        return float(np.median(costs)) if len(costs) else 1

    def only(self, tables: NDArray[np.intp]) -> "Flat":
        """With the same variables and constant, but no other tables."""
        arities = np.diff(self.scope_start)[tables]
        owner, place = ranks(arities)
        return replace(
            self,
            scope_start=np.append(0, np.cumsum(arities)),
            scopes=self.scopes[self.scope_start[tables][owner] + place],
            table_start=self.table_start[tables],
        )

    def tables(self) -> Iterator[tuple[Scope, Costs]]:
        sizes, scopes, ends = self.sizes.tolist(), self.scopes.tolist(), self.scope_start.tolist()
        for f, start in enumerate(self.table_start.tolist()):
            scope = tuple(scopes[ends[f] : ends[f + 1]])
            shape = [sizes[v] for v in scope]
            yield scope, self.costs[start : start + prod(shape)].reshape(shape)
