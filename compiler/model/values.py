"""What an expression of a model evaluates to.

A constant is an `int`, a `Fraction`, an infinite `float`, a `str`, a `range`, a `tuple`, a `dict`,
`Members`, a `Record` or a `Grid`. What depends on variables is a `Sum`, `Cases` where it is not a
finite number, or `Filtered` for a list. What has read a variable never becomes a constant again.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from math import lcm, prod
from typing import Any, NoReturn, TypeAlias

from costnet.base.errors import InputError
from costnet.base.numbers import Exact, simplest
from costnet.base.roots import Irrational
from costnet.compiler.model.members import Axis, Members, Record
from costnet.compiler.network import terms
from costnet.compiler.network.functions import Value as Label
from costnet.compiler.network.functions import Written, show_value
from costnet.compiler.network.terms import Term, Truth

Value: TypeAlias = Any

WHOLE = object()
"""The `:` of a slice."""


class NoValue(InputError):
    """A constant expression has no value, which is a mistake if any assignment reaches it."""


class _Symbolic:
    """Python's own truth, equality and hashing would take it for a constant, so it has none."""

    __slots__ = ()

    def _refuse(self, *_: object) -> NoReturn:
        raise TypeError("this depends on variables")

    __bool__ = __eq__ = __ne__ = __hash__ = _refuse


class Sum(_Symbolic):
    """A constant plus terms with exact weights."""

    __slots__ = ("_scaled", "constant", "weights")

    def __init__(self, weights: dict[Term, Exact], constant: Exact = 0) -> None:
        self.weights = weights
        self.constant = constant
        self._scaled: tuple[Term, int] | None = None

    def scaled(self) -> tuple[Term, int]:
        """An integer term, and what to divide it by."""
        if self._scaled is None:
            weights, constant, scale = list(self.weights.values()), self.constant, 1
            if type(constant) is not int or Fraction in map(type, weights):
                scale = lcm(constant.denominator, *[weight.denominator for weight in weights])
                weights, constant = [int(w * scale) for w in weights], int(constant * scale)
            whole: Any = weights
            self._scaled = terms.linear(whole, list(self.weights), int(constant)), scale
        return self._scaled


class Cases(_Symbolic):
    """`options[selector]`, and undefined where the selector is out of range."""

    __slots__ = ("options", "selector")

    def __init__(self, selector: Term, options: Sequence[Value]) -> None:
        self.selector = selector
        self.options = options


class Guarded(_Symbolic):
    """An item of a comprehension whose filter depends on variables."""

    __slots__ = ("condition", "item")

    def __init__(self, condition: Term, item: Value) -> None:
        self.condition = condition
        self.item = item


class Filtered(_Symbolic):
    """A list whose filter depends on variables. Any of its items may be `Guarded`."""

    __slots__ = ("items",)

    def __init__(self, items: Sequence[Value]) -> None:
        self.items = items


class Grid:
    """An array of parameters or of variables. `entry` takes a position, last axis fastest."""

    def __init__(
        self,
        name: str,
        axes: Sequence[Axis],
        entry: Callable[[int], Value],
        outside: Value = None,
        constant: bool = True,
    ) -> None:
        self.name = name
        self.axes = axes
        self.rank = len(axes)
        self.entry = entry
        self.outside = outside
        self.constant = constant

    def __eq__(self, other: object) -> NoReturn:
        raise TypeError("arrays do not compare")

    def part(self, first: int, depth: int) -> "Grid":
        """What is left once the leading `depth` axes are indexed, at position `first` of them."""
        start = first * prod(map(len, self.axes[depth:]))
        axes, entry = self.axes[depth:], self.entry
        return Grid(self.name, axes, lambda at: entry(start + at), self.outside, self.constant)

    def across(self, positions: Sequence[int | None]) -> "Grid":
        """The slice with a position on some axes. Those that have None stay."""
        start, stride, entry = 0, 1, self.entry
        steps: list[tuple[int, int]] = []  # the length and stride of what stays, last axis first
        for axis, position in zip(self.axes[::-1], positions[::-1], strict=True):
            if position is None:
                steps.append((len(axis), stride))
            else:
                start += position * stride
            stride *= len(axis)

        def sliced(at: int) -> Value:
            position = start
            for length, step in steps:
                at, index = divmod(at, length)
                position += index * step
            return entry(position)

        axes = [axis for axis, at in zip(self.axes, positions, strict=True) if at is None]
        return Grid(self.name, axes, sliced, self.outside, self.constant)

    def entries(self) -> Iterator[Value]:
        return map(self.entry, range(prod(map(len, self.axes))))

    def __len__(self) -> int:
        return len(self.axes[0])

    def __iter__(self) -> Iterator[Value]:
        if len(self.axes) == 1:
            return self.entries()
        return (self.part(at, 1) for at in range(len(self)))


