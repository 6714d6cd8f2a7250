"""The two promises: a program written against a release keeps working, and so do its files.

Everything in `released` belongs to release 0.1.0. A failure here is mended in costnet, not there.
"""

import json
import runpy
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

import costnet
from support.commands import run

RELEASED = Path(__file__).parent / "released"
PARTS = runpy.run_path(str(RELEASED / "program.py"))["PARTS"]
DEPOTS, DIGITS, CLASH = (f"models/{name}.cost" for name in ("depots", "digits", "clash"))


@pytest.fixture(autouse=True)
def released_files(folder):
    for name in ("models", "stored"):
        shutil.copytree(RELEASED / name, name)


def stored(name):
    return json.loads(Path("stored", name).read_text())


@pytest.mark.parametrize("part", PARTS)
def test_a_released_program_keeps_working(part):
    PARTS[part]()


@pytest.mark.parametrize(
    ("file", "result", "cost"),
    [
        (DEPOTS, "depots.json", "145/12"),
        (DEPOTS, "export.json", "145/12"),
        ("stored/depots.wcsp", "export.json", "145/12"),
        (DIGITS, "digits.json", "99999999999999.99"),
    ],
)
def test_a_stored_result_is_checked_and_begun_from(file, result, cost):
    path, record = f"stored/{result}", stored(result)
    checked = run("validate", file, "--solution", path, "--expect", cost, "--json")
    assert checked.code == 0
    assert checked.json["solution"] == record.get("model_solution", record["solution"])
    # `mbe` finds no solution, so the one that it reports is the start.
    begun = run("solve", file, "--engine", "mbe", "--start", path, "-o", path, "--json")
    assert begun.json["cost"] == stored(result)["cost"] == record["cost"]


def test_a_stored_result_gives_its_solutions_to_the_api():
    network = costnet.load(DEPOTS)
    for listed in stored("depots.json")["solutions"]:
        assert costnet.validate(network, solution=listed["solution"], expect=listed["cost"]).ok


def test_a_stored_result_with_no_solution():
    ran = run("solve", CLASH, "--start", "stored/clash.json", "--json")
    assert ran.code == 0 and "no solution to begin from" in ran.err
    assert ran.json["conflict"] == stored("clash.json")["conflict"]


def test_a_stored_journal_is_resumed_with_no_run_repeated():
    journal = Path("stored/journal.jsonl")
    kept = [json.loads(line)["row"] for line in journal.read_text().splitlines()[1:]]
    command = ["compare", DEPOTS, DIGITS, CLASH, "--journal", journal, "--resume", "--json"]
    ran = run(*command, "--engines", "be,maxsat", "--html", "page.html")
    assert ran.code == 0 and len(journal.read_text().splitlines()) == 1 + len(kept)
    for row, old in zip(ran.json["rows"], kept, strict=True):
        assert row.items() >= {key: old[key] for key in row.keys() & old.keys()}.items()
    costs = [row["cost"] for row in json.loads(ran.out, parse_float=Fraction)["rows"]]
    assert costs[2:4] == [Fraction("99999999999999.99")] * 2
    beside_new_runs = run(*command, "--engines", "be,maxsat,dfbb")
    assert beside_new_runs.code == 0 and len(beside_new_runs.json["rows"]) == 9


@pytest.mark.parametrize(
    "name", ["depots.wcsp", "depots.cfn", "depots.uai", "depots.wcnf", "old.wcnf"]
)
def test_a_stored_legend_gives_the_models_costs_and_names(name):
    result = costnet.solve(costnet.load(f"stored/{name}"), best=2)
    record = stored("depots.json")
    assert [own.cost for own in result.solutions] == [own["cost"] for own in record["solutions"]]
    assert result.model_solution == record["solution"] and result.warnings == ()


def test_a_stored_legend_decodes_another_solvers_answer(folder):
    answer = folder("answer.txt", "0 2 1 2 1 0")
    ran = run("validate", "stored/ladder.wcsp.gz", "--solution", answer, "--json")
    assert (ran.json["given_cost"], ran.json["solution"]) == (9, {"x": [0, 2, 1, 2, 1, 0]})
