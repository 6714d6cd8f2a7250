"""Builds a network in code, from tables, callables, linear sums and global constraints."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from costnet.base.errors import InputError
from costnet.base.limits import DEFAULT_LIMITS
from costnet.compiler.builder import conditions
from costnet.compiler.builder.conditions import Successors
from costnet.compiler.builder.numbers import exact_of, finite, value_of
from costnet.compiler.builder.operands import Operands, Variables, pairs
from costnet.compiler.builder.scale import Cells, Draft, Weighted
from costnet.compiler.builder.tables import cells, distinct_costs
from costnet.compiler.model.data.frames import Labelled, unwrap
from costnet.compiler.network import Array, Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.functions import Origin, Scope, Value


class Builder:
    """Add variables and functions, then call `build`.

    A cost is any number, and `inf` forbids. Floats are rounded to nine decimal places, and every
    other kind of number is exact.

    Only `table`, `function` and `require` make tables. In the other methods a string names a
    variable, and a number may stand in its place. A condition must hold, unless it has a finite
    `penalty`: then breaking it makes the objective worse by that much.
    """

    def __init__(self, name: str = "network", *, maximize: bool = False) -> None:
        self._name = name
        self._variables = Variables()
        self._levels = [Draft(maximize)]  # the first also has all that forbids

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
            domain = tuple(value_of(value, name) for value in domain)
        DEFAULT_LIMITS.check("domain", len(domain), f"the domain of `{name}`")
        if not domain or None in set(domain) or len(set(domain)) < len(domain):
            raise InputError(f"the domain of `{name}` must hold distinct values, at least one")
        self._variables.add(name, domain)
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
            domains = [self._variables.domains[v] for v in variables]
            table = np.fromiter(cells(table, names, domains, origin, ()), object)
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

    def linear_cost(self, weights: Mapping[str, Any], label: str = "") -> None:
        """Costs the sum of each variable's value times its weight."""
        origin = Origin(label)
        terms = []
        for name, weight in pairs(weights, origin.name()):
            operands = Operands(self._variables, origin.name())
            (value,), scale = operands.numbers([name])
            factor = Fraction(finite(weight, origin.name()), scale)
            terms.append(Weighted(operands.scope, origin, value, factor))
        self._levels[-1].terms += terms

    def distinct(self, values: Iterable[Any], label: str = "", *, weight: Any = 1) -> None:
        """Costs `weight` for each different value among these."""
        origin = Origin(label)
        operands = Operands(self._variables, origin.name())
        count = conditions.distinct(operands, values)
        factor = finite(weight, origin.name())
        self._levels[-1].terms.append(Weighted(operands.scope, origin, count, factor))

    def linear_rule(
        self,
        weights: Mapping[str, Any],
        op: str,
        bound: Any,
        label: str = "",
        *,
        penalty: Any = math.inf,
    ) -> None:
        """The weighted sum is `op` the bound: one of `<=`, `<`, `==`, `!=`, `>` and `>=`."""
        self._condition(conditions.linear_rule, label, penalty, weights, op, bound)

    def all_different(
        self, values: Iterable[Any], label: str = "", *, penalty: Any = math.inf
    ) -> None:
        """No two of the values are equal."""
        self._condition(conditions.all_different, label, penalty, values)

    def allowed(
        self,
        values: Sequence[Any],
        rows: Iterable[Sequence[Any]],
        label: str = "",
        *,
        penalty: Any = math.inf,
    ) -> None:
        """The values are one of the rows."""
        self._condition(conditions.allowed, label, penalty, values, rows)

    def circuit(self, successors: Successors, label: str = "", *, penalty: Any = math.inf) -> None:
        """Following the successors visits every node in one tour.

        The nodes are the keys of a dict, or the positions in a list, from 0.
        """
        self._condition(conditions.circuit, label, penalty, successors)

    def subcircuit(
        self, successors: Successors, label: str = "", *, penalty: Any = math.inf
    ) -> None:
        """As `circuit`, but a node that is its own successor is left out."""
        self._condition(conditions.subcircuit, label, penalty, successors)

    def inverse(
        self, f: Successors, g: Successors, label: str = "", *, penalty: Any = math.inf
    ) -> None:
        """`f[i] == j` exactly when `g[j] == i`. Each is a dict, or a list counted from 0."""
        self._condition(conditions.inverse, label, penalty, f, g)

    def no_overlap(
        self, tasks: Iterable[Sequence[Any]], label: str = "", *, penalty: Any = math.inf
    ) -> None:
        """No two tasks run at once. Each is `(start, duration)`, and maybe then `present`."""
        self._condition(conditions.no_overlap, label, penalty, tasks)

    def cumulative(
        self,
        tasks: Iterable[Sequence[Any]],
        capacity: Any,
        label: str = "",
        *,
        penalty: Any = math.inf,
    ) -> None:
        """The running tasks fit. Each is `(start, duration, use)`, and maybe then `present`."""
        self._condition(conditions.cumulative, label, penalty, tasks, capacity)

    def regular(
        self,
        values: Sequence[Any],
        transitions: Iterable[Sequence[Any]],
        start: Any,
        accepting: Iterable[Any],
        label: str = "",
        *,
        penalty: Any = math.inf,
    ) -> None:
        """The deterministic automaton accepts the values. A transition is (state, value, state)."""
        self._condition(conditions.regular, label, penalty, values, transitions, start, accepting)

    def lex(
        self,
        left: Sequence[Any],
        op: str,
        right: Sequence[Any],
        label: str = "",
        *,
        penalty: Any = math.inf,
    ) -> None:
        """The two lists compare as in Python. `op` is one of `<=`, `<`, `>` and `>=`."""
        self._condition(conditions.lex, label, penalty, left, op, right)

    def then(self, *, maximize: bool = False) -> None:
        """Costs added from here on matter only among the optima of those before."""
        self._levels.append(Draft(maximize))

    def build(self) -> Network:
        domains = tuple(self._variables.domains)
        first, *later = (level.finish(domains) for level in self._levels)
        return Network(
            domains,
            tuple(Array(name, (), v) for name, v in self._variables.numbers.items()),
            first.functions,
            objective=first.objective,
            name=self._name,
            later=tuple(later),
        )

    def _condition(
        self, make: Callable[..., ex.Expr], label: str, penalty: Any, *arguments: Any
    ) -> None:
        cost = exact_of(penalty, f"the penalty of {Origin(label, hard=True).name()}")
        origin = Origin(label, hard=cost is None)
        operands = Operands(self._variables, origin.name())
        holds = make(operands, *arguments)
        if cost is None:
            self._levels[0].terms.append(Weighted(operands.scope, origin, ex.requirement(holds), 1))
        else:
            level = self._levels[-1]
            level.terms.append(Weighted(operands.scope, origin, ex.Not(holds), level.sign * cost))

    def _scope(self, names: Sequence[str]) -> Scope:
        names = [names] if isinstance(names, str) else list(names)
        scope = tuple(map(self._variables.number, names))
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"`{name}` is in this scope twice")
        return scope

    def _call(self, names: Sequence[str], call: Callable[..., Any], origin: Origin) -> None:
        scope = self._scope(names)
        domains = [self._variables.domains[v] for v in scope]
        DEFAULT_LIMITS.check("table", math.prod(map(len, domains)), f"the table of {origin.name()}")
        costs = np.fromiter((call(*values) for values in product(*domains)), object)
        self._add(scope, costs.reshape([len(domain) for domain in domains]), origin)

    def _add(self, scope: Scope, costs: Any, origin: Origin) -> None:
        shape = tuple(len(self._variables.domains[v]) for v in scope)
        if costs.shape != shape:
            raise InputError(f"the table of {origin.name()} has shape {costs.shape}, not {shape}")
        if costs.dtype == object:
            distinct, places = distinct_costs(costs.ravel())
        else:
            distinct, places = np.unique(costs.ravel(), return_inverse=True)
        owner = origin.name()
        exact = [exact_of(cost, owner) for cost in distinct]
        table = Cells(scope, origin, exact, places.reshape(shape))
        if origin.hard or len(self._levels) == 1:
            self._levels[0].terms.append(table)
            return
        if None in exact:
            self._levels[0].terms.append(table.as_rule())
        self._levels[-1].terms.append(table)
