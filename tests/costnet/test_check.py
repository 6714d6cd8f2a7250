"""`costnet check`."""

import random

import pytest

import costnet
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler.model import compile_model
from costnet.compiler.model.review import review
from support import fuzz
from support.commands import run
from support.instances import MODELS

FAULTY = """param n = 3
param cost[1..n] = [1, 2
var x[1..n]: 0..2
var y: 1..0
def twice(a) = 2 * a + offset
for i in 1..n:
    require x[i + 1] >= 0
    require abs(x[i], 1) > cost[i] + y
    require x[i] != "red"
var x: bool
minimize sum(x) + )
then maximize foo + twice(bar)
"""
WITH_DATA = """param items: set
param weight[items]
param spare[i in items] = wieght[i]
var take[items]: bool
var slack: 0..2
require sum(weight[i] * take[i] for i in itmes) <= 5
require slack[1] > 0
for i in items:
    require circuit(take, take)
minimize sum(take)
"""


def found(ran):
    return [(own["line"], own["message"]) for own in ran.json["findings"]]


def test_every_error_is_reported_once_and_none_follows_from_another(folder):
    ran = run("check", folder("m.cost", FAULTY), "--json")
    assert (ran.code, ran.json["ok"]) == (2, False)
    causes = [
        (2, "never closed"),
        (4, "domain is empty"),
        (5, "`offset` is not defined"),
        (7, "index 4 is outside"),
        (8, "takes 1 argument"),
        (9, "red"),
        (10, "declared twice"),
        (11, "expected an expression"),
        (12, "`foo` is not defined"),
        (12, "`bar` is not defined"),
    ]
    assert [line for line, _ in found(ran)] == [line for line, _ in causes]
    assert all(cause in text for (_, cause), (_, text) in zip(causes, found(ran), strict=True))


def test_without_data_it_checks_what_it_can(folder):
    ran = run("check", folder("m.cost", WITH_DATA), "--json")
    assert ([line for line, _ in found(ran)], ran.json["without_data"]) == ([3, 6, 7, 9], ["items"])
    ran = run("check", MODELS / "warehouses.cost")
    assert (ran.code, ran.out) == (0, "0 errors, 0 warnings\n")
    assert "with no data for `sites`" in ran.err


def test_with_data_what_is_missing_or_wrong_is_an_error(folder):
    model = folder("m.cost", "param a\nparam b[1..2]\nparam c\nvar x: 0..a\nminimize x * c\n")
    ran = run("check", model, "--data", folder("d.json", '{"a": 2, "b": [1, 2, 3]}'), "--json")
    assert ran.code == 2
    assert ["`b`" in text or "`c` has no value" in text for _, text in found(ran)] == [True, True]
    ran = run("check", folder("m.cost", "var x: bool\nrequire y"), "--data", folder("d.json", "{"))
    assert ("d.json:1" in ran.err, "`y` is not defined" in ran.err) == (True, True)


def test_a_warning_alone_passes(folder):
    ran = run("check", folder("m.cost", 'var x: {"red", "blue"}\nrequire x != "rde"\n'))
    assert (ran.code, ran.out) == (0, "0 errors, 1 warning\n")
    assert "m.cost:2:14" in ran.err


def test_includes(folder):
    folder("part.cost", "param n = (\nvar y: bool\n")
    ran = run(
        "check", folder("m.cost", 'include "part.cost"\nvar x: 0..n\nrequire y > z'), "--json"
    )
    places = [(own["file"], own["line"]) for own in ran.json["findings"]]
    assert places == [("m.cost", 3), ("part.cost", 1)]
    ran = run(
        "check", folder("m.cost", 'include "gone.cost"\nvar x: 0..n\nrequire abs()'), "--json"
    )
    assert [line for line, _ in found(ran)] == [1, 3]


def test_other_files_are_read(folder):
    assert run("check", folder("p.wcnf", "h 1 2 0\n")).code == 0
    assert "p.wcnf:1" in run("check", folder("p.wcnf", "h 1 x 0\n")).err
    assert run("check", "missing.cost").code == 2


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.cost")), ids=lambda path: path.stem)
def test_the_bundled_models_are_clean(path):
    assert run("check", path).out == "0 errors, 0 warnings\n"


def test_on_mutated_models_it_finds_an_error_exactly_when_the_compiler_does():
    texts = [text for name, text in sorted(fuzz.samples().items()) if name.endswith(".cost")]
    limits, failed = Limits(fuzz.LOW), 0
    for seed in range(300):
        rng = random.Random(seed)
        text = fuzz.mutated(rng.choice(texts), rng).decode(errors="replace")
        result = review(Source("m.cost", text), {}, limits)
        errors = [own.message for own in result.findings if own.severity == "error"]
        try:
            compile_model(Source("m.cost", text), {}, limits)
            assert (errors, result.without_data) == ([], []), seed
        except costnet.CostnetError as error:
            failed += 1
            assert errors or "has no value" in error.message, seed
    assert 50 < failed < 295
