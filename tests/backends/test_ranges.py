"""The external solvers at the edges of their ranges, and beyond."""

import numpy as np
import pytest

import costnet
from costnet.backends.contract.ledger import Ledger
from costnet.backends.drivers.rounds import Ending, minimise
from costnet.base.limits import DEFAULT_LIMITS
from costnet.compiler.encoding import encode, ranges
from costnet.compiler.network.functions import SparseTable, Table
from support.engines import run_engine
from support.instances import instance
from support.large_costs import ENGINES, beyond_tables, campaign, search, verdict
from support.large_networks import covering, large_network, optimum_of
from support.models import model
from support.networks import make_network

CPSAT, SCIP = ranges.CPSAT, ranges.SCIP


def chosen(prices, weights, least):
    items = f"for i in 0..{len(prices) - 1}"
    return model(
        f"param price = {prices}\nparam weight = {weights}\nvar x[0..{len(prices) - 1}]: bool\n"
        f"require sum(weight[i] * x[i] {items}) >= {least}\nminimize sum(price[i] * x[i] {items})"
    )


@pytest.mark.parametrize(
    ("name", "engines", "cost"),
    [
        ("large_term", "cpsat mip maxsat auto", 10),
        ("large_row", "cpsat maxsat auto be andor hyb dfbb", 165),
        ("large_total", "cpsat mip maxsat auto", 1499999972),
    ],
)
def test_the_known_faults(name, engines, cost):
    network = costnet.load(instance(f"faults/{name}.wcsp"))
    runs = [run_engine(engine, network) for engine in engines.split()]
    runs.append(run_engine("auto", beyond_tables(network)))
    assert {(run.cost, run.lower) for run in runs} == {(cost, cost)}


def test_a_large_term_that_the_optimum_avoids():
    tuples = np.array([[0, 0], [0, 1], [1, 0], [1, 1]], np.int32)
    pair = SparseTable((0, 1), 0, tuples, np.array([2**56 + 13, 2**56 + 1, 12, 2**56 + 8]))
    network = make_network([2, 2], [Table((1,), np.array([5, 0]))], [pair])
    for name, own in (("cpsat", network), ("mip", network), ("auto", beyond_tables(network))):
        assert verdict(name, own, 17)[0] == "proved"


@pytest.mark.parametrize(
    ("name", "seed", "cost", "row"),
    [("cpsat", 656, 2**7, 2**42), ("mip", 215, 2**29, 2**23)],
    ids=["a large row", "a large total"],
)
def test_networks_that_the_solver_alone_gets_wrong(name, seed, cost, row):
    network = covering(seed, cost, row)
    assert verdict(name, network, optimum_of(network))[0] == "proved"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cost", "row"),
    [
        ("cpsat", 100, ranges.CPSAT_FULL_PRESOLVE),
        ("cpsat", 100, CPSAT.row),
        ("cpsat", CPSAT.objective // 12, 100),
        ("cpsat", 2**62, CPSAT.row),
        ("mip", 100, SCIP.row),
        ("mip", SCIP.objective // 12, SCIP.row),
        ("mip", 2**29, SCIP.row),
    ],
)
def test_near_the_edge_of_a_range(name, cost, row):
    said = []
    for seed in range(40):
        network = (covering if seed % 3 else large_network)(seed, cost, row)
        said.append(verdict(name, network, optimum_of(network), search(name, seed))[0])
    assert set(said) <= {"proved", "unproved with a reason"} and said.count("proved") >= 36


@pytest.mark.slow
@pytest.mark.parametrize("name", ENGINES)
def test_costs_from_2_to_the_40_up(name):
    counts, _, failures = campaign(range(30), [name])
    assert not failures and counts[name]["proved"] >= 26


@pytest.mark.parametrize(("name", "large"), [("cpsat", 2 * CPSAT.row), ("mip", 2 * SCIP.row)])
def test_beyond_the_range_a_solution_counts_and_nothing_is_proved(name, large):
    result = costnet.solve(
        chosen([*range(4, 17)], [*range(large, large + 13)], 3 * large // 2), name
    )
    assert (result.status, result.cost, result.bound) == ("feasible", 9, 0)
    assert "proves nothing here" in result.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "large"), [("cpsat", 2 * CPSAT.row), ("mip", 2 * SCIP.row)])
def test_beyond_the_range_infeasibility_is_not_believed(name, large):
    total = f"sum(({large} + i) * x[i] for i in 1..13)"
    network = model(f"var x[1..13]: bool\nrequire {total} > {large}\nrequire not any(x)")
    run = run_engine(name, network)
    assert not run.no_solution and "proves nothing here" in run.outcome.warnings[0]
    assert run_engine("auto", beyond_tables(network)).no_solution


def test_a_solution_that_costs_nothing_needs_no_proof():
    run = run_engine("mip", chosen([0] * 13, [*range(SCIP.row, SCIP.row + 13)], 2 * SCIP.row))
    assert run.cost == run.lower == 0 and not run.outcome.warnings


def test_integers_too_wide_for_rounds_are_left_unproved():
    text = "var x[1..150]: 0..999999\nrequire x[1] + x[2] >= 7\nminimize sum(x)"
    run = run_engine("mip", model(text))
    assert (run.cost, run.lower) == (7, 0) and "the total cost" in run.outcome.warnings[0]


@pytest.mark.parametrize("name", ["cpsat", "mip"])
def test_a_common_factor_does_not_count(name):
    network = chosen([k << 57 for k in range(1, 14)], [k << 55 for k in range(2, 15)], 20 << 55)
    run = run_engine(name, network)
    assert run.cost == run.lower == 15 << 57


@pytest.mark.parametrize("name", ["auto", "cpsat", "maxsat", "mip"])
def test_an_optimum_beyond_64_bits(name):
    prices = [2**62 - k * k for k in range(6)]
    run = run_engine(name, chosen(prices, [1] * 6, 5))
    assert run.cost == run.lower == sum(prices[1:])


def all_zeros_called_optimal(lose_the_rule):
    network = chosen([1] * 6, [3] * 6, 7)
    variables, ledger = encode(network, "mip", DEFAULT_LIMITS), Ledger(network)
    if lose_the_rule:
        variables.program.rows.clear()
    ending = Ending(True, [0] * (len(variables.program.lows) - 1))
    return minimise(network, variables, ledger, SCIP, lambda *_: ending), ledger.verdict()


def test_a_solution_that_holds_only_to_a_tolerance_is_dropped():
    warnings, (status, _, bound) = all_zeros_called_optimal(lose_the_rule=False)
    assert (status, bound) == ("unknown", 0) and "tolerances" in warnings[0]


def test_a_wrong_encoding_is_still_a_failed_check():
    with pytest.raises(costnet.CheckError, match="breaks a rule"):
        all_zeros_called_optimal(lose_the_rule=True)
