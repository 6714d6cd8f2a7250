import os
import pty
import subprocess
import sys

import pytest

from support.commands import finish, run, start
from support.instances import MODELS

LIFE, PAPER = MODELS / "still_life.cost", MODELS / "still_life_paper.cost"
WAREHOUSES = [MODELS / "warehouses.cost", "--data", MODELS / "warehouses.json"]


def test_json_has_the_promised_keys():
    ran = run("solve", LIFE, "-D", "n=5", "--count", "--json")
    expected = {"status": "optimal", "cost": 9, "bound": 9, "count": 1, "engine": "andor"}
    assert ran.code == 0 and not ran.err and ran.json.items() >= expected.items()
    assert ran.json["solution"] == {
        "alive": [[1, 1, 0, 1, 1]] * 2 + [[0] * 5] + [[1, 1, 0, 1, 1]] * 2
    }


def test_a_person_sees_labels_and_a_board():
    out = run("solve", LIFE, "-D", "n=5").out
    assert "  dead  9" in out and "  # # . # #" in out


def test_what_if():
    answer = run(
        "solve", *WAREHOUSES, "--fix", 'open["north"]=1', "--fix", "source[tailor]=south", "--json"
    ).json
    assert answer["solution"]["open"] == {"north": 1, "harbour": 0, "centre": 0, "south": 1}
    assert answer["by_label"] == {"rents": 58, "deliveries": 82.5}


def test_all_optima_of_still_life_are_distinct_and_stable():
    answer = run("solve", LIFE, "-D", "n=9", "--all-optima", "--json").json
    boards = {
        frozenset((i, j) for i in range(9) for j in range(9) if s["solution"]["alive"][i][j])
        for s in answer["solutions"]
    }
    assert len(boards) == len(answer["solutions"]) == answer["count"] == 76
    for board in boards:
        around = {
            (i, j): sum((i + a, j + b) in board for a in (-1, 0, 1) for b in (-1, 0, 1) if a or b)
            for i in range(-1, 10)
            for j in range(-1, 10)
        }
        assert {
            cell for cell, count in around.items() if count == 3 or (count == 2 and cell in board)
        } == board
        assert len(board) == 43


def test_the_symmetric_optimum_is_called_restricted():
    ran = run("solve", PAPER, "-D", "n=18", "--symmetric", "mirror")
    assert ran.code == 0 and "154" in ran.out and "restricted" in ran.out


def test_a_count_of_many_digits(folder):
    ran = run("solve", folder("f.cnf", "p cnf 20000 0"), "--count", "--json")
    assert ran.json["count"] == 2**20000


def test_a_bound_alone_is_not_a_proof():
    ran = run("solve", LIFE, "-D", "n=8", "--engine", "mbe", "--json")
    assert (ran.code, ran.json["status"]) == (3, "unknown") and 0 < ran.json["bound"] <= 28


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--engine", "andro"], "did you mean `andor`"),
        (["-D", "m=3"], "no parameter `m`"),
        (["--plan", "row"], "did you mean `rows`"),
        (["--plan", "rows", "--engine", "cpsat"], "cannot do `--plan`"),
        (["--engine", "hyb", "--set", "mirror=maybe"], "on or off"),
        (["--set", "mirror=off"], "no setting"),
        (["--symmetric", "mirror", "--fix", "alive[1,1]=1"], "break the symmetry"),
        (["--fix", "alive[0,1]=1"], "not an index"),
        (["--hard"], "is for a .cnf"),
        (["--memory-limit", "lots"], "not an amount"),
        (["--time-limit", "-1"], "seconds"),
        (["--subproblems", "4"], "--scheduler"),
        (["-o", "no/such/folder.json"], "does not exist"),
    ],
)
def test_no_option_is_ignored(options, words):
    ran = run("solve", PAPER, "-D", "n=3", *options)
    assert (ran.code, ran.out) == (2, "") and words in ran.err


def test_standard_input_needs_its_format():
    assert (
        finish(start("solve", "-", "--format", "wcnf", "--json"), "h 1 0\n4 -1 0").json["cost"] == 4
    )
    assert "--format" in finish(start("solve", "-"), "h 1 0").err


def test_info():
    facts = run("info", PAPER, "-D", "n=8", "--json").json
    assert (facts["variables"], facts["induced_width"], facts["plans"]) == (
        64,
        18,
        ["rows", "hybrid"],
    )
    assert facts["predicted_memory"] > 2**18 and facts["auto"][0]["engine"] == "andor"


def test_examples_are_listed_and_printed():
    assert "roster" in run("examples").out
    assert run("examples", "still_life").out == LIFE.read_text()


def test_completion():
    assert "_COSTNET_COMPLETE" in run("completion", "bash").out
    words = {
        "_COSTNET_COMPLETE": "bash_complete",
        "COMP_WORDS": "costnet solve --engine an",
        "COMP_CWORD": "3",
    }
    out = subprocess.run(
        [sys.executable, "-m", "costnet"], env=os.environ | words, capture_output=True, text=True
    ).stdout
    assert out.split() == ["plain,andor"]


def test_help_imports_nothing_heavy():
    code = "import sys; from costnet.cli import main; main(['--help'])\n"
    code += "assert 'numpy' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_progress_shows_on_a_terminal():
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "costnet", "solve", LIFE, "-D", "n=31"]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(theirs)
        shown = b""
        while b"gap" not in shown:
            shown += os.read(ours, 1000)
        process.terminate()
    os.close(ours)
    assert b"bound" in shown


def test_a_data_file_as_an_argument_is_pointed_to_its_flag():
    ran = run("solve", WAREHOUSES[0], WAREHOUSES[2])
    assert (ran.code, "needs `--data` before it" in ran.err) == (2, True)
