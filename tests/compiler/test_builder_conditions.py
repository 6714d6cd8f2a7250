import operator
import random
from fractions import Fraction
from itertools import product

import pandas as pd
import pytest

import costnet
from costnet.compiler.evaluation.evaluate import level_values
from support.networks import assignments

INF, HALF = float("inf"), Fraction(1, 2)
DOMAINS = {
    "a": range(3),
    "b": (2, 0, 1),
    "c": (HALF, 2, -1),
    "p": range(2),
    "u": ("x", "z", "y"),
    "v": ("y", "x"),
    "one": range(1, 2),
}
OPERATORS = {"<=": operator.le, "<": operator.lt, ">": operator.gt, ">=": operator.ge}


def builder_of(names, **options):
    builder = costnet.Builder(**options)
    for name in names:
        builder.variable(name, DOMAINS[name])
    return builder


def check(builder, wanted):
    """`wanted` takes the variables' values, and gives each level's cost or None."""
    network, seen = builder.build(), set()
    for indices in assignments(network.sizes):
        values = [domain[at] for domain, at in zip(network.domains, indices, strict=True)]
        assert level_values(network, indices) == wanted(*values), values
        seen.add(wanted(*values))
    return len(seen)


def load(tasks, time):
    return sum(use for start, duration, use in tasks if start <= time < start + duration)


def fit(tasks, capacity):
    return all(load(tasks, Fraction(t, 2)) <= capacity for t in range(-4, 10))


EVEN_X = [("even", "x", "odd"), ("odd", "x", "even"), ("even", "y", "even"), ("odd", 7, "odd")]
CONDITIONS = [
    ("a b c one", "all_different", [["a", "b", "c"]], lambda a, b, c, _: len({a, b, c}) == 3),
    ("a one", "all_different", [{"a", "one", 0}], lambda a, _: a == 2),
    ("u v a", "all_different", [["u", "v", "a"]], lambda u, v, _: u != v),
    (
        "u c a",
        "allowed",
        [
            ["u", "c", "a", "a"],
            [("x", 0.5, 1, 1), ("y", 2, 0, 1), ("w", 2, 0, 0), ("z", 2.1, 0, 0)],
        ],
        lambda *values: values == ("x", HALF, 1),
    ),
    ("a b", "circuit", [["a", "b", 0]], lambda a, b: (a, b) == (1, 2)),
    ("a b", "subcircuit", [["a", "b", 2]], lambda a, b: (a, b) in [(0, 1), (1, 0)]),
    ("a b", "inverse", [["a", "b", 0], [2, "b", 0]], lambda a, b: (a, b) == (2, 1)),
    (
        "a b c p",
        "no_overlap",
        [[("a", "b"), ("c", 1.5, "p")]],
        lambda a, b, c, p: fit([(a, b, 1), (c, 1.5, p)], 1),
    ),
    (
        "a b c p one",
        "cumulative",
        [[("a", 2, "c"), ("c", "b", 1.5, "p"), (1, "one", 1)], 2.5],
        lambda a, b, c, p, _: fit([(a, 2, c), (c, b, 1.5 * p), (1, 1, 1)], 2.5),
    ),
    (
        "u v",
        "regular",
        [["u", "v", "u"], EVEN_X, "even", ["even"]],
        lambda u, v: (u, v) == ("y", "y"),
    ),
]


@pytest.mark.parametrize(("names", "method", "arguments", "holds"), CONDITIONS)
def test_a_condition_is_a_rule_or_has_a_penalty(names, method, arguments, holds):
    for maximize, penalty, broken in ((True, INF, None), (False, 2.5, (2.5,)), (True, 3, (-3,))):
        builder = builder_of(names.split(), maximize=maximize)
        getattr(builder, method)(*arguments, penalty=penalty)
        assert check(builder, lambda *v, broken=broken: (0,) if holds(*v) else broken) == 2


def test_lists_compare_as_in_python():
    for op, left, right in product(OPERATORS, (0, 2, 3), (2, 3)):
        builder = builder_of("abcuv")
        builder.lex(["a", "u", "c"][:left], op, ["b", "v", 0.5][:right])

        def wanted(a, b, c, u, v, op=op, left=left, right=right):
            return (0,) if OPERATORS[op]([a, u, c][:left], [b, v, HALF][:right]) else None

        check(builder, wanted)


