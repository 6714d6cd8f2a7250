"""Bounds for the integers that have none, or more values than the limit, by propagation."""

from collections import defaultdict, deque
from collections.abc import Iterator
from math import inf
from typing import Any

from costnet.base.errors import CostnetError, Refusal
from costnet.base.limits import Limits
from costnet.compiler.formats.flatzinc.builtins import Builtins
from costnet.compiler.formats.flatzinc.definitions import Definitions
from costnet.compiler.formats.flatzinc.model import Atom, Constraint, Model, Variable, ends
from costnet.compiler.formats.flatzinc.rows import Row, row_of, tuples_of
from costnet.compiler.formats.flatzinc.signatures import FUNCTIONS
from costnet.compiler.network.terms import Term

_MOST_CHANGES = 16  # of one variable's finite bounds: a cycle can shave them off one at a time


def bounds_of(model: Model, definitions: Definitions, limits: Limits) -> list[tuple[int, int]]:
    """By a variable's number. They keep every solution, or in an optimisation every best one."""
    propagation = _Propagation(model, definitions, limits)
    propagation.run()
    if propagation.bound_objective():
        propagation.run()
    for v in sorted(model.variables, key=definitions.__contains__):
        low, high = propagation.reach(v)
        if low == -inf or high == inf:
            if any(least > most for least, most in propagation.bounds):
                propagation.bounds[v.number] = (1, 0)
                continue
            side = "bounds" if -low == high else "lower bound" if low == -inf else "upper bound"
            raise Refusal(
                f"{model.title(v)} has no {side}, and the constraints imply none",
                model.source.line(v.line),
                ["help: declare it with a domain, such as `var 0..1000`"],
            )
    return propagation.bounds


