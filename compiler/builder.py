"""Builds a network in code, from numpy tables and Python callables."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import product
from numbers import Rational
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from costnet.base.errors import InputError, Refusal, did_you_mean
from costnet.base.limits import DEFAULT_LIMITS
from costnet.base.numbers import Exact, read_decimal, simplest
from costnet.compiler.model.data.frames import Labelled, unwrap
from costnet.compiler.model.data.keys import entry_name
from costnet.compiler.model.data.labels import keyed
from costnet.compiler.model.members import Members
from costnet.compiler.network import Array, Domain, Network
from costnet.compiler.network.costs import FORBIDDEN, Objective
from costnet.compiler.network.functions import Origin, Scope, Table, Value

_DIGITS = 9


class Builder:
    """Add variables and functions, then call `build`.

    A cost is any number, and `inf` forbids. Floats are rounded to nine decimal places, and every
    other kind of number is exact.
    """

    def __init__(self, name: str = "network", *, maximize: bool = False) -> None:
        self._name = name
        self._sign = -1 if maximize else 1
        self._numbers: dict[str, int] = {}
        self._domains: list[Domain] = []
        self._tables: list[tuple[Scope, Origin, list[Exact | None], Any]] = []

    def variable(self, name: str, domain: int | Iterable[Value]) -> str:
        """A variable with these values, or with the values 0 to `domain` - 1. Returns its name."""
        domain = unwrap(domain, f"the domain of `{name}`")
        if isinstance(domain, Labelled):
            if len(domain.dimensions) > 1:
                raise InputError(f"the domain of `{name}` must be one column, not a frame")
            domain = domain.cells
        if isinstance(domain, int | np.integer):
            domain = range(domain)
        if not (isinstance(domain, range) and domain.step == 1):
            domain = tuple(_value(value, name) for value in domain)
        DEFAULT_LIMITS.check("domain", len(domain), f"the domain of `{name}`")
        if not domain or None in set(domain) or len(set(domain)) < len(domain):
            raise InputError(f"the domain of `{name}` must hold distinct values, at least one")
        if name in self._numbers:
            raise InputError(f"the variable `{name}` is added twice")
        self._numbers[name] = len(self._domains)
        self._domains.append(domain)
        return name

    def table(self, scope: Sequence[str], costs: ArrayLike, label: str = "") -> None:
        """Costs with one axis for each variable of the scope, in the order of its domain.

        A series or a frame is matched to the domains by its labels.
        """
        variables, origin = self._scope(scope), Origin(label)
        names = [scope] if isinstance(scope, str) else list(scope)
        table = unwrap(costs, f"the table of {origin.name()}")
        if not isinstance(table, np.ndarray) or table.ndim < len(variables):
            # Left to itself, numpy would make floats of a list's integers, and drop its masks.
            domains = [self._domains[v] for v in variables]
            table = np.fromiter(_cells(table, names, domains, origin, ()), object)
            table = table.reshape([len(domain) for domain in domains])
        self._add(variables, table, origin)

    def function(self, scope: Sequence[str], cost: Callable[..., Any], label: str = "") -> None:
        """Costs what `cost` returns for the scope's values. It is called once for each tuple."""
        self._call(scope, cost, Origin(label))

    def require(self, scope: Sequence[str], holds: Callable[..., Any], label: str = "") -> None:
        """Forbids the tuples of values for which `holds` is false."""
        origin = Origin(label, hard=True)
        owner = origin.name()

        def cost(*values: Value) -> float:
            unwrap(truth := holds(*values), owner)  # refuses a masked truth, which tests false
            return 0 if truth else math.inf

        self._call(scope, cost, origin)

    def build(self) -> Network:
        finite = (cost for *_, costs, _ in self._tables for cost in costs if cost is not None)
        scale = math.lcm(*{cost.denominator for cost in finite})
        functions = []
        for scope, origin, costs, places in self._tables:
            whole = [None if cost is None else int(self._sign * cost * scale) for cost in costs]
            allowed = [cost for cost in whole if cost is not None] or [0]
            shift = min(allowed)
            if max(allowed) - shift >= FORBIDDEN:
                raise Refusal(
                    f"the costs of {origin.name()} span more than 2^63 units of 1/{scale}"
                )
            table = np.array(
                [FORBIDDEN if cost is None else cost - shift for cost in whole], np.int64
            )
            functions.append(Table(scope, np.asarray(table[places]), origin._replace(shift=shift)))
        offset = sum(function.origin.shift for function in functions)
        return Network(
            tuple(self._domains),
            tuple(Array(name, (), v) for name, v in self._numbers.items()),
            tuple(functions),
            objective=Objective(offset, Fraction(1, scale), self._sign),
            name=self._name,
        )

    def _scope(self, names: Sequence[str]) -> Scope:
        names = [names] if isinstance(names, str) else list(names)
        for name in names:
            if name not in self._numbers:
                notes = did_you_mean(str(name), self._numbers)
                raise InputError(f"there is no variable `{name}`", notes=notes)
            if names.count(name) > 1:
                raise InputError(f"`{name}` is in this scope twice")
        return tuple(self._numbers[name] for name in names)

    def _call(self, names: Sequence[str], call: Callable[..., Any], origin: Origin) -> None:
        scope = self._scope(names)
        domains = [self._domains[v] for v in scope]
        DEFAULT_LIMITS.check("table", math.prod(map(len, domains)), f"the table of {origin.name()}")
        costs = np.fromiter((call(*values) for values in product(*domains)), object)
        self._add(scope, costs.reshape([len(domain) for domain in domains]), origin)

    def _add(self, scope: Scope, costs: Any, origin: Origin) -> None:
        shape = tuple(len(self._domains[v]) for v in scope)
        if costs.shape != shape:
            raise InputError(f"the table of {origin.name()} has shape {costs.shape}, not {shape}")
        if costs.dtype == object:
            distinct, places = _distinct(costs.ravel())
        else:
            distinct, places = np.unique(costs.ravel(), return_inverse=True)
        owner = origin.name()
        exact = [_exact(cost, owner) for cost in distinct]
        self._tables.append((scope, origin, exact, places.reshape(shape)))


