"""Finds the variables that CP-SAT should have as numbers alone.

A time of 200 values that is only compared with 0, or with deadlines, would else get a literal for
each value, and presolve spends seconds on a few dozen of those.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.functions import Formula, Function

MOST_LISTED_VALUES = 256  # arithmetic on a variable with more goes by rows, not value by value
FEW_VALUES = 32
_VALUES_PER_TEST = 4


def quantities_of(functions: Iterable[Function], sizes: Sequence[int]) -> set[int]:
    """Those with many values, of which few are singled out by `==` or `!=`."""
    wide = {v for v, size in enumerate(sizes) if FEW_VALUES < size <= MOST_LISTED_VALUES}

    @cache
    def tests_in(expr: ex.Expr) -> frozenset[ex.Expr]:
        if isinstance(expr, ex.Compare) and expr.op in ("==", "!=") and len(ex.slots(expr)) == 1:
            return frozenset([expr])
        return frozenset().union(*map(tests_in, ex.operands(expr)))

    counts = Counter[int]()
    for function in functions if wide else ():
        if isinstance(function, Formula) and not wide.isdisjoint(function.scope):
            counts.update(function.scope[ex.slots(test)[0]] for test in tests_in(function.expr))
    return {v for v in wide if _VALUES_PER_TEST * counts[v] < sizes[v]}
