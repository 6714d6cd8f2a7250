"""Operand `i` is the position of `i`'s successor, and following them is one tour of all."""

from collections.abc import Sequence


def value(successors: Sequence[int], _: None) -> int:
    count, at = len(successors), 0
    for step in range(1, count + 1):
        at = successors[at]
        if not 0 < at < count:
            return at == 0 and step == count
    return count == 0
