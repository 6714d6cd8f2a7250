import json
import math
import re
import subprocess
import sys
from pathlib import Path

import pytest

import costnet
from costnet.base.files import write_whole
from costnet.compiler.formats.export import export
from costnet.compiler.formats.solutions import in_original
from support.commands import run
from support.engines import run_engine
from support.instances import MODELS
from support.models import model, random_model
from support.networks import brute_force, random_network

TOULBAR2 = """
import json, sys, pytoulbar2
solver = pytoulbar2.CFN(resolution=int(sys.argv[2]))
solver.Read(sys.argv[1])
print(json.dumps(solver.Solve()[0]))
"""
EXAMPLES = [
    ("warehouses", ["--data", MODELS / "warehouses.json"], 139),
    ("satellite", [], 240),
    ("still_life", ["-D", "n=4"], 8),
    ("roster", ["-D", "days=7"], 2),
]


def written(network, kind):
    path = f"out.{kind.removesuffix('-old')}"
    write_whole(export(network, path, kind).files)
    return path


@pytest.mark.parametrize("kind", ["wcsp", "cfn", "uai", "wcnf", "wcnf-old"])
def test_writing_and_reading_keeps_every_cost(folder, kind):
    networks = [random_network(seed, max_space=60) for seed in range(120)]
    for seed in range(40):
        text = random_model(seed)[0]
        networks += [model(text)] if "][" not in text and "/ " not in text else []
    for network in networks:
        expected = [(network.objective.value(cost), a) for cost, a in brute_force(network)]
        back = costnet.load(written(network, kind))
        listing = run_engine("andor", back, best=len(expected) + 1).listing
        found = [
            (back.objective.value(cost), tuple(in_original(back, a)[1])) for cost, a in listing
        ]
        assert sorted(found) == sorted(expected)


@pytest.mark.parametrize("kind", ["wcsp", "cfn", "uai", "wcnf-old"])
@pytest.mark.parametrize(("name", "options", "optimum"), EXAMPLES)
def test_toulbar2_finds_our_optimum(folder, kind, name, options, optimum):
    path, source = f"out.{kind.removesuffix('-old')}", MODELS / f"{name}.cost"
    assert run("compile", source, *options, "-o", path, "--to", kind).code == 0
    command = [sys.executable, "-c", TOULBAR2, path, "7" if kind == "uai" else "0"]
    values = json.loads(
        subprocess.run(command, capture_output=True, check=True, text=True).stdout.splitlines()[-1]
    )
    answer = folder("answer.txt", " ".join(map(str, values)))
    checked = run("validate", path, "--solution", answer, "--expect", optimum, "--json")
    assert checked.code == 0
    assert (
        run(
            "validate",
            source,
            *options,
            "--solution",
            folder("own.json", json.dumps(checked.json["solution"])),
        ).code
        == 0
    )
    if "wcnf" not in kind:
        assert (
            run("validate", source, *options, "--solution", answer, "--expect", optimum).code == 0
        )


@pytest.mark.parametrize("kind", ["wcnf", "wcnf-old"])
@pytest.mark.parametrize(("name", "options", "optimum"), EXAMPLES)
def test_rc2_finds_our_optimum(folder, kind, name, options, optimum):
    source = MODELS / f"{name}.cost"
    run("compile", source, *options, "-o", "out.wcnf", "--to", kind)
    command = [
        sys.executable,
        "-m",
        "pysat.examples.rc2",
        "-vv",
        *["--vnew"] * (kind == "wcnf"),
        "out.wcnf",
    ]
    answer = folder("answer.txt", subprocess.run(command, capture_output=True, check=True).stdout)
    assert run("validate", source, *options, "--solution", answer, "--expect", optimum).code == 0


