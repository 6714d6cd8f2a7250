"""As `circuit`, but a position that is its own successor is left out. All may be."""

from collections.abc import Sequence


def value(successors: Sequence[int], _: None) -> int:
    left = {at for at, successor in enumerate(successors) if successor != at}
    first = at = min(left, default=0)
    while at in left:
        left.remove(at)
        at = successors[at]
    return not left and at == first
