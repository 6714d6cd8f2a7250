"""What a declaration has entries for."""

from collections.abc import Sequence
from math import prod
from typing import Any, NamedTuple

from costnet.compiler.model.members import Axis


class Shape(NamedTuple):
    """Every combination of the axes, last axis fastest; or, if it is sparse, its `keys` alone.

    A key has one label for each axis, and a set of pairs makes two axes.
    """

    axes: Sequence[Axis]
    titles: Sequence[str]  # the text of each axis's set, such as `items` or `1..n`
    names: Sequence[str]  # the name that each axis binds, or ""
    keys: Sequence[tuple[Any, ...]] | None = None

    @property
    def size(self) -> int:
        return prod(map(len, self.axes)) if self.keys is None else len(self.keys)
