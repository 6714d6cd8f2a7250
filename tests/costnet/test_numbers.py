"""No exact number passes through a float, on the way in or out."""

import copy
import csv
import json
import pickle
import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

import costnet
from costnet.base.numerals import exact, json_text, plain
from support.commands import run
from support.models import model

COST, ROUNDED = "99999999999999.99", "99999999999999.98"
TEXT = f"{{[p <999999999999999.00] [x 2] [f [[x] [{COST} 100000000000000.00]]]}}"
JSON = f"""{{"problem": {{"name": "p", "mustbe": "<999999999999999.00"}}, "variables": {{"x": 2}},
"functions": {{"f": {{"scope": ["x"], "costs": [{COST}, 100000000000000.00]}}}}}}"""
MEMBERS = f"""
var x: {{{ROUNDED}, {COST}}}
var b[{{{ROUNDED}, {COST}}}]: bool
require x > {ROUNDED}
for i in {{{ROUNDED}, {COST}}}:
    require b[i] == (i == x)
    minimize paid: 5 * b[i]
"""


def decimals(text):
    return json.loads(text, parse_float=str)


@pytest.mark.parametrize("content", [TEXT, JSON])
def test_every_output_of_solve_has_every_digit(folder, content):
    name = folder("f.cfn", content)
    assert run("solve", name).out.count(COST) == 3
    printed = run("solve", name, "--best", 2, "--json", "-o", "kept.json").out
    for answer in map(decimals, (printed, Path("kept.json").read_text())):
        assert answer["cost"] == answer["bound"] == answer["by_label"]["f"] == COST
        assert answer["costliest"][0]["cost"] == answer["solutions"][0]["cost"] == COST
    assert (
        decimals(run("solve", name, "--all-optima", "--json").out)["solutions"][0]["cost"] == COST
    )
    seen = []
    result = costnet.solve(costnet.load(name), progress=seen.append)
    assert str(seen[-1].cost) == f"{result.cost}" == COST and COST in result._repr_html_()


def test_every_output_of_compare_has_every_digit_also_when_resumed(folder):
    command = ["compare", folder("f.cfn", TEXT), "--engines", "be,dfbb", "--journal", "j"]
    first = run(*command, "--csv", "t.csv", "--html", "t.html")
    assert first.out.count(COST) == Path("t.html").read_text().count(COST) == 4
    with open("t.csv", newline="") as file:
        assert [(row["cost"], row["bound"]) for row in csv.DictReader(file)] == [(COST, COST)] * 2
    assert run(*command, "--resume").out == first.out
    assert ROUNDED not in Path("j").read_text()
    assert decimals(run(*command, "--resume", "--json").out)["rows"][0]["cost"] == COST


@pytest.mark.parametrize(
    ("objective", "claim", "code"),
    [
        (COST, COST, 0),
        (COST, ROUNDED, 1),
        (ROUNDED, COST, 1),
        ("2 / 3", "2/3", 0),
        ("2 / 3", "0.66666666666666667", 0),
        ("2 / 3", 2 / 3, 0),
        ("2 / 3", "0.667", 0),
        ("2 / 3", "0.666", 1),
        ("2 / 3", "2/0", 2),
        ("100000 / 3", 100000 / 3, 0),
        ("10 ** 17 + 1 / 3", "1e17", 1),
    ],
)
def test_a_claim_is_compared_exactly(folder, objective, claim, code):
    name = folder("m.cost", f"var x: bool\nminimize {objective} + x / 100")
    given = ["--solution", folder("s.txt", "0")]
    assert run("validate", name, *given, "--expect", claim).code == code
    assert run("validate", name, "--engines", "be", "--expect", claim).code == code


def test_an_engine_confirms_only_the_very_same_cost():
    cost, other = (plain(Fraction(text)) for text in (COST, ROUNDED))
    rows = (costnet.Row("f", "be", "optimal", cost), costnet.Row("f", "mip", "optimal", other))
    assert costnet.Validation("failed", "unknown", cost, rows).confirmed_by == ("be",)


def test_values_and_indices_go_out_and_come_back(folder):
    name = folder("m.cost", MEMBERS)
    out = run("solve", name, "-o", "r.json").out
    assert f"x = {COST}" in out and f"paid (i = {COST})" in out
    answer = decimals(Path("r.json").read_text())
    assert answer["solution"] == {"x": COST, "b": {ROUNDED: 0, COST: 1}}
    assert answer["costliest"][0]["indices"] == {"i": COST}
    assert run("validate", name, "--solution", "r.json").code == 0
    assert run("solve", name, "--start", "r.json").code == 0
    for value, status in ((COST, "optimal"), (ROUNDED, "infeasible")):
        assert (
            run("solve", name, "--fix", f"x={value}", "--no-conflict", "--json").json["status"]
            == status
        )
    run("compile", name, "-o", "m.wcsp")
    assert decimals(run("solve", "m.wcsp", "--json").out)["model_solution"] == answer["solution"]
    network = costnet.load(name)
    assert costnet.validate(network, solution=costnet.solve(network).solution).ok


