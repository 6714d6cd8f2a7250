"""The ways in which the text of a cost is a sum, each of whose terms is a function of its own."""

from collections.abc import Container
from typing import NamedTuple

from costnet.grammar import tree


class Signed(NamedTuple):
    parts: list[tuple[int, tree.Expr]]


class Weighted(NamedTuple):
    """It is a sum only where the weight turns out to be a constant other than 0."""

    weight: tree.Expr
    rest: tree.Expr


Summands = Signed | Weighted | tree.Comprehension


def summands(node: tree.Expr, definitions: Container[str]) -> Summands | None:
    match node:
        case tree.Chain(operators=("+" | "-", *_)):
            signs = [1, *(1 if op == "+" else -1 for op in node.operators)]
            return Signed(list(zip(signs, node.operands, strict=True)))
        case tree.Call(function=tree.Name(name="sum"), arguments=(tree.Comprehension() as loop,)):
            return None if "sum" in definitions else loop
        case tree.Chain(operators=("*",), operands=(left, tree.Call() as right)) if not loops(
            left, definitions
        ):
            return Weighted(left, right)
        case tree.Unary(operator="-") if loops(node.operand, definitions):
            return Signed([(-1, node.operand)])
        case tree.Chain() if set(node.operators) <= {"*", "/"}:
            for at, op in enumerate(("*", *node.operators)):
                if op == "*" and loops(node.operands[at], definitions):
                    return Weighted(without(node, {at}), node.operands[at])
    return None


def loops(node: tree.Expr, definitions: Container[str]) -> bool:
    """Whether some of its terms come from a loop."""
    match summands(node, definitions):
        case Signed(parts):
            return any(loops(part, definitions) for _, part in parts)
        case Weighted(_, rest):
            return loops(rest, definitions)
        case found:
            return found is not None


def without(product: tree.Chain, factors: Container[int]) -> tree.Chain:
    """With 1 in the place of these factors."""
    operands = [
        tree.Literal(operand.at, 1) if at in factors else operand
        for at, operand in enumerate(product.operands)
    ]
    return product._replace(operands=tuple(operands))
