"""One suite for every engine: seeded random networks against brute force."""

import itertools
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from costnet.backends.pipeline.catalogue import NAMES
from costnet.base.errors import InputError, Refusal
from costnet.compiler.network import Plan, Symmetry
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.functions import Table
from costnet.compiler.passes.symmetric import symmetric
from support.engines import check_engine, run_engine
from support.models import model, random_model, still_life
from support.networks import brute_force, make_network, optimum_and_count, random_network

EXACT = [name for name in NAMES if name != "mbe"]


@cache
def network_of(seed, max_cost=None):
    """Brute force takes most of the time, so only one network in eight is of the largest size."""
    return random_network(seed, max_cost, max_space=300 if seed % 8 == 1 else 70)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "seeds"),
    [
        ("be", {}, 2000),
        ("be", {"order": "reverse"}, 300),
        ("andor", {}, 2000),
        ("andor", {"entries": 2}, 2000),
        ("andor", {"entries": 6, "beam": 1, "order": "declared"}, 1000),
        ("hyb", {}, 500),
        ("hyb", {"entries": 2, "sweeps": 0}, 500),
    ],
)
def test_costs_and_counts(name, options, seeds):
    for seed in range(seeds):
        check_engine(name, network_of(seed), options, count=bool(seed % 4), threads=1 + seed % 2)


@pytest.mark.parametrize("name", ["auto", "cpsat", "maxsat", "mip"])
def test_costs(name):
    for seed in range(400):
        check_engine(name, network_of(seed))


@pytest.mark.parametrize("consistency", ["nc", "dac", "fdac", "edac"])
def test_every_configuration_of_dfbb(consistency):
    switches = ("eliminate", "dominance", "split", "best_first", "neighbourhoods")
    choices = itertools.product(
        ["conflict", "degree", "declared"], *[(False, True)] * len(switches)
    )
    for at, (order, *values) in enumerate(choices):
        options = {
            "consistency": consistency,
            "order": order,
            **dict(zip(switches, values, strict=True)),
        }
        for seed in range(12 * at, 12 * at + 12):
            check_engine("dfbb", network_of(seed), options)


@pytest.mark.parametrize("name", EXACT)
def test_huge_costs_are_exact_or_refused(name):
    answered = 0
    for seed in range(120):
        try:
            check_engine(name, network_of(seed, 2 ** (60, 56, 40, 28)[seed % 4]))
            answered += 1
        except Refusal:
            pass
    assert answered > 40


@pytest.mark.parametrize("name", EXACT)
def test_large_costs_that_nearly_tie(name):
    for seed in range(40):
        rng, large = random.Random(seed), 10**8 if name == "mip" else 2**55
        pairs = rng.sample(list(itertools.combinations(range(7), 2)), 14)
        costs = (
            [[rng.randint(0, 1) * large + rng.randint(0, 3) for _ in "ab"] for _ in "ab"]
            for _ in pairs
        )
        check_engine(name, make_network([2] * 7, map(Table, pairs, map(np.array, costs))))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cpsat", "maxsat", "mip"])
def test_expressions_by_their_structure(name, monkeypatch):
    monkeypatch.setattr("costnet.compiler.encoding.tables.TableEncoder.suits", lambda *_: False)
    for seed in range(300):
        listed = 256 if seed % 2 else 0
        monkeypatch.setattr("costnet.compiler.encoding.formulas.MOST_LISTED_VALUES", listed)
        monkeypatch.setattr(
            "costnet.compiler.encoding.variables._MOST_LITERALS_FOR_A_NUMBER", listed + 2
        )
        monkeypatch.setattr("costnet.compiler.encoding.clauses._MOST_NODES", 1000 * (seed % 3))
        check_engine(name, random_network(seed, kinds=("rule", "formula"), max_space=60))


