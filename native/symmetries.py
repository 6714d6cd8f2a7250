"""Finds permutations of the variables that seem to leave a network as it is.

Variables are coloured by what their tables look like from where they stand, and then by their
neighbours' colours, until no colour splits (as in McKay's nauty, but with hashes and no
backtracking). So a permutation is only very likely a symmetry, and no proof may rest on it.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from costnet.compiler.network.flat import Flat
from costnet.compiler.passes.segments import Indices, mix

_LARGEST_ORBIT = 16
_MOST_CHOICES = 8  # that one permutation needs
_MOST_WORK = 1e7  # entries of scopes, in all rounds of colouring


def symmetries(flat: Flat) -> Iterator[Indices]:
    """The image of each variable. Of those that look alike, such as two mirrors, it gives one."""
    refiner = _Refiner(flat)
    colours = refiner.refine(mix(flat.sizes + np.int64(1)))
    _, cell, counts = np.unique(colours, return_inverse=True, return_counts=True)
    sizes = np.where((counts[cell] <= _LARGEST_ORBIT) & (flat.sizes > 1), counts[cell], 0)
    if sizes.max(initial=0) < 2:
        return
    first, *others = np.flatnonzero(cell == cell[sizes.argmax()]).tolist()
    seen, here = set(), refiner.single_out(colours, first)
    for other in others:
        if (image := refiner.match(here, refiner.single_out(colours, other))) is not None:
            orbit = orbits(image)
            look = int(mix(colours + np.bincount(orbit)[orbit]).sum())
            if look not in seen:
                seen.add(look)
                yield image


def orbits(image: Indices) -> Indices:
    """For each variable, the first one of its cycle."""
    first = np.arange(len(image))
    for _ in range(len(image).bit_length()):
        first, image = np.minimum(first, first[image]), image[image]
    return first


class _Refiner:
    def __init__(self, flat: Flat) -> None:
        self._flat, self._arities = flat, np.diff(flat.scope_start)
        self.rounds = _MOST_WORK // (len(flat.scopes) + len(flat.sizes))  # that are left
        known: dict[tuple[int, tuple[int, ...]], list[int]] = {}
        places = []
        for start, (_, costs) in zip(flat.table_start.tolist(), flat.tables(), strict=True):
            if (start, costs.shape) not in known:
                known[start, costs.shape] = _views(costs)
            places += known[start, costs.shape]
        self._places = np.array(places, np.int64)  # along `flat.scopes`

    def refine(self, colours: Indices) -> Indices:
        flat, count = self._flat, 0
        while self.rounds > 0 and count != (count := len(np.unique(colours))):
            self.rounds -= 1
            tables = np.add.reduceat(
                mix(colours[flat.scopes] + self._places), flat.scope_start[:-1]
            )
            colours = mix(colours)
            np.add.at(colours, flat.scopes, mix(np.repeat(tables, self._arities) + self._places))
        return colours

    def single_out(self, colours: Indices, variable: int) -> Indices:
        return self.refine(colours + (np.arange(len(colours)) == variable))

    def match(self, here: Indices, there: Indices) -> Indices | None:
        """The permutation that takes one colouring to the other. Lone variables may go anywhere."""
        for _ in range(_MOST_CHOICES):
            ours, theirs = np.argsort(here, kind="stable"), np.argsort(there, kind="stable")
            if self.rounds <= 0 or not np.array_equal(here[ours], there[theirs]):
                return None
            is_tied = (np.diff(here[ours]) == 0) & (self._flat.sizes[ours[1:]] > 1)
            if not is_tied.any():
                return theirs[np.argsort(ours)]
            at = int(is_tied.argmax())
            here, there = self.single_out(here, ours[at]), self.single_out(there, theirs[at])
        return None


def _views(costs: NDArray[np.int64]) -> list[int]:
    """A hash of the table from each axis, which does not depend on the order of the others."""
    mixed, views = mix(costs + 1), []
    for axis, size in enumerate(costs.shape):
        by_value = np.moveaxis(mixed, axis, 0).reshape(size, -1).sum(axis=1)
        views.append(int(mix(by_value + np.arange(size)).sum()))
    return views
