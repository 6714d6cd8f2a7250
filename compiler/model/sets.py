"""Union, intersection and difference, of sets and ranges."""

from collections.abc import Callable

from costnet.base.errors import InputError
from costnet.compiler.model.members import Members, position_in
from costnet.compiler.model.values import UNDEFINED, Cases, Value, describe, each_case, size_of


def is_set(value: Value) -> bool:
    """Or a choice among sets, of which the first is enough to tell."""
    while type(value) is Cases:
        value = next((option for option in value.options if option is not UNDEFINED), None)
    return type(value) is Members or type(value) is range


def combine(op: str, left: Value, right: Value, spend: Callable[[int], None]) -> Value:
    """The members keep their order, and those of the left come first."""
    if left is UNDEFINED or right is UNDEFINED:
        return UNDEFINED
    if isinstance(left, Cases):
        return each_case(left, lambda option: combine(op, option, right, spend))
    if isinstance(right, Cases):
        return each_case(right, lambda option: combine(op, left, option, spend))
    if op not in ("|", "&", "-"):
        one = left if is_set(left) else right
        notes = ["help: sets have `|` for union, `&` for intersection and `-` for difference"]
        raise InputError(f"`{op}` takes numbers, not {describe(one)}", notes=notes)
    if not (is_set(left) and is_set(right)):
        sides = f"{describe(left)} and {describe(right)}"
        notes = ["help: put a range in brackets and members in braces, as in `(1..n) - {3}`"]
        raise InputError(f"`{op}` takes two sets or two numbers, not {sides}", notes=notes)
    spend(size_of(left) + size_of(right) + 1)
    if op == "|":
        return Members([*left, *right])
    return Members(item for item in left if (position_in(right, item) is None) == (op == "-"))
