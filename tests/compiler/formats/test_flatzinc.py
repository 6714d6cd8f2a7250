"""The FlatZinc reader, with no MiniZinc at hand."""

import gzip
import json
import shutil
import subprocess

import pytest

import costnet
from costnet.backends.drivers import enumeration
from costnet.compiler.formats.flatzinc import builtins, substitution
from costnet.compiler.formats.flatzinc.meanings import MEANINGS
from support import flatzinc
from support.commands import run
from support.fuzz import ARRAYS

SOFT = """array [1..3] of int: w = [5, 7, -1];
var 1..9: a;
var 1..9: b;
var 1..9: c;
var -8..8: d1; var -8..8: d2; var 0..8: e1; var 0..8: e2;
var bool: n1; var bool: n2; var 0..1: i1; var 0..1: i2;
var 0..12: total :: output_var;
array [1..3] of var int: x :: output_array([1..3]) = [a, b, c];
constraint int_lin_eq([1, -1, -1], [a, b, d1], 0) :: defines_var(d1);
constraint int_lin_eq([1, -1, -1], [b, c, d2], 0) :: defines_var(d2);
constraint int_abs(d1, e1);
constraint int_abs(d2, e2);
constraint int_le_reif(e1, 6, n1);
constraint int_le_reif(e2, 4, n2);
constraint bool2int(n1, i1);
constraint bool2int(n2, i2);
constraint int_lin_eq(w, [i1, i2, total], 0);
constraint int_lin_le([-1, 1], [a, c], -7) :: mzn_constraint_name("far");
solve minimize total;
"""


def test_random_models_have_exactly_their_solutions():
    counts = [flatzinc.check(seed) for seed in range(12 * len(flatzinc.NAMES))]
    assert sum(map(bool, counts)) > len(counts) / 2


def test_a_domain_with_holes_as_a_range_and_a_rule(monkeypatch):
    monkeypatch.setattr(substitution, "_MOST_LISTED", 0)
    counts = [flatzinc.check(seed) for seed in range(3 * len(flatzinc.NAMES))]
    assert sum(map(bool, counts)) > len(counts) / 3


@pytest.mark.parametrize("engine", flatzinc.ENGINES)
def test_random_models_on_each_engine(engine):
    first = 1000 + 16 * flatzinc.ENGINES.index(engine)  # together they draw every constraint twice
    counts = [flatzinc.check(seed, engine) for seed in range(first, first + 16)]
    assert any(counts)


@pytest.mark.parametrize("way", [enumeration.by_clauses, enumeration.by_cpsat])
def test_each_way_lists_every_solution_once(way):
    for seed in range(2000, 2000 + 2 * len(flatzinc.NAMES)):
        flatzinc.check_listing(seed, way)


def test_every_constraint_has_a_meaning():
    assert MEANINGS.keys() == set(flatzinc.NAMES)


@pytest.mark.skipif(not shutil.which("fzn-gecode"), reason="Gecode is not installed")
def test_the_meanings_are_gecodes(folder):
    """On the standard constraints that Gecode 6.2 has."""
    names = [n for n in flatzinc.NAMES if not n.startswith("costnet") and n != "int_pow"]
    compared = set()
    for seed in range(8 * len(names)):
        case = flatzinc.Case(seed, names)
        ran = subprocess.run(
            [
                "fzn-gecode",
                "-a",
                folder("m.fzn", case.text().partition("solve")[0] + "solve satisfy;"),
            ],
            capture_output=True,
            text=True,
        )
        if ran.returncode or "_imp" in case.text():  # with a variable twice, it gets those wrong
            continue
        found = set()
        for block in ran.stdout.split("----------\n")[:-1]:
            values = dict(line.rstrip(";").split(" = ") for line in block.splitlines() if line)
            found.add(tuple(int(json.loads(values[name])) for name in case.domains))
        assert found == case.solutions().keys(), seed
        compared.update(step[0] for step in case.steps if found)
    assert compared == set(names)


