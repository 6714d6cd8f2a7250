"""Numbers and strings as the integers that a constraint works on.

Solvers take a constraint's operands whole, so a variable stays bare wherever the codes allow it.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from costnet.base.numbers import simplest
from costnet.compiler.model.members import Axis, Members, position_in
from costnet.compiler.model.values import (
    UNDEFINED,
    Cases,
    Sum,
    Value,
    each_case,
    number,
    scaled,
    total,
)
from costnet.compiler.network import terms
from costnet.compiler.network.terms import Term

_SHORT = 1000  # a range of this many values is as good as a list of them


def leaves(value: Value) -> Iterator[Value]:
    """What the value is in each of its cases."""
    if isinstance(value, Cases):
        for option in value.options:
            yield from leaves(option)
    elif value is not UNDEFINED:
        yield value


def as_cases(value: Value, ranges: bool = False) -> Value:
    """A number that is looked up, such as a variable over a set, as the `Cases` that it is.

    With `ranges`, so is a number with one term of a short range. Any other value stays as it is.
    """
    if type(value) is not Sum or len(value.weights) != 1 or value is UNDEFINED:
        return value
    ((term, weight),) = value.weights.items()
    parts = term.operands
    if term.op == "lookup":
        selector, options = parts[0], term.payload
    elif term.op == "if" and parts[1].op == parts[2].op == "const":
        selector, options = parts[0], (parts[2].payload, parts[1].payload)
    elif ranges and term.high - term.low < _SHORT:
        selector, options = terms.linear([1], [term], -term.low), range(term.low, term.high + 1)
    else:
        return value
    return Cases(selector, [simplest(weight * option + value.constant) for option in options])


def position(value: Value, axis: Axis) -> Term:
    """Where a number or a string is on the axis. Off the axis it is some other integer."""
    value = as_cases(value)
    if isinstance(value, Sum) and isinstance(axis, range) and value.scaled()[1] == 1:
        shifted: Term = total([(1, value), (-1, axis.start)]).scaled()[0]
        return shifted
    value = as_cases(value, ranges=True)
    if isinstance(value, Sum):
        term, scale = value.scaled()
        codes = {m * scale: at for at, m in enumerate(axis, 1) if type(m) in (int, Fraction)}
        met = [int(code) for code in codes if code % 1 == 0 and term.low <= code <= term.high]
        tests = [terms.test("compare", (term, terms.constant(code)), "==") for code in met]
        return terms.linear([*map(codes.__getitem__, met), 0], [*tests, term], -1)
    if not isinstance(value, Cases):
        return terms.constant(_place(value, axis))
    selector = value.selector
    if any(isinstance(option, Sum | Cases) for option in value.options):
        return scaled([each_case(value, lambda option: number(position(option, axis)))])[0][0]
    places = [_place(option, axis) for option in value.options]
    is_inside = selector.low >= 0 and selector.high < len(places)
    if is_inside and places == list(range(places[0], places[0] + len(places))):
        return terms.linear([1], [selector], places[0])
    return terms.lookup(selector, places) if places else terms.FORBID


def _place(label: Value, axis: Axis) -> int:
    return -1 if (found := position_in(axis, label)) is None else found


def alike(values: Sequence[Value]) -> list[Term]:
    """Terms that are equal exactly where the values are: all numbers, or all strings."""
    listed = [as_cases(value) for value in values]
    labels = [label for value in listed if type(value) is Cases for label in leaves(value)]
    labels += [value for value in listed if type(value) is not Cases and value is not UNDEFINED]
    if any(type(label) is Sum for label in labels):
        return with_stand_ins(values)[0]
    axis = Members(labels)
    return [position(value, axis) for value in listed]


def with_stand_ins(values: Sequence[Value]) -> tuple[list[Term], int, int]:
    """As `scaled`, and the number beyond every finite value that stands for `inf`."""
    parts, scale = scaled(values)
    reach = max(max(part.high, -part.low) for part in parts) + 1

    def replaced(value: Value) -> Value:
        if isinstance(value, Cases):
            return each_case(value, replaced)
        return (reach if value > 0 else -reach) if isinstance(value, float) else value

    if any(isinstance(value, Cases | float) for value in values):
        parts, scale = scaled([replaced(value) for value in values])
    return parts, scale, reach


def where_present(present: Term, operand: Term) -> Term:
    """An item that a filter leaves out is not evaluated, so it cannot be undefined."""
    if operand.total or (present.op == "const" and present.payload):
        return operand
    return terms.conditional(present, operand, terms.constant(operand.low))