UNDEFINED = Sum({terms.FORBID: 1})
NUMBERS = (int, Fraction, float)
LABELS = (int, str, Fraction)
COLLECTIONS = (range, tuple, Members, Grid, dict)


def number(term: Term, scale: int = 1) -> Sum:
    return (
        UNDEFINED if term is terms.FORBID else Sum({term: 1 if scale == 1 else Fraction(1, scale)})
    )


def total(parts: Iterable[tuple[Exact, Value]]) -> Value:
    """The weighted sum of numbers. An `inf` beside a variable makes it undefined."""
    weights: dict[Term, Exact] = {}
    constant: Value = 0
    infinities, varies = set(), False
    for factor, value in parts:
        kind = type(value)
        if kind is int or kind is Fraction or kind is Irrational:
            constant += factor * value
        elif kind is float:
            infinities.add(value if factor > 0 else -value)
        else:
            value, varies = value if kind is Sum else finite(value), True
            constant += factor * value.constant
            for term, weight in value.weights.items():
                weights[term] = new = weights.get(term, 0) + factor * weight
                if not new and term.total:  # any other term may still forbid
                    del weights[term]
    if infinities:
        return infinities.pop() if len(infinities) == 1 and not varies else UNDEFINED
    if type(constant) is Irrational:
        return finite(constant) if varies else constant
    return Sum(weights, constant) if varies else simplest(constant)


def finite(value: Value) -> Sum:
    """A number that depends on variables, with `inf` made undefined."""
    if isinstance(value, Cases):
        return _element(value.selector, value.options)
    if isinstance(value, Sum):
        return value
    if isinstance(value, float):
        return UNDEFINED
    is_date = type(value) is str and value[:1].isdigit() and any(mark in value for mark in "-/:")
    notes = ["help: a date or a time is text; give lengths as numbers, or list the days in order"]
    raise InputError(f"expected a number, found {describe(value)}", notes=notes * is_date)


