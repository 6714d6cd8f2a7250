"""costnet as a MiniZinc solver, with the real `minizinc` as the client and Gecode as the peer."""

import gzip
import json
import os
import re
import shutil
import signal
import subprocess

import pytest

import costnet
from support.commands import finish, run, start
from support.instances import ROOT

MODELS = ROOT / "tests" / "minizinc"
PAIRS = """array [1..2] of var 1..3: xs :: output_array([0..1]);
var bool: hidden;
constraint int_lt(xs[1], xs[2]);
solve satisfy;
"""
ALL_PAIRS = {f"xs = array1d(0..1, [{pair}]);\n" for pair in ("1, 2", "1, 3", "2, 3")}
SOLUTION, COMPLETE = "----------\n", "==========\n"

needs_minizinc = pytest.mark.skipif(
    not shutil.which("minizinc"), reason="minizinc is not installed"
)


def minizinc(solver, *arguments, folder=None):
    environment = {**os.environ, "MZN_SOLVER_PATH": folder or run("minizinc").out.strip()}
    command = ["minizinc", "--solver", solver, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=environment, timeout=300)


def files_of(model):
    return [model, *filter(os.path.exists, [model.with_suffix(".dzn")])]


def answers(solver, model):
    """Gecode's own library is older than the standard one, with which it clashes."""
    flags = [
        "-a",
        "--output-mode",
        "json",
        "--output-objective",
        *["-G", "std"] * (solver == "gecode"),
    ]
    ran = minizinc(solver, *flags, *files_of(model))
    assert ran.returncode == 0, ran.stderr
    *solutions, status = ran.stdout.split(SOLUTION)
    return [json.loads(solution) for solution in solutions], status


@needs_minizinc
@pytest.mark.parametrize("model", sorted(MODELS.glob("*.mzn")), ids=lambda path: path.stem)
def test_a_model_agrees_with_gecode(model):
    (ours, status), (theirs, their_status) = answers("costnet", model), answers("gecode", model)
    assert status == their_status == (COMPLETE if theirs else "=====UNSATISFIABLE=====\n")
    if "satisfy" in model.read_text():
        assert sorted(map(json.dumps, ours)) == sorted(map(json.dumps, theirs))
    else:
        costs = [solution["_objective"] for solution in ours]
        assert costs == sorted(set(costs), reverse="minimize" in model.read_text())
        assert costs[-1] == theirs[-1]["_objective"]


@needs_minizinc
@pytest.mark.parametrize(
    ("name", "whole"),
    [
        ("queens", "AllDifferent"),
        ("latin", "'lex'"),
        ("langford", "'inverse'"),
        ("shifts", "'regular'"),
        ("loops", "'subcircuit'"),
        ("loops", "'distinct'"),
        ("tour", "'circuit'"),
        ("jobshop", "'no_overlap'"),
        ("optional", "'cumulative'"),
        ("optional", "'no_overlap'"),
    ],
)
def test_globals_stay_whole(name, whole):
    network = costnet.load(MODELS / f"{name}.mzn")
    assert any(whole in repr(function) for function in network.functions)


@needs_minizinc
@pytest.mark.parametrize(
    ("name", "variables", "arity"),
    [
        ("still_life", 25, 9),
        ("frequencies", 4, 2),
        ("priced_pairs", 6, 2),
        ("warehouses", 11, 7),
        ("tariffs", 5, 5),
    ],
)
def test_the_cost_network_is_recovered(name, variables, arity):
    model, *data = files_of(MODELS / f"{name}.mzn")
    network = costnet.load(model, data=data)
    assert len(network.sizes) == variables
    assert max(len(function.scope) for function in network.functions) == arity


@needs_minizinc
def test_reified_globals_that_the_standard_library_lacks(folder):
    text = """include "globals.mzn"; array[1..4] of var 1..4: x;
    constraint not circuit(x) /\\ (subcircuit(x) <-> not regular(x, 1, 4, [|1, 1, 1, 0|], 1, {1}));
    solve satisfy;"""
    # All 15 tours that leave something out hold a 4, and 81 lists hold none.
    assert costnet.solve(costnet.load(folder("m.mzn", text)), count=True).count == 15 + 81


@needs_minizinc
def test_the_standard_flags_pass_through_minizinc():
    flags = ["-n", 3, "-f", "-p", 1, "-r", 7, "-s", "-t", 60000, "--engine", "cpsat"]
    ran = minizinc("costnet", *flags, MODELS / "queens.mzn")
    assert (ran.returncode, ran.stdout.count(SOLUTION), COMPLETE in ran.stdout) == (0, 3, False)
    assert '%%%mzn-stat: engine="cpsat"' in ran.stdout
    assert minizinc("costnet", "-i", MODELS / "knapsack.mzn").stdout.endswith(SOLUTION + COMPLETE)


@needs_minizinc
def test_a_float_variable_is_refused_by_name(folder):
    ran = minizinc("costnet", folder("m.mzn", "array[1..2] of var 0.0..1.0: share; solve satisfy;"))
    assert (ran.returncode > 0, ran.stdout) == (True, "=====ERROR=====\n")
    assert "an entry of `share` is a float variable" in ran.stderr


