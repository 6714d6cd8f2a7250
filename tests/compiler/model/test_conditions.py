"""The global conditions and the roundings, from a model's text to its network."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import pytest

from costnet.base.errors import InputError, Refusal
from costnet.compiler.network import expressions as ex
from support import conditions
from support.differential import check_compiler, check_seed, compiled
from support.models import model

QUICK = range(120)


def test_every_assignment_costs_what_the_text_says():
    networks = [network for seed in QUICK if (network := compiled(seed, conditions))]
    assert len(networks) > 0.95 * len(QUICK)
    assert sum(bool(check_compiler(network)) for network in networks) > len(networks) / 2


def test_every_engine_and_export_agrees_with_the_text(tmp_path):
    tally = Counter()
    for seed in range(1000, 1008):
        check_seed(seed, tmp_path, tally, conditions)
    assert tally["models"] == 8


def test_the_quick_models_draw_on_every_condition():
    assert len(set(conditions.FORMS["global"][1]) - conditions.forms_used(QUICK)) < 3


def apart(*tasks):
    times = [time for start, duration in tasks for time in range(start, start + duration)]
    return len(times) == len(set(times))


def peak(*tasks):
    return max(sum(use for s, d, use in tasks if s <= time < s + d) for time in range(-1, 9))


ENDS_IN_01 = "[('a', 0, 'a'), ('a', 1, 'a'), ('a', 0, 'b'), ('b', 1, 'c')], 'a', {'c'}"
LOOPS = [(0, 1, 2), (1, 0, 2), (2, 1, 0), (0, 2, 1)]
TOURS = [(1, 2, 0), (2, 0, 1)]


@pytest.mark.parametrize(
    ("text", "python"),
    [
        ("circuit(v)", lambda *v: v in TOURS),
        ("subcircuit(v)", lambda *v: v in TOURS + LOOPS),
        ("inverse(v, v)", lambda *v: v in LOOPS),
        ("inverse(v, [1, 2, 0])", lambda *v: v == (2, 0, 1)),
        ("no_overlap((x, 2), (y, z))", lambda x, y, z: apart((x, 2), (y, z))),
        (
            "no_overlap((x / 2, 0.5), (y / 2, 1), (1, z / 2))",
            lambda x, y, z: apart((x, 1), (y, 2), (2, z)),
        ),
        (
            "no_overlap((2 // u, 1) for u in v if u)",
            lambda *v: apart(*[(2 // u, 1) for u in v if u]),
        ),
        (
            "cumulative([(x, 2, 1), (y, 2, z), (1, z, -1)], 1.5)",
            lambda x, y, z: peak((x, 2, 1), (y, 2, z), (1, z, -1)) <= 1.5,
        ),
        (
            "cumulative([(u, 2, 1) for u in [x, y] if u], z)",
            lambda x, y, z: peak(*[(u, 2, 1) for u in (x, y) if u]) <= z,
        ),
        ("cumulative([(x, 2, y)], inf)", lambda *v: 1),
        (f"regular(v, {ENDS_IN_01})", lambda *v: v in [(0, 0, 1), (1, 0, 1)]),
        (
            f"regular([u for u in v if u < 2], {ENDS_IN_01})",
            lambda *v: [u for u in v if u < 2][-2:] == [0, 1],
        ),
        (
            "(x / 2, 'k', y + z) in [(0.5, 'k', 2), (1, 'j', 2), (0, 'k', 9), (inf, 'k', 0)]",
            lambda x, y, z: x == 1 and y + z == 2,
        ),
        ("v not in {(0, 1, 2): 1}", lambda *v: v != (0, 1, 2)),
        ("[x, y] < [y, z, 0]", lambda x, y, z: [x, y] < [y, z, 0]),
        ("[x, y, 0] <= [y, z]", lambda x, y, z: [x, y, 0] <= [y, z]),
        ("[[x], y] > [[z, 0], 1]", lambda x, y, z: [[x], y] > [[z, 0], 1]),
        ("v >= [1, 0.5, z]", lambda x, y, z: [x, y, z] >= [1, 0.5, z]),
        ("distinct(u for u in v if u)", lambda *v: len(set(v) - {0})),
        ("distinct((x, y), (y, z), (0, 1))", lambda x, y, z: len({(x, y), (y, z), (0, 1)})),
        (
            "all_different([2 // x for i in 0..1 if v[i + 1]] if x else [1, 2])",
            lambda x, y, z: not (x and y and z),
        ),
        ("round((x - 3 * y + 9 * z) / 2)", lambda x, y, z: round(Fraction(x - 3 * y + 9 * z, 2))),
        ("round((x - 3 * y) / 4, 1)", lambda x, y, z: round(Fraction(x - 3 * y, 4), 1)),
        ("floor((x - y) / 3) + 5 * ceil(z / -2)", lambda x, y, z: (x - y) // 3 - 5 * (z // 2)),
        ("sqrt(3) <= x + y / 4", lambda x, y, z: math.sqrt(3) <= x + y / 4),
    ],
)
def test_it_means_what_python_would(text, python):
    network = model(f"var v[0..2]: 0..2\ndef f(x, y, z) = {text}\nminimize f(v[0], v[1], v[2])")
    assert check_compiler(network) == {v: python(*v) for v in itertools.product(range(3), repeat=3)}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("round(2.5) + round(3.5) + round(-0.5)", 6),
        ("round(2.675, 2)", Fraction("2.68")),
        ("round(1250, -2)", 1200),
        ("floor(-0.5) + 10 * ceil(0.1)", 9),
        ("sqrt(6.25)", Fraction("2.5")),
        ("floor(10 * sqrt(2))", 14),
        ("round(sqrt(50) / 3 + 0.5)", 3),
        ("round(sqrt(2), 20)", Fraction("1.41421356237309504880")),
        ("ceil(sqrt(10**40 + 1)) - 10**20", 1),
        ("sqrt(2) * sqrt(8)", 4),
        ("sqrt(2) + sqrt(8) == sqrt(18) < inf", 1),
        ("circuit([1, 2, 0]) + distinct('a', 1, 'a') + cumulative([(0, 2, 3)], 2)", 3),
    ],
)
def test_constants_give_a_constant(text, value):
    assert check_compiler(model(f"param k = {text}\nminimize k")) == {(): value}


def rules(text):
    return [ex.condition_of(function.expr) for function in model(text).functions]


@pytest.mark.parametrize("domain", ["1..3", "{5, 2, 3}", "{'c', 'a', 'b'}"])
def test_operands_are_bare_variables(domain):
    text = f"""param S: set = {domain}