def test_the_objective_becomes_functions_of_the_models_own_variables(folder):
    network = costnet.load(folder("m.fzn", SOFT))
    assert network.sizes == (9, 9, 9)
    assert sorted(sorted(f.scope) for f in network.functions) == [[0, 1], [0, 2], [1, 2]]
    result = costnet.solve(network, "be", count=True)
    assert (result.cost, result.solution["total"], result.by_label) == (5, 5, {"objective": 5})
    assert list(result.solution) == ["total", "x"]


def test_a_variable_that_a_rule_ties_to_another_is_left_out(folder):
    text = """var {1, 2, 11, 12}: x :: output_var; var {1, 2, 11, 12, 30}: y :: output_var;
    var -29..11: d; constraint int_plus(y, d, x) :: defines_var(d);
    constraint int_abs(d, 10); solve maximize x;"""
    network = costnet.load(folder("m.fzn", text))
    assert len(network.sizes) == 1
    assert costnet.solve(network).solution == {"x": 12, "y": 2}


def test_a_wrong_translation_is_caught(folder, monkeypatch):
    monkeypatch.setattr(builtins, "_magnitude", lambda term: term)
    with pytest.raises(costnet.CheckError, match="translated wrongly"):
        costnet.solve(costnet.load(folder("m.fzn", SOFT.replace("minimize", "maximize"))), "be")


def test_a_solution_is_read_back(folder):
    assert run("solve", folder("m.fzn", SOFT), "-o", "best.json").code == 0
    assert run("validate", "m.fzn", "--solution", "best.json", "--json").json["given_cost"] == 5
    assert run("solve", "m.fzn", "--start", "best.json").code == 0
    short = folder("short.json", '{"x": [9, 5, 1]}')
    assert run("validate", "m.fzn", "--solution", short, "--json").json["given_cost"] == 12
    wrong = folder("wrong.json", '{"x": [9, 5, 1], "total": 0}')
    assert (
        "0 in `total`, where the rest of it gives 12" in run("solve", "m.fzn", "--start", wrong).err
    )
    assert (
        "no value for an entry of `x`"
        in run("solve", "m.fzn", "--start", folder("n.json", "{}")).err
    )


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_tables_have_every_output_variable(folder, name):
    assert run("solve", folder("m.fzn", SOFT), "-o", name).code == 0
    assert run("validate", "m.fzn", "--solution", name, "--json").json["given_cost"] == 5
    frame = costnet.solve(costnet.load("m.fzn")).to_frame("total")
    assert frame.to_numpy().tolist() == [["total", 5]]


def test_what_if_and_who_is_to_blame(folder):
    assert run("solve", folder("m.fzn", SOFT), "--fix", "x[2]=5", "--json").json["cost"] == 12
    ran = run("solve", "m.fzn", "--fix", "x[1]=3", "--json")
    assert {rule["label"] for rule in ran.json["conflict"]} == {"far", "fixed x[1] = 3"}


