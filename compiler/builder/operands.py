"""Variables by name, and constants, as the integer operands of one formula."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import lcm
from typing import Any, TypeAlias

from costnet.base.errors import InputError, did_you_mean
from costnet.compiler.builder.numbers import finite
from costnet.compiler.model.data.frames import Labelled, unwrap
from costnet.compiler.network import Domain
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import picked, total
from costnet.compiler.network.functions import Scope, Value, show_value

Code: TypeAlias = Callable[[Value], int | None]
"""The integer that stands for a value, or None if no operand can take it."""


class Variables:
    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}
        self.domains: list[Domain] = []

    def add(self, name: str, domain: Domain) -> None:
        if name in self.numbers:
            raise InputError(f"the variable `{name}` is added twice")
        self.numbers[name] = len(self.domains)
        self.domains.append(domain)

    def number(self, name: str) -> int:
        if name not in self.numbers:
            notes = did_you_mean(str(name), self.numbers)
            raise InputError(f"there is no variable `{name}`", notes=notes)
        return self.numbers[name]


class Operands:
    """An item is a variable's name, or a number. The scope grows as they are read."""

    def __init__(self, variables: Variables, owner: str) -> None:
        self.owner = owner
        self._variables = variables
        self._slots: dict[int, int] = {}

    @property
    def scope(self) -> Scope:
        return tuple(self._slots)

    def domain(self, item: Any) -> Domain:
        if isinstance(item, str):
            return self._variables.domains[self._variables.number(item)]
        return (finite(item, self.owner),)

    def coded(self, item: Any, code: Callable[[Any], int]) -> ex.Expr:
        codes = [code(value) for value in self.domain(item)]
        step = codes[1] - codes[0] if len(codes) > 1 else 0
        if codes == [codes[0] + step * at for at in range(len(codes))]:
            return self._progression(item, codes[0], step)
        return picked(self._slot(item), codes)

    def numbers(self, items: Sequence[Any]) -> tuple[list[ex.Expr], int]:
        """Their values times a scale that makes all of them whole, and that scale."""
        denominators = set()
        for item in items:
            for value in self._listed_values(item):
                if isinstance(value, str):
                    cause = f"`{item}`, in {self.owner}, can be {show_value(value)}"
                    raise InputError(f"{cause}, which is not a number")
                denominators.add(value.denominator)
        scale = lcm(*denominators)

        def scaled(item: Any) -> ex.Expr:
            if isinstance(domain := self.domain(item), range):
                return self._progression(item, domain[0] * scale, scale if len(domain) > 1 else 0)
            return self.coded(item, lambda value: int(value * scale))

        return list(map(scaled, items)), scale

    def ranks(self, items: Sequence[Any]) -> tuple[list[ex.Expr], Code]:
        """Integers in the order of the values, with numbers before strings."""
        if not any(isinstance(v, str) for item in items for v in self._listed_values(item)):
            exprs, scale = self.numbers(items)
            return exprs, lambda v: None if isinstance(v, str) or v * scale % 1 else int(v * scale)
        values = {value for item in items for value in self.domain(item)}
        ordered = sorted(values, key=lambda value: (isinstance(value, str), value))
        rank = {value: at for at, value in enumerate(ordered)}
        return [self.coded(item, rank.__getitem__) for item in items], rank.get

    def kinds(self, item: Any) -> set[bool]:
        """For its values, whether each is a string."""
        return {isinstance(value, str) for value in self._listed_values(item)} or {False}

    def _listed_values(self, item: Any) -> Iterable[Value]:
        """A range, which may be long, has only whole numbers and is left out."""
        return () if isinstance(domain := self.domain(item), range) else domain

    def _progression(self, item: Any, first: int, step: int) -> ex.Expr:
        return total([(step, self._slot(item))] if step else [], first)

    def _slot(self, name: str) -> ex.Slot:
        return ex.Slot(self._slots.setdefault(self._variables.number(name), len(self._slots)))


def listed(items: Any, owner: str, ordered: bool = True) -> list[Any]:
    items = unwrap(items, owner)
    if isinstance(items, Labelled):
        if len(items.dimensions) > 1:
            notes = ["help: pick its columns in order, and give `.to_numpy().tolist()`"]
            raise InputError(f"{owner} takes a list, not a frame", notes=notes)
        items = items.cells
    if isinstance(items, str):
        return [items]
    if isinstance(items, Mapping) or not isinstance(items, Iterable):
        raise InputError(f"{owner} takes a list, not {_kind(items)}")
    if ordered and isinstance(items, set | frozenset):
        raise InputError(f"{owner} takes a list, not a set, since the order matters")
    return list(items)


def rows_of(rows: Any, lengths: Sequence[int], noun: str, owner: str) -> list[list[Any]]:
    found = [listed(row, f"each {noun} of {owner}") for row in listed(rows, owner, ordered=False)]
    for at, row in enumerate(found, 1):
        if len(row) not in lengths:
            wanted = " or ".join(map(str, lengths))
            raise InputError(f"{noun} {at} of {owner} has {len(row)} items, not {wanted}")
    return found


def pairs(mapping: Any, owner: str) -> list[tuple[Any, Any]]:
    """Of a dict or a series."""
    if not hasattr(mapping, "items") or getattr(mapping, "ndim", 1) != 1:
        raise InputError(f"{owner} takes a dict, not {_kind(mapping)}")
    return list(mapping.items())


def _kind(value: Any) -> str:
    return f"a value of type `{type(value).__name__}`"
