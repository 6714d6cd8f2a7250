"""Warnings for an export that is exact, but that the programs which read its format get wrong."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from costnet.compiler.encoding import ranges
from costnet.compiler.encoding.program import Program, Row
from costnet.compiler.formats import uai
from costnet.compiler.network.costs import Objective

_MOST_FOR_TOULBAR2 = 10**17  # it fails from 2^63 / 18, and on clauses from a third of that
_MOST_IN_A_DOUBLE = 10**15  # every decimal of 15 digits survives
_FINEST_FOR_A_MIP_SOLVER = Fraction(1, 10**5)  # their absolute gaps are about a tenth of this


def of_levels(objective: Objective) -> Iterator[str]:
    terms = [
        f"{weight * own.sign / own.unit} * level {number}"
        for number, (weight, own) in enumerate(objective.levels, 1)
    ]
    if terms:
        total = " + ".join(terms).replace("+ -", "- ")
        yield f"the levels are merged, so other programs minimize one total: {total}"


def of_total(total: int) -> Iterator[str]:
    """`total` is the most that the file's costs add up to, in units of their last digit."""
    if total > _MOST_FOR_TOULBAR2:
        yield "these costs can pass 10^17 units, so toulbar2 may fail or find no solution"


def of_probabilities(unit: Fraction, functions: int) -> Iterator[str]:
    if unit <= uai.UNIT * functions:
        yield (
            "a program that rounds each logarithm to 7 places, as toulbar2 does, "
            "cannot tell all these costs apart, and may miss the optimum"
        )


def of_cpsat(program: Program, offset: int, unit: Fraction) -> Iterator[str]:
    """Its error in a cost grows with the largest term, even one that the solution does not pay."""
    size = _size(program, program.objective)
    if size > ranges.CPSAT.objective or (size + abs(offset)) * unit.numerator > _MOST_IN_A_DOUBLE:
        yield (
            f"these costs can pass 15 digits or vary by {ranges.CPSAT.objective:,} units, and "
            "CP-SAT holds its offset, cost and bound as doubles, so it may round them or miss "
            "the optimum"
        )
    if _largest(program, program.rows) > ranges.CPSAT_FULL_PRESOLVE:
        yield (
            f"a sum here can pass {ranges.CPSAT_FULL_PRESOLVE:,}, where CP-SAT may lose the "
            "optimum unless it is run with presolve_inclusion_work_limit=0"
        )


def of_mip(
    program: Program, rows: Iterable[Row], objective: dict[int, int], unit: Fraction
) -> Iterator[str]:
    total = _size(program, objective)
    if max(total, _largest(program, rows)) > ranges.SCIP.row:
        yield f"a sum here can pass {ranges.SCIP.row:,} units, so a MIP solver may miss the optimum"
    elif total and unit < _FINEST_FOR_A_MIP_SOLVER:
        yield "these costs are finer than 0.00001, so a MIP solver may miss the optimum"
    elif total * unit > _MOST_IN_A_DOUBLE:
        yield "these costs can pass 15 digits, which a MIP solver rounds or takes for infinity"


def _size(program: Program, weights: dict[int, int]) -> int:
    return sum(abs(weight) * program.highs[x] for x, weight in weights.items())


def _largest(program: Program, rows: Iterable[Row]) -> int:
    return max((_size(program, row.weights) for row in rows), default=0)
