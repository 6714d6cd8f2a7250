"""Puts definitions in the place of their variables, which brings back the model's own functions.

A variable stays if its definition is large and would be written more than once.
"""

from collections import Counter
from collections.abc import Callable
from math import prod
from typing import NamedTuple

from costnet.base.errors import CostnetError
from costnet.base.limits import Limits
from costnet.compiler.formats.flatzinc import algebra
from costnet.compiler.formats.flatzinc.algebra import FALSE, TRUE, bounded, flat
from costnet.compiler.formats.flatzinc.bounds import bounds_of
from costnet.compiler.formats.flatzinc.builtins import REPEATING, Builtins
from costnet.compiler.formats.flatzinc.definitions import Definitions
from costnet.compiler.formats.flatzinc.model import Ints, Model, Variable, ends
from costnet.compiler.network import terms
from costnet.compiler.network.terms import Term
from costnet.compiler.passes.lower import SMALL

_SMALL_SIZE = 48  # nodes of a term that may be written any number of times
_MOST_SIZE = 100_000  # of one that is repeated only because its variable would be too large
_DEEPEST = 24
_MOST_LISTED = 32  # a larger domain with few holes is a range, and a rule


class Rule(NamedTuple):
    condition: Term
    label: str
    line: int


class Substituted(NamedTuple):
    """A term names a variable by its number in the model."""

    domains: dict[Variable, range | tuple[int, ...]]  # of the variables that stay
    rules: list[Rule]
    objective: Term
    worst: int | None  # the objective may be no worse, and no rule says so


def substitute(model: Model, definitions: Definitions, limits: Limits) -> Substituted:
    return _Substitution(model, definitions, limits).run()


class _Substitution:
    def __init__(self, model: Model, definitions: Definitions, limits: Limits) -> None:
        self._model, self._definitions, self._limits = model, definitions, limits
        self._bounds = bounds_of(model, definitions, limits)
        self._values: dict[Variable, Term] = {}
        self._builtins = Builtins(self._values.__getitem__, limits)
        self._domains: dict[Variable, range | tuple[int, ...]] = {}
        self._sizes: dict[int, int] = {}
        self._rules: list[Rule] = []
        self._worst: int | None = None
        self._uses = Counter(v for own in model.constraints for v in own.variables())
        self._uses.update(v for c in model.constraints if c.name in REPEATING for v in c.inputs())
        self._uses.subtract(definitions.keys())
        if isinstance(objective := model.goal.objective, Variable):
            self._uses[objective] += 1

    def run(self) -> Substituted:
        model, builtins = self._model, self._builtins
        for v in model.variables:
            if v not in self._definitions:
                self._impose(v.name, v.line, self._keep, v, *self._bounds[v.number])
        for v, constraint in self._definitions.items():
            self._impose(constraint.label, constraint.line, self._define, v)
        defining = set(map(id, self._definitions.values()))
        for constraint in model.constraints:
            if id(constraint) not in defining:
                self._impose(constraint.label, constraint.line, builtins.holds, constraint)
        objective = builtins.atom(model.goal.objective)
        return Substituted(self._domains, self._rules, objective, self._worst)

    def _impose(self, label: str, line: int, make: Callable[..., Term], *arguments: object) -> None:
        """Adds the condition that `make` gives, and all that its terms need."""
        self._limits.poll()
        try:
            conditions = [make(*arguments), *self._builtins.needs]
        except CostnetError as error:
            raise type(error)(error.message, self._model.source.line(line), error.notes) from None
        self._builtins.needs.clear()
        for condition in conditions:
            for part in condition.operands if condition.op == "and" else (condition,):
                if part.op != "const" or not part.payload:
                    self._rules.append(Rule(part, label, line))

    def _allowed(self, v: Variable, low: int, high: int) -> Ints:
        if not isinstance(v.domain, frozenset):
            return range(low, high + 1)
        return frozenset(value for value in v.domain if low <= value <= high)

    def _keep(self, v: Variable, low: int, high: int) -> Term:
        """Gives what its domain leaves to a rule."""
        allowed = self._allowed(v, low, high)
        low, high = ends(allowed)
        if low >= high:
            self._domains[v], self._values[v] = range(low, low + 1), terms.constant(low)
            return TRUE if low == high else FALSE
        size = high - low + 1
        count = len(allowed) if isinstance(allowed, frozenset) else size
        is_listed = count < size and (count <= _MOST_LISTED or 2 * count < size)
        size = self._sizes[v.number] = count if is_listed else size
        if size > self._limits["domain"]:
            self._limits.check("domain", size, f"the domain of {self._model.title(v)}")
        index = terms.variable(v.number, size)
        if is_listed:
            self._domains[v] = values = tuple(sorted(allowed))
            self._values[v] = terms.lookup(index, values)
            return TRUE
        self._domains[v], self._values[v] = range(low, high + 1), terms.linear([1], [index], low)
        return algebra.among(self._values[v], allowed)

    def _define(self, v: Variable) -> Term:
        """Gives the condition that is left: its domain, or else its definition."""
        term = self._builtins.definition(v, self._definitions[v])
        self._limits.check("bits", max(term.high, -term.low).bit_length(), "this value")
        low, high = self._bounds[v.number]
        low, high = max(low, term.low), min(high, term.high)
        allowed, worst = self._allowed(v, low, high), None
        sign, objective, _ = self._model.goal
        is_ceiling = v is objective and self._uses[v] == 1 and term.op == "linear"
        if is_ceiling and isinstance(allowed, range):
            worst = high if sign > 0 else low
            allowed = range(low, term.high + 1) if sign > 0 else range(term.low, high + 1)
        inside = algebra.among(term, allowed)
        uses = self._uses[v] + (inside.op == "or")  # which repeats it for each run of values
        if not self._is_worth_keeping(term, uses, inside is not TRUE, high - low):
            self._worst = self._worst if worst is None else worst
            self._values[v] = bounded(term, *ends(allowed))
            return inside
        in_domain = self._keep(v, low, high)
        is_equal = algebra.compare("==", algebra.difference(self._values[v], term), 0)
        return algebra.connected("and", (in_domain, is_equal))

    def _is_worth_keeping(self, term: Term, uses: int, is_checked: bool, span: int) -> bool:
        if term.op != "linear" and term.depth > _DEEPEST:
            return True
        if uses + is_checked <= 1 or self._is_small(term):
            return False
        if span >= self._limits["domain"] and term.size <= _MOST_SIZE:
            return False
        is_cheap_sum = term.op == "linear" and uses <= 1
        return not (is_cheap_sum and all(map(self._is_small, flat(term).operands)))

    def _is_small(self, term: Term) -> bool:
        if term.size > _SMALL_SIZE:
            return False
        scope, waiting = set(), [term]
        for part in waiting:
            waiting += part.operands
            if part.op == "var":
                scope.add(part.payload)
        return len(scope) <= 2 or prod(map(self._sizes.__getitem__, scope)) <= SMALL
