"""The state of one compilation: names, the loops and conditions in force, and the work done."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeAlias

from costnet.base.errors import CostnetError, InputError, did_you_mean
from costnet.base.limits import Limits
from costnet.compiler.model.reach import can_hold
from costnet.compiler.model.values import (
    UNDEFINED,
    Filtered,
    NoValue,
    Value,
    as_index,
    defined,
    show,
)
from costnet.compiler.network import Domain, terms
from costnet.compiler.network.functions import Value as Label
from costnet.compiler.network.terms import Term, Truth, connect, negate
from costnet.grammar import tree

Code: TypeAlias = Callable[[], Value]
Cell: TypeAlias = list[Value]
"""Holds the value of one local name. No `def` is recursive, so one cell for each name is enough."""
Locals: TypeAlias = Mapping[str, Cell]

_STEPS_PER_POLL = 2000


class Undefined(InputError):
    """Its span is the name."""


class NoData(InputError):
    """A parameter has neither data nor a default."""


class Lacking(Exception):
    """A review has come to a value that it does not have."""


def lack() -> Value:
    raise Lacking


class Context:
    """A value is undefined by itself only while it is used. One that may be dropped, such as an
    item of a list, leaves a *check*: a condition that the statement then requires as a rule.
    """

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.globals: dict[str, Value] = {}
        self.definitions: dict[str, tree.Def] = {}
        self.declared: dict[str, tree.Place] = {}  # every global name, also those still to come
        self.lacking: set[str] = set()  # in a review: names that are known, but have no value
        self.domains: list[Domain] = []
        self.variables: dict[int, int] = {}  # the number of each variable, by the id of its value
        self.active: list[tuple[str, Cell]] = []  # an error leaves it as it was, for its message
        self.in_cost = False
        self.warnings: dict[tuple[tree.Place, str], None] = {}
        self.checks: list[Term] = []
        # How many filters on variables were met. What follows one varies, even if it is nothing.
        self.sifts = 0
        self.excused = 0  # how many errors no assignment reaches
        self.steps = 0
        self._conditions: list[tuple[Term, bool]] = []  # what it takes to get here
        self._next_poll = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self._next_poll:
            self._next_poll = min(self.steps + _STEPS_PER_POLL, self.limits["unrolled"])
            self.limits.check("unrolled", self.steps, "the unrolled model")
            self.limits.poll()

    def reset(self, steps: int) -> None:
        """Forgets the statement that an error has cut short."""
        del self.active[:], self.checks[:], self._conditions[:]
        self.in_cost, self.steps, self._next_poll = False, steps, 0

    def warn(self, at: tree.Place, text: str) -> None:
        self.warnings[at, text] = None

    def checked(self, value: Value) -> Value:
        """The value, which must be defined whether or not it is used."""
        if type(value) is not int and isinstance(check := defined(value), Term):
            self.checks.append(check)
        return value

    def items_of(self, collection: Value) -> Value:
        """What a loop goes over. Some of it may be `Guarded`."""
        if not isinstance(collection, Filtered):
            return collection
        self.sifts += 1
        return collection.items

    def under(self, condition: Truth, code: Code, unreached: Value = UNDEFINED) -> Value:
        """The value of code that is evaluated only where the condition holds."""
        if not isinstance(condition, Term):
            return code()
        checks, conditions, loops = len(self.checks), len(self._conditions), len(self.active)
        self._conditions.append((condition, True))
        try:
            value = code()
        except NoValue as error:
            self._excuse(error, checks, loops)
            value = unreached
        del self._conditions[conditions:]
        if len(self.checks) > checks:
            check = connect("or", (negate(condition), self._take_checks(checks)))
            self.checks += [check] if isinstance(check, Term) else []
        return value

    def in_turn(self, op: str, truths: Iterator[Truth]) -> Truth:
        """`and` or `or`: each operand is evaluated only where those before it do not decide."""
        decisive = op == "or"
        for first in truths:
            if first is decisive:
                return decisive
            if isinstance(first, Term):
                break
        else:
            return not decisive
        checks, conditions, loops = len(self.checks), len(self._conditions), len(self.active)
        parts: list[Truth] = [first]
        self._conditions.append((first, not decisive))
        try:
            for part in truths:
                plain = len(self.checks) == checks
                parts.append(part if plain else terms.provided(self._take_checks(checks), part))
                if part is decisive:
                    break
                if isinstance(part, Term):
                    self._conditions.append((part, not decisive))
        except NoValue as error:
            self._excuse(error, checks, loops)
        del self._conditions[conditions:]
        if len(self.checks) > checks:  # from filters that let no further item through
            parts.append(terms.provided(self._take_checks(checks), not decisive))
        return connect(op, parts)

    @property
    def conditional(self) -> bool:
        return bool(self._conditions)

    def reached(self, *also: Term) -> bool | None:
        """Whether some assignment gets here, and meets these conditions too. None if unknown."""
        conditions = [c if wanted else terms.test("not", (c,)) for c, wanted in self._conditions]
        return can_hold([*conditions, *also])

    def _excuse(self, error: NoValue, checks: int, loops: int) -> None:
        if self.reached() is not False:
            raise InputError(error.message, error.span, error.notes) from None
        self.excused += 1
        del self.checks[checks:], self.active[loops:]

    def _take_checks(self, first: int) -> Truth:
        check = connect("and", self.checks[first:])
        del self.checks[first:]
        return check

    def unknown(self, node: tree.Name, known: Iterable[str]) -> InputError:
        if (later := self.declared.get(node.name)) is not None:
            note = f"it is declared at {later.span()}"
            return fault(f"`{node.name}` is used before its declaration", node.at, note)
        notes = did_you_mean(node.name, [*known, *(self.lacking & self.declared.keys())])
        return Undefined(f"`{node.name}` is not defined", node.at.span(), notes)

    def indices(self) -> tuple[tuple[str, Label], ...]:
        return tuple([(name, as_index(value)) for name, (value,) in self.active])

    def with_indices(self, error: CostnetError) -> CostnetError:
        kind = InputError if isinstance(error, NoValue) else type(error)
        indices = ", ".join(f"{name} = {show(value)}" for name, (value,) in self.active)
        return kind(
            error.message, error.span, [f"while {indices}"] * bool(indices) + [*error.notes]
        )


def placed(error: CostnetError, at: tree.Place) -> CostnetError:
    """The error, at this place unless it has one already."""
    return error if error.span else type(error)(error.message, at.span(), error.notes)


def fault(message: str, at: tree.Place, *notes: str) -> InputError:
    return InputError(message, at.span(), notes)
