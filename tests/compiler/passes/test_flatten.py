import numpy as np
import pytest

from costnet.base.errors import Refusal, Stopped
from costnet.base.limits import Limits
from costnet.compiler.network.costs import FORBIDDEN, MAX_TOP
from costnet.compiler.network.functions import SparseTable, Table
from costnet.compiler.passes import flatten as module
from costnet.compiler.passes.flatten import flatten
from support.networks import assignments, brute_force, make_network, random_network


def solutions(flat):
    tables = list(flat.tables())
    costed = (
        (flat.constant + sum(int(t[tuple(a[v] for v in s)]) for s, t in tables), a)
        for a in assignments(flat.sizes)
    )
    return sorted(pair for pair in costed if pair[0] < flat.top)


def clause(scope, values, weight):
    return SparseTable(scope, 0, np.array([values], np.int32), np.array([weight]))


@pytest.mark.parametrize("max_cost", [None, 2**61])
def test_keeps_every_total(max_cost):
    for seed in range(200):
        network = random_network(seed, max_cost, max_space=40)
        flat = flatten(network)
        assert 0 <= flat.constant <= flat.top <= MAX_TOP
        assert ((flat.costs >= 0) & (flat.costs <= flat.top)).all()
        expected = [pair for pair in brute_force(network) if not flat.capped or pair[0] < MAX_TOP]
        assert solutions(flat) == expected, seed


def test_tables_with_equal_hashes_stay_apart(monkeypatch):
    monkeypatch.setattr(module, "mix", lambda values: values * 0)
    for seed in range(60):
        network = random_network(seed, 2, kinds=("sparse", "clause"), max_space=40)
        assert solutions(flatten(network)) == brute_force(network), seed


def test_equal_tables_are_stored_once():
    tables = [Table((v, v + 1), np.eye(2, dtype=np.int64)) for v in range(5)]
    clauses = [clause((v, v + 1), (0, 1), 3) for v in range(5)]
    flat = flatten(make_network([2] * 6, tables, clauses))
    assert (len(flat.table_start), len(flat.costs)) == (10, 8)


@pytest.mark.parametrize(
    ("costs", "ceiling", "top", "capped"),
    [
        ([2, 5, FORBIDDEN], None, 11, False),
        ([2, 5, FORBIDDEN], 8, 8, False),
        ([2, 5, 100], 50, 11, False),
        ([0, 1, 2**62], None, MAX_TOP, True),
        ([0, 1, 2**62], 2**70, MAX_TOP, True),
    ],
)
def test_top(costs, ceiling, top, capped):
    tables = [Table((v,), np.array(costs)) for v in range(2)]
    flat = flatten(make_network([3, 3], tables, ceiling=ceiling))
    assert (flat.top, flat.capped) == (top, capped)


def test_limits_and_stops_hold():
    network = make_network([2] * 3, sparse=[clause((v, 2), (0, v), 1) for v in range(2)])
    with pytest.raises(Refusal, match="--limit table"):
        flatten(network, Limits({"table": 7}))
    with pytest.raises(Stopped):
        flatten(network, Limits(stopped=lambda: True))
