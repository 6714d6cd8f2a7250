"""Makes a flat network smaller before a search."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from costnet.compiler.network.flat import Flat
from costnet.native._base import Control, Draft, Simplified


class Smaller(NamedTuple):
    flat: Flat
    restore: Callable[[Sequence[int]], list[int]]  # to an assignment of the same cost


def simplify(
    flat: Flat,
    control: Control,
    keep_all: bool,
    fixed: Sequence[int] = (),
    draft: Draft | None = None,
) -> Smaller:
    """Propagates the hard constraints. Unless `keep_all`, also eliminates low degrees.

    `fixed`, if given, holds a value or -1 for each variable. Or else a `draft` gets the steps.
    """
    done = Simplified(flat, fixed, not keep_all, control, draft)
    sizes, scope_start, scopes, table_start, costs = done.take()
    smaller = replace(
        flat,
        sizes=sizes,
        scope_start=scope_start,
        scopes=scopes,
        table_start=table_start,
        costs=costs,
        constant=done.constant,
    )
    return Smaller(smaller, done.restore)


def complete(flat: Flat, values: Sequence[int]) -> list[int]:
    """A solution of the first variables, with the helper variables that it determines."""
    fixed = [*values, *[-1] * (len(flat.sizes) - len(values))]
    return simplify(flat, Control(flat.top), False, fixed).restore([0] * len(fixed))
