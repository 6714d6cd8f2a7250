"""The operands are `f` and then `g`, as positions, and `f[i] == j` exactly when `g[j] == i`."""

from collections.abc import Sequence

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import Parts, all_of, negated


def value(operands: Sequence[int], _: None) -> int:
    count = len(operands) // 2
    return all(0 <= j < count and operands[count + j] == i for i, j in enumerate(operands[:count]))


def expression(operands: Sequence[ex.Expr], _: None, parts: Parts) -> ex.Expr:
    count = len(operands) // 2
    parts.expect(count * count)
    conditions = [parts.is_position(operand, count) for operand in operands]
    for i, f in enumerate(operands[:count]):
        for j, g in enumerate(operands[count:]):
            conditions.append(_alike(parts.equal(f, j), parts.equal(g, i)))
    return all_of(conditions)


def _alike(one: ex.Expr, other: ex.Expr) -> ex.Expr:
    if isinstance(other, ex.Const):
        one, other = other, one
    if isinstance(one, ex.Const):
        return other if one.value else negated(other)
    return ex.Compare("==", one, other)
