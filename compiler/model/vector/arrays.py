"""The declared arrays, indexed for all steps at once."""

from collections.abc import Sequence
from functools import partial
from itertools import repeat
from math import prod

import numpy as np

from costnet.compiler.model.members import Axis, position_in
from costnet.compiler.model.pieces import SAFE, Unsuited
from costnet.compiler.model.sparse import Sparse
from costnet.compiler.model.values import LABELS, Grid, Value
from costnet.compiler.model.vector.columns import Column, column_of, merged
from costnet.compiler.model.vector.steps import NONE, Found, Steps
from costnet.compiler.network import Array, Domain
from costnet.compiler.network.rows import Indices, distinct_rows

MOST_STEPS = 12_000_000  # at once: each takes some tens of bytes


class Arrays:
    """`declared` and `domains` grow as the model declares its variables."""

    def __init__(self, declared: Sequence[Array], domains: Sequence[Domain]) -> None:
        self.domains = domains
        self._declared = declared
        self._entries: dict[int, tuple[Grid, Column]] = {}  # holds the array, and so its id
        self._kinds = np.zeros(0, np.int64)
        self._first_with: dict[Domain, int] = {}

    def has(self, name: str) -> bool:
        return any(array.name == name for array in self._declared)

    def first(self, name: str) -> int:
        return next(array.first for array in self._declared if array.name == name)

    def domain_kinds(self, variables: Indices) -> Indices:
        """For each, the first variable that has its domain. NONE stays."""
        if len(self._kinds) <= len(self.domains):
            known = max(len(self._kinds) - 1, 0)
            kinds, last, kind = [], None, NONE
            for variable, domain in enumerate(self.domains[known:], known):
                if domain is not last:
                    last, kind = domain, self._first_with.setdefault(domain, variable)
                kinds.append(kind)
            self._kinds = np.concatenate([self._kinds[:known], [*kinds, NONE]])
        return self._kinds[variables]

    def entries(self, grid: Grid, positions: Indices) -> Column:
        """Of an array of constants. At NONE is its `outside`."""
        if id(grid) not in self._entries:
            self._entries[id(grid)] = grid, column_of(list(grid.entries()))
        entries, inside = self._entries[id(grid)][1], np.flatnonzero(positions != NONE)
        return with_outside(grid, len(positions), inside, entries.take(positions[inside]))

    def note_slices(self, grid: Grid, keys: Sequence[Column | None], steps: Steps) -> None:
        """Of an array of constants, from which a variable picks: equal slices are one constant."""
        firsts, kinds = distinct_rows(steps.count, [key.codes for key in keys if key is not None])
        if isinstance(grid, Sparse):
            steps.note(kinds)
            return
        own = Steps(len(firsts))
        found = positions(grid, [key and key.take(firsts) for key in keys], own)
        contents = self.entries(grid, found.ravel()).codes
        steps.note(distinct_rows(own.count, [contents, *own.constants])[1][kinds])
        steps.odd |= own.odd[kinds]


def with_outside(grid: Grid, count: int, inside: Indices, found: Column) -> Column:
    if len(inside) == count:
        return found
    outside = column_of([0 if grid.outside is None else grid.outside])
    return merged(count, [(np.arange(count), outside.take(np.zeros(count, int))), (inside, found)])


def size_of(grid: Grid) -> int:
    return len(grid) if isinstance(grid, Sparse) else prod(map(len, grid.axes))


def is_flat(grid: Grid) -> bool:
    """Whether a loop goes over its entries, and not over rows."""
    return isinstance(grid, Sparse) or grid.rank == 1


def unpaired(keys: Sequence[Found | None], rank: int) -> list[Found | None]:
    """To an array, a pair is two indices."""
    flat: list[Found | None] = []
    for key in keys:
        if len(flat) < rank and isinstance(key, Column) and key.values is not None:
            values, kinds = key.distinct()
            if {type(v) for v in values} == {tuple} and len(set(map(len, values))) == 1:
                parts = [column_of(part).take(kinds) for part in zip(*values, strict=True)]
                flat += unpaired(parts, rank - len(flat)) or [key]
                continue
        flat.append(key)
    return flat


def positions(grid: Grid, keys: Sequence[Column | None], steps: Steps) -> Indices:
    """A row for each step, of the entries that agree with its keys. None agrees with all."""
    if not size_of(grid):
        raise Unsuited
    for key in keys:
        if key is not None and key.values is not None:
            steps.odd |= key.each(lambda label: type(label) not in LABELS, np.bool_)
    found = _in_sparse(grid, keys, steps) if isinstance(grid, Sparse) else _dense(grid, keys, steps)
    if grid.outside is None:
        steps.odd |= (found == NONE).any(axis=1)
    return found


def _in_sparse(grid: Sparse, keys: Sequence[Column | None], steps: Steps) -> Indices:
    labels = [key.listed() for key in keys if key is not None]
    if not labels and steps.count * len(grid) <= MOST_STEPS:
        return np.tile(np.arange(len(grid)), (steps.count, 1))
    if len(labels) < len(keys) or steps.odd.all():
        steps.odd[:] = True  # the slices of a sparse array are seldom alike
        return np.full((steps.count, 1), NONE)
    for step in np.flatnonzero(steps.odd).tolist():
        for own in labels:
            own[step] = None  # it may have no hash
    found = map(grid.positions.get, zip(*labels, strict=True), repeat(NONE))
    return np.fromiter(found, np.int64, steps.count)[:, None]


def _dense(grid: Grid, keys: Sequence[Column | None], steps: Steps) -> Indices:
    pairs = list(zip(grid.axes, keys, strict=True))
    if steps.count * prod(len(axis) for axis, key in pairs if key is None) > MOST_STEPS:
        raise Unsuited
    found, off = np.zeros((steps.count, 1), np.int64), np.zeros(steps.count, np.bool_)
    for axis, key in pairs:
        if key is None:
            found = (found[:, :, None] * len(axis) + np.arange(len(axis))).reshape(steps.count, -1)
        else:
            off |= (places := _places(axis, key)) == NONE
            found = found * len(axis) + places[:, None]
    found[off] = NONE
    steps.note(off.astype(np.int64))
    steps.odd |= off & (grid.outside is None)
    return found


def _places(axis: Axis, key: Column) -> Indices:
    if key.values is not None or not isinstance(axis, range) or abs(axis.start) >= SAFE:
        return key.each(partial(_place, axis))
    places = key.codes - axis.start
    return np.where((places >= 0) & (places < len(axis)), places, NONE)


def _place(axis: Axis, label: Value) -> int:
    position = position_in(axis, label) if type(label) in LABELS else None
    return NONE if position is None else position
