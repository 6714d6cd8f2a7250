"""Unrolling over arrays, against the scalar compiler and the interpreter."""

import pickle
import random
from collections import Counter
from dataclasses import replace
from math import inf
from unittest import mock

import numpy as np
import pytest

from costnet.base.errors import CostnetError, Refusal, Stopped
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler.evaluation.evaluate import costs_of, function_cost
from costnet.compiler.evaluation.explain import explain
from costnet.compiler.model import compile_model
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.families import Formulas, parts_of
from costnet.compiler.network.rows import distinct_rows
from costnet.compiler.passes.flatten import flatten
from costnet.grammar.parser import parse
from support import language, loops
from support.loops import unrolling
from support.models import model


def outcome(text, given, *thresholds):
    with unrolling(*thresholds):
        try:
            return model(text, **given)
        except CostnetError as error:
            return type(error), error.message, error.span, error.notes


def by_origin(network, assignment):
    """In the order of the functions, and in the user's terms. None if something forbids."""
    found = {}
    for at, level in enumerate((network, *network.later)):
        costs = [function_cost(f, tuple(assignment[v] for v in f.scope)) for f in level.functions]
        assert costs == costs_of(level.functions, assignment) and min(costs, default=0) >= 0
        if FORBIDDEN in costs:
            return None
        for function, cost in zip(level.functions, costs, strict=True):
            key = (at, function.origin._replace(shift=0))
            found[key] = found.get(key, 0) + (cost + function.origin.shift) * level.objective.unit
    return found


def check(text, given, tally):
    with mock.patch("costnet.compiler.model.parse", return_value=parse(Source("m.cost", text))):
        scalar, vector, tabled = (outcome(text, given, *own) for own in ([inf], [0], [0, 0]))
    if isinstance(scalar, tuple):
        assert vector == tabled == scalar
        tally["errors"] += 1
        return
    assert sorted(vector.warnings) == sorted(tabled.warnings) == sorted(scalar.warnings)
    rng = random.Random(0)
    for _ in range(2):
        assignment = [rng.randrange(size) for size in scalar.sizes]
        for network in (vector, tabled):
            network.text.check(network, assignment)
        expected, found = by_origin(scalar, assignment), by_origin(vector, assignment)
        assert found == expected and (by_origin(tabled, assignment) is None) == (found is None)
        in_loops = [[key for key in own or () if key[1].indices] for own in (expected, found)]
        assert in_loops[0] == in_loops[1]
        tally["allowed"] += found is not None
    tally["warned"] += bool(scalar.warnings)
    tally["formulas"] += bool(parts_of(vector.functions)[1])
    tally["tables"] += any(not isinstance(f.costs, Formulas) for f in parts_of(tabled.functions)[1])


def test_random_loops_unroll_as_they_do_step_by_step():
    tally = Counter()
    for seed in range(60):
        check(loops.random_text(seed), {}, tally)
    assert tally["formulas"] > 30 and tally["tables"] > 20 and tally["allowed"] > 60
    assert tally["errors"] and tally["warned"]


def test_the_whole_language_unrolls_as_it_does_step_by_step():
    tally = Counter()
    for seed in range(30):
        check(*language.random_source(seed), tally)
    assert tally["formulas"] > 5


MIXED = """param n = 40
param price[i in 1..n, v in 0..2] = (i * i + 7 * v * i) % 11 / 2
var x[1..n]: 0..2
minimize first: x[1]
for i in 1..n-1:
    require apart: x[i] != x[i+1]
    minimize pair: (i - 9) * (x[i] - x[i+1]) ** 2 + price[i, x[i]]
    if i % 10 == 1:
        require wide: sum(x[i + k] for k in 0..6) > 3
minimize last: 2 * x[n] + 1
"""


@pytest.mark.parametrize("many_kinds", [0, inf])
def test_families_explain_flatten_and_travel_as_single_functions_do(many_kinds):
    with unrolling(0, many_kinds):
        network = model(MIXED)
    functions = network.functions
    loose, families = parts_of(functions)
    assert len(families) >= 3 and sum(f.origin.label == "wide" for f in loose) == 4
    assignment = [(v * v) % 3 for v in range(40)]
    picked = [functions[at] for at in range(-1, len(functions))]
    explained, flat = explain(network, assignment), flatten(network)
    copy = pickle.loads(pickle.dumps(functions + functions[:1]))
    assert [(f.scope, f.origin) for f in picked[1:] + picked[1:2]] == [
        (f.scope, f.origin) for f in copy
    ]
    assert picked[0].origin == functions[-1].origin and functions[3] is functions[3]
    single = replace(network, functions=tuple(functions))
    assert explained == explain(single, assignment)
    assert list(explained.by_label) == ["first", "pair", "last"]
    tables = [
        sorted((scope, costs.tobytes()) for scope, costs in own.tables())
        for own in (flat, flatten(single))
    ]
    assert tables[0] == tables[1]


@pytest.mark.parametrize(
    "term",
    [
        "2 ** 61 * x[i]",
        "i * 2 ** 59 * x[i] + x[i] / 3",
        "x[i * 2 ** 62 * 4 // 2 ** 64]",
        "x[i] / i",
    ],
)
def test_numbers_beyond_an_array_stay_exact(term):
    check(f"var x[1..50]: bool\nminimize sum({term} for i in 1..50)", {}, Counter())


def test_a_long_loop_is_compiled_once_and_keeps_the_limits():
    source = Source("m.cost", "var x[0..3000]: bool\nfor i in 1..3000:\n  require x[i] >= x[i-1]")
    (family,) = parts_of(compile_model(source).functions)[1]
    assert len(family) == 3000 and len(family.costs.forms) == 1
    for name in ("functions", "unrolled"):
        with pytest.raises(Refusal, match="too large"):
            compile_model(source, limits=Limits({name: 2999 if name == "functions" else 4000}))
    with pytest.raises(Stopped):
        compile_model(source, limits=Limits(stopped=lambda: True))


@pytest.mark.parametrize(("columns", "high"), [(0, 1), (3, 2), (30, 2), (40, 2), (5, 2**61)])
def test_distinct_rows(columns, high):
    rng = np.random.default_rng(columns)
    matrix = rng.integers(-high, high, (30, columns))[rng.integers(0, 30, 90)]
    firsts, kinds = distinct_rows(90, [matrix])
    rows = list(map(tuple, matrix.tolist()))
    assert [rows[at] for at in firsts] == list(dict.fromkeys(rows))
    assert firsts[kinds].tolist() == list(map(rows.index, rows))