def scaled(values: Sequence[Value]) -> tuple[list[Term], int]:
    """Integer terms for the numbers, and the one number to divide them all by."""
    pairs = [
        (terms.constant(v.numerator), v.denominator)
        if type(v) is int or type(v) is Fraction
        else (v if type(v) is Sum else finite(v)).scaled()
        for v in values
    ]
    scale = lcm(*[own for _, own in pairs])
    return [term if own == scale else _times(term, scale // own) for term, own in pairs], scale


def _times(term: Term, factor: int) -> Term:
    if term.op == "const":
        return terms.constant(term.payload * factor)
    return term if term is terms.FORBID else terms.linear([factor], [term], 0)


def select(selector: Term, options: Sequence[Value]) -> Value:
    """`options[selector]`."""
    if all(type(option) in (int, Fraction, Sum) for option in options):
        return _element(selector, options)
    return Cases(selector, options)


def _element(selector: Term, options: Sequence[Value]) -> Sum:
    if not options:
        return UNDEFINED
    if len(options) == 2 and selector.low >= 0 and selector.high <= 1:
        (otherwise, then), scale = scaled(options)
        return number(terms.conditional(selector, then, otherwise), scale)
    if all(type(option) in (int, Fraction) for option in options):
        scale = lcm(*[option.denominator for option in options])
        return number(terms.lookup(selector, [int(option * scale) for option in options]), scale)
    parts, scale = scaled(options)
    return number(terms.element(selector, parts), scale)


def varying(value: Value) -> Value:
    """A value that was reached through variables, though none of them can change it."""
    if type(value) in (int, Fraction):
        return Sum({}, value)
    return value if isinstance(value, _Symbolic) else Cases(terms.constant(0), [value])


def defined(value: Value) -> Truth:
    """1 where the value is defined, and else undefined. A list's items have their own checks."""
    if isinstance(value, Cases):
        value = each_case(value, lambda option: from_truth(defined(option)))
    return terms.defined(value.weights) if isinstance(value, Sum) else True


def each_case(cases: Cases, operation: Callable[[Value], Value]) -> Value:
    options = cases.options
    return select(cases.selector, [o if o is UNDEFINED else operation(o) for o in options])


def truth(value: Value) -> Truth:
    """Python's truth."""
    if isinstance(value, Filtered):
        there = (item.condition if type(item) is Guarded else True for item in value.items)
        return terms.as_term(terms.connect("or", there))
    if isinstance(value, Cases):
        value = each_case(value, lambda option: from_truth(truth(option)))
    if not isinstance(value, Sum):
        return bool(value)
    term = value.scaled()[0]
    if term.low >= 0 and term.high <= 1:
        return term
    return terms.test("compare", (term, terms.constant(0)), "!=")


def from_truth(truth: Truth) -> Value:
    return int(truth) if isinstance(truth, bool) else number(truth)


def is_constant(value: Value) -> bool:
    if isinstance(value, _Symbolic):
        return False
    if isinstance(value, tuple | dict):
        return all(map(is_constant, value.values() if isinstance(value, dict) else value))
    return not isinstance(value, Grid) or value.constant


def root_in(value: Value) -> Irrational | None:
    if isinstance(value, tuple | dict):
        roots = map(root_in, value.values() if isinstance(value, dict) else value)
        return next((root for root in roots if root is not None), None)
    return value if type(value) is Irrational else None


def is_member(value: Value) -> bool:
    """Whether it can be in a set, or be a key."""
    if isinstance(value, tuple):
        return all(map(is_member, value))
    return isinstance(value, (*NUMBERS, str, range, Members))


def size_of(collection: Value) -> int:
    """`len`, which Python refuses for a range beyond 63 bits."""
    if isinstance(collection, range):
        return max(0, collection.stop - collection.start)
    if not isinstance(collection, COLLECTIONS):
        raise InputError(
            f"expected a range, a set, a list or an array, found {describe(collection)}"
        )
    return len(collection)


def describe(value: Value) -> str:
    """A noun phrase for an error."""
    if isinstance(value, Filtered):
        return "a list whose filter depends on variables"
    if isinstance(value, Sum | Cases):
        return "an undefined value" if value is UNDEFINED else "a value that depends on variables"
    if isinstance(value, Grid):
        return f"the array `{value.name}`"
    if isinstance(value, Irrational):
        return "an irrational root (it must be rounded, with `round`, `floor` or `ceil`)"
    nouns = {str: "string", range: "range", tuple: "list", Members: "set", dict: "table"}
    nouns[Record] = "record"
    return f"the {nouns.get(type(value), 'number')} {show(value)}"


def as_index(value: Value) -> Label:
    """As a function's origin keeps a loop index."""
    return value if type(value) in LABELS else Written(show(value))


def show(value: Value) -> str:
    """A value as a model would write it, cut short if it is long."""
    if isinstance(value, range):
        return f"{value.start}..{value.stop - 1}"
    if isinstance(value, tuple | Members | dict):
        items = [show(item) for item, _ in zip(value, range(7), strict=False)]
        inside = ", ".join(items[:6] + ["..."] * (len(items) > 6))
        return f"[{inside}]" if isinstance(value, tuple) else f"{{{inside}}}"
    if isinstance(value, Record):
        fields = zip(value.names[:6], value.values, strict=False)
        items = [f"{name}: {show(item)}" for name, item in fields]
        return f"{{{', '.join(items + ['...'] * (len(value.names) > 6))}}}"
    if isinstance(value, float):
        return str(value)
    return show_value(value) if isinstance(value, int | Fraction | str) else "..."
