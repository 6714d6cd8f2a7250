import random

import pytest

from costnet.base.errors import Refusal, Stopped
from costnet.base.limits import DEFAULT_LIMITS, Limits
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.functions import Formula, Origin
from costnet.compiler.passes.decompose import decompose
from costnet.compiler.passes.flatten import flatten
from costnet.compiler.passes.lower import lower
from support.constraints import NAMES, random_global
from support.engines import run_engine
from support.networks import brute_force, make_network, optimum_and_count, random_expression

SEEDS = range(8)


def placed(rng, expr, slots):
    """Costs with the expression hard, negated, soft, and where it is not always evaluated."""
    other = random_expression(rng, slots, 1)
    yield ex.requirement(expr)
    yield rng.choice([ex.requirement(ex.Not(expr)), ex.Linear(((3, expr),), 1)])
    yield rng.choice(
        [
            ex.requirement(ex.Or((other, expr))),
            ex.requirement(ex.And((other, expr))),
            ex.If(other, expr, ex.Const(2)),
        ]
    )


def check(network, decomposed):
    """Each solution keeps its cost, and has exactly one extension to the helpers."""
    formulas = (f for f in decomposed.functions if isinstance(f, Formula))
    assert not any(ex.has_global(formula.expr) for formula in formulas)
    expected = brute_force(network)
    listing = run_engine("andor", decomposed, best=len(expected) + 1).listing
    assert sorted((cost, values[: len(network.sizes)]) for cost, values in listing) == expected


@pytest.mark.parametrize("name", NAMES)
def test_decompositions_keep_costs_and_counts(name):
    for seed in SEEDS:
        rng = random.Random(seed)
        sizes = rng.choice([(3, 3, 3), (4, 4, 3, 3), (2, 2, 4), (1, 3, 2)])
        for cost in placed(rng, random_global(rng, name, len(sizes)), len(sizes)):
            network = make_network(sizes, [Formula(tuple(range(len(sizes))), cost)])
            check(network, decompose(network, DEFAULT_LIMITS, small=rng.choice([None, 4, 1024])))


@pytest.mark.parametrize("name", NAMES)
def test_the_pieces_encode_as_clauses(name):
    rng = random.Random(name)
    for cost in placed(rng, random_global(rng, name, 3), 3):
        prices = [Formula((v,), ex.Linear(((v + 1, ex.Slot(0)),))) for v in range(3)]
        network = make_network([3] * 3, [Formula((0, 1, 2), cost), *prices])
        run = run_engine("maxsat", decompose(network, DEFAULT_LIMITS))
        assert run.cost == optimum_and_count(network)[0]


def over(name, sizes, payload=None, cost=ex.requirement, layout=lambda slot: (slot,)):
    operands = tuple(part for v in range(len(sizes)) for part in layout(ex.Slot(v)))
    formula = Formula(tuple(range(len(sizes))), cost(ex.Global(name, operands, payload)))
    return make_network(sizes, [formula])


def negation(expr):
    return ex.requirement(ex.Not(expr))


@pytest.mark.parametrize("small", [None, 1024])
@pytest.mark.parametrize(
    ("name", "sizes", "count"),
    [("circuit", [4] * 4, 6), ("subcircuit", [4] * 4, 21), ("inverse", [3] * 6, 6)],
)
def test_permutations_are_counted(name, sizes, count, small):
    for cost, wanted in ((ex.requirement, count), (negation, sizes[0] ** len(sizes) - count)):
        network = decompose(over(name, sizes, cost=cost), DEFAULT_LIMITS, small=small)
        assert run_engine("andor", network, count=True).outcome.count == wanted


NO_TWO_ONES = (((0, 0, 0), (0, 1, 1), (1, 0, 0)), (0, 1))


def test_long_chains_do_not_recurse():
    words = [1, 2]
    while len(words) <= 400:
        words.append(words[-1] + words[-2])
    for network, count in (
        (over("regular", [2] * 400, NO_TWO_ONES), words[400]),
        (over("regular", [2] * 400, NO_TWO_ONES, negation), 2**400 - words[400]),
        (over("regular", [2], NO_TWO_ONES, negation, lambda slot: [slot] * 400), 1),
        (over("lex", [2] * 400, True), 2**199 * (2**200 - 1)),
    ):
        assert run_engine("be", network, count=True).outcome.count == count


def test_a_sparse_table_is_never_dense():
    rng = random.Random(1)
    rows = tuple({tuple(rng.randrange(1, 21) for _ in range(7)) for _ in range(40)})

    def shifted(slot):
        return (ex.Linear(((1, slot),), 1),)

    for cost, count in ((ex.requirement, 40), (negation, 20**7 - 40)):
        network = over("table", [20] * 7, rows, cost, shifted)
        assert len(flatten(network).costs) < 200_000
        assert run_engine("andor", network, count=True).outcome.count == count


def test_a_small_table_stays_one_dense_table():
    network = over("table", [5] * 4, ((0, 1, 2, 3), (4, 3, 2, 1)))
    assert lower(network) is network


def test_rules_share_no_helper_and_pieces_keep_their_origin():
    (tour,) = over("circuit", [3] * 3).functions
    rules = [Formula(tour.scope, tour.expr, Origin(label)) for label in "abc"]
    network = make_network([3] * 3, rules)
    decomposed = decompose(network, DEFAULT_LIMITS, lambda formula: formula is rules[1])
    helpers = {label: set() for label in "abc"}
    for function in decomposed.functions:
        helpers[function.origin.label].update(v for v in function.scope if v >= 3)
    assert helpers == {"a": {3, 4}, "b": set(), "c": {5, 6}}
    assert rules[1] in decomposed.functions


@pytest.mark.parametrize(
    ("limits", "error"),
    [
        (Limits({"functions": 100}), Refusal),
        (Limits({"variables": 30}), Refusal),
        (Limits(stopped=lambda: True), Stopped),
    ],
)
def test_limits_hold(limits, error):
    with pytest.raises(error):
        decompose(over("circuit", [20] * 20), limits)
