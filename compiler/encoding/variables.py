"""A network's variables in a program: as literals for their values, as numbers, or as both."""

from collections.abc import Callable, Sequence

from costnet.compiler.encoding.program import Form, Program, combined, minus, of_literal
from costnet.compiler.network.intervals import Intervals

_MOST_LITERALS_FOR_A_NUMBER = 256


class Variables:
    """Each view is made when it is first asked for, and tied to the other if there are both."""

    def __init__(self, program: Program, sizes: Sequence[int], numbered: int = 0) -> None:
        self.program = program
        self.sizes = sizes
        self.listings: dict[object, list[int | None]] = {}  # expressions of one variable, by value
        self.intervals: dict[tuple[int, ...], Intervals] = {}  # by the sizes of a scope
        self.quantities: set[int] = set()  # a condition on one is a row, until it has literals
        self._literals: dict[int, Sequence[int]] = {}
        self._numbers: dict[int, Form] = {}
        self._subsets: dict[tuple[int, ...], int] = {}
        for v, size in enumerate(sizes[:numbered]):
            if program.integers:
                self._numbers[v] = Form({program.variable(0, size - 1): 1})
                if size == 2:
                    self._literals[v] = (-v - 1, v + 1)
            elif size == 1:
                self._literals[v] = [program.variable()]
                program.clauses.append(self._literals[v])
            else:
                self.literals(v)

    def literals(self, v: int) -> Sequence[int]:
        """One for each value. Exactly one is true."""
        if (literals := self._literals.get(v)) is None:
            program, size = self.program, self.sizes[v]
            if size == 1:
                literals = (program.true,)
            elif size == 2:
                literals = (-(true := program.variable()), true)
            else:
                literals = [program.variable() for _ in range(size)]
                program.exactly_one.append(literals)
            self._literals[v] = literals
            if v in self._numbers:
                program.require(minus(self._numbers[v], self._weighted(v)), "==")
        return literals

    def has_literals(self, v: int) -> bool:
        return v in self._literals

    def number(self, v: int) -> Form:
        """The index of its value."""
        if v not in self._numbers:
            size, program = self.sizes[v], self.program
            few = 2 if program.integers else _MOST_LITERALS_FOR_A_NUMBER
            if size <= few or (v in self._literals and not program.integers):
                self.literals(v)
                self._numbers[v] = self._weighted(v)
            else:
                self._numbers[v] = program.whole(0, size - 1)
                if v in self._literals:
                    program.require(minus(self._numbers[v], self._weighted(v)), "==")
        return self._numbers[v]

    def _weighted(self, v: int) -> Form:
        return combined(enumerate(map(of_literal, self._literals[v])))

    def among(self, v: int, chosen: Sequence[bool]) -> int:
        """A literal that says whether the variable has one of the chosen values."""
        literals, program = self.literals(v), self.program
        inside = tuple(literal for literal, yes in zip(literals, chosen, strict=True) if yes)
        outside = tuple(literal for literal, yes in zip(literals, chosen, strict=True) if not yes)
        sign, fewer = (1, inside) if len(inside) <= len(outside) else (-1, outside)
        if len(fewer) < 2:
            return sign * (fewer[0] if fewer else -program.true)
        if fewer not in self._subsets:
            any_of = self._subsets[fewer] = program.variable()
            program.exactly_one.append([-any_of, *fewer])
        return sign * self._subsets[fewer]

    def hint(self, assignment: Sequence[int]) -> dict[int, int]:
        """The values of the program's variables that say this assignment."""
        values = {}
        for v, value in enumerate(assignment):
            for k, literal in enumerate(self._literals.get(v, ())):
                values[abs(literal)] = int((k == value) == (literal > 0))
            if self.sizes[v] > 2 and v in self._numbers and self.program.integers:
                values |= dict.fromkeys(self._numbers[v].weights, value)
        return values

    def decode(self, value_of: Callable[[int], int]) -> list[int]:
        values = [0] * len(self.sizes)
        for v, (weights, constant) in self._numbers.items():
            values[v] = constant + sum(weight * value_of(x) for x, weight in weights.items())
        for v, literals in self._literals.items():
            holding = (
                k for k, literal in enumerate(literals) if value_of(abs(literal)) == (literal > 0)
            )
            values[v] = next(holding, -1)
        return values
