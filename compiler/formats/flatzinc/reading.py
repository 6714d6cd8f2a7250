"""The second reading of a FlatZinc model: every variable's value, held to every constraint."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from costnet.base.errors import CheckError, Span
from costnet.base.records import entity
from costnet.compiler.evaluation.evaluate import level_values
from costnet.compiler.formats.flatzinc.definitions import Definitions
from costnet.compiler.formats.flatzinc.meanings import IMBALANCES, MEANINGS, rows
from costnet.compiler.formats.flatzinc.model import Atom, Atoms, Constraint, Model, Variable
from costnet.compiler.network import Assignment, Network

Values: TypeAlias = dict[Variable, int]

_SECONDS_PER_CONSTRAINT = 2e-5


@entity
class Reading:
    model: Model
    definitions: Definitions
    places: Mapping[Variable, int]  # of the variables that the network has

    @property
    def steps(self) -> int:
        return len(self.model.constraints)

    @property
    def seconds(self) -> float:
        return _SECONDS_PER_CONSTRAINT * self.steps

    def values(self, network: Network, assignment: Assignment) -> Values:
        domains: Any = network.domains
        return self.completed({v: domains[at][assignment[at]] for v, at in self.places.items()})

    def completed(self, values: Values) -> Values:
        """It needs every variable that is not defined. It fills in the others.

        Where a definition gives no value of the domain, any will do: the constraint then fails.
        """
        for v, constraint in self.definitions.items():
            if v not in values:
                value = _solved(v, constraint, values)
                is_inside = value is not None and (v.domain is None or value in v.domain)
                values[v] = (
                    value if value is not None and is_inside else next(iter(v.domain or [0]))
                )
        return values

    def cost(self, values: Values) -> int | None:
        """None if they are no solution."""
        if any(v.domain is not None and value not in v.domain for v, value in values.items()):
            return None
        for constraint in self.model.constraints:
            result = value_of(constraint.result, values)
            if constraint.is_half and not result:
                continue
            if MEANINGS[constraint.name](*_arguments(constraint, values)) != result:
                return None
        return value_of(self.model.goal.objective, values)

    def check(self, network: Network, assignment: Assignment) -> None:
        read, levels = (
            self.cost(self.values(network, assignment)),
            level_values(network, assignment),
        )
        if read != (translated := levels and levels[0]):
            cause = f"an assignment {_verdict(read)}, but as translated it {_verdict(translated)}"
            notes = ["this is a fault of costnet, not of the model"]
            span = Span(self.model.source.file)
            raise CheckError(f"the model was translated wrongly: {cause}", span, notes)


def _verdict(cost: object) -> str:
    return "is no solution" if cost is None else f"has the objective {cost}"


def value_of(atom: Atom, values: Values) -> int:
    return values[atom] if isinstance(atom, Variable) else int(atom)


def _arguments(constraint: Constraint, values: Values) -> list[Any]:
    numbers: list[Any] = []
    for own in constraint.arguments:
        if type(own) is Atoms:
            own = [*map(values.get, own.items, own.items)] if own.variables else own.items  # type: ignore[arg-type]
        numbers.append(values[own] if type(own) is Variable else own)
    return numbers


def _solved(v: Variable, constraint: Constraint, values: Values) -> int | None:
    if constraint.result is v:
        value = MEANINGS[constraint.name](*_arguments(constraint, values))
        return None if value is None else int(value)
    trials: list[Sequence[Any]] = []
    for values[v] in (0, 1):
        trials.append(_arguments(constraint, values))
    if constraint.name in IMBALANCES:
        at_zero, at_one = (IMBALANCES[constraint.name](*trial) for trial in trials)
        return at_zero // (at_zero - at_one)
    (key, cells), at = trials[0], constraint.arguments[0].items.index(v)
    found = (row[at] for row in rows(cells, len(key)) if [*row[:at], 0, *row[at + 1 :]] == key)
    return next(found, None)
