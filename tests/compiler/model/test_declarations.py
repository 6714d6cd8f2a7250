"""Indexed, sparse and computed declarations; slices, records and the operators of sets."""

import pytest

from costnet.base.errors import InputError, Refusal
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler.model import compile_model
from costnet.compiler.model.sparse import Sparse
from support.differential import costs_by_text
from support.models import model, user_costs

ARCS = "param arcs: set = [(1, 2), (1, 3), (3, 2)]\n"
LENGTH = ARCS + "param length[(a, b) in arcs] = 10 * a + b\n"
ROADS = 'param road[(a, b) in {("ayr", "bath"), ("bath", "york")}] = len(a) + 3\n'
NO_ARCS = "param arcs: set = {}\n"
TABLE = "param t[i in 1..2, j in 1..3] = 10 * i + j\n"
RECORDS = """param wishes: records = [
    {"nurse": "ann", "Start day": 3}, {"nurse": "bo", "Start day": 5}]
"""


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


def test_a_loop_goes_over_what_a_variable_chooses():
    text = (
        TABLE
        + "var v: 2..4\nfor u in t[:, v]: minimize u\nminimize len([u for u in [{1}, 1..3][v % 2]])"
    )
    assert both_readings(text) == {(2,): 35, (3,): 39}


def test_data_wins_and_the_default_is_computed_only_for_the_rest():
    text = "param p[i in 0..2] = 6 // i\nminimize p[0] + 10 * p[1] + 100 * p[2]"
    assert both_readings(text, p={0: 1, 2: 5}) == {(): 561}
    text = LENGTH + "minimize sum(length)"
    assert both_readings(text, length={(1, 3): 100}) == {(): 144}


@pytest.mark.parametrize("default", ["6", "[5, 6, 7]", "{(3, 2): 7, (1, 2): 5, (1, 3): 6}"])
def test_a_sparse_default_is_in_the_order_of_the_keys_or_names_them(default):
    assert both_readings(f"{ARCS}param c[arcs] = {default}\nminimize sum(c[:, 2])") == {(): 12}


def test_names_tell_how_many_axes_an_empty_set_has():
    text = NO_ARCS + "var f[(a, b) in arcs]: bool\nminimize 1 + sum(f[1])"
    assert both_readings(text) == {(): 1}
    assert model(text).arrays[0].axes == ((), ())


def test_records_have_fields_in_any_spelling():
    text = RECORDS + 'var k: 0..2\nminimize wishes[k].Start_Day + wishes[0]["start day"]'
    assert both_readings(text) == {(0,): 6, (1,): 8}
    network = model(RECORDS + "var x: bool\nfor r in wishes: minimize r.start_day * x")
    assert network.functions[0].origin.indices == (("r", '{nurse: "ann", start_day: 3}'),)


@pytest.mark.parametrize(
    ("axes", "titles", "labels", "keys"),
    [
        ("S, i in 1..2, 0..0", ("S", "i", ""), ((3, 1), range(1, 3), range(1)), None),
        ("a in S, b in S if a < b", ("a", "b"), ((1,), (3,)), ((1, 3),)),
        ("arcs", ("", ""), ((1, 3), (2, 3)), ((1, 2), (1, 3), (3, 2))),
        (
            "(a, b) in arcs if a > b, s in S",
            ("a", "b", "S"),
            ((3,), (2,), (3, 1)),
            ((3, 2, 3), (3, 2, 1)),
        ),
    ],
)
def test_an_array_knows_its_titles_labels_and_keys(axes, titles, labels, keys):
    (array,) = model(f"{ARCS}param S = {{3, 1}}\nvar x[{axes}]: bool").arrays
    assert (array.titles, array.axes, array.keys) == (titles, labels, keys)


def test_the_slices_of_a_sparse_array_take_one_pass_in_all(monkeypatch):
    passes, sliced = [], Sparse._sliced
    monkeypatch.setattr(Sparse, "_sliced", lambda *given: passes.append(1) or sliced(*given))
    text = "var f[i in 1..30, j in i..30]: bool\nfor k in 1..30: require sum(f[:, k]) == sum(f[k])"
    model(text)
    assert len(passes) == 2


