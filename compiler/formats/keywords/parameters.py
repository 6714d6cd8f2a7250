"""What a keyword function reads, and the penalties that most of them are made of."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TypeAlias

from costnet.base.errors import InputError
from costnet.base.limits import Limits
from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import all_of, any_of, total
from costnet.compiler.network.functions import Scope

Price: TypeAlias = int | None  # None forbids


class Parameters(ABC):
    """A `field` is a parameter's name in a .cfn, where it may be left out."""

    has_fields: bool
    unit: int | None = 1  # what a gap of 1 costs; None if the file maximises

    def __init__(self, scope: Scope, sizes: Sequence[int], limits: Limits) -> None:
        self.sizes, self.limits = sizes, limits
        self.slots = tuple(map(ex.Slot, range(len(scope))))
        self.shift = 0  # what the function has taken out of its costs, to keep them from 0 up
        self.warning = ""
        self._places = {variable: place for place, variable in enumerate(scope)}

    @abstractmethod
    def word(self, what: str, field: str = "") -> str: ...

    @abstractmethod
    def whole(self, what: str, field: str = "") -> int: ...

    @abstractmethod
    def weight(self, what: str, field: str = "") -> Price:
        """A cost, which in a .cfn may be a gain."""

    @abstractmethod
    def each(self, what: str, field: str = "") -> Iterator[object]:
        """Once for each item of a list, which the caller is to read."""

    @abstractmethod
    def each_variable(self, field: str) -> Iterator[ex.Slot]:
        """Likewise, of a list that has an item for each variable of the scope, and no length."""

    @abstractmethod
    def network(self) -> Network:
        """A whole problem, in the file's own format."""

    @abstractmethod
    def _variable(self) -> int: ...

    def variable(self) -> ex.Slot:
        """The file names it as one of the problem's."""
        if (variable := self._variable()) not in self._places:
            raise InputError(f"variable {variable} is not in this function's scope")
        return self.slots[self._places[variable]]

    def total(self, what: str, field: str) -> Price:
        """A cost of an inner problem, which this one's upper bound does not make infinite."""
        return self.weight(what, field)

    def price(self, field: str = "cost") -> Price:
        if (price := self.weight("a cost", field)) is not None and price < 0:
            raise InputError("this cost cannot be a gain")
        return price

    def choice(self, choices: Collection[str], field: str = "metric") -> str:
        wanted = f"one of `{'`, `'.join(choices)}`" if len(choices) > 1 else f"`{min(choices)}`"
        if (word := self.word(wanted, field)) not in choices:
            raise InputError(f"expected {wanted}, found `{word[:40]}`")
        return word

    def values(self, field: str = "values") -> set[int]:
        return {self.whole("a value") for _ in self.each("values", field)}

    def halves(self) -> tuple[Sequence[ex.Slot], Sequence[ex.Slot]]:
        half, odd = divmod(len(self.slots), 2)
        if odd:
            raise InputError("this function takes two lists of variables of one length")
        return self.slots[:half], self.slots[half:]

    def last_apart(self) -> tuple[Sequence[ex.Slot], ex.Slot]:
        if not self.slots:
            raise InputError("this function takes at least one variable")
        return self.slots[:-1], self.slots[-1]

    def expect(self, pieces: int) -> None:
        self.limits.poll()
        self.limits.check("unrolled", pieces, "this function")

    def takes(self, slot: ex.Slot, values: Iterable[int]) -> ex.Expr:
        """A value beyond its domain is never taken."""
        inside = sorted(value for value in values if 0 <= value < self.sizes[slot.position])
        return any_of(ex.Compare("==", slot, ex.Const(value)) for value in inside)

    def count(self, slots: Iterable[ex.Slot], values: Collection[int]) -> ex.Expr:
        return total((1, self.takes(slot, values)) for slot in slots)


def priced(amount: ex.Expr, price: Price) -> ex.Expr:
    return ex.requirement(ex.Not(amount)) if price is None else ex.Linear(((price, amount),))


def excess(amount: ex.Expr, most: int) -> ex.Expr:
    return ex.Extreme("max", (total(((1, amount),), -most), ex.ZERO))


def shortage(amount: ex.Expr, least: int) -> ex.Expr:
    return excess(total(((-1, amount),)), -least)


def outside(
    amount: ex.Expr, least: int | None, most: int | None, metric: str, price: Price
) -> ex.Expr:
    """The penalty for the distance of an amount from a range, which may be open at one end."""
    tests: list[ex.Expr] = []
    gaps: list[ex.Expr] = []
    if least is not None:
        tests.append(ex.Compare(">=", amount, ex.Const(least)))
        gaps.append(shortage(amount, least))
    if most is not None:
        tests.append(ex.Compare("<=", amount, ex.Const(most)))
        gaps.append(excess(amount, most))
    within = (
        ex.Compare("==", amount, ex.Const(least))
        if least is not None and least == most
        else all_of(tests)
    )
    if price is None:
        return ex.requirement(within)
    if metric == "hard":
        return priced(ex.Not(within), price)
    gap = gaps[0] if len(gaps) == 1 else ex.Extreme("max", tuple(gaps))
    return priced(ex.Binary("*", gap, gap) if metric == "quad" else gap, price)


def together(costs: Iterable[ex.Expr]) -> ex.Expr:
    """Their sum. Rules alone make one rule."""
    costs = list(costs)
    conditions = [ex.condition_of(cost) for cost in costs]
    if all(conditions):
        return ex.requirement(all_of(condition for condition in conditions if condition))
    return total((1, cost) for cost in costs)
