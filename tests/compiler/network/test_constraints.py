import random
from itertools import permutations, product

import pytest

from costnet.compiler.evaluation.evaluate import expression_value
from costnet.compiler.evaluation.tabulate import tabulate
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints import constraint_named
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.intervals import Intervals
from support.constraints import NAMES, random_global
from support.networks import assignments


def grouped(values, size):
    return [values[at : at + size] for at in range(0, len(values), size)]


def is_tour(values, nodes):
    tours = (zip(order, order[1:] + order[:1], strict=True) for order in permutations(nodes))
    return any(all(values[a] == b for a, b in tour) for tour in tours)


def fits(tasks, capacity):
    times = {start + k for _, start, duration, _ in tasks for k in range(-1, min(duration, 9))}
    times |= {start + duration for _, start, duration, _ in tasks} | {-(10**99)}
    return all(sum(u for p, s, d, u in tasks if p and s <= t < s + d) <= capacity for t in times)


def accepts(values, moves, accepting, state=0):
    if not values:
        return state in accepting
    targets = (to for at, symbol, to in moves if (at, symbol) == (state, values[0]))
    return any(accepts(values[1:], moves, accepting, to) for to in targets)


def precedes(left, right, strict):
    return next((a < b for a, b in zip(left, right, strict=True) if a != b), not strict)


PLAIN = {
    "circuit": lambda v, _: is_tour(v, range(len(v))),
    "subcircuit": lambda v, _: is_tour(v, [i for i in range(len(v)) if v[i] != i]),
    "inverse": lambda v, _: (
        set(enumerate(v[: len(v) // 2])) == {(i, j) for j, i in enumerate(v[len(v) // 2 :])}
    ),
    "no_overlap": lambda v, _: fits([(*task, 1) for task in grouped(v, 3)], 1),
    "cumulative": lambda v, _: fits(grouped(v[1:], 4), v[0]),
    "regular": lambda v, automaton: accepts(v, *automaton),
    "table": lambda v, rows: v in map(list, rows),
    "lex": lambda v, strict: precedes(v[: len(v) // 2], v[len(v) // 2 :], strict),
    "distinct": lambda v, _: len({value for present, value in grouped(v, 2) if present}),
}


@pytest.mark.parametrize("name", NAMES)
def test_meaning_table_and_interval_agree_with_a_plain_definition(name):
    seen, sizes = set(), (3, 4, 3)
    for seed in range(30):
        expr = random_global(random.Random(seed), name, len(sizes))
        table, bounds = tabulate(expr, sizes), Intervals(sizes)(expr)
        for slots in assignments(sizes):
            values = [expression_value(operand, slots) for operand in expr.operands]
            wanted = None if None in values else PLAIN[name](values, expr.payload)
            assert expression_value(expr, slots) == wanted, (seed, slots)
            assert table[slots] == (FORBIDDEN if wanted is None else wanted), (seed, slots)
            assert not bounds.total if wanted is None else bounds.low <= wanted <= bounds.high
            seen.add(wanted)
    assert seen >= {0, 1}


@pytest.mark.parametrize(("name", "count"), [("circuit", 6), ("subcircuit", 1 + 6 + 4 * 2 + 6)])
def test_tours_of_four(name, count):
    value = constraint_named(name).value
    assert sum(value(values, None) for values in product(range(-1, 5), repeat=4)) == count


def test_a_table_of_numbers_beyond_64_bits():
    huge = ex.Linear(((2**70, ex.Slot(0)),), 1)
    expr = ex.Global("table", (huge, ex.Slot(1)), ((2**70, 0), (2**70 + 1, 1), (1, 2**70)))
    assert tabulate(expr, (2, 2)).tolist() == [[0, 0], [0, 1]]
