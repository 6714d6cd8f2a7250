"""Integer expressions over a model's variables, while the model is unrolled.

They are the network's expressions in a form that is quick to make: named by variable rather than by
slot, and turned into the real thing once for each distinct shape.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NoReturn, TypeAlias

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints import constraint_named
from costnet.compiler.network.intervals import Interval, binary

Shape: TypeAlias = "int | tuple[str, Any, tuple[Shape, ...]]"


class Term:
    """`low` and `high` bound the values that are defined, and a `total` term is never undefined.

    `size` counts shared parts again.
    """

    __slots__ = ("depth", "high", "low", "op", "operands", "payload", "size", "total")

    def __init__(
        self,
        op: str,
        payload: Any,
        operands: Sequence["Term"],
        low: int,
        high: int,
        total: bool = True,
    ) -> None:
        self.op = op
        self.payload = payload
        self.operands = operands
        self.low = low
        self.high = high
        size = depth = 0
        for operand in operands:
            size += operand.size
            if operand.depth > depth:
                depth = operand.depth
            if not operand.total:
                total = False
        self.total: bool = total
        self.size: int = size + 1
        self.depth: int = depth + 1

    def __bool__(self) -> NoReturn:
        raise TypeError("a term has no truth while the model is compiled")


Truth: TypeAlias = bool | Term
"""Known now, or a term that is 0 or 1."""

FORBID = Term("forbid", None, (), 0, 0, False)
_STRICT = ("linear", "abs", "extreme", "compare", "not", "all_different", "global")


def constant(value: int) -> Term:
    return Term("const", value, (), value, value)


def variable(number: int, size: int) -> Term:
    """The index of the variable's value."""
    return Term("var", number, (), 0, size - 1)


def linear(weights: Sequence[int], operands: Sequence[Term], offset: int) -> Term:
    if not operands:
        return constant(offset)
    if offset == 0 and len(weights) == 1 and weights[0] == 1:
        return operands[0]
    low = high = offset
    for weight, operand in zip(weights, operands, strict=True):
        low += weight * (operand.low if weight > 0 else operand.high)
        high += weight * (operand.high if weight > 0 else operand.low)
    return Term("linear", (tuple(weights), offset), operands, low, high)


def arithmetic(op: str, left: Term, right: Term) -> Term:
    bounds = binary(op, Interval(left.low, left.high), Interval(right.low, right.high), True)
    return FORBID if bounds.empty else Term("binary", op, (left, right), *bounds)


def test(op: str, operands: Sequence[Term], payload: str | None = None) -> Term:
    """A comparison, a connective or an all-different."""
    return Term(op, payload, operands, 0, 1)


def applied(node: ex.Global, operands: Sequence[Term], low: int = 0, high: int = 1) -> Term:
    """A global. `node` has no operands yet: it carries the payload, which it hashes only once."""
    if all(operand.op == "const" for operand in operands):
        values = [operand.payload for operand in operands]
        if (value := constraint_named(node.name).value(values, node.payload)) is not None:
            return constant(int(value))
    return Term("global", node, operands, low, high)


def connect(op: str, truths: Iterable[Truth]) -> Truth:
    """`and` or `or`. It reads no further than a constant that decides it."""
    decisive = op == "or"
    parts: list[Term] = []
    for part in truths:
        if part is decisive:
            if not parts:
                return decisive
            parts.append(constant(int(decisive)))  # those before it may be undefined
            break
        if isinstance(part, Term):
            parts += part.operands if part.op == op else (part,)
    if len(parts) > 1:
        return test(op, parts)
    return parts[0] if parts else not decisive


def negate(condition: Truth) -> Truth:
    return not condition if isinstance(condition, bool) else test("not", (condition,))


def as_term(condition: Truth) -> Term:
    return constant(int(condition)) if isinstance(condition, bool) else condition


def provided(check: Truth, condition: Truth) -> Term:
    """The condition, made undefined where the check fails."""
    term = as_term(condition)
    return term if check is True else conditional(as_term(check), term, FORBID)


def defined(parts: Iterable[Term]) -> Truth:
    """1 where all the terms are defined, and else undefined. It reads as little as it can."""
    checks, seen, waiting = [], set(), [part for part in parts if not part.total]
    while waiting:
        if (term := waiting.pop()).total or term in seen:
            continue
        seen.add(term)
        if term.op in _STRICT or (term.op, term.payload) == ("binary", "*"):
            waiting += term.operands
        else:
            checks.append(test("compare", (term, constant(term.low)), ">="))
    return connect("and", checks) if checks else True


def absolute(operand: Term) -> Term:
    low, high = operand.low, operand.high
    return Term("abs", None, (operand,), max(low, -high, 0), max(high, -low))


def extreme(op: str, operands: Sequence[Term]) -> Term:
    pick = min if op == "min" else max
    low, high = pick(term.low for term in operands), pick(term.high for term in operands)
    return Term("extreme", op, operands, low, high)


def conditional(condition: Term, then: Term, otherwise: Term) -> Term:
    return Term("if", None, (condition, then, otherwise), *_union((then, otherwise)))


def element(index: Term, options: Sequence[Term]) -> Term:
    inside = index.low >= 0 and index.high < len(options)
    return Term("element", None, (index, *options), *_union(options), inside)


def lookup(index: Term, values: Sequence[int]) -> Term:
    inside = index.low >= 0 and index.high < len(values)
    return Term("lookup", tuple(values), (index,), min(values), max(values), inside)


def _union(terms: Sequence[Term]) -> tuple[int, int]:
    defined = [term for term in terms if term is not FORBID] or [FORBID]
    return min(term.low for term in defined), max(term.high for term in defined)


def shape_of(term: Term, slots: dict[int, int]) -> Shape:
    """The term with a slot for each variable. `slots` gains them in order of first use."""
    if term.op == "var":
        return slots.setdefault(term.payload, len(slots))
    parts = [
        slots.setdefault(part.payload, len(slots)) if part.op == "var" else shape_of(part, slots)
        for part in term.operands
    ]
    return (term.op, term.payload, tuple(parts))


@lru_cache(256)
def _constants(values: tuple[int, ...]) -> tuple[ex.Const, ...]:
    """Equal expressions are quick to compare where their parts are the same objects."""
    return tuple(map(ex.Const, values))


def expression_of(shape: Shape) -> ex.Expr:
    if isinstance(shape, int):
        return ex.Slot(shape)
    op, payload, shapes = shape
    parts = tuple([expression_of(part) for part in shapes])
    match op:
        case "const":
            return ex.Const(payload)
        case "linear":
            return ex.Linear(tuple(zip(payload[0], parts, strict=True)), payload[1])
        case "binary":
            return ex.Binary(payload, *parts)
        case "compare":
            return ex.Compare(payload, *parts)
        case "lookup":
            return ex.Element(parts[0], _constants(payload))
        case "element":
            return ex.Element(parts[0], parts[1:])
        case "extreme":
            return ex.Extreme(payload, parts)
        case "if":
            return ex.If(*parts)
        case "abs":
            return ex.Abs(*parts)
        case "not":
            return ex.Not(*parts)
        case "and":
            return ex.And(parts)
        case "or":
            return ex.Or(parts)
        case "all_different":
            return ex.AllDifferent(parts)
        case "global":
            return ex.Global(payload.name, parts, payload.payload)
    return ex.FORBID