class _Propagation:
    """A bound is an integer, or an infinite float. The two are never added: that could overflow."""

    def __init__(self, model: Model, definitions: Definitions, limits: Limits) -> None:
        self._model, self._definitions, self._limits = model, definitions, limits
        self.bounds: list[tuple[Any, Any]] = [
            (-inf, inf) if v.domain is None else ends(v.domain) for v in model.variables
        ]
        self._readers: dict[Variable, list[Constraint]] = {
            v: []
            for v, (low, high) in zip(model.variables, self.bounds, strict=True)
            if v.domain is None or high - low >= limits["domain"]
        }
        self._changes: dict[Variable, int] = defaultdict(int)
        self._concerned: dict[int, Constraint] = {}
        for constraint in (*definitions.values(), *model.constraints) if self._readers else ():
            if id(constraint) not in self._concerned:
                for v in self._readers.keys() & constraint.variables():
                    self._readers[v].append(self._concerned.setdefault(id(constraint), constraint))

    def reach(self, atom: Atom) -> tuple[Any, Any]:
        return self.bounds[atom.number] if isinstance(atom, Variable) else (atom, atom)

    def run(self) -> None:
        waiting = dict(self._concerned)
        queue = deque(waiting)
        while queue:
            self._limits.poll()
            constraint = waiting.pop(queue.popleft())
            try:
                implied = list(self._implied(constraint))
            except CostnetError as error:
                span = self._model.source.line(constraint.line)
                raise type(error)(error.message, span, error.notes) from None
            for atom, low, high in implied:
                if isinstance(atom, Variable) and self._narrow(atom, low, high, constraint):
                    news = {id(own): own for own in self._readers[atom] if id(own) not in waiting}
                    waiting |= news
                    queue += news

    def _narrow(self, v: Variable, low: Any, high: Any, cause: Constraint) -> bool:
        """A defined variable takes no bound that it can do without: that would be one more rule."""
        if v not in self._readers:
            return False
        old = self.bounds[v.number]
        if self._changes[v] >= _MOST_CHANGES or self._definitions.get(v, cause) is not cause:
            low, high = low if old[0] == -inf else old[0], high if old[1] == inf else old[1]
        self.bounds[v.number] = new = max(old[0], low), min(old[1], high)
        self._changes[v] += new != old
        for end in new:
            if isinstance(end, int):
                span = self._model.source.line(v.line)
                self._limits.check("bits", end.bit_length(), "a bound of this variable", span)
        return new != old

    def _implied(self, constraint: Constraint) -> Iterator[tuple[Atom, Any, Any]]:
        name, arguments = constraint.name, constraint.arguments
        if name in FUNCTIONS:
            yield from self._through_function(constraint)
        elif not constraint.is_plain:
            return
        elif row := row_of(constraint):
            for sign in {"==": (1, -1), "<=": (1,), "!=": ()}[row.op]:
                yield from self._through_row(row, sign)
        elif name == "set_in":
            yield arguments[0], *ends(arguments[1])
        elif name == "costnet_table":
            tuples = tuples_of(constraint)
            for at, atom in enumerate(arguments[0].items):
                yield atom, *ends(frozenset(own[at] for own in tuples))
        elif name == "costnet_regular":
            low, high = ends(frozenset(arguments[2].items))
            yield from ((atom, low, high) for atom in arguments[0].items)
        elif name in ("costnet_circuit", "costnet_subcircuit", "costnet_inverse"):
            for array, start in zip(arguments, reversed(arguments), strict=True):
                for atom in array.items if isinstance(start, int) else ():
                    yield atom, start, start + len(array.items) - 1

    def _through_row(self, row: Row, sign: int) -> Iterator[tuple[Atom, Any, Any]]:
        """`sign` times the sum is at most `sign` times the bound."""
        least = {v: self.reach(v)[sign * weight < 0] for v, weight in row.weights.items()}
        endless = [v for v, end in least.items() if isinstance(end, float)]
        loads = {v: sign * row.weights[v] * end for v, end in least.items() if isinstance(end, int)}
        slack = sign * row.bound - sum(loads.values())
        for v in (endless or row.weights) if len(endless) < 2 else ():
            weight, room = sign * row.weights[v], slack + loads.get(v, 0)
            yield (v, -inf, room // weight) if weight > 0 else (v, -(room // -weight), inf)

    def _through_function(self, constraint: Constraint) -> Iterator[tuple[Atom, Any, Any]]:
        name, arguments, result = constraint.name, constraint.arguments, constraint.result
        low, high = self.reach(result)
        if name.endswith("_element"):
            yield arguments[0], 1, len(arguments[1].items)
        elif name == "int_abs":
            yield from ((result, 0, inf), (arguments[0], -high, high))
        elif "max" in name or "min" in name:
            for v in constraint.inputs():
                yield (v, -inf, high) if "max" in name else (v, low, inf)
        elif name == "int_times":
            for own, other in (arguments, arguments[::-1]):
                least, most = self.reach(other)
                if own is other or not least <= 0 <= most or not low <= 0 <= high:
                    yield own, min(low, -high), max(high, -low)
        reaches = [self.reach(v) for v in constraint.inputs()]
        if all(-inf < least <= most < inf for least, most in reaches):
            stand_ins = Builtins(lambda v: Term("var", 0, (), *self.reach(v)), self._limits)
            value = stand_ins.value(constraint)
            yield result, value.low, value.high

    def bound_objective(self) -> bool:
        """Or else the parts of its sum, if nothing but the goal cares what that comes to."""
        sign, objective, _ = self._model.goal
        if not isinstance(objective, Variable) or objective not in self._readers:
            return False
        if (sum_ := self._definitions.get(objective)) is None:
            return self._bound_pushed(objective, sign, None)
        is_alone = all(own is sum_ for own in self._readers[objective])
        if not is_alone or objective.domain is not None or sum_.result is objective:
            return False
        weights = dict((row_of(sum_) or Row({}, "==", 0)).weights)
        factor = -sign * weights.pop(objective, 0)
        signs = [(v, 1 if factor * weight > 0 else -1) for v, weight in weights.items()]
        return sum(self._bound_pushed(v, own, sum_) for v, own in signs if v in self._readers) > 0

    def _bound_pushed(self, v: Variable, sign: int, sum_: Constraint | None) -> bool:
        """`sign * v` is best least. If only inequalities push it up, it need go no farther."""
        near, far = self.reach(v)[::sign]
        if isinstance(far, int) or isinstance(near, float):
            return False
        needed = sign * near
        for constraint in (own for own in self._readers[v] if own is not sum_):
            if not constraint.is_plain or not (row := row_of(constraint)) or row.op != "<=":
                return False
            if (weight := sign * row.weights.pop(v, 0)) < 0:
                worst = [(w, self.reach(u)[w > 0]) for u, w in row.weights.items()]
                if any(isinstance(end, float) for _, end in worst):
                    return False
                needed = max(needed, -((row.bound - sum(w * end for w, end in worst)) // -weight))
        self.bounds[v.number] = (near, needed) if sign > 0 else (-needed, near)
        return True
