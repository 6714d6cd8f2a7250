"""Seeded random global constraints, over awkward operands."""

from itertools import product

from costnet.compiler.network import expressions as ex
from support.networks import random_expression

NAMES = (
    *("circuit", "subcircuit", "inverse", "no_overlap", "cumulative"),
    *("regular", "table", "lex", "distinct"),
)


def random_global(rng, name, slots, depth=1):
    """Mostly over plain variables, since wild operands seldom let it hold."""
    order = rng.sample(range(slots), slots)
    wildness = rng.choice([0, 0.2, 0.6])

    def operand():
        order.append(order.pop(0))
        slot = ex.Slot(order[0])
        if rng.random() >= wildness:
            return slot
        return rng.choice(
            [
                lambda: ex.Const(rng.randint(-1, 3)),
                lambda: ex.Linear(((rng.choice([1, 1, -1, 2, 10**5]), slot),), rng.randint(-1, 1)),
                lambda: ex.Element(slot, tuple(ex.Const(rng.randint(-1, 3)) for _ in range(4))),
                lambda: ex.Linear(((1, slot), (rng.choice([1, -1, 10**5]), ex.Slot(order[-1])))),
                lambda: random_expression(rng, slots, 1),
                lambda: random_expression(rng, slots, 2),
                lambda: random_global(rng, rng.choice(NAMES), slots, 0) if depth else slot,
            ]
        )()

    def amount():
        return operand() if rng.random() < 0.3 else ex.Const(rng.choice([-1, 0, 1, 1, 2, 2, 3]))

    def present():
        return ex.Compare("!=", operand(), ex.ONE) if rng.random() < 0.3 else ex.ONE

    count, payload = rng.choice([0, 1, 2, 3, 3, 3, 4, 4]), None
    layout = {
        "inverse": [operand, operand],
        "lex": [operand, operand],
        "no_overlap": [present, operand, amount],
        "cumulative": [present, operand, amount, amount],
        "distinct": [present, operand],
    }.get(name, [operand])
    operands = [
        make() for _ in range(count // 2 + 1 if name == "inverse" else count) for make in layout
    ]
    if name == "cumulative":
        operands.insert(0, amount())
    elif name == "lex":
        payload = rng.random() < 0.5
    elif name == "table":
        rows = list(product([-1, 0, 1, 2, 10**5], repeat=count))
        payload = tuple(rng.sample(rows, rng.randint(0, min(len(rows), 60))))
    elif name == "regular":
        states = range(rng.randint(1, 4))
        pairs = product(states, [-1, 0, 1, 2, 10**5])
        moves = tuple((*pair, rng.choice(states)) for pair in pairs if rng.random() < 0.8)
        payload = (moves, tuple(state for state in states if rng.random() < 0.6))
    return ex.Global(name, tuple(operands), payload)
