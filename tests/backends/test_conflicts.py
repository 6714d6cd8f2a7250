from dataclasses import replace

import pytest

import costnet
from costnet.backends.pipeline.conflicts import find_conflict
from costnet.base.limits import DEFAULT_LIMITS
from costnet.compiler.network.functions import Origin, SparseTables
from support.models import model
from support.networks import brute_force, random_network


def only(network, labels):
    return replace(
        network,
        functions=tuple(f for f in network.functions if f.origin.label in labels),
        sparse=SparseTables.pack([t for t in network.sparse if t.origin.label in labels]),
    )


@pytest.mark.parametrize("by_cpsat", [False, True])
def test_a_conflict_is_infeasible_and_minimal(by_cpsat, monkeypatch):
    if by_cpsat:
        monkeypatch.setattr("costnet.backends.pipeline.conflicts._MOST_NODES", 0)
        monkeypatch.setattr("costnet.compiler.encoding.tables.TableEncoder.suits", lambda *_: False)
    sizes = []
    for seed in range(1200):
        network = random_network(seed, max_space=60)
        functions = tuple(
            replace(f, origin=Origin(f"f{at}")) for at, f in enumerate(network.functions)
        )
        sparse = SparseTables.pack(
            [t._replace(origin=Origin(f"t{at}")) for at, t in enumerate(network.sparse)]
        )
        network = replace(network, functions=functions, sparse=sparse, ceiling=None)
        if brute_force(network):
            continue
        labels = {origin.label for origin in find_conflict(network, DEFAULT_LIMITS, None)}
        assert not brute_force(only(network, labels))
        assert all(brute_force(only(network, labels - {label})) for label in labels)
        sizes.append(len(labels))
    assert len(sizes) > 100 and max(sizes) >= 3


def test_solve_names_the_rules_with_their_lines_and_indices():
    text = "var x[1..5]: 1..3\nfor i in 1..3:\n  require rise: x[i] < x[i+1] and x[5] > 1\n"
    text += "require x[5] < 3"
    result = costnet.solve(model(text))
    assert result.status == "infeasible"
    assert [(rule.label, rule.line, dict(rule.indices)) for rule in result.conflict] == [
        ("rise", 3, {"i": i}) for i in (1, 2, 3)
    ]


def test_a_fixed_value_can_be_to_blame():
    result = costnet.solve(model("var x: bool\nrequire on: x"), fix={"x": 0})
    assert list(map(str, result.conflict)) == ["on", "fixed x = 0"]


@pytest.mark.parametrize(
    ("variables", "first", "second"),
    [
        ("x[1..30]: 1..40", "all_different(x)", "x[1] == x[30]"),
        ("x[1..14]: 1..20", "all_different(x)", "max(x) < 14"),
        ("x[1..20]: 1..40", "all_different([x[i] - x[i+1] for i in 1..19])", "max(x) < 3"),
        ("x[1..30]: 1..40", "sum(x) >= 700", "sum(x) <= 600"),
        ("x[1..300]: 0..1", "sum(i * x[i] for i in 1..300) >= 30000", "sum(x) <= 100"),
        ("x[1..60]: 1..60", "x[x[1]] > x[x[3]]", "x[1] == x[3]"),
        ("x[1..2000]: bool", "any(x)", "not any(x)"),
    ],
)
def test_wide_rules_are_named(variables, first, second):
    rules = f"require first: {first}\nrequire aside: x[2] >= x[4]\nrequire second: {second}"
    conflict = find_conflict(model(f"var {variables}\n{rules}"), DEFAULT_LIMITS, None)
    assert [origin.label for origin in conflict] == ["first", "second"]


def test_sums_beyond_the_range_of_cpsat_are_judged_exactly(monkeypatch):
    monkeypatch.setattr("costnet.backends.pipeline.conflicts._MOST_NODES", 0)
    monkeypatch.setattr("costnet.backends.pipeline.conflicts.CpSat", None)
    total = f"sum(({2**52} + i) * x[i] for i in 1..13)"
    text = f"var x[1..13]: bool\nrequire a: {total} < {2**53}\nrequire b: x[1]\nrequire c: x[2]"
    conflict = find_conflict(model(text + "\nrequire d: not x[3]"), DEFAULT_LIMITS, None)
    assert [origin.label for origin in conflict] == ["a", "b", "c"]
