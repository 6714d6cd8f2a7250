"""A program over Boolean and integer variables. They count from 1, and -v negates a Boolean v."""

import operator
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from math import gcd
from typing import NamedTuple, TypeAlias

Literals: TypeAlias = Sequence[int]

_HOLDS = {"==": operator.eq, "!=": operator.ne, "<=": operator.le, ">=": operator.ge}


class Form(NamedTuple):
    """A linear form. It is never changed once made."""

    weights: dict[int, int]
    constant: int = 0

    @property
    def key(self) -> Hashable:
        return frozenset(self.weights.items()), self.constant


def of_literal(literal: int) -> Form:
    return Form({literal: 1}) if literal > 0 else Form({-literal: -1}, 1)


def combined(parts: Iterable[tuple[int, Form]], constant: int = 0) -> Form:
    weights: dict[int, int] = {}
    for factor, form in parts:
        constant += factor * form.constant
        for variable, weight in form.weights.items():
            weights[variable] = weights.get(variable, 0) + factor * weight
    return Form({variable: weight for variable, weight in weights.items() if weight}, constant)


def count_of(literals: Literals) -> Form:
    return combined((1, of_literal(literal)) for literal in literals)


def minus(left: Form, right: Form) -> Form:
    return combined(((1, left), (-1, right)))


class Row(NamedTuple):
    """Where all of `enforced` hold, the weighted sum is `op` the bound."""

    weights: dict[int, int]
    op: str  # ==, !=, <= or >=
    bound: int
    enforced: Literals


class Whole(NamedTuple):
    """A constraint that CP-SAT takes as it is, in the words of its model's fields.

    A field is a form, a list of forms, or plain numbers. One named `intervals` lists places in
    `Program.wholes`.
    """

    kind: str
    fields: dict[str, Form | Sequence[Form] | Sequence[int] | int]
    enforced: Literals = ()

    def forms(self) -> Iterator[Form]:
        for value in self.fields.values():
            listed = [value] if isinstance(value, Form | int) else value
            yield from (form for form in listed if isinstance(form, Form))


def _reduced(row: Row) -> Row:
    """Without a common factor, which could only take it out of a solver's range."""
    weights, op, bound, enforced = row
    step = gcd(*weights.values())
    if step == 1 or (op in ("==", "!=") and bound % step):
        return row
    bound = -(-bound // step) if op == ">=" else bound // step
    return Row({x: weight // step for x, weight in weights.items()}, op, bound, enforced)


class Program:
    """Without `integers`, a whole number is a sum of bits."""

    def __init__(self, integers: bool) -> None:
        self.integers = integers
        self.lows, self.highs = [0], [0]
        self.clauses: list[Literals] = []
        self.exactly_one: list[Literals] = []
        self.at_most_one: list[Literals] = []
        self.rows: list[Row] = []
        self.wholes: list[Whole] = []
        self.named: dict[Hashable, Form] = {}  # variables that stand for something, by what it is
        self.gates: dict[frozenset[int], int] = {}  # variables that say whether all of these hold
        self.objective: dict[int, int] = {}
        self.offset = 0
        self.soft: list[tuple[int, Literals]] = []  # a clause, and what it costs to break

    def variable(self, low: int = 0, high: int = 1) -> int:
        self.lows.append(low)
        self.highs.append(high)
        return len(self.lows) - 1

    @cached_property
    def true(self) -> int:
        literal = self.variable()
        self.clauses.append([literal])
        return literal

    def whole(self, low: int, high: int) -> Form:
        """A new number between the two."""
        if low >= high:
            return Form({}, low)
        if self.integers:
            return Form({self.variable(0, high - low): 1}, low)
        bits = Form({self.variable(): 1 << k for k in range((high - low).bit_length())})
        self.require(bits, "<=", high - low)
        return Form(bits.weights, low)

    def bounds(self, form: Form) -> tuple[int, int]:
        low = high = form.constant
        for variable, weight in form.weights.items():
            ends = self.lows[variable], self.highs[variable]
            low += weight * ends[weight < 0]
            high += weight * ends[weight > 0]
        return low, high

    def reach(self, form: Form) -> int:
        return max(map(abs, self.bounds(form)))

    def size(self, weights: dict[int, int]) -> int:
        """The most that the magnitudes of a sum's terms add up to."""
        return sum(abs(weight) * max(self.highs[x], 1) for x, weight in weights.items())

    @property
    def has_sums(self) -> bool:
        """Whether it is more than clauses and choices of one."""
        return bool(self.rows or self.wholes)

    def largest_row(self) -> int:
        """The farthest from 0 that any sum in a constraint can go."""
        forms = [Form(row.weights) for row in self.rows]
        forms += [form for whole in self.wholes for form in whole.forms()]
        return max(map(self.reach, forms), default=0)

    def admits(self, values: Sequence[int]) -> bool:
        """Whether these values, the first at index 0, meet every clause and row exactly."""

        def count(literals: Literals) -> int:
            return sum(values[abs(literal) - 1] == (literal > 0) for literal in literals)

        def meets(row: Row) -> bool:
            total = sum(weight * values[x - 1] for x, weight in row.weights.items())
            return count(row.enforced) < len(row.enforced) or _HOLDS[row.op](total, row.bound)

        return (
            all(self.lows[x] <= value <= self.highs[x] for x, value in enumerate(values, 1))
            and all(map(count, self.clauses))
            and all(count(literals) == 1 for literals in self.exactly_one)
            and all(count(literals) <= 1 for literals in self.at_most_one)
            and all(map(meets, self.rows))
        )

    def require(self, form: Form, op: str, bound: int = 0, enforced: Literals = ()) -> None:
        if op in ("<", ">"):
            op, bound = f"{op}=", bound + (1 if op == ">" else -1)
        low, high = self.bounds(form)
        if op in ("==", "!="):
            always, never = low == bound == high, not low <= bound <= high
        else:
            always, never = (
                (high <= bound, low > bound) if op == "<=" else (low >= bound, high < bound)
            )
        if op == "!=":
            always, never = never, always
        if never:
            self.clauses.append([-literal for literal in enforced])
        elif not always:
            self.rows.append(_reduced(Row(form.weights, op, bound - form.constant, enforced)))

    def pay(self, form: Form, factor: int = 1) -> None:
        self.offset += factor * form.constant
        for variable, weight in form.weights.items():
            self.objective[variable] = self.objective.get(variable, 0) + factor * weight

    def pay_unless(self, weight: int, clause: Literals) -> None:
        if len(clause) > 1:
            self.soft.append((weight, clause))
        else:
            self.pay(of_literal(-clause[0]) if clause else Form({}, 1), weight)

    def relax_soft_clauses(self) -> None:
        """Gives each a variable of its own in the objective."""
        for weight, clause in self.soft:
            self.objective[broken := self.variable()] = weight
            self.clauses.append([*clause, broken])
        self.soft = []

    def require_cost_below(self, ceiling: int) -> None:
        self.relax_soft_clauses()
        paid = {variable: weight for variable, weight in self.objective.items() if weight}
        self.require(Form(paid, self.offset), "<", ceiling)

    def split_unequal_rows(self) -> None:
        """A `!=` becomes a choice between `<` and `>`."""
        unequal = [row for row in self.rows if row.op == "!="]
        self.rows = [row for row in self.rows if row.op != "!="]
        for weights, _, bound, enforced in unequal:
            above = self.variable()
            self.require(Form(weights), ">", bound, (*enforced, above))
            self.require(Form(weights), "<", bound, (*enforced, -above))
