"""The number of different values among the items that are present. Each is (present, value)."""

from collections.abc import Sequence
from itertools import compress


def value(operands: Sequence[int], _: None) -> int:
    return len(set(compress(operands[1::2], operands[::2])))
