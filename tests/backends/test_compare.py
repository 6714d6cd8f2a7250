import csv
import json
import signal
from pathlib import Path

import pytest

import costnet
from support import liars
from support.commands import eventually, finish, pigeons, run, start
from support.instances import MODELS
from support.models import model, still_life

LIFE = MODELS / "still_life.cost"


@pytest.mark.parametrize(
    "lie", [liars.false_optimum, liars.false_cost, liars.false_bound, liars.false_infeasible]
)
def test_a_lying_engine_is_caught(monkeypatch, lie):
    liars.plant(monkeypatch, "mip", lie)
    compared = run("compare", LIFE, "-D", "n=4", "--engines", "andor,mip")
    assert compared.code == 1 and "DISAGREE" in compared.out and "mip" in compared.err
    validated = run("validate", LIFE, "-D", "n=4", "--engines", "mip,be")
    assert validated.code == 1 and "FAILED: mip" in validated.out


def test_a_crash_a_refusal_and_a_timeout_are_rows(monkeypatch):
    liars.plant(monkeypatch, "mip", liars.dies)
    comparison = costnet.compare([still_life(20), "missing.wcsp"], ["mip", "be", "andor"])
    statuses = [row.status for row in comparison.rows]
    assert statuses == ["crashed", "refused", "optimal", *["unreadable"] * 3]
    assert comparison.agreed
    (row,) = costnet.compare(still_life(20), ["dfbb"], time_limit=1).rows
    assert row.status in ("feasible", "unknown")


def test_a_sweep_as_json_and_csv(folder):
    name = folder("=1+1.cost", LIFE.read_text())
    ran = run(
        "compare",
        name,
        "-D",
        "n=3..4",
        "--engines",
        "be,maxsat",
        "--json",
        "--csv",
        "t.csv",
        "--jobs",
        2,
    )
    assert ran.code == 0 and [row["cost"] for row in ran.json["rows"]] == [3, 3, 8, 8]
    assert all(row["peak_memory"] > 10**7 for row in ran.json["rows"])
    with open("t.csv", newline="") as file:
        assert next(csv.DictReader(file))["instance"] == "'=1+1.cost n=3"


def test_a_killed_batch_resumes_without_repeating(folder):
    files = [folder("easy.wcnf", "h 1 0\n3 -1 0"), folder("hard.wcnf", pigeons(14))]
    command = [
        "compare",
        *files,
        "--engines",
        "maxsat",
        "--time-limit",
        3,
        "--journal",
        "j",
        "--json",
    ]
    process = start(*command)
    eventually(lambda: Path("j").exists() and Path("j").read_text().count("\n") == 2)
    process.send_signal(signal.SIGKILL)
    finish(process)
    kept = json.loads(Path("j").read_text().splitlines()[1])["row"]
    with open("j", "a") as file:
        file.write('{"key": "cut sh')
    first, second = run(*command, "--resume").json["rows"]
    assert (first["seconds"], first["cost"], second["status"]) == (kept["seconds"], 3, "unknown")
    folder("easy.wcnf", "h 1 0\n4 -1 0")
    assert [row["cost"] for row in run(*command, "--resume").json["rows"]] == [4, None]


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(path.stem for path in MODELS.glob("*.cost")))
def test_every_bundled_model_is_confirmed_on_four_engines(name):
    small = {"n": 5} if "life" in name else {"n": 9} if name == "ring" else {}
    data = [path for path in MODELS.glob(f"{name}.*") if path.suffix != ".cost"]
    network = costnet.load(MODELS / f"{name}.cost", data=data, **small)
    validation = costnet.validate(network)
    assert validation.ok and len(validation.confirmed_by) == 4


@pytest.mark.parametrize(
    ("claim", "code"), [("8", 0), ("8.0", 0), ("7", 1), ("9", 1), ("infeasible", 1), ("x", 2)]
)
def test_a_claim_is_checked(claim, code):
    assert run("validate", LIFE, "-D", "n=4", "--engines", "be", "--expect", claim).code == code


def test_running_out_of_time_is_said_plainly():
    ran = run("validate", LIFE, "-D", "n=14", "--engines", "maxsat", "--time-limit", 1)
    assert ran.code == 3 and "Ran out of time or memory: maxsat." in ran.out


def test_a_given_solution_is_checked(folder):
    ran = run("validate", LIFE, "-D", "n=2", "--solution", folder("s.txt", "1 0 0 0"))
    assert ran.code == 1 and "stable (i = 1, j = 1)" in ran.out and "still_life.cost:9" in ran.out
    network = model("var x: 1..3\nminimize x")
    assert costnet.validate(network, solution={"x": 2}).given_cost == 2
    assert not costnet.validate(network, ["be"], solution={"x": 2}).ok
    assert costnet.validate(network, ["be"], solution={"x": 1}).ok
