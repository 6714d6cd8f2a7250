"""A solution as the model's output variables, whether or not the network has them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

from costnet.base.errors import InputError, Span, did_you_mean
from costnet.base.records import entity
from costnet.compiler.formats.flatzinc.model import Output, Variable
from costnet.compiler.formats.flatzinc.reading import Reading, Values, value_of
from costnet.compiler.formats.labels import Labels
from costnet.compiler.network import Array, Assignment, Network

_ANY = range(-(2**61), 2**61)


@entity
class Outputs:
    reading: Reading

    @property
    def is_satisfaction(self) -> bool:
        return not self.reading.model.goal.sign

    def _with_the_rest(self) -> list[Output]:
        """And the variables that cannot be worked out from those."""
        model, definitions = self.reading.model, self.reading.definitions
        named = {entry for output in model.outputs for entry in output.entries}
        rest = (v for v in model.variables if v not in named and v not in definitions)
        return [*model.outputs, *(Output(v.name, (), (v,), v.is_bool) for v in rest)]

    def names(self) -> Network:
        outputs = self._with_the_rest()
        return _network_of(outputs, [_ANY for output in outputs for _ in output.entries])

    def shown(
        self, network: Network, assignment: Assignment, whole: bool
    ) -> tuple[Network, Assignment]:
        values, outputs = self.reading.values(network, assignment), self.reading.model.outputs
        outputs = self._with_the_rest() if whole or not outputs else outputs
        numbers = [value_of(entry, values) for output in outputs for entry in output.entries]
        return _network_of(outputs, [range(n, n + 1) for n in numbers]), [0] * len(numbers)

    def read(self, network: Network, solution: Mapping[str, Any], span: Span | None) -> list[int]:
        """What can be worked out may be left out. If it is given, it must agree."""
        reading, outputs = self.reading, {own.name: own for own in self._with_the_rest()}
        for name in solution.keys() - outputs.keys():
            raise InputError(
                f"there is no variable `{name}`", span, did_you_mean(str(name), outputs)
            )
        given = [
            (name, entry, number)
            for name, value in solution.items()
            for entry, number in zip(
                outputs[name].entries, _numbers(name, outputs[name].axes, value, span), strict=True
            )
        ]
        values: Values = {v: n for _, v, n in given if type(v) is Variable and v in reading.places}
        for v in reading.places.keys() - values.keys() - reading.definitions.keys():
            raise InputError(f"the solution gives no value for {reading.model.title(v)}", span)
        labels, assignment = Labels(network), [0] * len(network.domains)
        for v, number in values.items():  # before anything is worked out from it
            labels.value(reading.places[v], number, span)
        reading.completed(values)
        for name, entry, number in given:
            if (own := value_of(entry, values)) != number:
                cause = f"the solution has {number} in `{name}`, where the rest of it gives {own}"
                raise InputError(cause, span)
        for v, at in reading.places.items():
            assignment[at] = labels.value(at, values[v], span)
        return assignment

    def lines(self, network: Network, assignment: Assignment) -> Iterator[str]:
        """As a FlatZinc solver prints them."""
        values = self.reading.values(network, assignment)
        for name, axes, entries, is_bool in self.reading.model.outputs:
            numbers = [value_of(entry, values) for entry in entries]
            text = ", ".join(
                [("false", "true")[n] for n in numbers] if is_bool else map(str, numbers)
            )
            if axes:
                ranges = ", ".join(f"{axis.start}..{axis.stop - 1}" for axis in axes)
                text = f"array{len(axes)}d({ranges}, [{text}])"
            yield f"{name} = {text};"

    def deciding(self) -> list[int]:
        """The network's variables on which the output depends."""
        reading = self.reading
        seen = {v for own in reading.model.outputs for v in own.entries if type(v) is Variable}
        for v, constraint in reversed(reading.definitions.items()):
            if v in seen and v not in reading.places:
                seen.update(constraint.inputs())
        return [at for v, at in reading.places.items() if v in seen]


def _network_of(outputs: Sequence[Output], domains: Sequence[range]) -> Network:
    firsts = accumulate((len(output.entries) for output in outputs), initial=0)
    pairs = zip(outputs, firsts, strict=False)
    return Network(tuple(domains), tuple(Array(o.name, o.axes, at, o.is_bool) for o, at in pairs))


def _numbers(name: str, axes: Sequence[range], value: Any, span: Span | None) -> Iterator[int]:
    if not axes:
        if not hasattr(value, "__index__"):
            raise InputError(f"`{name}` takes whole numbers, not `{str(value)[:40]}`", span)
        yield int(value)
    elif isinstance(value, str) or not hasattr(value, "__len__") or len(value) != len(axes[0]):
        raise InputError(f"`{name}` needs {len(axes[0])} entries along an axis", span)
    else:
        for part in value:
            yield from _numbers(name, axes[1:], part, span)
