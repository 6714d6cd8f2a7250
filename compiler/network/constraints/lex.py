"""The first half of the operands comes before the second. The payload says whether strictly."""

from collections.abc import Sequence


def value(operands: Sequence[int], strict: bool) -> int:
    count = len(operands) // 2
    left, right = tuple(operands[:count]), tuple(operands[count:])
    return left < right if strict else left <= right
