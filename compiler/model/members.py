"""Sets, which the data, the compiler and the interpreter all hold in one form."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, TypeAlias


class Members:
    """A set. Its members keep the order in which they were first given."""

    def __init__(self, items: Iterable[Any]) -> None:
        self.items = tuple(dict.fromkeys(items))

    @cached_property
    def positions(self) -> dict[Any, int]:
        return {item: position for position, item in enumerate(self.items)}

    def __iter__(self) -> Iterator[Any]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Members) and self.positions.keys() == other.positions.keys()

    def __hash__(self) -> int:
        return hash(frozenset(self.items))


Axis: TypeAlias = range | Members


def position_in(axis: Axis, key: Any) -> int | None:
    if isinstance(axis, range):
        return key - axis.start if type(key) is int and key in axis else None
    return axis.positions.get(key) if not isinstance(key, dict) else None
