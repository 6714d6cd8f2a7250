"""The first half of the operands comes before the second. The payload says whether strictly."""

from collections.abc import Sequence

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import Parts, all_of, any_of


def value(operands: Sequence[int], strict: bool) -> int:
    count = len(operands) // 2
    left, right = tuple(operands[:count]), tuple(operands[count:])
    return left < right if strict else left <= right


def expression(operands: Sequence[ex.Expr], strict: bool, parts: Parts) -> ex.Expr:
    """From the end, a helper for each suffix says whether it is in order."""
    count = len(operands) // 2
    ordered: ex.Expr = ex.ZERO if strict else ex.ONE
    for left, right in zip(reversed(operands[:count]), reversed(operands[count:]), strict=True):
        rest = all_of((parts.at_most(left, right), parts.define(ordered)))
        ordered = any_of((parts.less(left, right), rest))
    return ordered
