"""The keyword functions of two variables, and the largest of some unary costs."""

from costnet.base.errors import InputError, Refusal
from costnet.compiler.formats.keywords.parameters import Parameters, Price, priced
from costnet.compiler.network import expressions as ex

_X, _Y = ex.Slot(0), ex.Slot(1)


def _check_pair(p: Parameters) -> None:
    if len(p.slots) != 2:
        raise InputError(f"this function takes two variables, not {len(p.slots)}")


def gap(op: str, p: Parameters) -> ex.Expr:
    _check_pair(p)
    constant, tolerance = p.whole("a constant"), p.whole("a tolerance")
    sign = -1 if "<" in op else 1
    gap: ex.Expr = ex.Linear(((sign, _Y), (-sign, _X)), sign * constant + (op in ("<", ">")))
    gap = ex.Abs(gap) if op == "=" else ex.Extreme("max", (gap, ex.ZERO))
    within = ex.Compare("<=", gap, ex.Const(max(tolerance, 0)))
    if tolerance <= 0:
        return ex.requirement(within)
    if p.unit is None:
        raise Refusal(f"`{op}` with a tolerance is not supported in a file that maximises")
    return ex.If(within, priced(gap, p.unit), ex.FORBID)


def _apart(p: Parameters) -> ex.Expr:
    _check_pair(p)
    x_length, y_length = p.whole("a constant"), p.whole("a constant")
    return ex.Or(
        (
            ex.Compare(">=", _X, ex.Linear(((1, _Y),), y_length)),
            ex.Compare(">=", _Y, ex.Linear(((1, _X),), x_length)),
        )
    )


def disjunction(p: Parameters) -> ex.Expr:
    return priced(ex.Not(_apart(p)), p.price())


def optional_disjunction(p: Parameters) -> ex.Expr:
    apart = _apart(p)
    ends = [(slot, ex.Const(p.whole("a largest value"))) for slot in (_X, _Y)]
    parked = [ex.Compare("==", *end) for end in ends]
    costs = ex.Linear(tuple((1, priced(test, p.price())) for test in parked))
    allowed = ex.And((*(ex.Compare("<=", *end) for end in ends), ex.Or((*parked, apart))))
    return ex.If(allowed, costs, ex.FORBID)


def largest(p: Parameters) -> ex.Expr:
    p.expect(sum(p.sizes))
    default = p.price("defaultcost")
    costs: list[list[Price]] = [[default] * size for size in p.sizes]
    for _ in p.each("tuples", "tuples"):
        slot, value, cost = p.variable(), p.whole("a value"), p.price("")
        if 0 <= value < p.sizes[slot.position]:
            costs[slot.position][value] = cost
    unary = (
        ex.Element(slot, tuple(ex.FORBID if cost is None else ex.Const(cost) for cost in own))
        for slot, own in zip(p.slots, costs, strict=True)
    )
    return ex.Extreme("max", (ex.ZERO, *unary))
