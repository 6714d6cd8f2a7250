"""The numbers within which an external solver's bounds and proofs are believed.

They come from seeded networks against brute force, with OR-Tools 9.15, and
`tests/backends/test_ranges.py` holds each solver to them. RC2 counts in Python's integers, and so
needs none.
"""

from typing import NamedTuple


class Range(NamedTuple):
    """Each number is in units of its sum's common factor."""

    solver: str
    row: int  # how far from 0 the sum of a constraint may go
    objective: int  # what the objective's terms may add up to, in one round
    most: int  # it is given no larger objective even to look for solutions


CPSAT = Range("CP-SAT", row=2**50, objective=2**46, most=2**61)
"""It reckons in 64-bit integers, but its bounds are doubles, which are wrong from 2^53 up, and its
presolve rewrites the objective. No row up to 2^61 has failed, without the step below."""

CPSAT_FULL_PRESOLVE = 2**28
"""With a larger row, presolve leaves out its search for constraints that include one another. That
step adds coefficients in 32 bits, and has cut off the optimum on rows from 2^36 up."""

CPSAT_PRODUCT = 2**44
"""Its own product, quotient and remainder get no larger number. Beyond this they are rows."""

CPSAT_GLOBAL = 2**26
"""Nor do its global constraints, which multiply durations by uses, and add those up."""

SCIP = Range("SCIP", row=10**7, objective=10**8, most=10**12)
"""Its tolerances are 10^-9 of a total, so from 10^9 up it takes two whole numbers for one. Rows
keep a wider margin, since their conditions enlarge them. One beyond `most` is refused."""
