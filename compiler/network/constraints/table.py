"""The operands are one of the payload's rows, of which no two are alike."""

from collections.abc import Sequence
from typing import TypeAlias

from costnet.compiler.network.constraints.payloads import once_each

Rows: TypeAlias = tuple[tuple[int, ...], ...]


@once_each
def _listed(rows: Rows) -> frozenset[tuple[int, ...]]:
    return frozenset(rows)


def value(operands: Sequence[int], rows: Rows) -> int:
    return tuple(operands) in _listed(rows)
