"""The keyword functions on how often values are taken."""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

from costnet.base.errors import InputError
from costnet.compiler.formats.keywords.parameters import (
    Parameters,
    Price,
    excess,
    outside,
    priced,
    shortage,
    together,
)
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import total

METRICS = ("hard", "lin", "quad", "var")  # the last is another name for `lin`


def all_different(metrics: Collection[str], p: Parameters) -> ex.Expr:
    metric, price, slots = p.choice(metrics), p.price(), p.slots
    if price is None or metric == "hard":
        return ex.requirement(ex.AllDifferent(slots))
    p.expect(len(slots) ** 2)
    equal = {
        (a, b): ex.Compare("==", slots[a], slots[b]) for a, b in combinations(range(len(slots)), 2)
    }
    if metric != "var":
        return ex.Linear(tuple((price, test) for test in equal.values()))
    # The arity less the distinct values is the number of variables that repeat an earlier one.
    repeats = (ex.Or(tuple(equal[a, b] for a in range(b))) for b in range(1, len(slots)))
    return ex.Linear(tuple((price, repeat) for repeat in repeats))


def _all_values(p: Parameters) -> range:
    p.expect(len(p.sizes) * max(p.sizes, default=0))
    return range(max(p.sizes, default=0))


def at_most_once(p: Parameters) -> ex.Expr:
    metric, price = p.choice(METRICS), p.price()
    if price is None:
        return ex.requirement(ex.AllDifferent(p.slots))
    return together(outside(p.count(p.slots, [v]), None, 1, metric, price) for v in _all_values(p))


def _bounds(p: Parameters) -> Iterator[tuple[int, int, int]]:
    for count, _ in enumerate(p.each("bounds", "bounds"), 1):
        p.expect(count * len(p.slots))
        yield p.whole("a value"), p.whole("a lower bound"), p.whole("an upper bound")


def cardinality(metrics: Collection[str], p: Parameters) -> ex.Expr:
    metric, price = p.choice(metrics), p.price()
    price = None if metrics == ("hard",) else price
    return together(
        outside(p.count(p.slots, [value]), least, most, metric, price)
        for value, least, most in _bounds(p)
    )


def soft_cardinality(metrics: Collection[str], p: Parameters) -> ex.Expr:
    """By `var`, one change of a variable mends both a shortage and an excess."""
    metric, price = p.choice(metrics), p.price()
    costs, shortages, excesses = [], [], []
    needed, room = 0, dict.fromkeys(_all_values(p), len(p.slots))
    for value, least, most in _bounds(p):
        count, needed, room[value] = p.count(p.slots, [value]), needed + least, most
        under, over = (p.price(""), p.price("")) if metric == "wdec" else (price, price)
        costs += [
            outside(count, least, None, "lin", under),
            outside(count, None, most, "lin", over),
        ]
        shortages.append((1, shortage(count, least)))
        excesses.append((1, excess(count, most)))
    if metric != "var" or price is None:
        return together(costs)
    if not needed <= len(p.slots) <= sum(room.values()):  # no changes would mend it
        return ex.FORBID
    return priced(ex.Extreme("max", (total(shortages), total(excesses))), price)


def soft_among(p: Parameters) -> ex.Expr:
    metric, price = p.choice(["var"]), p.price()
    least, most = p.whole("a lower bound", "min"), p.whole("an upper bound", "max")
    return outside(_count_of_values(p, p.slots), least, most, metric, price)


def among(p: Parameters) -> ex.Expr:
    metric, price, count = p.choice(METRICS), p.price(), _count_of_values(p, p.slots)
    least, most = p.whole("a lower bound", "min"), p.whole("an upper bound", "max")
    return outside(count, least, most, metric, price)


def among_to_variable(p: Parameters) -> ex.Expr:
    metric, price, (slots, last) = p.choice(["hard"]), p.price(), p.last_apart()
    return outside(total(((1, _count_of_values(p, slots)), (-1, last))), 0, 0, metric, price)


def _count_of_values(p: Parameters, slots: Sequence[ex.Slot]) -> ex.Expr:
    values = p.values()
    p.expect(len(values) * len(slots))
    return p.count(slots, values)


def _surpluses(p: Parameters, left: Sequence[ex.Slot], right: Sequence[ex.Slot]) -> list[ex.Expr]:
    return [total(((1, p.count(left, [v])), (-1, p.count(right, [v])))) for v in _all_values(p)]


def soft_same(p: Parameters) -> ex.Expr:
    price = p.price()
    if p.has_fields:
        left, right = ([p.variable() for _ in p.each("variables", f)] for f in ("vars1", "vars2"))
    else:
        lengths = p.whole("a length"), p.whole("a length")
        left, right = ([p.variable() for _ in range(length)] for length in lengths)
    if len(left) != len(right):
        raise InputError("this function takes two lists of variables of one length")
    return together(outside(own, None, 0, "lin", price) for own in _surpluses(p, left, right))


def _same(p: Parameters, metric: str, price: Price) -> list[ex.Expr]:
    return [outside(own, 0, 0, metric, price) for own in _surpluses(p, *p.halves())]


def same(p: Parameters) -> ex.Expr:
    return together(_same(p, p.choice(METRICS), p.price()))


def same_cardinality(p: Parameters) -> ex.Expr:
    metric, price = p.choice(METRICS), p.price()
    costs = [
        outside(p.count(half, [value]), least, most, metric, price)
        for value, least, most in _bounds(p)
        for half in p.halves()
    ]
    return together([*costs, *_same(p, metric, price)])
