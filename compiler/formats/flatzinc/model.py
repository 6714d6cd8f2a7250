"""A FlatZinc model as plain data."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from costnet.base.text import Source

Ints: TypeAlias = range | frozenset[int]


class Variable:
    """With no domain it is any integer."""

    __slots__ = ("domain", "is_bool", "line", "name", "number")

    def __init__(
        self, number: int, name: str, domain: Ints | None, is_bool: bool, line: int
    ) -> None:
        self.number, self.name, self.line = number, name, line
        self.domain, self.is_bool = domain, is_bool


Atom: TypeAlias = int | Variable


class Constraint(NamedTuple):
    """The value of `name(arguments)` is `result`. That of a plain condition is the constant 1."""

    name: str
    arguments: Sequence[Any]  # as its signature says
    result: Atom
    is_half: bool  # a result that is 0 says nothing
    defines: Variable | None  # only a hint
    label: str
    line: int

    @property
    def is_plain(self) -> bool:
        return type(self.result) is not Variable and self.result == 1

    def inputs(self) -> Iterator[Variable]:
        for argument in self.arguments:
            if type(argument) is Variable:
                yield argument
            elif type(argument) is Atoms:
                yield from argument.variables

    def variables(self) -> Iterator[Variable]:
        yield from self.inputs()
        if type(self.result) is Variable:
            yield self.result


class Atoms:
    """An array. Many constraints may share one, so it is gone through only once."""

    __slots__ = ("is_bool", "items", "variables")

    def __init__(self, items: Sequence[Atom]) -> None:
        self.items = tuple([int(item) if type(item) is bool else item for item in items])
        self.variables = [item for item in items if type(item) is Variable]
        self.is_bool = all(map(is_bool, items))


def is_bool(atom: object) -> bool:
    return atom.is_bool if type(atom) is Variable else type(atom) is bool


class Output(NamedTuple):
    name: str
    axes: tuple[range, ...]  # none for a single variable
    entries: Sequence[Atom]
    is_bool: bool


class Goal(NamedTuple):
    sign: int  # 1 to minimise, -1 to maximise, and 0 to satisfy
    objective: Atom
    line: int


class Model(NamedTuple):
    source: Source
    variables: Sequence[Variable]
    constraints: Sequence[Constraint]
    outputs: Sequence[Output]
    goal: Goal

    def title(self, variable: Variable) -> str:
        """For a message: MiniZinc's name for an array's entry means nothing to the modeller."""
        for output in self.outputs:
            if output.axes and variable in output.entries:
                return f"an entry of `{output.name}`"
        return f"`{variable.name}`"


def ends(numbers: Ints) -> tuple[int, int]:
    """The least and the greatest. They cross if there are none."""
    if isinstance(numbers, range):
        return numbers.start, numbers.stop - 1
    return min(numbers, default=1), max(numbers, default=0)
