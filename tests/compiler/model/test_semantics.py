from fractions import Fraction

import pytest

import costnet
from costnet.base.errors import InputError
from costnet.compiler.model import values
from costnet.compiler.network import terms
from support.differential import costs_by_text
from support.models import model, random_model, user_costs


def test_expressions_mean_what_they_do_in_python():
    compiled = 0
    for seed in range(1000):
        text, costs = random_model(seed)
        try:
            network = model(text)
        except InputError as error:
            assert "is outside the list" in error.message or "too many values" in error.message, (
                text
            )
            continue
        compiled += 1
        assert user_costs(network) == costs, text
    assert compiled > 850


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        ("minimize -2 ** 2 + 2 ** -1 + (1 << 3)", {(): Fraction(9, 2)}),
        ("var x: 0..2\nminimize 6 // x", {(1,): 6, (2,): 3}),
        ("var x: 0..1\nminimize 1 // 0 if x else 4", {(0,): 4}),
        ("var x: -1..1\nminimize 2 ** x", {(-1,): Fraction(1, 2), (0,): 1, (1,): 2}),
        ("var x: 0..3\nparam w[1..2] = [5, 6]\nminimize w[x]", {(1,): 5, (2,): 6}),
        ("var x: 0..2\nparam w[1..1] outside 9 = [5]\nminimize w[x]", {(0,): 9, (1,): 5, (2,): 9}),
        ("var x: 1..3\nparam w[{3, 1}] = [5, 6]\nminimize w[x]", {(1,): 6, (3,): 5}),
        ("var x: bool\nmaximize -inf if x else 1", {(0,): 1}),
        ("var x: bool\nminimize inf * x", {(0,): 0}),
        ("var x: bool\nminimize min([inf, 1][x], 4)", {(0,): 4, (1,): 1}),
        ("var x: bool\nminimize [inf, 1][x] < inf", {(0,): 0, (1,): 1}),
        ("var x: bool\nminimize min(k for k in 3..4 if x or k > 3)", {(0,): 4, (1,): 3}),
        ("var x: bool\nminimize len([k for k in 1..3 if x or k > 2])", {(0,): 1, (1,): 3}),
        ('var x: {"b", "a"}\nvar y: {"a", "c"}\nrequire x >= y', {("a", "a"): 0, ("b", "a"): 0}),
        ('var x[1..2]: {"p", "q"}\nrequire all_different(x)', {("p", "q"): 0, ("q", "p"): 0}),
        ('var x: {"p", "q"}\nminimize {"q": 1.5, "p": 2}[x]', {("p",): 2, ("q",): Fraction(3, 2)}),
        ("var x: 0..1\nrequire 2 in [[1, 2], [3]][x]", {(0,): 0}),
        ("var x: bool\nif x:\n  minimize 3\nelse:\n  minimize 5", {(0,): 5, (1,): 3}),
        ("var x[1..1]: bool\nfor i in 1..2: require i > 1 or x[i]", {(1,): 0}),
        ("def f(a) = g(a) + 1\ndef g(a) = 2 * a\nminimize f(f(1))", {(): 7}),
        ("minimize sum(a * b for a, b in [(1, 2), (3, 4)] for k in 1..a)", {(): 38}),
        ("var plan: bool\nvar größe: bool\nrequire plan > größe", {(1, 0): 0}),
        ("", {(): 0}),
        ("var x: bool\nminimize max(min([-inf, 2][x], 1), -9)", {(0,): -9, (1,): 1}),
        ("var x: bool\nrequire all_different([inf, 1][x], inf)", {(1,): 0}),
        ("var x: bool\nminimize min([inf, 1][x] + 1, 5)", {(1,): 2}),
        ("var x: bool\nminimize min(0 * x + inf, 5)", {}),
        ("var x: bool\nminimize min(any(1 for i in 1..2 if x if False) + inf, 5)", {}),
        ("var x: bool\nminimize min([x, 1][1] + inf, 5)", {(0,): 5, (1,): 5}),
        ("var x: bool\nminimize min(sum([[1, inf], [2]][x]), 5)", {(0,): 5, (1,): 2}),
        ("var x: -1..1\nminimize max(min(inf / x, 5), -5)", {(-1,): -5, (1,): 5}),
        ("var x: bool\nminimize len([1 // x])", {(1,): 1}),
        ("var x: bool\nminimize {0: 1 // x, 1: 3}[1]", {(1,): 3}),
        ("var x: bool\ndef f(a) = 3\nminimize f(1 // x)", {(1,): 3}),
        ("var x: bool\nfor i in 1..2 if 1 // x: require True", {(1,): 0}),
        ("var x: bool\nminimize any([1, 1 // x])", {(1,): 1}),
        ("var x: bool\nminimize any((k // x if k else 1 for k in 0..1))", {(0,): 1, (1,): 1}),
        ("var x: bool\nminimize x and len([1 // x])", {(0,): 0, (1,): 1}),
        ("var x: bool\nparam w[1..1, 1..1] outside 4 = 0\nminimize w[9, 1 // x]", {(1,): 4}),
        ("var x: {1, 3}\nminimize [5][1] if x == 2 else x", {(1,): 1, (3,): 3}),
    ],
)
def test_a_model_has_these_costs(text, costs):
    network = model(text)
    assert user_costs(network) == costs_by_text(network) == costs


@pytest.mark.parametrize(
    ("text", "cost", "count"),
    [
        ("param d[0..1] = [5, inf]\nvar x: 0..1\nmaximize min(max(d[x], 1), 100)", 100, 1),
        ("var x: 0..2\nrequire max(x, inf) > 5", 0, 3),
        ("var b[0..2]: bool\nminimize 10 if [i for i in 0..2 if b[i]] else 0", 0, 1),
        ("var x: 0..1\nminimize x + [1 // x, 0][1]", 1, 1),
        (
            "var n: 1..3\nvar p[1..3]: bool\n"
            "for j in 1..3: require j >= n or p[j] != p[j+1]\nmaximize n",
            3,
            2,
        ),
        ("param c = [5, 1, 9]\nvar x: 1..3\nminimize c[x]", 1, 1),
        ("var b[0..1]: bool\nmaximize min(1 for j in 0..1 if b[j]) % 2", 1, 3),
    ],
)
def test_a_model_has_this_optimum(text, cost, count):
    result = costnet.solve(model(text), count=True)
    assert (result.status, result.cost, result.count) == ("optimal", cost, count)


def test_what_depends_on_variables_cannot_pass_for_a_constant():
    term = terms.variable(0, 2)
    item = values.Guarded(term, 1)
    for value in (values.number(term), values.Cases(term, "ab"), item, values.Filtered([item])):
        for use in (bool, hash, len, iter, lambda v: v == 1, lambda v: v in (1, 2)):
            with pytest.raises(TypeError):
                use(value)


def test_each_term_of_a_sum_is_a_function_with_its_indices():
    network = model("var x[1..3]: bool\nminimize w: 2 * sum(x[i] * x[i+1] for i in 1..2) + x[1]")
    assert [(f.scope, f.origin.indices) for f in network.functions] == [
        ((0, 1), (("i", 1),)),
        ((1, 2), (("i", 2),)),
        ((0,), ()),
    ]


def test_a_factor_of_zero_leaves_no_function():
    assert not model("var x: bool\nvar y: bool\nminimize 0 * x * y + 0 * (x == y)").functions


def test_an_element_holds_only_the_entries_that_its_index_can_reach():
    network = model("var x[1..50]: bool\nvar d: bool\nrequire x[10 + d]")
    assert set(network.functions[0].scope) == {9, 10, 50}
