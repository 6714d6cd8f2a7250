"""At no time do the running tasks use more than the capacity, not even when none runs.

The operands are the capacity, and then (present, start, duration, use) for each task. A task runs
while `start <= time < start + duration`. A use may be negative.
"""

from collections.abc import Sequence
from itertools import accumulate


def value(operands: Sequence[int], _: None) -> int:
    changes = []
    for at in range(1, len(operands), 4):
        present, start, duration, use = operands[at : at + 4]
        if present and duration > 0:
            changes += [(start, use), (start + duration, -use)]
    # At one time the falls sort first, so no sum on the way passes the loads before and after.
    return max(accumulate((change for _, change in sorted(changes)), initial=0)) <= operands[0]
