"""The keyword functions of .wcsp and .cfn files, as expressions."""

from collections.abc import Sequence
from itertools import combinations
from typing import Protocol

from costnet.base.errors import InputError, Refusal
from costnet.base.limits import Limits
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.intervals import Intervals

SUPPORTED = (">=", ">", "<=", "<", "=", "disj", "sdisj", "knapsack", "salldiff")

_X, _Y = ex.Slot(0), ex.Slot(1)


class Parameters(Protocol):
    def whole(self, what: str) -> int: ...

    def word(self, what: str) -> str: ...

    def cost(self, what: str) -> int | None:
        """None forbids."""


def keyword_function(
    keyword: str, sizes: Sequence[int], parameters: Parameters, limits: Limits, unit: int = 1
) -> ex.Expr:
    """Errors have no place. `unit` is the cost of a gap of 1."""
    if keyword not in SUPPORTED:
        notes = [f"the supported ones are {', '.join(SUPPORTED)}"]
        raise Refusal(f"the keyword function `{keyword[:40]}` is not supported", notes=notes)
    if keyword == "knapsack":
        capacity = parameters.whole("a capacity")
        terms = tuple((parameters.whole("a weight"), ex.Slot(at)) for at in range(len(sizes)))
        if max(sizes, default=0) > 2:
            raise InputError("`knapsack` takes variables of two values")
        return ex.requirement(ex.Compare(">=", ex.Linear(terms), ex.Const(capacity)))
    if keyword == "salldiff":
        expr = _soft_all_different(sizes, parameters, limits)
    elif len(sizes) != 2:
        raise InputError(f"`{keyword}` takes two variables, not {len(sizes)}")
    elif keyword in ("disj", "sdisj"):
        expr = _disjunction(keyword, parameters)
    else:
        expr = _gap(keyword, parameters.whole("a constant"), parameters.whole("a tolerance"), unit)
    if Intervals(sizes)(expr).high >= FORBIDDEN:
        raise Refusal(f"the costs of this `{keyword}` can pass 2^63")
    return expr


def _priced(amount: ex.Expr, price: int | None) -> ex.Expr:
    if price is None:
        return ex.requirement(ex.Not(amount))
    return ex.Linear(((price, amount),))


def _gap(keyword: str, constant: int, tolerance: int, unit: int) -> ex.Expr:
    sign = -1 if "<" in keyword else 1
    gap: ex.Expr = ex.Linear(((sign, _Y), (-sign, _X)), sign * constant + (keyword in ("<", ">")))
    gap = ex.Abs(gap) if keyword == "=" else ex.Extreme("max", (gap, ex.ZERO))
    within = ex.Compare("<=", gap, ex.Const(max(tolerance, 0)))
    return (
        ex.If(within, ex.Linear(((unit, gap),)), ex.FORBID)
        if tolerance > 0
        else ex.requirement(within)
    )


def _disjunction(keyword: str, parameters: Parameters) -> ex.Expr:
    x_length, y_length = parameters.whole("a constant"), parameters.whole("a constant")
    apart = ex.Or(
        (
            ex.Compare(">=", _X, ex.Linear(((1, _Y),), y_length)),
            ex.Compare(">=", _Y, ex.Linear(((1, _X),), x_length)),
        )
    )
    if keyword == "disj":
        return _priced(ex.Not(apart), parameters.cost("a cost"))
    ends = [(slot, ex.Const(parameters.whole("a largest value"))) for slot in (_X, _Y)]
    parked = [ex.Compare("==", *end) for end in ends]
    costs = ex.Linear(tuple((1, _priced(test, parameters.cost("a cost"))) for test in parked))
    allowed = ex.And((*(ex.Compare("<=", *end) for end in ends), ex.Or((*parked, apart))))
    return ex.If(allowed, costs, ex.FORBID)


def _soft_all_different(sizes: Sequence[int], parameters: Parameters, limits: Limits) -> ex.Expr:
    metric, price = parameters.word("`var`, `dec` or `decbi`"), parameters.cost("a cost")
    if metric not in ("var", "dec", "decbi"):
        raise InputError(f"expected `var`, `dec` or `decbi`, found `{metric[:40]}`")
    slots = tuple(map(ex.Slot, range(len(sizes))))
    if price is None:
        return ex.requirement(ex.AllDifferent(slots))
    limits.check("unrolled", len(sizes) ** 2, "this `salldiff`")
    equal = {
        (a, b): ex.Compare("==", slots[a], slots[b]) for a, b in combinations(range(len(slots)), 2)
    }
    if metric != "var":
        return ex.Linear(tuple((price, test) for test in equal.values()))
    # The arity less the distinct values is the number of variables that repeat an earlier one.
    repeats = (ex.Or(tuple(equal[a, b] for a in range(b))) for b in range(1, len(slots)))
    return ex.Linear(tuple((price, repeat) for repeat in repeats))
