import random

import numpy as np
import pytest

from costnet.base.limits import DEFAULT_LIMITS
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.functions import Formula, SparseTable
from costnet.compiler.passes.lower import lower
from support.engines import run_engine
from support.models import model
from support.networks import brute_force, make_network, random_network


def check_lowering(network, small):
    """Each solution keeps its cost, and has exactly one extension to the helpers."""
    lowered = lower(network, DEFAULT_LIMITS, small)
    expected = brute_force(network)
    listing = run_engine("andor", lowered, best=len(expected) + 1).listing
    assert sorted((cost, values[: len(network.sizes)]) for cost, values in listing) == expected
    return len(lowered.sizes) > len(network.sizes)


def test_random_formulas_keep_costs_and_counts():
    networks = (
        random_network(seed, kinds=("rule", "formula"), max_space=100) for seed in range(500)
    )
    assert sum(check_lowering(network, small=4) for network in networks) > 100


@pytest.mark.parametrize("small", [4, 32])
def test_sums_by_chains_and_by_digits(small):
    for seed in range(30):
        rng = random.Random(seed)
        sizes = [rng.choice([2, 2, 3]) for _ in range(4)] + [rng.choice([5, 20])]
        most = rng.choice([2, 50, 1000])
        total = ex.Linear(tuple((rng.randint(-most, most), ex.Slot(v)) for v in range(5)))
        reached = sum(weight * rng.randrange(sizes[slot.position]) for weight, slot in total.terms)
        test = ex.Compare(rng.choice(["==", "!=", "<", "<=", ">", ">="]), total, ex.Const(reached))
        cost = rng.choice([test, ex.requirement(test)])
        assert check_lowering(make_network(sizes, [Formula(tuple(range(5)), cost)]), small)


@pytest.mark.parametrize("default", [0, 3, FORBIDDEN])
def test_wide_tables_of_few_tuples(default):
    for seed in range(10):
        rng = random.Random(seed)
        sizes = [rng.choice([2, 2, 2, 3]) for _ in range(9)]
        rows = list({tuple(map(rng.randrange, sizes)) for _ in range(2)})
        costs = np.array([rng.choice([1, 5, FORBIDDEN]) for _ in rows])
        table = SparseTable(tuple(range(9)), default, np.array(rows, np.int32), costs)
        assert check_lowering(make_network(sizes, sparse=[table]), small=16)


@pytest.mark.parametrize(
    ("text", "cost", "count"),
    [
        ("var x[1..200]: bool\nrequire sum(x) == 3", 0, 200 * 199 * 198 // 6),
        ("var x[1..7]: 1..7\nrequire all_different(x)", 0, 5040),
        ("var x[1..70]: bool\nrequire any(x)", 0, 2**70 - 1),
        ("var x[1..30]: bool\nvar i: 1..30\nrequire x[i]\nminimize sum(x)", 1, 30),
        (
            "var x[1..9]: 0..2\nvar i: 1..9\nvar j: 1..9\nrequire x[i] > x[j] + 1\nminimize sum(x)",
            2,
            72,
        ),
        ("var x[1..40]: 0..1\nminimize abs(sum(x) - 39) + max(x)", 1, 40),
    ],
)
def test_wide_models_count_right(text, cost, count):
    network = model(text)
    run = run_engine("andor", network, count=True)
    assert (network.objective.value(run.cost), run.outcome.count) == (cost, count)
