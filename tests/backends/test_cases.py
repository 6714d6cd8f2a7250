"""Tiny inputs of the kinds that have broken other tools, on every engine."""

import math

import pytest

import costnet
from costnet.backends.pipeline.catalogue import NAMES, find_engine
from costnet.compiler.formats.solutions import solution_json
from support.commands import pigeons, run
from support.engines import run_engine
from support.instances import instance
from support.models import still_life

EXACT = [name for name in NAMES if name != "mbe"]
LOGIC = "var a: bool\nvar b: bool\nvar e: bool\n"
LOGIC += "require 2000000000 * (a + b) <= 3000000000 if e else 1\n"


@pytest.mark.parametrize("engine", EXACT)
@pytest.mark.parametrize(
    ("name", "text", "cost", "count", "solutions"),
    [
        ("alldiff.wcsp", "p 3 2 1 99\n2 2 2\n3 0 1 2 -1 salldiff var 1", 1, 6, None),
        ("fixed.wcsp", "p 2 2 1 9\n1 2\n1 1 0 1 0 4", 0, 1, [{"x": [0, 1]}]),
        ("negative.cost", "var a: bool\nminimize -4 * (not a)", -4, 1, [{"a": 0}]),
        ("hard.wcnf", "h 1 2 0", 0, 3, None),
        ("overflow.cost", LOGIC + "maximize 2*a + 2*b + e", 4, 1, None),
        ("modulo.cost", "var x: -5..-1\nrequire x % 3 == 1", 0, 2, [{"x": -5}, {"x": -2}]),
        ("unused.cnf", "p cnf 3 1\n1 -1 0", 0, 8, None),
        ("count.wcsp", "p 2 2 1 9\n2 2\n2 0 1 0 1 1 1 5", 0, 3, None),
        (
            "unsorted.uai",
            "BAYES 2 3 2 2 1 1 2 1 0 2 .4 .6 6 .1 .7 .2 .5 .2 .3",
            -math.log(0.3),
            1,
            [{"x": [0, 1]}],
        ),
        ("trailer.cnf", "p cnf 2 1\n1 2 0\n%\n0", 0, 3, None),
    ],
)
def test_small_cases(folder, engine, name, text, cost, count, solutions):
    network, counts = costnet.load(folder(name, text)), "count" in find_engine(engine).features
    found = run_engine(engine, network, count=counts)
    assert found.cost == found.lower
    assert float(network.objective.value(found.cost)) == pytest.approx(cost, abs=1e-6)
    assert found.outcome.count == (count if counts else None)
    assert solutions is None or solution_json(network, found.assignment) in solutions


@pytest.mark.parametrize("engine", ["dfbb", "cpsat", "maxsat", "mip", "mbe"])
def test_counting_is_refused_with_the_engines_that_count(engine):
    with pytest.raises(costnet.Refusal, match="auto, be, hyb, andor"):
        costnet.solve(still_life(2), engine, count=True)


@pytest.mark.parametrize("engine", EXACT)
def test_nothing_is_left_over_from_an_earlier_solve(folder, engine):
    first, second = (
        folder("p.wcsp", "p 1 2 1 9\n2\n1 0 3 0"),
        folder("q.wcsp", "q 1 3 1 9\n3\n1 0 7 0"),
    )
    assert [costnet.solve(costnet.load(name), engine).cost for name in (first, second, first)] == [
        3,
        7,
        3,
    ]


@pytest.mark.parametrize("ending", ["wcsp", "cfn", "uai", "wcnf"])
def test_a_domain_that_starts_at_one_survives_export(folder, ending):
    run("compile", folder("m.cost", "var x: 1..3\nminimize x"), "-o", f"m.{ending}")
    answer = run("solve", f"m.{ending}", "--best", 9, "--json").json
    assert [solution["cost"] for solution in answer["solutions"]] == [1, 2, 3]
    assert answer["model_solution"] == {"x": 1}


def test_the_top_weight_is_made_afresh(folder):
    run("compile", folder("f.wcnf", "h 1 0\n6 -1 0\n6 -1 0"), "-o", "old.wcnf", "--to", "wcnf-old")
    assert costnet.solve(costnet.load("old.wcnf")).cost == 12


def test_a_solver_that_cannot_be_interrupted_is_stopped(folder):
    result = costnet.solve(costnet.load(folder("p.wcnf", pigeons(13))), "maxsat", time_limit=1)
    assert result.status == "unknown"


def test_the_broken_soft_clause_is_named(folder):
    result = costnet.solve(costnet.load(folder("f.wcnf", "h 1 0\n4 -1 0\n2 2 0")))
    assert [(term.label, term.line, term.cost) for term in result.costliest] == [("clause 2", 2, 4)]


def test_a_stopped_search_is_not_called_optimal():
    result = costnet.solve(still_life(20), "cpsat", time_limit=2)
    assert result.status != "optimal" and result.bound <= 190


def test_cpsat_goes_on_until_it_is_stopped(monkeypatch):
    """Given the time that is left as a limit of its own, it would end well before."""
    monkeypatch.setattr("support.engines.Recorder.remaining", lambda _: 0.001)
    found = run_engine("cpsat", still_life(5))
    assert found.cost == found.lower == 9


def test_cpsat_returns_once_it_is_stopped(monkeypatch):
    monkeypatch.setattr("support.engines.Recorder.stopped", lambda self: self.cost is not None)
    found = run_engine("cpsat", still_life(14))
    assert found.lower < found.cost and not found.outcome.warnings


def test_elimination_refuses_with_the_memory_that_it_needs(folder):
    text = "var x[1..24]: 1..5\nminimize sum(x[i] == x[j] for i in 1..24, j in 1..i-1)"
    with pytest.raises(costnet.Refusal, match=r"needs [\d.]+ PiB"):
        costnet.solve(costnet.load(folder("m.cost", text)), "be")


def test_a_truncated_file_is_refused(folder):
    lines = instance("paper/spot5-404.wcsp").read_text().splitlines(keepends=True)
    with pytest.raises(costnet.InputError, match="the file ends") as error:
        costnet.load(folder("cut.wcsp", "".join(lines[:-20])))
    assert error.value.span.line == len(lines) - 20
