"""The operands are `f` and then `g`, as positions, and `f[i] == j` exactly when `g[j] == i`."""

from collections.abc import Sequence


def value(operands: Sequence[int], _: None) -> int:
    count = len(operands) // 2
    return all(0 <= j < count and operands[count + j] == i for i, j in enumerate(operands[:count]))
