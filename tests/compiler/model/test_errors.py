import pytest

from costnet.base.errors import InputError, Refusal
from costnet.compiler.formats.load import load
from support.models import model, still_life


def test_an_error_shows_its_span_its_loop_indices_and_a_way_out():
    text = "var alive[1..12, 1..12]: bool\nfor i in 1..12, j in 1..12:\n"
    text += "    require stable: alive[i + 1, j] <= 1\n"
    with pytest.raises(InputError) as error:
        model(text)
    assert str(error.value).splitlines() == [
        "index 13 is outside alive's first dimension, 1..12",
        "  --> m.cost:3:27",
        "   |",
        " 3 |     require stable: alive[i + 1, j] <= 1",
        "   |                           ^^^^^",
        "   = while i = 12, j = 1",
        "   = help: declare `outside 0` to give cells off the array a value",
    ]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("var alive: bool\nrequire alvie", 2, "did you mean `alive`"),
        ("var x: bool\nminimise x", 2, "did you mean `minimize`"),
        ("var x: {0.5, 2}\nminimize x^2", 2, "for a power, write `**`"),
        ('var x: bool\nrequire x + "2026-03-02" > 1', 2, "a date or a time is text"),
        ("var x: boool", 1, "did you mean `bool`"),
        ("minimize summ(1, 2)", 1, "did you mean `sum`"),
        ('var x[{"north"}]: bool\nrequire x["nroth"]', 2, "did you mean `north`"),
        ("var x: bool\nrequire x = 1", 2, "write `==`"),
        ("var x: bool\nrequire (x\n\n", 2, "never closed"),
        ("var x: bool\nrequire x +", 2, "expected an expression"),
        ("for i in 1..2\n  require 1", 1, "expected `:`"),
        ("for i in 1..2:\nrequire 1", 2, "indented block"),
        ("require 1\n  require 1", 2, "opens no block"),
        ("for i in 1..2:\n    require 1\n  require 1", 3, "matches no block"),
        ('require "open', 1, "must end on the line"),
        ("var x: bool\nminimize x\nmaximize x", 3, "cannot both"),
        ("var x: bool\nvar x: bool", 2, "declared twice"),
        ("require x\nvar x: bool", 1, "before its declaration"),
        ("param n", 1, "has no value"),
        ("param n = 1 // 0", 1, "division by zero"),
        ("var x: 3..1", 1, "empty"),
        ("var x: bool\nvar y[1..x]: bool", 2, "whole numbers"),
        ("var x[1..2]: bool\nrequire x[1, 1]", 2, "takes 1 index"),
        ("var x[1..2]: bool\nminimize x", 2, "must be a number"),
        ('minimize "a" + 1', 1, "must be a number"),
        ("var b[0..1]: bool\nrequire [i for i in 0..1 if b[i]] == [1]", 2, "whose filter depends"),
        ("var b[0..998]: bool\nmaximize [i for i in 0..998 if b[i]][0]", 2, "cannot be indexed"),
        ("var b[0..999]: bool\nmaximize [i for i in 0..999 if b[i]][0]", 2, "cannot be indexed"),
        ("var x: bool\nminimize {(0, 1): 2}[(x, 1) if x else (0, 1)]", 2, "cannot be an index"),
        ("param w[1..2, 1..2] = 0\nrequire all_different(w[1], w[2])", 2, "cannot compare"),
        ("var x: bool\nminimize ~(x / 2)", 2, "whole number"),
        ("var x[1..2]: bool\nfor i in 1..2: require x[i] or x[i + 1]", 2, "index 3 is outside"),
        ("var x: bool\nminimize x and min([])", 2, "of nothing"),
        ("var x: bool\nminimize x % inf", 2, "cannot take `inf`"),
        ("def f(a) = g(a)\ndef g(a) = f(a)", 2, "f -> g -> f"),
        ("def f(a) = a\nminimize f(1, 2)", 2, "takes 1 argument"),
        ("for i in 1..2:\n  var x: bool", 2, "cannot be inside"),
        ("var x: bool\nbranch x", 2, "belongs in a plan"),
        ("var x: bool\nplan p:\n  branch x\n  eliminate x", 4, "twice"),
        ("var x: bool\nplan p:\n  use mirror", 3, "no symmetry"),
        ("var x[1..2]: bool\nsymmetry s:\n  map x[1] -> x[2]", 2, "not a permutation"),
        ("var x: bool\nvar y: 0..2\nsymmetry s:\n  map x -> y", 4, "different domains"),
        (
            "var x[1..2]: bool\nminimize w: x[1]\nsymmetry s:\n  map x -> [x[2], x[1]]",
            2,
            "breaks w",
        ),
    ],
)
def test_a_mistake_is_named_with_its_line(text, line, words):
    with pytest.raises(InputError) as error:
        model(text)
    assert words in str(error.value)
    assert error.value.span.line == line


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("var x[1..10**9]: bool", "variables"),
        ("var x[1..10**30]: bool", "variables"),
        ("var x: 1..10**9", "domain"),
        ("minimize " + "(" * 10_000 + "1" + ")" * 10_000, "nesting"),
        ("minimize " + "-" * 10_000 + "1", "nesting"),
        ("minimize 9 ** 9 ** 9", "bits"),
        ("minimize 1e999999", "bits"),
        ("var x: 1..9999\nminimize 3 ** x", "bits"),
        ("minimize sum(1 for i in 1..10**6, j in 1..10**6)", "unrolled"),
        ("for i in 1..10**12: require 1", "unrolled"),
        ("param w[1..10**6, 1..10**6] = 0", "table"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_beyond_a_limit_is_refused_with_its_flag(text, limit):
    with pytest.raises(Refusal, match=f"--limit {limit}=N"):
        model(text)


def test_includes_count_once_and_cannot_circle(folder):
    folder("base.cost", "var x: bool\nminimize x")
    assert (
        len(load(folder("twice.cost", 'include "base.cost"\ninclude "base.cost"')).functions) == 1
    )
    folder("a.cost", 'include "b.cost"')
    with pytest.raises(InputError, match=r"b\.cost -> a\.cost -> b\.cost"):
        load(folder("b.cost", 'include "a.cost"'))


def test_wide_symmetries_are_verified_by_structure():
    text = "var x[1..40]: bool\nrequire sum({}x[i] for i in 1..40) <= 7\n"
    text += "symmetry s:\n  for i in 1..40: map x[i] -> x[41 - i]"
    assert model(text.format("")).symmetries["s"].image[0] == 39
    with pytest.raises(InputError, match="breaks a rule"):
        model(text.format("i * "))


@pytest.mark.parametrize("n", range(1, 7))
def test_the_paper_plans_cover_the_board(n):
    for plan in still_life(n).plans.values():
        assert sorted(v for cluster in plan.eliminate + plan.branch for v in cluster) == list(
            range(n * n)
        )