@pytest.mark.parametrize("kind", ["pb", "pbtxt", "mps"])
@pytest.mark.parametrize(("name", "options", "optimum"), EXAMPLES)
def test_ortools_finds_our_optimum(folder, kind, name, options, optimum):
    from google.protobuf import text_format
    from ortools.math_opt.io.python import mps_converter
    from ortools.math_opt.python import mathopt
    from ortools.sat import cp_model_pb2
    from ortools.sat.python import cp_model

    source, path = MODELS / f"{name}.cost", Path(f"out.{kind}")
    run("compile", source, *options, "-o", path)
    if kind.startswith("pb"):
        is_text, program, solver = kind == "pbtxt", cp_model.CpModel(), cp_model.CpSolver()
        text = (
            path.read_text()
            if is_text
            else text_format.MessageToString(
                cp_model_pb2.CpModelProto.FromString(path.read_bytes())
            )
        )
        assert program.proto.parse_text_format(text)
        assert solver.solve(program) == cp_model.OPTIMAL
        cost, values = solver.objective_value, solver.response_proto.solution
    else:
        read = mps_converter.mps_to_model_proto
        solved = mathopt.solve(
            mathopt.Model.from_model_proto(read(path.read_text())), mathopt.SolverType.GSCIP
        )
        cost, values = (
            solved.objective_value(),
            [
                v
                for _, v in sorted(
                    (int(x.name[1:]), v) for x, v in solved.variable_values().items()
                )
            ],
        )
    assert cost == pytest.approx(optimum)
    answer = folder("answer.txt", "".join(f"x{at} {value}\n" for at, value in enumerate(values)))
    assert run("validate", source, *options, "--solution", answer, "--expect", optimum).code == 0


@pytest.mark.parametrize(
    ("name", "options", "optimum"), [e for e in EXAMPLES if e[0] != "satellite"]
)
def test_toulbar2_solves_our_lp(folder, name, options, optimum):
    """pytoulbar2 refuses to solve an .lp that maximises."""
    run("compile", source := MODELS / f"{name}.cost", *options, "-o", "out.lp")
    command = [sys.executable, "-c", TOULBAR2, "out.lp", "1"]
    lines = subprocess.run(command, capture_output=True, check=True, text=True).stdout.splitlines()
    answer = folder(
        "answer.txt", "".join(f"x{at} {value}\n" for at, value in enumerate(json.loads(lines[-1])))
    )
    assert run("validate", source, *options, "--solution", answer, "--expect", optimum).code == 0


def test_a_legend_is_ignored_once_its_file_has_changed(folder):
    path = Path(written(model("var x: 1..3\nmaximize x"), "wcsp"))
    assert costnet.solve(costnet.load(path)).cost == 3
    path.write_text("p 1 2 1 9\n2\n1 0 4 0")
    result = costnet.solve(costnet.load(path))
    assert result.cost == 4 and "another version" in result.warnings[0]


@pytest.mark.parametrize(
    ("old", "new"), [(".*", ""), ('"x"', "null"), (r'"offset":(-?\d+)', r'"offset":\1.5')]
)
def test_a_damaged_legend_is_refused(folder, old, new):
    path = written(model("var x: 1..3\nmaximize x"), "wcsp")
    legend = Path(f"{path}.costnet.json")
    legend.write_text(re.sub(old, new, legend.read_text().strip()))
    with pytest.raises(costnet.InputError, match="damaged"):
        costnet.load(path)


def toulbar2(path):
    """Its solution and cost, or None."""
    code = TOULBAR2.replace("solver.Solve()[0]", "(solver.Solve() or [])[:2] or None")
    command = [sys.executable, "-c", code, path, "7" if path.endswith("uai") else "0"]
    ran = subprocess.run(command, capture_output=True, check=True, text=True, timeout=60)
    return json.loads(ran.stdout.splitlines()[-1])


@pytest.mark.parametrize(
    ("objective", "value", "cost"),
    [
        ("maximize 0.1 * x - 0.4", 1, -0.3),
        ("maximize 0.25 * x - 0.5", 1, -0.25),
        ("minimize 0.1 * x - 0.4", 0, -0.4),
    ],
)
def test_toulbar2_reads_a_bound_just_below_zero(folder, objective, value, cost):
    ran = run("compile", folder("m.cost", f"var x: bool\n{objective}"), "-o", "out.cfn")
    assert "warning" not in ran.err and toulbar2("out.cfn") == [[value], pytest.approx(cost)]
    assert costnet.solve(costnet.load("out.cfn")).cost == cost


