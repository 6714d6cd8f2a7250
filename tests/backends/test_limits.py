"""Runs that are stopped. How promptly is measured in benchmarks/limits.py."""

import json
import signal
from pathlib import Path

import pytest

import costnet
from support.commands import all_gone, eventually, finish, pigeons, run, start
from support.instances import MODELS
from support.models import still_life

LIFE = MODELS / "still_life.cost"
OPTIMA = {13: 79, 40: 776}


def hard(engine):
    n = 13 if engine == "be" else 40
    return n, ["solve", LIFE, "-D", f"n={n}", "--engine", engine, "--json"]


def check_stopped(ran, n, code):
    assert ran.code == code and "Traceback" not in ran.err
    answer = ran.json
    assert answer["status"] in ("feasible", "unknown")
    assert (answer["bound"] or 0) <= OPTIMA[n] <= (answer["cost"] or OPTIMA[n])


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["auto", "be", "hyb", "dfbb", "andor", "cpsat", "maxsat", "mip"])
@pytest.mark.parametrize("stop", ["time", signal.SIGINT, signal.SIGTERM])
def test_a_stopped_run_prints_a_valid_bound_and_leaves_no_process(engine, stop):
    n, command = hard(engine)
    process = start(*command, *["--time-limit", 2] * (stop == "time"))
    eventually(
        lambda: (
            process.children() or sum(process.cpu_times()[:2]) > 1.2 or process.status() == "zombie"
        )
    )
    children = process.children(recursive=True)
    if stop != "time":
        process.send_signal(stop)
    check_stopped(finish(process), n, 3 if stop == "time" else 130)
    assert all_gone(children)


@pytest.mark.parametrize(
    "options", [["--engine", "maxsat"], ["--threads", 1]], ids=["maxsat", "auto"]
)
def test_no_worker_outlives_a_killed_parent(folder, options):
    process = start("solve", folder("p.wcnf", pigeons(30)), *options)
    children = eventually(process.children)
    process.kill()
    finish(process)
    assert all_gone(children)


def test_the_time_limit_covers_compiling(folder):
    slow = folder("m.cost", "for i in 1..4000:\n  for j in 1..4000:\n    require i + j > 0")
    ran = finish(start("solve", slow, "--time-limit", 0.5, "--json"))
    assert (ran.code, ran.json["status"]) == (3, "unknown")


@pytest.mark.parametrize("engine", ["andor", "hyb"])
def test_little_memory_still_gives_the_right_answer(engine):
    result = costnet.solve(still_life(11), engine, memory_limit="24M", count=True)
    assert (result.cost, result.count) == (57, 73)


def test_a_worker_is_held_to_the_memory_limit():
    ran = finish(
        start("solve", LIFE, "-D", "n=40", "--engine", "cpsat", "--memory-limit", "150M", "--json")
    )
    check_stopped(ran, 40, 3)
    assert "memory limit" in ran.err


def test_the_best_result_is_on_disk_when_the_run_is_killed(folder):
    process = start(*hard("andor")[1], "-o", "best.json")
    eventually(Path("best.json").exists)
    process.kill()
    finish(process)
    kept = json.loads(Path("best.json").read_text())
    again = run(*hard("mbe")[1], "--set", "size=3", "--start", "best.json", "-o", "best.json")
    assert (again.code, again.json["cost"], kept["format_version"]) == (3, kept["cost"], 1)


def test_an_output_is_never_an_input(folder):
    name = folder("m.wcsp", text := "p 1 2 1 9\n2\n1 0 3 0")
    Path("link.wcsp").symlink_to(name)
    for command in (["solve", name, "-o"], ["compile", name, "-o"], ["compare", name, "--csv"]):
        ran = run(*command, "link.wcsp")
        assert ran.code == 2 and "is an input" in ran.err
    assert Path(name).read_text() == text


def test_a_failed_write_leaves_the_old_file(folder, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    folder("out.wcsp", "old")
    monkeypatch.setattr("os.fsync", full)
    assert "no space left" in run("compile", LIFE, "-D", "n=3", "-o", "out.wcsp").err
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("out.wcsp", "old")]
