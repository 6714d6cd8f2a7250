"""Reads `base[keys]` for all steps of a loop at once."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeAlias

import numpy as np

from costnet.compiler.model.values import Grid
from costnet.compiler.model.vector import arrays
from costnet.compiler.model.vector.arrays import MOST_STEPS, Arrays
from costnet.compiler.model.vector.columns import Column, Varying, column_of, items_of
from costnet.compiler.model.vector.steps import NONE, Found, Names, Steps
from costnet.compiler.network.rows import Indices
from costnet.grammar import tree

Build: TypeAlias = Callable[[list[tree.Expr]], tree.Expr]


class Reader(Protocol):
    """What is needed of the survey."""

    arrays: Arrays

    def read(self, node: tree.Expr, names: Names, steps: Steps) -> Found: ...

    def variable(self, numbers: Indices, grid: Grid | None, steps: Steps) -> Found: ...

    def varying(self, operands: Sequence[Found | None], steps: Steps) -> Varying: ...

    def apply(
        self, build: Build, operands: Sequence[tuple[tree.Expr, Column]], steps: Steps
    ) -> Column: ...


def read_index(survey: Reader, node: tree.Index, names: Names, steps: Steps) -> Found:
    base, nodes = node.base, list(node.indices)
    while isinstance(base, tree.Index) and tree.Whole not in map(type, base.indices):
        nodes, base = [*base.indices, *nodes], base.base
    found = survey.read(base, names, steps)
    keys = [None if type(key) is tree.Whole else survey.read(key, names, steps) for key in nodes]
    while keys:
        grid = found.array if isinstance(found, Varying) else found.only()
        if isinstance(grid, Grid):
            keys = arrays.unpaired(keys, grid.rank)
            own, keys = keys[: grid.rank], keys[grid.rank :]
            found = _in_array(survey, node, grid, found, own, steps)
        elif isinstance(found, Column) and isinstance(keys[0], Column):
            found, keys = _in_others(survey, node, found, keys, steps)
        else:
            return survey.varying([found, *keys], steps)
    return found


def _in_array(
    survey: Reader,
    node: tree.Index,
    grid: Grid,
    whole: Found,
    keys: list[Found | None],
    steps: Steps,
) -> Found:
    varies = Varying in map(type, keys)
    known: list[Column | None] = [None] * grid.rank
    for axis, key in enumerate(keys):
        if isinstance(key, Varying) and not key.is_single:
            survey.varying(keys[axis:], steps)  # it may be a pair, and so move those after it
            break
        known[axis] = key if isinstance(key, Column) else None
    is_entry = all(key is not None for key in known)
    if isinstance(whole, Column) and not is_entry:
        if not varies:
            return _by_scalar(survey, node, whole, keys, steps)
        survey.arrays.note_slices(grid, known, steps)
        return Varying()
    positions = arrays.positions(grid, known, steps)
    if isinstance(whole, Column):
        return survey.arrays.entries(grid, positions[:, 0])
    numbers = np.where(positions == NONE, NONE, positions + survey.arrays.first(grid.name))
    if is_entry:
        return survey.variable(numbers[:, 0], grid, steps)
    steps.variables.append(numbers)
    return Varying()


def _in_others(
    survey: Reader, node: tree.Index, base: Column, keys: list[Found | None], steps: Steps
) -> tuple[Found, list[Found | None]]:
    """What the first keys give, and the keys that are left."""
    key, kinds = keys[0], set(map(type, base.distinct()[0]))
    if kinds == {tuple} and isinstance(key, Column) and key.values is None:
        items, starts, lengths = items_of(base, (tuple,), MOST_STEPS)
        steps.odd |= (off := (key.codes < 0) | (key.codes >= lengths))
        return column_of(items or [0]).take(np.where(off, 0, starts + key.codes)), keys[1:]
    count = len(keys) if any(issubclass(kind, Grid) for kind in kinds) else 1
    if Varying in map(type, keys[:count]):
        return survey.varying([base, *keys], steps), []
    return _by_scalar(survey, node, base, keys[:count], steps), keys[count:]


def _by_scalar(
    survey: Reader, node: tree.Index, base: Column, keys: Sequence[Found | None], steps: Steps
) -> Column:
    def build(new: list[tree.Expr]) -> tree.Expr:
        rest = iter(new[1:])
        indices = [tree.Whole(node.at) if key is None else next(rest) for key in keys]
        return tree.Index(node.at, new[0], tuple(indices))

    operands = [base, *(key for key in keys if isinstance(key, Column))]
    return survey.apply(build, [(node, column) for column in operands], steps)
