"""Objective levels, from the passes to every command."""

import csv
import json
import random
from collections import Counter
from dataclasses import replace
from pathlib import Path
from threading import Event

import numpy as np
import pytest

import costnet
from costnet.backends.contract.engine import Outcome, Request
from costnet.backends.pipeline.catalogue import find_engine
from costnet.backends.pipeline.turns import merges
from costnet.base.errors import CheckError, InputError, Refusal
from costnet.compiler.evaluation.evaluate import total_cost
from costnet.compiler.evaluation.levels import each_level
from costnet.compiler.network import Level
from costnet.compiler.network.costs import FORBIDDEN, Objective
from costnet.compiler.network.functions import Table
from costnet.compiler.passes import levels as passes
from support import levels, liars
from support.commands import run
from support.differential import Truth, check_seed, compiled
from support.models import model
from support.networks import assignments, random_network

# Each level alone, and any two in the other order, would choose another solution.
SHIFTS = """
var x[1..4]: 0..2
require least: sum(x) >= 3
minimize peak: max(x) + 5
then maximize ends: 0.5 * (x[1] + x[4])
maximize middle: 0.25 * (x[2] == x[3])
then minimize staff: sum(x) - 10
symmetry flip:
    for i in 1..4:
        map x[i] -> x[5 - i]
plan halves:
    use flip
    branch x[1], x[4]
"""
BEST = (6, 1.25, -6)
HUGE = """
var x[1..3]: 0..3
require sum(x) >= 4
minimize 2**60 * max(x)
then maximize (2**60 + 1) * (x[1] % 2) + x[2] // 2
then minimize x[3]
"""


def with_levels(seed):
    """Tables and formulas that may forbid, and then two levels of small tables."""
    network = replace(random_network(seed, 2, ("table", "rule", "formula"), 60), ceiling=None)
    rng, sizes = random.Random(seed), network.sizes

    def table():
        scope = tuple(rng.sample(range(len(sizes)), min(rng.randint(0, 2), len(sizes))))
        costs = [rng.randint(0, 3) for _ in assignments([sizes[v] for v in scope])]
        return Table(scope, np.array(costs, np.int64).reshape([sizes[v] for v in scope]))

    later = (Level(tuple(table() for _ in range(rng.randint(0, 3))), Objective()) for _ in "ab")
    return replace(network, later=tuple(later))


def test_the_passes_keep_every_levels_total():
    pinned_out = 0
    for network in map(with_levels, range(25)):
        merged, limit = passes.merge(network), None
        assert not merged.later
        for assignment in assignments(network.sizes):
            totals = [total_cost(level, assignment) for level in each_level(network)]
            total = total_cost(merged, assignment)
            if totals[0] is None:
                assert total is total_cost(passes.pin(network, FORBIDDEN), assignment) is None
                continue
            assert merged.objective.split(total) == totals
            if limit is None:
                limit, pinned = totals[0], passes.pin(network, totals[0])
            assert total_cost(pinned, assignment) == (totals[1] if totals[0] <= limit else None)
            pinned_out += totals[0] > limit
    assert pinned_out > 10


def test_random_models_merged_and_in_turn():
    decided_later = 0
    for network in filter(None, (compiled(seed, levels) for seed in range(20))):
        truth = Truth(network)
        for merging in (True, False):
            truth.check("andor", network, merging)
        ranked = sorted(truth.costs.values(), key=truth.order)
        decided_later += len({c for c in ranked if c[0] == ranked[0][0]}) > 1
    assert decided_later > 3


@pytest.mark.slow
def test_every_engine_and_export_agrees_with_the_text(tmp_path):
    tally = Counter()
    for seed in range(100, 104):
        check_seed(seed, tmp_path, tally, levels)
    assert tally["models"] - tally["infeasible"] > 1


@pytest.mark.parametrize("engine", ["auto", "hyb", "cpsat"])
def test_the_result_has_every_level(folder, engine):
    record = run("solve", folder("m.cost", SHIFTS), "--engine", engine, "--json").json
    assert (record["status"], record["cost"], record["bound"]) == ("optimal", 6, 6)
    assert (tuple(record["costs"]), record["solution"]) == (BEST, {"x": [1, 1, 1, 1]})
    assert record["by_label"] == {"peak": 6}
    assert record["by_level"] == [{"peak": 6}, {"ends": 1, "middle": 0.25}, {"staff": -6}]


