"""The keyword functions that compare one sum with a bound."""

from collections.abc import Iterable

from costnet.base.errors import InputError
from costnet.compiler.formats.keywords.counting import METRICS
from costnet.compiler.formats.keywords.parameters import (
    Parameters,
    Price,
    outside,
    priced,
    together,
)
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import all_of, total

# The range of the left side less the right.
_RANGES = {"==": (0, 0), "<=": (None, 0), "<": (None, -1), ">=": (0, None), ">": (1, None)}


def _heading(p: Parameters) -> tuple[str, Price, str]:
    return p.choice(METRICS), p.price(), p.choice([*_RANGES, "!="], "comparator")


def _compared(
    left: Iterable[ex.Expr], right: ex.Expr, metric: str, price: Price, op: str
) -> ex.Expr:
    difference = total([*((1, term) for term in left), (-1, right)])
    if op == "!=":
        return priced(ex.Compare("==", difference, ex.ZERO), price)
    return outside(difference, *_RANGES[op], metric, price)


def weighted_sum(p: Parameters) -> ex.Expr:
    heading = _heading(p)
    return _compared(p.slots, ex.Const(p.whole("a right-hand side", "to")), *heading)


def sum_to_variable(p: Parameters) -> ex.Expr:
    slots, last = p.last_apart()
    return _compared(slots, last, *_heading(p))


def overlap(p: Parameters) -> ex.Expr:
    heading, pairs = _heading(p), zip(*p.halves(), strict=True)
    shared = [all_of((ex.Compare("==", x, y), ex.Compare("!=", x, ex.ZERO))) for x, y in pairs]
    return _compared(shared, ex.Const(p.whole("a right-hand side", "to")), *heading)


def _at_least(terms: Iterable[tuple[int, ex.Expr]], least: int) -> ex.Expr:
    return outside(total(terms), least, None, "hard", None)


def diverse(p: Parameters) -> ex.Expr:
    distance = p.whole("a distance", "distance")
    same = [(1, p.takes(slot, [p.whole("a value")])) for slot in p.each_variable("values")]
    return outside(total(same), None, len(same) - distance, "hard", None)


def clique(p: Parameters) -> ex.Expr:
    most = p.whole("the most that may hold", "rhs")
    members = [(1, p.takes(slot, p.values(""))) for slot in p.each_variable("values")]
    return outside(total(members), None, most, "hard", None)


def knapsack(p: Parameters) -> ex.Expr:
    """Each weight is for its variable's value 1."""
    capacity = p.whole("a capacity", "capacity")
    weights = [p.whole("a weight", "weights") for _ in p.slots]
    if max(p.sizes, default=0) > 2:
        raise InputError(
            "this knapsack takes variables of two values",
            notes=["help: `knapsackv` gives a weight to any value"],
        )
    return _at_least(zip(weights, p.slots, strict=True), capacity)


def knapsack_with_conflicts(p: Parameters) -> ex.Expr:
    """toulbar2 reads its weights as those of `knapsackp`, though its manual says `knapsack`."""
    rules = [knapsack_by_variable(p)]
    for _ in p.each("at-most-one rules"):
        members = [(1, p.takes(p.variable(), [p.whole("a value")])) for _ in p.each("variables")]
        rules.append(outside(total(members), None, 1, "hard", None))
    return together(rules)


def _item(p: Parameters, slot: ex.Slot) -> tuple[int, ex.Expr]:
    taken = p.takes(slot, [p.whole("a value")])
    return p.whole("a weight"), taken


def knapsack_by_variable(p: Parameters) -> ex.Expr:
    capacity = p.whole("a capacity", "capacity")
    items = [_item(p, slot) for slot in p.each_variable("weights") for _ in p.each("values")]
    return _at_least(items, capacity)


def knapsack_by_triples(p: Parameters) -> ex.Expr:
    capacity = p.whole("a capacity", "capacity")
    return _at_least(
        [_item(p, p.variable()) for _ in p.each("triples", "weightedvalues")], capacity
    )