@pytest.mark.parametrize("seed", range(12))
def test_linear_sums_are_exact(seed):
    rng, names = random.Random(seed), ["a", "b", "c", "one"]
    numbers = [0, 1, -2, Fraction(1, 3), 10**16 + 1]
    rule, cost = ({name: rng.choice(numbers) for name in names} for _ in range(2))
    op, holds = [*OPERATORS.items(), ("==", operator.eq), ("!=", operator.ne)][seed % 6]
    bound = sum(weight * rng.choice(DOMAINS[name]) for name, weight in rule.items())
    builder = builder_of(names, maximize=seed % 4 < 2)
    builder.linear_rule(rule, op, bound)
    builder.linear_cost(cost)
    builder.distinct(names, weight=-0.1)

    def wanted(*values):
        sums = [sum(map(operator.mul, weights.values(), values)) for weights in (rule, cost)]
        return (sums[1] - Fraction(len(set(values)), 10),) if holds(sums[0], bound) else None

    check(builder, wanted)


def test_whatever_forbids_belongs_to_the_first_level():
    builder = builder_of("ab")
    builder.linear_cost({"a": 1})
    builder.then(maximize=True)
    builder.table(["b"], [INF, 0.5, 3])
    builder.require(["a"], lambda a: a > 0)
    builder.linear_rule({"a": 1, "b": 1}, "<=", 2)
    builder.then()
    builder.all_different(["a", "b"], penalty=7)
    costs = {(1, 0): (1, HALF, 0), (1, 1): (1, 3, 7), (2, 0): (2, HALF, 0)}
    check(builder, lambda *values: costs.get(values))
    assert costnet.solve(builder.build()).solution == {"a": 1, "b": 1}


def test_a_tour_of_named_towns_with_a_wide_sum():
    builder, towns = costnet.Builder(), list("abcdef")
    after = {town: builder.variable(f"after {town}", towns) for town in towns}
    builder.circuit(pd.Series(after))
    bits = [builder.variable(f"bit {k}", 2) for k in range(70)]
    builder.linear_rule(dict.fromkeys(bits, 0.5), ">=", 1)
    builder.linear_cost(pd.Series(dict.fromkeys(bits, 3)))
    result = costnet.solve(builder.build(), engine="andor", count=True)
    assert (result.cost, result.count) == (6, 120 * 70 * 69 // 2)


@pytest.mark.parametrize(
    ("method", "arguments", "words"),
    [
        ("linear_cost", [{"a": 1, "u": 1}], '`u`, in a term, can be "x", which is not a number'),
        ("linear_cost", [{"a": INF}], "must be finite"),
        ("linear_cost", [["a"]], "takes a dict"),
        ("linear_rule", [{"a": 1}, "=", 1], "must be one of"),
        ("all_different", [["a", "aa"]], "no variable `aa`"),
        ("all_different", [[["a", "b"]]], "is not a number"),
        ("allowed", [["a", "b"], [(1, 2), (1,)]], "row 2 of a rule has 1 items, not 2"),
        ("allowed", [["a", "b"], pd.DataFrame({"b": [1], "a": [2]})], "not a frame"),
        ("circuit", [["a", "b"]], "can be 2, which is not a node"),
        ("circuit", [{"a", "b", "p"}], "the order matters"),
        ("inverse", [["p", "p"], ["p"]], "have 2 and 1 items"),
        ("no_overlap", [[("a", 1, "b")]], "must be 0 or 1"),
        ("cumulative", [[("a", 1)], 1], "has 2 items, not 3 or 4"),
        ("regular", [["p"], [(0, 1, 0), (0, 1, 1)], 0, [0]], "two transitions"),
        ("regular", [["p"], [(0, 1, 0)], 0, [5]], "in no transition"),
        ("regular", [["p"], [(0, 1, 0)], 0, 0], "takes a list"),
        ("lex", [["a"], "<", ["u"]], "mix numbers and strings"),
        ("lex", [["a"], "<", ["b", "q"]], "no variable `q`"),
    ],
)
def test_a_bad_argument_is_refused_and_adds_nothing(method, arguments, words):
    builder = builder_of("abpu")
    with pytest.raises(costnet.InputError, match=words):
        getattr(builder, method)(*arguments)
    assert not builder.build().functions
