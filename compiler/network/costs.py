"""Costs: exact integers from 0 up, with one forbidden value."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Final

import numpy as np
from numpy.typing import NDArray

Costs = NDArray[np.int64]

FORBIDDEN: Final = 2**63 - 1
"""The table entry that forbids. Every finite cost of one function is below it."""

MAX_TOP: Final = 2**62 - 1
"""The largest upper bound of the native engines: the sum of two such costs still fits."""


def add(left: Costs, right: Costs) -> Costs:
    """The sum, entry by entry. Raises OverflowError where two finite costs do not fit."""
    fits = left < FORBIDDEN - right
    if np.any(~fits & (left != FORBIDDEN) & (right != FORBIDDEN)):
        raise OverflowError("a sum of costs does not fit in 63 bits")
    return np.where(fits, left + np.where(fits, right, 0), FORBIDDEN)


@dataclass(frozen=True)
class Objective:
    """How a network's total cost, which engines minimise, reads in the user's terms."""

    offset: int = 0
    unit: Fraction = Fraction(1)  # positive
    sign: int = 1  # -1 when the user maximises

    def value(self, total: int) -> Fraction:
        return self.sign * self.unit * (total + self.offset)

    def total(self, value: Fraction) -> Fraction:
        return self.sign * value / self.unit - self.offset
