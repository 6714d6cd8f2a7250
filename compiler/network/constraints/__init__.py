"""The global constraints. Each is one file: its meaning, and its decomposition.

`value` is the meaning. `expression` is the same value in plain operations, and may stand anywhere.
A file may also have `impose`, which is a better way to say that the constraint must hold. Both take
operands that are never undefined, and build with `parts.py`. One that is a cost has a payload that
is `intervals.Priced`, and sets `IS_CHAIN` if its decomposition is a chain of small cost tables.
"""

from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any, Protocol, cast

from costnet.compiler.network.constraints.parts import Parts
from costnet.compiler.network.expressions import Expr


class Constraint(Protocol):
    def value(self, operands: Sequence[int], payload: Any, /) -> int | None: ...

    def expression(self, operands: Sequence[Expr], payload: Any, parts: Parts, /) -> Expr: ...


@cache
def constraint_named(name: str) -> Constraint:
    return cast(Constraint, import_module(f"{__name__}.{name}"))


def is_chain(name: str) -> bool:
    return hasattr(constraint_named(name), "IS_CHAIN")


def impose(name: str, operands: Sequence[Expr], payload: Any, parts: Parts) -> None:
    constraint = constraint_named(name)
    if hasattr(constraint, "impose"):
        constraint.impose(operands, payload, parts)
    else:
        parts.require(constraint.expression(operands, payload, parts))
