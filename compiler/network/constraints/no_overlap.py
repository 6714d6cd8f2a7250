"""No two tasks run at once. Each is (present, start, duration), and runs if its duration is > 0."""

from collections.abc import Sequence
from itertools import pairwise


def value(operands: Sequence[int], _: None) -> int:
    tasks = zip(operands[::3], operands[1::3], operands[2::3], strict=True)
    spans = sorted(
        (start, start + length) for present, start, length in tasks if present and length > 0
    )
    return all(earlier[1] <= later[0] for earlier, later in pairwise(spans))
