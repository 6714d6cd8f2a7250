"""The second reading: a compiled network, held against the interpreter on one assignment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from costnet.base.errors import CheckError, Refusal, Span
from costnet.base.numbers import Exact
from costnet.compiler.evaluation.evaluate import total_cost
from costnet.compiler.model.interpreter import Interpreter, Value
from costnet.compiler.network import Assignment, Network
from costnet.compiler.network.functions import show_value
from costnet.grammar import tree

_SHOWN_VARIABLES = 12


@dataclass(frozen=True)
class SecondReading:
    statements: Sequence[tree.Statement]
    data: Mapping[str, list[Value]]
    steps: int
    seconds: float

    def check(self, network: Network, assignment: Assignment) -> None:
        total = total_cost(network, assignment)
        compiled = None if total is None else network.objective.value(total)
        if (read := self.cost(network, assignment)) != compiled:
            labels = zip(network.domains[:_SHOWN_VARIABLES], assignment, strict=False)
            shown = [
                f"{network.variable_name(v)} = {show_value(d[k])}"
                for v, (d, k) in enumerate(labels)
            ]
            shown += ["..."] * (len(assignment) > _SHOWN_VARIABLES)
            raise _mismatch(
                f"an assignment {_verdict(read)}, but as compiled it {_verdict(compiled)}",
                network,
                [f"the assignment has {', '.join(shown)}"] * bool(shown),
            )

    def cost(self, network: Network, assignment: Assignment) -> Exact | None:
        """By the text alone. The network only names the values."""
        try:
            interpreter = Interpreter(self.statements, self.data)
            return interpreter.cost(_labels(network, assignment, interpreter))
        except RecursionError:
            raise Refusal("the model's calls nest too deeply to be checked") from None


def _labels(
    network: Network, assignment: Assignment, interpreter: Interpreter
) -> dict[str, list[Value]]:
    declared = {
        name: [own if isinstance(own, range) else own.items for own in (*axes, domain)]
        for name, (axes, domain) in interpreter.variables.items()
    }
    labels = {}
    for array in network.arrays:
        *axes, domain = declared.pop(array.name, [()])
        if tuple(axes) != array.axes or any(
            network.domains[v] != domain for v in array.variables[:1]
        ):
            raise _mismatch(f"its text declares `{array.name}` otherwise", network)
        labels[array.name] = [domain[assignment[v]] for v in array.variables]
    return labels


def _verdict(cost: Exact | None) -> str:
    return "is forbidden" if cost is None else f"costs {cost}"


def _mismatch(cause: str, network: Network, notes: Sequence[str] = ()) -> CheckError:
    span = Span(network.files[0]) if network.files else None
    notes = [*notes, "this is a fault of costnet, not of the model"]
    return CheckError(f"the model was compiled wrongly: {cause}", span, notes)