@needs_minizinc
def test_registering(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert minizinc("costnet", MODELS / "money.mzn", folder="/none").returncode > 0
    assert run("minizinc", "--register").code == 0
    assert minizinc("costnet", MODELS / "money.mzn", folder="/none").stdout.endswith(SOLUTION)


@needs_minizinc
def test_the_commands_take_a_model_and_its_data(folder):
    life = MODELS / "still_life.mzn"
    ran = run("solve", life, "--data", MODELS / "still_life.dzn", "--json")
    assert (ran.json["cost"], sum(map(sum, ran.json["solution"]["alive"]))) == (9, 16)
    assert run("validate", life, "-D", "n=4", "--expect", 8).code == 0
    rows = run("compare", life, "-D", "n=3..4", "--engines", "be,maxsat", "--json").json["rows"]
    assert [row["cost"] for row in rows] == [3, 3, 8, 8]
    folder("part.mzn", "int: n; array[1..2, 1..2] of int: w; set of int: s; bool: b;")
    text = 'include "part.mzn";\r\nvar s: x;\r\nsolve maximize w[2, 1] * x + n + b;'
    model = folder("m.mzn.gz", gzip.compress(text.encode("utf-8-sig")))
    given = ("--data", folder("d.json", '{"n": 100}'), "-D", "w=[|1, 2|3, 4|]", "-D", "s={1, 5}")
    assert run("solve", model, *given, "-D", "b=true", "--json").json["cost"] == 116
    network = costnet.load(model, n=100, w=[[1, 2], [3, 4]], s={1, 5}, b=True)
    assert costnet.solve(network).cost == 116
    assert "is an input" in run("solve", model, *given, "-D", "b=true", "-o", "part.mzn").err


@needs_minizinc
def test_minizincs_own_findings_are_passed_on(folder):
    ran = run("solve", folder("m.mzn", "var 1..3: x;\nconstraint x > y;\nsolve satisfy;"))
    assert (ran.code, "m.mzn:2" in ran.err, "undefined identifier `y'" in ran.err) == (
        2,
        True,
        True,
    )
    ran = run("solve", folder("m.mzn", "var 1..3: x; constraint x > 5; solve satisfy;"), "--json")
    assert (ran.code, ran.json["status"]) == (0, "infeasible")
    assert "the file is empty" in run("solve", folder("empty.mzn", "\n")).err
    assert "a .dzn or a .json" in run("solve", "m.mzn", "--data", folder("d.csv", "a\n1")).err


def test_without_minizinc_a_model_is_refused(folder, monkeypatch):
    monkeypatch.setenv("PATH", "")
    ran = run("solve", folder("m.mzn", "solve satisfy;"))
    assert (ran.code, "needs the program `minizinc`" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("flags", "count", "status"),
    [
        ((), 1, ""),
        (("-i",), 1, ""),
        (("-n", 2), 2, ""),
        (("-a",), 3, COMPLETE),
        (("-n", 4), 3, COMPLETE),
    ],
)
def test_how_many_solutions_are_printed(folder, flags, count, status):
    ran = finish(start("flatzinc", *flags, folder("m.fzn", PAIRS)))
    *solutions, last = ran.out.split(SOLUTION)
    assert (ran.code, len(solutions), len(ALL_PAIRS & set(solutions)), last) == (
        0,
        count,
        count,
        status,
    )


def test_an_optimum_and_its_statistics(folder):
    text = "var 1..10: x :: output_var; var bool: b :: output_var = true; solve maximize x;"
    ran = run("flatzinc", "-s", folder("m.fzn", text))
    assert ran.out.startswith(f"x = 10;\nb = true;\n{SOLUTION}{COMPLETE}%%%mzn-stat: ")
    assert ran.out.endswith("objective=10\n%%%mzn-stat: objectiveBound=10\n%%%mzn-stat-end\n")


def ruler(marks):
    """A Golomb ruler, which is easy to find and hard to prove."""
    pairs = [(i, j) for j in range(marks) for i in range(j)]
    lines = [f"var 0..{marks**3}: m{i} :: output_var;" for i in range(marks)]
    lines += [f"var 1..{marks**3}: d{i}_{j};" for i, j in pairs]
    lines += [f"constraint int_plus(m{i}, d{i}_{j}, m{j});" for i, j in pairs]
    lines += [f"constraint costnet_all_different([{','.join(f'd{i}_{j}' for i, j in pairs)}]);"]
    return "\n".join([*lines, f"solve minimize m{marks - 1};"])


def test_solutions_come_as_they_improve_and_a_signal_ends_the_run(folder):
    process = start("flatzinc", "-i", folder("m.fzn", ruler(16)))
    first = "".join(iter(process.stdout.readline, SOLUTION))
    process.send_signal(signal.SIGTERM)
    ran = finish(process)
    lengths = [int(length) for length in re.findall(r"m15 = (\d+)", first + ran.out)]
    assert (ran.code, "=====" in ran.out) == (0, False)
    assert lengths == sorted(set(lengths), reverse=True) != []


def test_a_run_that_is_out_of_time_knows_nothing(folder):
    ran = finish(start("flatzinc", "-t", 1, folder("m.fzn", ruler(16))))
    assert (ran.code, ran.out) == (0, "=====UNKNOWN=====\n")


def test_the_seed_reaches_the_search(folder):
    lines = ["array [1..81] of var 1..9: x :: output_array([1..81]);"]
    for cells in (
        *(range(k, 81, 9) for k in range(9)),
        *(range(k, k + 9) for k in range(0, 81, 9)),
    ):
        lines.append(f"constraint all_different_int([{','.join(f'x[{at + 1}]' for at in cells)}]);")
    path = folder("m.fzn", "\n".join([*lines, "solve satisfy;"]))
    flags = ("--engine", "cpsat", "-p", 1, path)
    found = [finish(start("flatzinc", "-r", seed, *flags)).out for seed in (2, 2, 3, 4)]
    assert found[0] == found[1]
    assert len(set(found)) > 1