def test_it_is_certified_and_exported(folder):
    ran = run("validate", folder("m.fzn", SOFT), "--certify", "--expect", 5)
    assert ran.code == 0, ran
    assert run("compile", "m.fzn", "-o", "m.wcsp").code == 0
    assert run("solve", "m.wcsp", "--json").json["cost"] == 5


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: gzip.compress(text.encode("utf-16")),
        lambda text: text.replace("\n", " ").encode(),
        lambda text: text.replace(", ", ", % a; note\n\t").encode(),
    ],
)
def test_the_syntax_however_it_is_saved(folder, save):
    result = costnet.solve(costnet.load(folder("m.fzn", save(ARRAYS))), count=True)
    assert (result.cost, result.count, result.solution["x"]) == (1, 9, [[1, 2], [1, 1]])


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("constraint int_le(2, x); constraint int_plus(x, y, 9); constraint int_le(0, y);", 2),
        ("constraint int_abs(x, y); constraint int_le(y, 5);", -5),
        ("constraint int_times(x, y, 12);", -12),
        ("constraint int_max(x, y, 4); constraint int_min(x, y, -3);", -3),
        ("constraint set_in(y, {3, 8}); constraint int_lin_le([3, -2], [y, x], 0);", 5),
        ("constraint array_int_element(y, [4, -2, 7], x);", -2),
        (
            "var int: z; constraint int_le(0, y); constraint int_le(z, 0);"
            "constraint int_lin_le([-3, 2], [y, z], -7);"
            "constraint int_lin_eq([4, -3, -1], [y, z, x], 0);",
            10,
        ),
        ("constraint int_lt(x, 3); constraint int_lt(3, x);", None),
    ],
)
def test_unbounded_integers_get_bounds(folder, text, optimum):
    path = folder("m.fzn", f"var int: x; var int: y; {text} solve minimize x;")
    result = costnet.solve(costnet.load(path))
    assert (result.complete, result.cost) == (True, optimum)


def test_long_chains_of_definitions(folder):
    lines = ["var 0..1: s0;"]
    for k in range(1, 3000):
        step = f"int_plus(s{k - 1}, x{k}, s{k})" if k > 200 else f"int_max(s{k - 1}, x{k}, s{k})"
        lines += [f"var 0..1: x{k}; var int: s{k}; constraint {step} :: defines_var(s{k});"]
    network = costnet.load(folder("m.fzn", "\n".join([*lines, "solve maximize s2999;"])))
    assert len(network.sizes) < 3020
    assert costnet.solve(network, "cpsat").cost == 2800


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("var float: f;", "`f` is a float variable"),
        (
            "var 0.0..1.5: f; array [1..1] of var float: a :: output_array([1..1]) = [f];",
            "of `a` is a float",
        ),
        ("var set of 1..3: s;", "`s` is a set variable"),
        ("var int: z; constraint int_le(x, z);", "`z` has no upper bound"),
        ("var 0..9999999: z;", "--limit domain=N"),
        ("var 0..9999: z; var int: p; constraint int_pow(x, z, p);", "--limit bits=N"),
        ("constraint gecode_circuit(0, [x]);", "no constraint `gecode_circuit`"),
        ("constraint int_le(x, xx);", "did you mean `x`"),
        ("constraint int_le(x);", "takes 2 arguments, not 1"),
        (
            "constraint bool_clause([x], []);",
            "argument 1 of `bool_clause` must be an array of Booleans",
        ),
        ("constraint int_lin_le([1, 2], [x], 0);", "different lengths"),
        ("constraint int_lin_le([x], [x], 0);", "constant integers"),
        ("constraint int_le(x, 1.5);", "must be an integer"),
        ("constraint int_le(x, 1) :: note([1, 2);", "expected `]`"),
        ("var bool: x;", "declared twice"),
        ("array [1..2] of int: a = [1];", "needs an array of 2"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [x];", "do not fit"),
        ("array [1..99999999999] of var bool: a;", "--limit variables=N"),
        ("array [1..1] of int: a = [1]; constraint int_le(a[2], x);", "index 2 is outside"),
        ('include "globals.mzn";', "expected an item of FlatZinc"),
    ],
)
def test_bad_input_names_its_line(folder, text, cause):
    ran = run("solve", folder("m.fzn", f"var 1..3: x;\n{text}\nsolve satisfy;\n"))
    assert ran.code == 2
    assert cause in ran.err
    assert "m.fzn:2" in ran.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no `solve` item"),
        ("solve satisfy", "end with `;`"),
        ("solve satisfy; int: a = 1;", "follow"),
    ],
)
def test_a_file_ends_with_its_goal(folder, text, cause):
    assert cause in run("solve", folder("m.fzn", text)).err