@pytest.mark.parametrize(
    "members", ["10 / 3, 4", "1 / 3, 0.3333333333333333", "10 ** 17 + 1 / 3, 10 ** 17"]
)
def test_a_fraction_without_end_comes_back(folder, members):
    first = members.split(",")[0]
    name = folder("m.cost", f"var x: {{{members}}}\nrequire x == {first}")
    assert run("solve", name, "-o", "r.json").code == 0
    assert run("validate", name, "--solution", "r.json").code == 0


@pytest.mark.parametrize("value", [Fraction(10, 3), 10 / 3, "10/3", "3.3333333333333333"])
def test_the_spellings_of_a_fraction(value):
    result = costnet.solve(model("var x: {1, 10 / 3}\nminimize x"), fix={"x": value})
    assert result.cost == 10 / 3 and str(result.cost) == "3.3333333333333333"


def test_a_float_that_could_be_either_of_two_values_is_refused():
    network = model("var x: {2 / 3, 2 / 3 + 1 / 10 ** 30}")
    with pytest.raises(costnet.InputError, match="not a value of x"):
        costnet.validate(network, solution={"x": 2 / 3})


def test_a_cost_is_a_float_to_python_and_exact_in_text():
    draw = random.Random(0)
    for _ in range(2000):
        ends = draw.random() < 0.5
        below = 2 ** draw.randrange(70) * 5 ** draw.randrange(30) * (1 if ends else 7)
        value = Fraction(7 * draw.randrange(-(size := 10 ** draw.randrange(30)), size) + 1, below)
        number = plain(value)
        assert exact(number) == exact(pickle.loads(pickle.dumps(copy.deepcopy(number)))) == value
        assert number == (value if value.denominator == 1 else float(value))
        assert json.loads(json.dumps(number)) == json.loads(json_text([{"a": number}]))[0]["a"]
        printed = Fraction(Decimal(json_text(number)))
        assert (printed if ends else printed.limit_denominator(value.denominator)) == value
    assert type(plain(Fraction(17, 10))) is float


def test_a_cost_beyond_every_float(folder):
    name = folder("m.cost", "var x: bool\nminimize 10 ** 400 + 0.5 + x")
    cost = f"{10**400}.5"
    assert decimals(run("solve", name, "--json").out)["cost"] == cost
    command = ["compare", name, "--engines", "be", "--journal", "j", "--html", "t.html"]
    first = run(*command)
    assert cost in first.out and run(*command, "--resume").out == first.out


def test_large_logarithms_keep_their_digits(folder):
    name = folder("f.LG", "MARKOV 1 2 1 1 0 2 -98765432109.1234568 -98765432109.1234567")
    result = costnet.solve(costnet.load(name), count=True)
    assert (str(result.cost), result.count) == ("98765432109.1234567", 1)


@pytest.mark.parametrize(
    ("text", "words"),
    [("1.0E-9", "costs 0."), ("2e-100", "costs 0."), ("0.9999999", "costs 1."), ("0.5", "s.txt:1")],
)
def test_a_mip_solvers_numbers(folder, text, words):
    name = folder("m.cost", "var x: 0..2\nminimize x")
    ran = run("validate", name, "--solution", folder("s.txt", f"x0 {text} (obj:1)"))
    assert words in ran.out + ran.err


@pytest.mark.parametrize("change", [{"cost": "3"}, {"status": 1}, {"trace": [[1]]}, {"total": 0.5}])
def test_a_damaged_journal_is_refused_with_its_line_and_kept(folder, change):
    command = ["compare", folder("f.cfn", TEXT), "--engines", "be", "--journal", "j", "--resume"]
    run(*command)
    header, record = map(json.loads, Path("j").read_text().splitlines())
    record["row"] |= change
    folder("j", damaged := f"{json.dumps(header)}\n{json.dumps(record)}\n")
    ran = run(*command)
    assert ran.code == 2 and "j:2" in ran.err and Path("j").read_text() == damaged


def test_a_journal_from_a_compiler_with_another_offset_agrees_with_new_runs(folder):
    name = folder("m.cost", "var x: 1..3\nminimize x / 10")
    run("compare", name, "--engines", "be", "--journal", "j")
    header, record = map(json.loads, Path("j").read_text().splitlines())
    record["row"] |= {"total": 7, "total_bound": 7, "seconds": 123.0}
    folder("j", f"{json.dumps(header)}\n\n{json.dumps(record)}\n\n")
    ran = run("compare", name, "--engines", "be,dfbb", "--journal", "j", "--resume", "--json")
    assert ran.code == 0 and ran.json["rows"][0]["seconds"] == 123
