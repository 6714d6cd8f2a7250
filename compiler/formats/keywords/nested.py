"""The keyword function that holds the cost of a whole other problem within a range."""

from costnet.base.errors import InputError
from costnet.compiler.evaluation.tabulate import tabulate_function
from costnet.compiler.formats.keywords.parameters import Parameters, outside
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import total
from costnet.compiler.network.functions import Formula, Table
from costnet.compiler.passes.levels import as_expression


def cost_within(p: Parameters) -> ex.Expr:
    """Its last two parameters only tell toulbar2 what it may assume."""
    inner = p.network() if p.has_fields else None
    if p.unit is None:
        raise InputError("a problem within another is not supported in a file that maximises")
    least, beyond = p.total("a lower bound", "lb"), p.total("an upper bound", "ub")
    for field in ("duplicatehard", "strongduality"):
        p.whole("0 or 1", field)
    inner = inner or p.network()
    if list(inner.sizes) != list(p.sizes):
        raise InputError("the inner problem must have the variables of this scope, in its order")
    if least is None:
        return ex.FORBID
    terms, entries = [], 0
    for function in (*inner.functions, *inner.sparse):
        if not isinstance(function, Formula):
            function = Table(function.scope, tabulate_function(function, p.sizes, p.limits))
            p.expect(entries := entries + function.costs.size)
        terms.append((1, ex.rename(as_expression(function), function.scope)))
    offset, ceiling = inner.objective.offset, inner.ceiling
    assert ceiling is not None, "both formats have an upper bound"
    ceiling = ceiling if beyond is None else min(ceiling, beyond - offset)
    return outside(total(terms), least - offset, ceiling - 1, "hard", None)