@pytest.mark.parametrize(("bound", "costs"), [(">-0.5", [-0.3]), ("<-0.8", [])])
def test_a_bound_just_below_zero_that_forbids(folder, bound, costs):
    functions = "f [[x] [-0.4 -0.1]] g [[y] [-0.4 -0.2]] h [[x y] [0.1 0 0 0]]"
    name = folder("in.cfn", f"{{[p {bound}] [x 2 y 2] [{functions}]}}")
    assert "scaled to integers" in run("compile", name, "-o", "out.cfn").err
    assert [s.cost for s in costnet.solve(costnet.load("out.cfn"), best=4).solutions] == costs
    assert (toulbar2("out.cfn") or [None])[0] == ([1, 1] if costs else None)


def test_toulbar2_reads_our_names_that_are_numerals(folder):
    builder = costnet.Builder()
    builder.table([builder.variable("1", ["1", "2", "3"])], [5, 0, 5])
    builder.table([builder.variable("0", 2)], [0, 5])
    path = written(builder.build(), "cfn")
    assert toulbar2(path) == [[1, 0], 0]
    assert costnet.solve(costnet.load(path)).model_solution == {"1": "2", "0": 0}


def test_toulbar2_reads_a_wide_table_with_variables_of_one_value(folder):
    builder = costnet.Builder()
    for name, size in zip("abcd", (1, 1, 2, 1), strict=True):
        builder.variable(name, size)
    builder.table(["b", "c"], [[math.inf, 0]])
    builder.table(["d", "b", "c", "a"], [[[[math.inf], [0]]]])
    assert toulbar2(written(builder.build(), "uai"))[0] == [0, 0, 1, 0]


@pytest.mark.parametrize(("text", "values"), [("", 0), ("var x[1..3]: bool", 3)])
def test_toulbar2_counts_the_variables_that_no_clause_needs(folder, text, values):
    assert len(toulbar2(written(model(text), "wcnf"))[0]) >= values


@pytest.mark.parametrize(
    ("kinds", "within", "beyond", "words"),
    [
        ("pb pbtxt", "10 ** 14 + 2 * x", "9007199254740993 + 2 * x", "15 digits"),
        ("pb pbtxt", "10 ** 13 * x + y", "246290604621831 * x + y", "as doubles"),
        ("pb pbtxt", "10 ** 12 + x / 100", "99999999999999.99 + x / 100", "15 digits"),
        ("wcsp cfn wcnf wcnf-old", "10 ** 16 * x + y", "6 * 10 ** 17 * x + y", "toulbar2"),
        ("wcsp cfn wcnf wcnf-old", "10 ** 16 + x", "6 * 10 ** 17 + x", "toulbar2"),
        ("cfn", "x / 4", "x / 3", "scaled"),
        ("uai", "10 ** 7 * x + y", "10 ** 12 * x + y", "logarithm"),
        ("lp mps", "10 ** 6 * x + y", "10 ** 10 * x + y", "MIP solver"),
        ("lp mps", "x / 10 ** 4", "x / 10 ** 10", "MIP solver"),
    ],
)
def test_numbers_that_the_other_program_misreads_get_a_warning(
    folder, kinds, within, beyond, words
):
    for kind in kinds.split():
        quiet, warned = (
            run(
                "compile",
                folder("m.cost", f"var x: bool\nvar y: bool\nminimize {cost}"),
                "-o",
                "out",
                "--to",
                kind,
            )
            for cost in (within, beyond)
        )
        assert (quiet.code, warned.code) == (0, 0)
        assert words not in quiet.err and words in warned.err


@pytest.mark.parametrize("kind", ["pbtxt", "lp"])
def test_a_rule_with_large_sums_gets_a_warning(kind):
    terms = " + ".join(f"{10**13 + 7**i} * b[{i}]" for i in range(15))
    network = model(f"var b[0..14]: bool\nrequire {terms} <= {7 * 10**13}")
    assert "a sum here can pass" in export(network, "out", kind).warnings[0]


@pytest.mark.parametrize("kind", ["pb", "pbtxt", "lp", "mps", "cfn"])
def test_costs_that_the_format_cannot_hold_are_refused(kind):
    with pytest.raises(costnet.Refusal):
        export(model("var x: bool\nminimize 10 ** 400 + x"), "out", kind)


@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_an_integer_program_has_every_digit(kind):
    text = export(model("var x: bool\nminimize 80000000000000.01 + x / 100"), "o", kind).files["o"]
    assert b"80000000000000.01" in text
