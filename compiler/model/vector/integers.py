"""The operators on arrays of integers. None means that the result is not sure to be one."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from costnet.compiler.model.pieces import SAFE
from costnet.compiler.model.vector.columns import magnitude
from costnet.compiler.network.rows import Indices

_COMPARISONS: dict[str, np.ufunc] = {
    "==": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
_ARITHMETIC: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "//": np.floor_divide,
    "%": np.remainder,
    "**": np.power,
    "&": np.bitwise_and,
    "|": np.bitwise_or,
    "^": np.bitwise_xor,
}
FOLDS: dict[str, np.ufunc] = {
    "sum": np.add,
    "min": np.minimum,
    "max": np.maximum,
    "all": np.minimum,
    "any": np.maximum,
}


def chain(operators: Sequence[str], operands: Sequence[Indices]) -> Indices | None:
    if all(op in _COMPARISONS for op in operators):
        links = zip(operators, operands, operands[1:], strict=False)
        holds = reduce(np.logical_and, [_COMPARISONS[op](a, b) for op, a, b in links])
        return np.asarray(holds, np.int64)
    left = operands[0]
    for op, right in zip(operators, operands[1:], strict=True):
        if not _is_safe(op, left, right):
            return None
        left = _ARITHMETIC[op](left, right)
    return left


def _is_safe(op: str, left: Indices, right: Indices) -> bool:
    if op in ("//", "%"):
        return bool(right.all())
    first, second = magnitude(left), magnitude(right)
    if op == "**":
        return right.min() >= 0 and second < 64 and first**second < SAFE
    return op in _ARITHMETIC and (first * second if op == "*" else 2 * (first + second)) < SAFE


def unary(operator: str, operand: Indices) -> Indices | None:
    if operator == "not":
        return np.logical_not(operand).astype(np.int64)
    return -operand if operator == "-" else None


def call(name: str, arguments: Sequence[Indices]) -> Indices | None:
    if name == "abs":
        return np.abs(arguments[0])
    return reduce(FOLDS[name], arguments) if name in ("min", "max") and arguments[1:] else None


def fold(name: str, items: Indices, lengths: Indices) -> Indices | None:
    """`sum` or the like, of each run of items."""
    filled = lengths > 0
    if name in ("all", "any"):
        items = (items != 0).astype(np.int64)
    elif magnitude(items) * magnitude(lengths) >= SAFE or (name != "sum" and not filled.all()):
        return None
    results = np.full(len(lengths), int(name == "all"))
    results[filled] = FOLDS[name].reduceat(items, (np.cumsum(lengths) - lengths)[filled])
    return results
