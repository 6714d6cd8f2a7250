"""The forms that are neither binary operators nor functions: signs, `and`, `or`, ranges, sets."""

from collections.abc import Iterator, Sequence

from costnet.base.errors import InputError
from costnet.compiler.model.context import Code, Context
from costnet.compiler.model.members import Members
from costnet.compiler.model.operators import choose, whole
from costnet.compiler.model.values import (
    Cases,
    Sum,
    Value,
    describe,
    each_case,
    from_truth,
    is_constant,
    is_member,
    total,
    truth,
)
from costnet.compiler.network.terms import Term, Truth


def unary(operator: str, value: Value) -> Value:
    if isinstance(value, Cases):
        return each_case(value, lambda option: unary(operator, option))
    if operator == "~":
        whole(operator, value, "the operand")
    return total([(1 if operator == "+" else -1, value), (-1, int(operator == "~"))])


def logical(op: str, codes: Sequence[Code], context: Context) -> Value:
    """As in Python, the value is the operand that decides."""
    for at, code in enumerate(codes, 1):
        last = code()
        if at == len(codes) or (holds := truth(last)) is (op == "or"):
            return last
        if isinstance(holds, Term):
            break
    pending = [(last, holds)]

    def truths() -> Iterator[Truth]:
        yield holds
        for code in codes[at:]:
            pending.append((value := code(), truth(value)))
            yield pending[-1][1]

    together = from_truth(context.in_turn(op, truths()))
    if all(_is_flag(value) for value, _ in pending):
        return together
    context.checked(together)  # it holds the checks of the later operands
    last = pending.pop()[0]
    for value, decides in reversed(pending):
        last = choose(decides, value, last) if op == "or" else choose(decides, last, value)
    return last


def _is_flag(value: Value) -> bool:
    if isinstance(value, Sum):
        term, scale = value.scaled()
        return scale == 1 and term.low >= 0 and term.high <= 1
    return type(value) is int and value in (0, 1)


def closed_range(low: Value, high: Value) -> range:
    for end in (low, high):
        if type(end) is not int:
            notes = ["help: write `low <= x <= high`"] * isinstance(end, Sum)
            raise InputError(f"a range needs whole numbers, not {describe(end)}", notes=notes)
    return range(low, high + 1)


def member(value: Value) -> Value:
    if not is_member(value):
        raise InputError(f"{describe(value)} cannot be a member of a set or a key")
    return value


def set_of(items: Value) -> Members:
    if not is_constant(items):
        notes = ["help: a list, in square brackets, can hold them"]
        raise InputError("a set cannot hold values that depend on variables", notes=notes)
    return Members(map(member, items))