def test_one_level_has_costs_too():
    result = costnet.solve(model("var x: 2..3\nminimize x"), best=1)
    assert result.costs == result.solutions[0].costs == (2,) and result.to_json()["costs"] == [2]


def test_the_report_shows_each_level():
    lines = str(costnet.solve(model(SHIFTS), best=2)).splitlines()
    assert "cost    6, then 1.25, then -6" in lines and "cost by label at level 3" in lines
    assert "solution 2: cost 6, then 1, then -7" in lines


def test_listing_and_counting_follow_the_levels():
    network = model(SHIFTS)
    truth = Truth(network)
    listed = costnet.solve(network, best=1000).solutions
    assert [own.costs for own in listed] == sorted(truth.costs.values(), key=truth.order)
    assert listed[1].to_json()["costs"] == [6, 1, -7]
    tied = model(SHIFTS.replace("maximize middle", "# "))
    result = costnet.solve(tied, all_optima=True, count=True)
    assert result.count == 2 and [own.costs for own in result.solutions] == [(6, 1, -7)] * 2


def test_restrictions_and_advice():
    network = model(SHIFTS.replace("maximize middle", "# "))
    assert costnet.solve(network, fix={"x[1]": 0}).costs == (6, 0.5, -7)
    assert costnet.solve(network, symmetric="flip").costs == (6, 1, -6)
    assert costnet.solve(network, plan="halves", count=True).count == 2
    broken = costnet.solve(network, "cpsat", settings={"break_symmetries": True}, threads=1)
    assert (broken.status, broken.costs) == ("optimal", (6, 1, -7))
    begun = costnet.solve(network, "dfbb", start={"x": [0, 1, 1, 1]})
    assert (begun.status, begun.costs) == ("optimal", (6, 1, -7))
    with pytest.raises(InputError, match="breaks"):
        model(SHIFTS + "then minimize x[1]")


def test_a_later_term_with_no_value_is_in_the_conflict():
    result = costnet.solve(
        model("var x: 0..1\nrequire low: x == 0\nminimize x\nthen minimize share: 1 // x")
    )
    assert (result.status, result.costs) == ("infeasible", None)
    assert {rule.label for rule in result.conflict} == {"low", "share"}


def test_levels_too_large_to_merge(folder):
    network = model(HUGE)
    truth = Truth(network)
    for engine in ("be", "dfbb", "maxsat"):
        truth.check(engine, network)
    result = costnet.solve(network, all_optima=True)
    assert (result.costs, result.count) == (truth.optimum, truth.count)
    with pytest.raises(Refusal, match="`--best` needs the levels"):
        costnet.solve(network, best=2)
    ran = run("compile", folder("m.cost", HUGE), "-o", "m.wcsp")
    assert ran.code == 2 and "a .wcsp file needs the levels" in ran.err


def test_auto_merges_only_what_is_narrow():
    wide = model("var x[1..40]: bool\nminimize sum(x)\nthen minimize abs(sum(x) - 3)")
    assert merges("auto", model(SHIFTS), Request()) and not merges("auto", wide, Request())
    assert merges("auto", wide, Request(count=True)) and not merges("cpsat", wide, Request())


def in_turn(monkeypatch, second):
    """`dfbb` takes the first level alone, and `second` stands in for it from then on."""
    solve = find_engine("dfbb").solve
    solves = iter([solve])
    liars.plant(monkeypatch, "dfbb", lambda *run: next(solves, second)(*run))
    monkeypatch.setattr("costnet.backends.pipeline.turns.merges", lambda *_: False)


def test_a_run_cut_short_between_levels_is_only_feasible(monkeypatch):
    cancel, guides = Event(), []

    def second(network, request, monitor):
        guides.append(total_cost(network, monitor.guide()) == monitor.incumbent())
        cancel.set()
        return Outcome()

    in_turn(monkeypatch, second)
    result = costnet.solve(model(SHIFTS), "dfbb", cancel=cancel, start={"x": [0, 1, 1, 1]})
    assert (result.status, result.cost, result.bound, result.complete) == ("feasible", 6, 6, False)
    assert guides == [True] and "66.67% at level 2" in str(result)


def test_a_refusal_at_a_later_level_keeps_the_solution(monkeypatch):
    def second(*_):
        raise Refusal("it is too wide")

    in_turn(monkeypatch, second)
    result = costnet.solve(model(SHIFTS), "dfbb")
    assert (result.status, result.cost) == ("feasible", 6)
    assert result.warnings == ("level 2 is not solved: it is too wide",)


