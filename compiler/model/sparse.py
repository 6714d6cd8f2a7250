"""Arrays that have entries for some keys only."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TypeAlias

from costnet.compiler.model.members import Axis, Members
from costnet.compiler.model.values import WHOLE, Grid, Value

Key: TypeAlias = tuple[Value, ...]


class Sparse(Grid):
    """`entry` takes a position among the `keys`, which have `rank` labels each.

    A loop goes over its entries, and not over rows.
    """

    def __init__(
        self,
        name: str,
        keys: Sequence[Key],
        rank: int,
        entry: Callable[[int], Value],
        outside: Value = None,
        constant: bool = True,
    ) -> None:
        self.name = name
        self.keys = keys
        self.rank = rank
        self.entry = entry
        self.outside = outside
        self.constant = constant or not keys
        self._slices: dict[tuple[int, ...], dict[Key, Sparse]] = {}

    @classmethod
    def empty(cls, like: Grid, rank: int) -> "Sparse":
        return cls(like.name, (), rank, like.entry, like.outside)

    @cached_property
    def axes(self) -> Sequence[Axis]:  # type: ignore[override]
        return labels_of(self.keys, self.rank)

    @cached_property
    def positions(self) -> dict[Key, int]:
        return {key: position for position, key in enumerate(self.keys)}

    def agreeing(self, labels: Sequence[Value]) -> "Sparse":
        """The entries with these labels, keyed by the axes that have `WHOLE`."""
        kept = tuple([at for at, label in enumerate(labels) if label is WHOLE])
        if len(kept) == self.rank:
            return self
        if (slices := self._slices.get(kept)) is None:
            slices = self._slices[kept] = self._sliced(kept)
        found = slices.get(tuple([label for label in labels if label is not WHOLE]))
        return Sparse.empty(self, len(kept)) if found is None else found

    def _sliced(self, kept: tuple[int, ...]) -> dict[Key, "Sparse"]:
        """Every slice of one direction, in one pass: a model that wants one wants them all."""
        fixed = [at for at in range(self.rank) if at not in kept]
        groups: dict[Key, list[int]] = {}
        for position, key in enumerate(self.keys):
            groups.setdefault(tuple([key[at] for at in fixed]), []).append(position)

        def part(positions: list[int]) -> Sparse:
            keys = [tuple([self.keys[position][at] for at in kept]) for position in positions]

            def entry(at: int) -> Value:
                return self.entry(positions[at])

            return Sparse(self.name, keys, len(kept), entry, self.outside, self.constant)

        return {labels: part(positions) for labels, positions in groups.items()}

    def entries(self) -> Iterator[Value]:
        return map(self.entry, range(len(self.keys)))

    def __len__(self) -> int:
        return len(self.keys)

    def __iter__(self) -> Iterator[Value]:
        return self.entries()


def labels_of(keys: Sequence[Key], rank: int) -> list[Axis]:
    """The distinct labels at each position, in the order in which they first appear."""
    return [Members(key[at] for key in keys) for at in range(rank)]
