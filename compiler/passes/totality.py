"""An expression that may be undefined, as a check and a value that never is.

A helper variable has a value in every assignment, also where its formula never gets to it.
"""

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import Parts


def check(expr: ex.Expr, parts: Parts) -> ex.Expr:
    """True where the expression is defined, and undefined elsewhere."""
    low, _, total = parts.bounds(expr)
    return ex.ONE if total else ex.Compare(">=", expr, ex.Const(low))


def made_total(expr: ex.Expr, parts: Parts) -> ex.Expr:
    """The same value where there is one, and some other elsewhere."""
    bounds = parts.bounds(expr)
    if bounds.total or bounds.empty:
        return expr if bounds.total else ex.ZERO
    given = ex.operands(expr)
    new = [made_total(operand, parts) for operand in given]
    match expr:
        case ex.If() | ex.Element():
            for at in range(1, len(given)):
                if parts.bounds(given[at]).empty:
                    new[at] = ex.Const(bounds.low)
            if isinstance(expr, ex.Element):
                new[0] = _clamped(new[0], 0, len(expr.options) - 1, parts)
        case ex.Binary(op="**"):
            new[1] = _clamped(new[1], 0, parts.bounds(expr.right).high, parts)
        case ex.Binary(op="//" | "%") if 0 in parts.values(new[1]):
            low, high, _ = parts.bounds(expr.right)
            divisor = parts.define(new[1])
            new[1] = ex.If(divisor, divisor, ex.Const(high or low))
    return ex.with_operands(expr, new)


def _clamped(expr: ex.Expr, low: int, high: int, parts: Parts) -> ex.Expr:
    bounds = parts.bounds(expr)
    if bounds.low < low:
        expr = ex.Extreme("max", (expr, ex.Const(low)))
    return ex.Extreme("min", (expr, ex.Const(high))) if max(bounds.high, low) > high else expr