def _cells(
    costs: Any, names: Sequence[str], domains: Sequence[Domain], origin: Origin, at: tuple[Any, ...]
) -> Iterator[Any]:
    """The costs under the values `at` of the first variables, last variable fastest."""
    if len(at) == len(domains):
        yield costs
        return
    name, domain = origin.label or "costs", domains[len(at)]
    costs = unwrap(costs, f"the table of {origin.name()}")
    if isinstance(costs, Labelled):
        axes = [d if isinstance(d, range) else Members(d) for d in domains[len(at) :]]
        costs = costs.converted(name, lambda item: _item(item, origin.name()))
        costs = keyed(costs, names[len(at) :], axes)
    if isinstance(costs, dict):
        if absent := [value for value in domain if value not in costs]:
            raise InputError(f"{entry_name(name, (*at, absent[0]))} is missing")
        if len(costs) == len(domain):
            costs = [costs[value] for value in domain]
    is_list = isinstance(costs, Sequence | np.ndarray) and not isinstance(costs, str)
    if not is_list or len(costs) != len(domain):
        shape = tuple(map(len, domains))
        note = f"{entry_name(name, at)} must have {len(domain)} entries"
        raise InputError(f"the table of {origin.name()} does not have shape {shape}", notes=[note])
    if len(at) + 1 == len(domains):
        yield from costs
        return
    for value, part in zip(domain, costs, strict=True):
        yield from _cells(part, names, domains, origin, (*at, value))


def _distinct(costs: Iterable[Any]) -> tuple[Any, Any]:
    """As `np.unique` with its inverse. An integer and the float that equals it are kept apart."""
    distinct: list[Any] = []
    seen: dict[Any, int] = {}
    places: list[int] = []
    for cost in costs:
        key = (type(cost), cost) if isinstance(cost, int | float | np.number) else len(places)
        places.append(seen.setdefault(key, len(distinct)))
        if places[-1] == len(distinct):
            distinct.append(cost)
    return distinct, np.array(places)


def _item(item: Any, owner: str) -> Any:
    """A label or a cell of a frame: what is not a single finite value is left as it is."""
    if isinstance(item, list | tuple | np.ndarray) or (value := _value(item, owner)) is None:
        return item
    return value


def _value(value: Any, owner: str) -> Any:
    return str(value) if isinstance(value, str) else _exact(value, owner)


def _exact(value: Any, owner: str) -> Exact | None:
    value = unwrap(value, owner)
    if isinstance(value, int | np.integer | np.bool_) and not isinstance(value, np.timedelta64):
        return int(value)
    if isinstance(value, Rational) and not isinstance(value, np.generic):
        return simplest(Fraction(int(value.numerator), int(value.denominator)))
    if str(value).lower().lstrip("-") in ("inf", "infinity") and not isinstance(value, str):
        return None
    if isinstance(value, str) or (exact := read_decimal(str(value))) is None:
        shown = "a series" if isinstance(value, Labelled) else f"`{value}`"
        raise InputError(f"{shown}, in {owner}, is not a number")
    if isinstance(value, Decimal):
        return exact
    # 1e23 means what it says. But 2.0 ** 60, which takes every digit to print, prints rounded.
    is_whole = isinstance(value, float | np.floating) and value.is_integer()
    if is_whole and len(str(abs(exact)).rstrip("0")) > np.finfo(np.asarray(value).dtype).precision:
        return int(value)
    return simplest(round(Fraction(exact), _DIGITS))
