"""Indexed, sparse and computed declarations; slices, records and the operators of sets."""

import pytest

from costnet.compiler.model.members import Record
from support.differential import costs_by_text
from support.models import model, user_costs

ARCS = "param arcs: set = [(1, 2), (1, 3), (3, 2)]\n"
LENGTH = ARCS + "param length[(a, b) in arcs] = 10 * a + b\n"
ROADS = 'param road[(a, b) in {("ayr", "bath"), ("bath", "york")}] = len(a) + 3\n'
NO_ARCS = "param arcs: set = {}\n"
TABLE = "param t[i in 1..2, j in 1..3] = 10 * i + j\n"
WISHES = tuple(Record(("nurse", "start_day"), row) for row in [("ann", 3), ("bo", 5)])


def both_readings(text, **params):
    network = model(text, **params)
    costs = user_costs(network)
    assert costs == costs_by_text(network)
    return costs


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (LENGTH + "minimize length[3, 2]", 32),
        (LENGTH + "minimize sum(length[e] for e in arcs)", 57),
        (LENGTH + "minimize length[1][3]", 13),
        (LENGTH + "minimize sum(length[1])", 25),
        (LENGTH + "minimize sum(length[:, 2]) + length[:, 2][3]", 76),
        (LENGTH + "minimize len(length) + 10 * len(length[:, 1]) + 100 * len(length[9])", 3),
        (LENGTH + "minimize max(d for d in length)", 32),
        (ARCS + "param c[arcs] outside 9 = 1\nminimize c[2, 1] + c[1][1] + c[1, 2]", 19),
        (ARCS + "param c[e in arcs, t in 1..2] = e[1] * t\nminimize c[(1, 3), 2]", 6),
        ("param g[i in 1..3, j in i+1..3] = i * j\nminimize sum(g)", 11),
        ("param g[i in 1..5 if i % 2, j in 1..2 if j != i] = i\nminimize sum(g[:, 1])", 8),
        ("param s[i in 1..3]: set = [j for j in 1..i]\nminimize len(s[3] - s[1])", 2),
        (TABLE + "minimize sum(t[:, 2]) + t[2, :][3] + len(t[:, :])", 59),
        (TABLE + "minimize t[(2, 1)]", 21),
        (
            "param c[i in 0..1, j in 0..2, k in 0..1] = 100*i + 10*j + k\nminimize c[:, 2][1, 0]",
            120,
        ),
        ("param c[1..2, 1..2] outside 7 = 1\nminimize sum(c[:, 3])", 14),
        ("param c[1..1] = [{(0, 1): 5}]\nminimize c[1, (0, 1)]", 5),
        (NO_ARCS + "var f[arcs]: 0..1\nminimize sum(f[:, 1]) + sum(f[1, :]) + len(f)", 0),
        (NO_ARCS + "param c[arcs, 1..2] outside 4 = 1\nminimize c[1, 2, 1] + len(c[:, 7])", 4),
        ("minimize [u for u in {3, 1} | (0..1) | {7}][2]", 0),
        ("minimize sum((1..5) - {2} - (4..9)) + 10 * sum({9, 3, 4} & (1..5))", 74),
    ],
)
def test_a_constant_has_this_value(text, value):
    assert both_readings(text) == {(): value}


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        ("var m[p in 1..2]: p..2\nminimize sum(m)", {(1, 2): 3, (2, 2): 4}),
        (LENGTH + "var v: 1..3\nminimize length[v, 2]", {(1,): 12, (3,): 32}),
        (
            LENGTH + "var v: 0..3\nminimize sum(length[:, v])",
            {(0,): 0, (1,): 0, (2,): 44, (3,): 13},
        ),
        (LENGTH + "var v: 1..2\nvar w: 1..2\nminimize length[(v, w)]", {(1, 2): 12}),
        (LENGTH + "var v: 0..2\nminimize length[[(3, 2), (2, 3)][v]]", {(0,): 32}),
        (ROADS + 'var v: {"ayr", "york"}\nminimize road["bath", v]', {("york",): 7}),
        (TABLE + "var v: 2..4\nminimize sum(t[:, v])", {(2,): 34, (3,): 36}),
        ("var v: bool\nminimize len((1..3) - [{1}, 2..9][v])", {(0,): 2, (1,): 1}),
    ],
)
def test_a_model_has_these_costs(text, costs):
    assert both_readings(text) == costs