def test_a_solution_that_gives_up_an_earlier_level_is_caught(monkeypatch):
    def second(network, request, monitor):
        monitor.solution(0, [2, 0, 0, 2])
        return Outcome()

    in_turn(monkeypatch, second)
    with pytest.raises(CheckError, match=r"but it costs 7, then 2\.25, then -6"):
        costnet.solve(model(SHIFTS), "dfbb")


def test_mbe_bounds_the_first_level():
    result = costnet.solve(model(SHIFTS), "mbe")
    assert (result.status, result.bound, result.costs) == ("unknown", 6, None)


def test_engines_that_differ_only_at_a_later_level_disagree(monkeypatch, folder):
    liars.plant(monkeypatch, "dfbb", liars.false_optimum)
    path = folder("m.cost", "var x: 0..2\nminimize x // 2\nthen maximize x")
    compared = run("compare", path, "--engines", "be,dfbb")
    assert compared.code == 1 and "dfbb claims the optimum 0, then 0" in compared.err
    validated = run("validate", path, "--engines", "be,dfbb", "--json")
    assert (validated.json["verdict"], validated.json["confirmed_by"]) == ("failed", ["be"])


@pytest.mark.parametrize(
    ("expect", "code"),
    [
        ("6", 0),
        ("6,1.25", 0),
        ("6, 5/4, -6", 0),
        ("7", 1),
        ("6,1.25,-7", 1),
        ("6,1.25,-6,0", 2),
        ("6,", 2),
    ],
)
def test_an_expected_cost(folder, expect, code):
    path, given = folder("m.cost", SHIFTS), folder("given.json", '{"x": [1, 1, 1, 1]}')
    assert run("validate", path, "--expect", expect, "--solution", given).code == code


def test_a_given_solution_is_judged_at_every_level(folder):
    path, given = folder("m.cost", SHIFTS), folder("given.json", '{"x": [1, 0, 1, 1]}')
    assert "costs 6, then 1, then -7." in run("validate", path, "--solution", given).out
    record = run(
        "validate", path, "--solution", given, "--engines", "be", "--expect", "6,1", "--json"
    ).json
    assert (record["verdict"], record["given_costs"]) == ("failed", [6, 1, -7])
    assert "expected 6, then 1, but be proved 6, then 1.25, then -6" in record["problems"]
    assert tuple(record["costs"]) == BEST


def test_a_journal_and_a_table_keep_every_level(folder):
    command = ["compare", folder("m.cost", SHIFTS), "--engines", "be,mbe", "--journal", "j"]
    first = run(*command, "--json", "--csv", "t.csv").json
    assert run(*command, "--json", "--resume").json == first
    assert len(Path("j").read_text().splitlines()) == 3
    rows = csv.DictReader(Path("t.csv").read_text().splitlines())
    assert [row["costs"] for row in rows] == ["6,1.25,-6", ""]


@pytest.mark.parametrize("kind", ["wcsp", "cfn", "uai", "wcnf"])
def test_an_export_reads_back_with_every_level(folder, kind):
    ran = run("compile", folder("m.cost", SHIFTS), "-o", f"once.{kind}")
    assert "minimize one total: 90 * level 1 - 36 * level 2 + 1 * level 3" in ran.err
    assert run("compile", f"once.{kind}", "-o", "twice.cfn").code == 0
    for name in ("twice.cfn", f"once.{kind}"):
        assert run("solve", name, "--best", 2, "-o", "out.json").code == 0
        record = json.loads(Path("out.json").read_text())
        assert [own["costs"] for own in record["solutions"]] == [list(BEST), [6, 1, -7]]
        assert [sum(own.values()) for own in record["by_level"]] == list(BEST)
    assert run("validate", "m.cost", "--solution", "out.json", "--expect", "6,1.25,-6").code == 0


def test_an_export_with_globals_and_a_sparse_array(tmp_path):
    network = model(
        "var flow[{(1, 2), (2, 3), (1, 3)}]: 0..1\nvar next[1..4]: 1..4\nrequire circuit(next)\n"
        "minimize distinct(flow) + no_overlap([(next[1], 2), (next[2], 1 + flow[1, 2])])\n"
        "then maximize sum(flow) + 3 * ((next[1], next[4], flow[1, 3]) in {(2, 1, 0), (3, 1, 1)})"
    )
    truth = Truth(network)
    for kind in ("wcsp", "cfn", "uai", "wcnf"):
        truth.check_export(kind, tmp_path)
