"""Minimises a program on a solver that is right only within a range of numbers.

An objective beyond the range is taken in rounds, its leading digits first. Write it as
`unit * coarse + rest`, and let the solver prove the least `coarse`. A solution's cost then leaves
`coarse` only a little room above that, so a row and a small variable `excess` can stand for it, and
the next round minimises `unit * excess + rest`, whose numbers are smaller. Nothing is rounded away.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from costnet.backends.contract.engine import Monitor
from costnet.backends.drivers.answers import report_solution
from costnet.base.errors import CheckError
from costnet.compiler.encoding.program import Form, Program, combined
from costnet.compiler.encoding.ranges import Range
from costnet.compiler.encoding.variables import Variables
from costnet.compiler.network import Network

Values: TypeAlias = Sequence[int]
"""A value for each of a program's variables, the first at index 0."""

_LEAST_SHRINKING = 4  # of the rest, for a round to at least halve the objective
_LAST_SECONDS = 0.5  # a solver that ends within these has ended for the time limit


class Ending(NamedTuple):
    """If it is `finished`, the values are claimed to be optimal, or there to be none."""

    finished: bool
    values: Values | None = None


Solver: TypeAlias = Callable[[Program, Callable[[Values], None], Callable[[int], None]], Ending]
"""Tells of solutions, and of bounds on the objective without its offset, as it goes."""


def minimise(
    network: Network, variables: Variables, monitor: Monitor, safe: Range, solver: Solver
) -> tuple[str, ...]:
    """Uses up the program. Returns warnings that say why there is no proof."""
    return _Rounds(network, variables, monitor, safe, solver).run()


class _Rounds:
    def __init__(
        self, network: Network, variables: Variables, monitor: Monitor, safe: Range, solver: Solver
    ) -> None:
        self._network, self._variables, self._monitor = network, variables, monitor
        self._program, self._safe, self._solver = variables.program, safe, solver
        self._best: int | None = None  # of this solver's own solutions, whatever the ceiling

    def run(self) -> tuple[str, ...]:
        program, safe, monitor = self._program, self._safe, self._monitor
        program.relax_soft_clauses()
        objective = combined([(1, Form(program.objective))], program.offset)
        if (size := program.largest_row()) > safe.row:
            return self._unproved(objective, "a sum in a constraint", size, safe.row)
        while not monitor.stopped():
            size = program.size(objective.weights)
            fits = size <= safe.objective * math.gcd(*objective.weights.values())
            # The coarse objective becomes a row, which must leave room for its excess.
            most = safe.objective if fits else min(safe.objective, safe.row // 2)
            unit, coarse, rest = _split(objective, program, most)
            if _LEAST_SHRINKING * program.size(rest.weights) > size:  # small weights, wide integers
                return self._unproved(objective, "the total cost", size, safe.objective)
            base = program.bounds(rest)[0]
            finished, values = self._round(coarse, unit, base)
            if not finished:
                return self._unfinished()
            if values is None:
                monitor.infeasible()
                break
            if self._best is None or not program.admits(values):
                return (f"{safe.solver}'s optimum holds only to its tolerances, so it is no proof",)
            least = sum(weight * values[x - 1] for x, weight in coarse.weights.items())
            monitor.bound(lower := base + unit * least)
            ends = (self._best, monitor.incumbent(), self._network.ceiling)
            if fits or any(end is not None and lower >= end for end in ends):
                break
            excess = program.whole(0, (self._best - lower) // unit)
            program.require(combined([(1, coarse), (-1, excess)]), "<=", least)
            objective = combined([(unit, excess), (1, rest)], unit * least)
        return ()

    def _round(self, coarse: Form, unit: int, base: int) -> Ending:
        return self._solve(coarse, lambda bound: self._monitor.bound(base + unit * bound))

    def _solve(self, objective: Form, on_bound: Callable[[int], None]) -> Ending:
        self._program.objective = objective.weights
        ending = self._solver(self._program, self._found, on_bound)
        if ending.values is not None:
            self._found(ending.values)
        return ending

    def _found(self, values: Values) -> None:
        try:
            cost = report_solution(
                self._network, self._variables, self._monitor, lambda x: values[x - 1]
            )
        except CheckError:
            if self._program.admits(values):  # then the fault is ours, and not the solver's
                raise
        else:
            self._best = cost if self._best is None else min(self._best, cost)

    def _unproved(self, objective: Form, what: str, size: int, most: int) -> tuple[str, ...]:
        """Takes the solver's solutions, and none of its claims."""
        self._solve(_split(objective, self._program, self._safe.most)[1], lambda _: None)
        self._monitor.bound(least := self._program.bounds(objective)[0])
        if self._best == least:  # that takes no solver's word
            return ()
        return (
            f"{self._safe.solver} proves nothing here: {what} can reach {size:,}, and its "
            f"arithmetic is safe up to {most:,}; `maxsat` and the native engines are exact",
        )

    def _unfinished(self) -> tuple[str, ...]:
        left = self._monitor.remaining()
        if self._monitor.stopped() or (left is not None and left < _LAST_SECONDS):
            return ()
        return (f"{self._safe.solver} gave up without a proof",)


def _split(objective: Form, program: Program, most: int) -> tuple[int, Form, Form]:
    """The objective as `unit * coarse + rest`, where the size of `coarse` is at most `most`."""
    step = math.gcd(*objective.weights.values()) or 1
    unit = step * max(-(-program.size(objective.weights) // (step * most)), 1)
    digits = {x: w // unit if w > 0 else -(-w // unit) for x, w in objective.weights.items()}
    coarse = combined([(1, Form(digits))])
    return unit, coarse, combined([(1, objective), (-unit, coarse)])
