"""Whether any assignment meets some conditions, by halving the domains of their variables."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from costnet.compiler.evaluation.evaluate import expression_value
from costnet.compiler.network import terms
from costnet.compiler.network.terms import Term

Bounds: TypeAlias = tuple[int, int]
Box: TypeAlias = Mapping[int, Bounds]

_EFFORT = 200_000  # nodes of terms visited for one question: a few tenths of a second
_EITHER = (0, 1)


def can_hold(conditions: Sequence[Term]) -> bool | None:
    """None if the search gives up. The last condition is the likeliest to settle it."""
    if len(conditions) > 1 and _search(conditions[-1:]) is False:
        return False
    return _search(conditions[::-1])


def _search(conditions: Sequence[Term]) -> bool | None:
    conditions = [part for c in conditions for part in (c.operands if c.op == "and" else (c,))]
    weight = sum(condition.size for condition in conditions) + 1
    if weight > _EFFORT:
        return None
    boxes: list[Box] = [{}]
    for _ in range(_EFFORT // weight):
        box = boxes.pop()
        verdicts = [_verdict(condition, box) for condition in conditions]
        if not any(verdict is False for verdict in verdicts):
            free = next((verdict for verdict in verdicts if isinstance(verdict, Term)), None)
            if free is None:
                return True
            low, high = _bounds(free, box)
            middle = (low + high) // 2
            boxes += [{**box, free.payload: half} for half in ((middle + 1, high), (low, middle))]
        if not boxes:
            return False
    return None


def _verdict(condition: Term, box: Box) -> bool | Term:
    """Whether it holds all over the box, or else a variable that it waits for."""
    low, high = _bounds(condition, box)
    if high == 0 or (low == 1 and condition.total):
        return high != 0
    if (free := _free_variable(condition, box)) is not None:
        return free
    slots: dict[int, int] = {}
    expr = terms.expression_of(terms.shape_of(condition, slots))
    return bool(expression_value(expr, [box.get(variable, (0, 0))[0] for variable in slots]))


def _free_variable(term: Term, box: Box) -> Term | None:
    if term.op == "var":
        low, high = _bounds(term, box)
        return term if low < high else None
    found = (_free_variable(operand, box) for operand in term.operands)
    return next((variable for variable in found if variable is not None), None)


def _bounds(term: Term, box: Box) -> Bounds:
    if term.op == "var":
        return box.get(term.payload, (term.low, term.high))
    if term.op not in ("linear", "compare", "not", "and", "or"):
        return term.low, term.high
    parts = [_bounds(operand, box) for operand in term.operands]
    if term.op == "linear":
        weights, offset = term.payload
        ends = [(w * low, w * high) for w, (low, high) in zip(weights, parts, strict=True)]
        return offset + sum(map(min, ends)), offset + sum(map(max, ends))
    if term.op == "compare":
        return _compared(term.payload, parts[0][0] - parts[1][1], parts[0][1] - parts[1][0])
    lows, highs = zip(*[_compared("!=", *part) for part in parts], strict=True)
    if term.op == "not":
        return 1 - highs[0], 1 - lows[0]
    return (min(lows), min(highs)) if term.op == "and" else (max(lows), max(highs))


def _compared(op: str, low: int, high: int) -> Bounds:
    """How a number between `low` and `high` compares with 0."""
    signs = {"<": low < 0, "=": low <= 0 <= high, ">": high > 0}
    holds = {sign in op.replace("!=", "<>") for sign, possible in signs.items() if possible}
    return _EITHER if len(holds) > 1 else (1, 1) if True in holds else (0, 0)