@pytest.mark.parametrize("name", EXACT)
@settings(max_examples=60)
@given(seed=st.integers(0, 10**9))
def test_random_models(name, seed):
    try:
        check_engine(name, model(random_model(seed)[0]))
    except InputError as error:
        assert "is outside the list" in error.message or "too many values" in error.message
    except Refusal:
        assert name == "mip"


@pytest.mark.parametrize("name", ["be", "andor", "hyb", "dfbb", "auto"])
def test_an_incumbent_from_elsewhere_prunes_nothing_better(name):
    for seed in range(300):
        if solutions := brute_force(network_of(seed)):
            known = solutions[seed % 3 * (len(solutions) - 1) // 2][0]
            run = run_engine(name, network_of(seed), known=known)
            assert run.cost == run.lower == solutions[0][0]


@pytest.mark.slow
def test_the_mini_bucket_bound_is_a_bound_and_exact_when_nothing_splits():
    below = 0
    for seed in range(2000):
        network, (optimum, _) = network_of(seed), optimum_and_count(network_of(seed))
        small = run_engine("mbe", network, {"size": 1 + seed % 3, "sweeps": seed % 2 * 3})
        whole = run_engine("mbe", network, {"size": 30})
        assert whole.no_solution == (optimum is None)
        if optimum is not None:
            assert not small.no_solution and small.lower <= optimum == whole.lower
            below += small.lower < optimum
    assert below > 10


@pytest.mark.parametrize("options", [{}, {"entries": 2}, {"entries": 2, "beam": 1}])
def test_listings(options):
    for seed in range(500):
        solutions, best = brute_force(network_of(seed)), 1 + seed % 23
        listed = run_engine("andor", network_of(seed), options, best=best).listing
        assert [cost for cost, _ in listed] == [cost for cost, _ in solutions[:best]]
        assert len(set(listed)) == len(listed)
        optima = run_engine("andor", network_of(seed), options, all_optima=True).listing
        assert sorted(optima) == [pair for pair in solutions if pair[0] == solutions[0][0]]


def with_symmetry_and_plan(seed):
    """Each function is joined by its images under a random permutation of like variables."""
    rng, network = random.Random(seed), random_network(seed, kinds=("table", "rule"), max_space=130)
    image = list(range(len(network.sizes)))
    for size in set(network.sizes):
        alike = [v for v in image if network.sizes[v] == size]
        for v, twin in zip(sorted(alike), rng.sample(alike, len(alike)), strict=True):
            image[v] = twin
    functions = []
    for function in network.functions[:4]:
        scope = function.scope
        while True:
            functions.append(replace(function, scope=scope))
            if (scope := tuple(image[v] for v in scope)) == function.scope:
                break
    clusters = {"branch": [], "eliminate": [], "neither": []}
    variables = rng.sample(range(len(image)), len(image))
    while variables:
        cluster = tuple(variables.pop() for _ in variables[: rng.randint(1, 3)])
        clusters[rng.choice(["branch", *clusters])].append(cluster)
    plan = Plan(tuple(clusters["eliminate"]), tuple(clusters["branch"]), "s")
    return replace(
        network, functions=tuple(functions), ceiling=None, symmetries={"s": Symmetry(tuple(image))}
    ), plan


@pytest.mark.slow
def test_plans_and_symmetries():
    for seed in range(600):
        network, plan = with_symmetry_and_plan(seed)
        options = {
            name: bool(seed >> at & 1)
            for at, name in enumerate(("lookahead", "upper_bound", "mirror"))
        }
        check_engine("hyb", network, options | {"entries": 4}, plan=plan, count=seed % 3 == 0)
        check_engine("be", network, plan=plan, count=True)
        if seed < 100:
            check_engine("cpsat", network, {"break_symmetries": True, "lp": "on"})


def test_the_symmetric_problem_has_just_the_symmetric_solutions():
    for seed in range(200):
        network, _ = with_symmetry_and_plan(seed)
        restricted, restore = symmetric(network, symmetry := network.symmetries["s"])
        kept = [
            (cost, a)
            for cost, a in brute_force(network)
            if a == tuple(a[v] for v in symmetry.image)
        ]
        assert sorted((cost, tuple(restore(a))) for cost, a in brute_force(restricted)) == kept


def test_the_native_engines_agree_beyond_brute_force():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        sizes = rng.integers(2, 13 if seed % 2 else 4, 10 if seed % 2 else 40).tolist()
        scopes = [
            tuple(rng.choice(len(sizes), rng.choice([2, 2, 2, 2, 3]), replace=False).tolist())
            for _ in range(2 * len(sizes))
        ]
        tables = [
            Table(s, rng.integers(0, (2, 5, 1000)[seed % 3], [sizes[v] for v in s])) for s in scopes
        ]
        network = make_network(sizes, tables)
        exact = run_engine("be", network, count=True, threads=2)
        for name, options, request in [
            ("dfbb", {}, {}),
            ("hyb", {"entries": 64}, {"count": True, "memory": 1 << 20}),
            ("andor", {"entries": 64}, {"count": True, "threads": 2}),
            ("andor", {"entries": 256, "beam": 8}, {"count": True}),
        ]:
            run = run_engine(name, network, options, **request)
            assert run.cost == run.lower == exact.cost
            assert run.outcome.count == (exact.outcome.count if request else None)


@pytest.mark.parametrize("name", EXACT)
def test_still_life(name):
    for n, dead in enumerate([1, 0, 3, 8, 9, 18, 21][: 6 if name in ("mip", "maxsat") else 7], 1):
        run = run_engine(name, still_life(n), threads=2)
        assert run.cost == run.lower == dead


@pytest.mark.parametrize(
    ("name", "plan", "n", "dead", "optima"),
    [
        ("be", "rows", 9, 38, 76),
        ("hyb", "hybrid", 10, 46, 3590),
        ("hyb", "hybrid", 13, 79, 1682),
        ("andor", None, 15, 106, 13008),
        ("andor", None, 20, 190, 20),
    ],
)
def test_still_life_counts(name, plan, n, dead, optima):
    network = still_life(n)
    run = run_engine(name, network, count=True, plan=network.plans.get(plan), threads=2)
    assert (run.cost, run.outcome.count) == (dead, optima)


@pytest.mark.parametrize("name", ["andor", "dfbb", "hyb", "be"])
def test_one_thread_gives_the_same_solution_every_time(name):
    network = still_life(6 if name == "dfbb" else 10)
    assert len({run_engine(name, network).assignment for _ in range(3)}) == 1


@pytest.mark.parametrize("name", ["be", "andor", "auto", "dfbb", "hyb"])
def test_a_long_chain_needs_no_deep_stack(name):
    table = np.array([[1, 0], [0, 2]])
    network = make_network([2] * 100_000, [Table((v, v + 1), table) for v in range(99_999)])
    assert run_engine(name, network).cost == 0


def test_windows_of_the_best_solution_keep_the_answer(monkeypatch):
    monkeypatch.setattr("costnet.native.windows.Windows.delay", 0)
    monkeypatch.setattr("costnet.native.windows._WORK_IN_A_WINDOW", 0.5)
    monkeypatch.setattr("costnet.native.crew._LEAST_SLICE", 1)
    for seed in range(300):
        check_engine("andor", network_of(seed), {"entries": 2}, count=True)


@pytest.mark.parametrize("consistency", ["nc", "dac", "fdac", "edac"])
def test_elimination_counts_the_edge_to_a_variable_that_it_has_just_assigned(consistency):
    forces = Table((0, 2), np.array([[8, FORBIDDEN], [2, FORBIDDEN]]))
    depends = Table((2, 1), np.array([[5, 1], [0, 0]]))
    network = make_network([2, 2, 2], [forces, depends])
    assert check_engine("dfbb", network, {"consistency": consistency}).cost == 3