def test_symmetries_and_plans_take_sparse_arrays():
    text = "var f[a in 1..3, b in 1..3 if a != b]: 0..a + b\nminimize sum(f)\n"
    text += "symmetry back:\n  for a in 1..3: map f[a, :] -> f[:, a]\n"
    network = model(text + "plan p:\n  use back\n  branch f[:, 1]\n  eliminate f[1]")
    assert network.symmetries["back"].image == (2, 4, 0, 5, 1, 3)
    assert (network.plans["p"].branch, network.plans["p"].eliminate) == (((2, 4),), ((0, 1),))
    with pytest.raises(InputError, match=r"f\[1, 2\] and f\[2, 1\] have different domains"):
        model(text.replace("a + b", "a"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("var y[i in 1..3]: i..2", "while i = 3"),
        ("param p[i in 0..3] = 1 / i", "while i = 0"),
        ("param p[i in 1..3] = [sqrt(i)]", "cannot hold an irrational root"),
        ("param p[i in 1..3]: set = i", "must be a set"),
        ("param p: record", "did you mean `records`"),
        ("var y[i in 1..2, i in 1..2]: bool", "two axes are named `i`"),
        ("var y[(a, b) in 1..3]: bool", "cannot unpack the number 1"),
        ("var y[{(1, 2), 3}]: bool", "mixes [1, 2] with 3"),
        ("var y[{(1, (2, 3)), ((1, 2), 3)}]: bool", "the same indices"),
        ("var y[{()}]: bool", "holds numbers or strings"),
        ("var y: {(1, 2)}", "holds numbers or strings"),
        ("var x: bool\nvar y[i in 1..3 if x]: bool", "must not depend on variables"),
        ("var y[i in 1..3 for j in 1..2]: bool", "axes are written as"),
        (LENGTH + "minimize length[2, 1]", "it has one for [1, 2]"),
        (LENGTH + "minimize length[5, 5]", "`length` has no entry for [5, 5]"),
        (LENGTH + "minimize sum(length[:, 2, 3])", "takes 2 indices, not 3"),
        (LENGTH + "param c[{(3, 2), (1, 3), (1, 2)}] = length", "has other keys than `c`"),
        (ROADS + 'minimize road["ayr", "baht"]', "did you mean `bath`"),
        (TABLE + "minimize sum(t[:, 4])", "outside t's second dimension"),
        (TABLE + "minimize t[(1, 4)]", "outside t's second dimension"),
        (TABLE + "minimize sum(t[1, 1:2])", "for part of one"),
        (TABLE + "minimize sum(t[1, 1..2])", "for several entries"),
        (NO_ARCS + "var f[arcs]: bool\nminimize sum(f[1])", "`(a, b) in ...`"),
        ("minimize sum([[1]][:, 0])", "only a declared array has slices"),
        ("minimize :", "ends a label"),
        (RECORDS + "for r in wishes: minimize r.strat_day", "did you mean `start_day`"),
        (RECORDS + "for r in wishes: minimize r.ward", "its fields are nurse, start_day"),
        (RECORDS + "for r in wishes: minimize r[0]", 'while r = {nurse: "ann", start_day: 3}'),
        (RECORDS + "minimize wishes.nurse", "`[r.nurse for r in ...]`"),
        (RECORDS + "for a, b in wishes: minimize b", "read its fields"),
        (RECORDS + "var x[wishes]: bool", "`{r.nurse for r in wishes}`"),
        ('minimize {"a": 1}.a', "`: records`"),
        (TABLE + "minimize t.sum()", "no methods"),
        (TABLE + "minimize t.", "a field of a record"),
        ("var z: 1..5 - {3}", "`(1..n) - {3}`"),
        ("var z: 1..3 | 5..7", "each range in brackets"),
        ("var z: {0} + {1}", "`|` for union"),
        ("var z: 2 - 1 - {1}", "two sets or two numbers"),
        ("var x: bool\nif x then require x", "has no `then`"),
        ("var x: bool\nminimize x then minimize x", "a line of its own"),
        ("var x: bool\nminimize x\nthen minimise x", "did you mean `minimize`"),
    ],
)
def test_a_mistake_is_named_on_the_last_line(text, words):
    with pytest.raises(InputError) as error:
        model(text)
    assert words in str(error.value)
    assert error.value.span.line == text.count("\n") + 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ROADS + 'var x: bool\nminimize sum(road[:, "yrok"])', "did you mean `york`"),
        ("var x: bool\nparam p[i in 1..2] = [5, 6]", "each entry of `p` is the whole of this"),
    ],
)
def test_a_likely_mistake_gets_a_warning(text, words):
    (warning,) = model(text).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("minimize len((1..10**30) - {3})", "unrolled"),
        ("var v: bool\nminimize sum(u for u in [1..10**30, {}][v])", "unrolled"),
        ("var x[i in 1..900, j in i..900]: bool", "variables"),
        ("var x[{(1, 2), (2, 1)}, 1..900]: bool", "variables"),
        ("var x[i in 1..900, j in 1..900 if False]: bool", "unrolled"),
        ("param p[i in 1..900, j in 1..900] = i", "unrolled"),
    ],
)
def test_what_is_beyond_a_limit_is_refused(text, limit):
    with pytest.raises(Refusal, match=f"--limit {limit}=N"):
        compile_model(Source("m.cost", text), {}, Limits({"variables": 1000, "unrolled": 20_000}))


@pytest.mark.parametrize("copies", [1, 400])
def test_a_record_as_a_loop_index_is_shown_as_it_would_be_written(copies):
    text = f"""param asks: records = [{{"who": "ann", "day": k}} for k in 1..{copies}]
var x[1..{copies}]: bool
minimize sum(r.day * x[r.day] for r in asks)"""
    assert model(text).functions[0].origin.name() == 'a term (r = {who: "ann", day: 1})'
