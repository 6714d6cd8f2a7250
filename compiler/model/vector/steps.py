"""The steps of a loop, with all that tells them apart to the compiler."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from costnet.compiler.model.vector.columns import Column, Varying, is_uniform
from costnet.compiler.network.rows import Indices, ranks

Found: TypeAlias = Column | Varying
Names: TypeAlias = Mapping[str, Found]

NONE = -1
"""In place of a variable: off the array, or in a branch that the step does not take."""
_PADDING = 8  # an inner loop that is so many times as long as the mean is left to itself


class Steps:
    """Two steps compile alike, up to the names of variables, if they have the same `constants`,
    and their `variables` have the same domains and repeat in the same way.

    Of an `odd` step nothing is known: it may be an error.
    """

    def __init__(self, count: int, parents: Indices | None = None) -> None:
        self.count = count
        self.parents = np.arange(count) if parents is None else parents  # which never fall
        self.roots = self.parents  # the outermost steps that these lie in
        self.constants: list[Indices] = []  # matrices, with a row for each step
        self.variables: list[Indices] = []
        self.words: list[Indices] = []  # those of the constants that are strings
        self.odd = np.zeros(count, np.bool_)
        self.varies = False  # a filter or a loop on variables applies to these steps

    def inner(self, parents: Indices) -> "Steps":
        steps = Steps(len(parents), parents)
        steps.roots, steps.odd = self.roots[parents], self.odd[parents]
        return steps

    def note(self, constants: Indices) -> None:
        if constants.size and not is_uniform(constants):
            self.constants.append(constants.reshape(self.count, -1))

    def absorb(self, inner: "Steps") -> None:
        """Takes over the notes of the steps within each, side by side."""
        self.odd[inner.parents[inner.odd]] = True
        lengths = np.bincount(inner.parents, minlength=self.count)
        self.note(lengths)
        width = min(int(lengths.max()), _PADDING * (1 + inner.count // self.count))
        self.odd |= lengths > width
        kept = (places := ranks(lengths)[1]) < width
        for own, notes in zip(self._notes(), inner._notes(), strict=True):
            for matrix in notes:
                if inner.count != self.count * width or not kept.all():
                    padded = np.full((self.count, width, matrix.shape[1]), NONE)
                    padded[inner.parents[kept], places[kept]] = matrix[kept]
                    matrix = padded
                own.append(matrix.reshape(self.count, -1))

    def _notes(self) -> list[list[Indices]]:
        return [self.constants, self.variables, self.words]


def taken(names: Names, steps: Indices) -> dict[str, Found]:
    return {name: found.take(steps) for name, found in names.items()}