var x[S]: S
require circuit(x)
require inverse(x, x)
require regular(x, [(0, s, 0) for s in S], 0, {{0}})
require x in [(s, s, s) for s in S]
"""
    for rule in rules(text):
        assert set(rule.operands) == {ex.Slot(0), ex.Slot(1), ex.Slot(2)}


def test_constraints_share_their_rows():
    text = "param rows = [(a, b, (a + b) % 4) for a in 0..3, b in 0..3]\nvar x[1..3]: 0..3\n"
    tuples = ["x", "(x[3], x[1], x[1])", "(x[1], 1, x[2])"]
    first, second, third = rules(text + "".join(f"require {own} in rows\n" for own in tuples))
    assert first.payload is second.payload and len(first.payload) == 16
    assert third.payload == ((0, 1), (1, 2), (2, 3), (3, 0))


def test_a_model_keeps_its_own_names():
    text = """var round: 0..1
param sqrt = 9
def circuit(a, b) = a + b
def distinct(a) = 7
minimize circuit(round, round(1.5)) + sqrt(sqrt) + distinct(0)"""
    assert check_compiler(model(text)) == {(0,): 12, (1,): 13}


HEADER = "var x[1..3]: 1..3\nvar g[1..2, 1..2]: bool\nvar w[1..2]: {'day', 'night'}\n"


@pytest.mark.parametrize(
    ("text", "marked", "words"),
    [
        ("require circuit(x[1], x[2])", "circuit(x[1], x[2])", "write `circuit(next)`"),
        ("require circiut(x)", "circiut", "did you mean `circuit`"),
        ("require circuit(g)", "g", "an array with one axis, not the array `g`"),
        ("require circuit(x[1])", "x[1]", "needs a list"),
        ("require circuit([u for u in x if u > 1])", "[u for u in x if u > 1]", "`subcircuit`"),
        ("require subcircuit([[1], 0])", "[[1], 0]", "a number or a string, not the list [1]"),
        ("require inverse(x, g[1])", "inverse(x, g[1])", "one size, not of 3 and 2"),
        ("require no_overlap(x)", "no_overlap(x)", "each task to be (start, duration)"),
        ("require no_overlap((x[1], inf), (1, 1))", None, "duration cannot be `inf`"),
        ("require no_overlap((w[1], 1), (1, 1))", None, "start must be a number"),
        ("require cumulative([(1, 2)], 3)", None, "(start, duration, use), not the list [1, 2]"),
        ("require cumulative([(1, 2, 3)], x)", "x", "a number as its capacity"),
        ("require cumulative((u, 1, 1) for u in x, 2)", "2", "write `cumulative([..."),
        ("require cumulative(3, [])", "3", "a list of tasks"),
        ("require regular(x, [(0, 1)], 0, {0})", "[(0, 1)]", "(state, value, state)"),
        ("require regular(x, [(0, x[1], 0)], 0, {0})", "[(0, x[1], 0)]", "must not depend"),
        ("require regular(x, [], x[1], {0})", "x[1]", "start of `regular` must not depend"),
        ("require regular(x, [], 0, 'end')", "'end'", "put a lone state in a set"),
        ("require regular(g, [], 0, {0})", "g", "each value to be a number or a string"),
        ("param r[1..2, 1..2] = 1\nrequire x in r", "x in r", "3 items, but the rows have 2"),
        ("require (x[1], 1) in [('a', 1)]", None, 'a number with the string "a"'),
        ("require x < w", "x < w", "cannot compare"),
        ("minimize distinct(x[1], w[1])", None, "cannot mix strings with numbers"),
        ("minimize round(inf)", None, "cannot take `inf`"),
        ("minimize round(1.5, 0.5)", None, "a whole number of digits"),
        ("minimize floor('a')", None, "takes a number"),
        ("minimize round(sqrt(-1))", "sqrt(-1)", "cannot take the number -1"),
        ("minimize round(sqrt(x[1]))", "sqrt(x[1])", "takes a constant"),
        ("minimize sqrt(2)", None, "must be rounded"),
        ("minimize sqrt(2) * x[1]", None, "must be rounded"),
        ("minimize max(sqrt(2), x[1])", None, "must be rounded"),
        ("require x[1] + sqrt(2) < 3", None, "must be rounded"),
        ("require sqrt(2) // 1", None, "must be rounded"),
        ("param d = [1, [sqrt(2)]]", None, "must be rounded"),
        ("param d[i in 1..2] = sqrt(i)", "sqrt(i)", "must be rounded"),
    ],
)
def test_a_mistake_is_named_and_marked(text, marked, words):
    with pytest.raises(InputError) as error:
        model(HEADER + text)
    span = error.value.span
    assert words in str(error.value) and span.text == text.splitlines()[-1]
    assert marked in (None, span.text[span.column - 1 :][: span.width])


def test_an_automaton_that_explodes_is_refused():
    moves = "[(s // 2, s % 2, s // 2 + 1 if s > 1 else 0) for s in 0..31]"
    text = f"param moves = {{m for part in [{moves}, [(0, 1, 1)]], m in part}}\n"
    with pytest.raises(Refusal, match="more states to be deterministic"):
        model(f"{text}var x[1..3]: bool\nrequire regular(x, moves, 0, {{16}})")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("circuit([x[i] for i in 1..3])", "no entry here can be 0"),
        ("subcircuit(w)", "so `subcircuit` never holds"),
        ("inverse(x, [x[1], x[2], x[3]])", "lists start at 0"),
        ("x in 1..3", "to test each item"),
        ("(x[1], x[2]) in [(1, 2, 3)]", "2 items, but the rows have 3"),
        ("regular(w, [(0, 'day', 0), (0, 'nigth', 0)], 0, {0})", "did you mean `night`"),
        ("regular(w, [(0, 1, 0)], 0, {0})", "never among those of the transitions"),
        ("regular(x, [('rest', 1, 'rest')], 'rets', {'rest'})", "did you mean `rest`"),
        ("regular(x, [(0, 1, 1)], 0, {2})", "no transition has the state 2"),
        ("circuit(x) and inverse(x, x) and circuit([u - 1 for u in x])", None),
        ("regular(w, [(0, 'day', 1), (0, 'off', 0)], 0, 0..5)", None),
        ("[1] in [[1, 2]] or (x[1], 1) in [(1, 2, 3), (1, 1)]", None),
    ],
)
def test_what_can_never_hold_gets_a_warning(text, words):
    warnings = model(f"{HEADER}require {text}").warnings
    assert [words in warning for warning in warnings] == [True] * bool(words)
