"""An index of a payload is made once, not for each assignment that is checked."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

_P = TypeVar("_P")
_T = TypeVar("_T")
_MOST_KEPT = 256


class _Same:
    """A key that goes by identity: hashing a tuple of rows would read them all each time."""

    def __init__(self, payload: Any) -> None:
        self.payload = payload

    def __hash__(self) -> int:
        return id(self.payload)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.payload is self.payload


def once_each(index: Callable[[_P], _T]) -> Callable[[_P], _T]:
    kept = lru_cache(_MOST_KEPT)(lambda key: index(key.payload))
    return lambda payload: kept(_Same(payload))
