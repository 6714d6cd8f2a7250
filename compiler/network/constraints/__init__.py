"""The global constraints. Each is one file: its meaning, and its decomposition."""

from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any, Protocol, cast


class Constraint(Protocol):
    def value(self, operands: Sequence[int], payload: Any, /) -> int: ...


@cache
def constraint_named(name: str) -> Constraint:
    return cast(Constraint, import_module(f"{__name__}.{name}"))
