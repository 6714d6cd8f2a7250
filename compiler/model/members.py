"""Sets and records, which the data, the compiler and the interpreter all hold in one form."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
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


@dataclass(frozen=True)
class Record:
    """A row with named fields. A name is matched as `field_name` spells it."""

    names: tuple[str, ...]
    values: tuple[Any, ...]

    def __getitem__(self, name: str) -> Any:
        """Raises ValueError if it has no such field."""
        return self.values[self.names.index(field_name(name))]


@lru_cache(maxsize=1024)
def field_name(header: str) -> str:
    """`Start time`, `start-time` and `START_TIME` are one name."""
    return re.sub(r"[\W_]+", "_", header.casefold()).strip("_")
