"""Solutions as CSV files, workbooks and data frames, and back."""

import csv
import io
import random
import sys
import zipfile
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

import costnet
from costnet.base.limits import DEFAULT_LIMITS
from costnet.compiler.formats.solutions import read_solution_file
from costnet.compiler.formats.tabular.layouts import Layouts
from costnet.compiler.network import Array, Network
from costnet.reports.delimited import delimited
from costnet.reports.workbook import workbook
from support.commands import run
from support.models import model

JOBS = """param jobs: set = {"cut", "weld"}
var start[jobs]: 1..3
var late[jobs]: bool
require order: start["cut"] < start["weld"]
minimize time: sum(start) + 2.5 * sum(late)
"""
DAYS = """param posts: set = {"gate", "desk"}
param days: set = {"Mon", "Tue", "Wed"}
var duty[posts, days]: {"off", "on"}
require all((duty[p, d] == "on") == (p == "desk" and d == "Tue") for p in posts, d in days)
"""
MIXED = JOBS + DAYS + "var crew: 2..3\nminimize crew\n"
WORDS = ["=1+1", "'=1+1", "+1", "-", "@a", "007", "1e5", "7", "TRUE", "a,b", 'say "a"', "a\nb", ""]
WORDS += [" pad ", "Zoë", "東京", "a;b", "1,5", "http://a.example", "<r>a</r>", "_x0041_", "{=A1}"]
WORDS += ["variable", "value", "solution", "x", "1/3", "\tb"]
NUMBERS = [-3, 7, 10**15 - 1, 10**15 + 1, -(10**400), Fraction(7, 100), Fraction(-1, 3)]
NUMBERS += [Fraction(1, 10**20), Fraction(10**17 + 1, 10**17), Fraction(1234, 1000)]


def solve(folder, text, *options):
    return run("solve", folder("m.cost", text), "--engine", "andor", *options)


def lines(path):
    return Path(path).read_text("utf-8-sig").splitlines()


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def result_of(network, values):
    return costnet.Result(
        "feasible", 0, 0, None, "andor", 0.0, costs=(0,), _network=network, _assignment=values
    )


def holding(values):
    """A result in which `x[k]` is the k-th of these values."""
    network = Network(tuple((v,) for v in values), (Array("x", (range(len(values)),), 0),))
    return result_of(network, [0] * len(values)), Layouts(network)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (JOBS, ["jobs,start,late", "cut,1,0", "weld,2,0"]),
        (DAYS, ["posts,Mon,Tue,Wed", "gate,off,off,off", "desk,off,on,off"]),
        ("var a: 1..2\nvar b: {0.5}\nminimize a", ["variable,value", "a,1", "b,0.5"]),
        (JOBS + "var n: {4}", ["variable,jobs,value", "start,cut,1", "start,weld,2"]),
        ("var index[1..1, 1..1]: {5}", ["index_2,index_3,index", "1,1,5"]),
    ],
)
def test_the_layouts_of_a_csv_file(folder, text, expected):
    assert solve(folder, text, "-o", "plan.csv").code == 0
    assert Path("plan.csv").read_text().splitlines()[: len(expected)] == expected


def test_a_workbook_has_a_sheet_for_each_shape_and_a_summary(folder):
    solve(folder, MIXED, "-o", "plan.XLSX")
    book = sheets(Path("plan.XLSX").read_bytes())
    assert list(book) == ["start, late", "duty", "variables", "summary"]
    assert book["start, late"] == [["jobs", "start", "late"], ["cut", 1, 0], ["weld", 2, 0]]
    assert book["variables"] == [["variable", "value"], ["crew", 2]]
    facts = {"status": "optimal", "cost": 5, "bound": 5, "cost: time": 3}
    assert facts.items() <= dict(book["summary"]).items()


def test_every_level_has_its_cost(folder):
    text = "var x[1..1]: 1..2\nvar y[1..1]: 5..6\nminimize sum(x)\nthen maximize sum(y)"
    solve(folder, text, "-o", "plan.xlsx")
    facts = dict(sheets(Path("plan.xlsx").read_bytes())["summary"])
    assert (facts["cost"], facts["cost_2"]) == (1, 6)
    solve(folder, text, "--best", 2, "-o", "plan.csv")
    assert lines("plan.csv") == ["solution,cost,cost_2,index,x,y", "1,1,6,1,1,6", "2,1,5,1,1,5"]


def test_text_stays_text():
    content = workbook(*holding(WORDS))
    assert [row[1] for row in sheets(content)["x"][1:]] == WORDS
    cells = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    assert b"<f" not in cells and b"hyperlink" not in cells
    content = delimited(*holding(WORDS), ",")
    assert content.startswith(b"\xef\xbb\xbf")
    found = [row[1] for row in csv.reader(io.StringIO(content.decode()))][1:]
    assert found == [*(f"'{word}" for word in WORDS[:5]), *WORDS[5:-1], "'\tb"]


def test_no_number_is_rounded():
    huge, fine = str(-(10**400)), "1.00000000000000001"
    assert [row[1] for row in sheets(workbook(*holding(NUMBERS)))["x"][1:]] == [
        *(-3, 7, 10**15 - 1, "1000000000000001", huge, 0.07, "-1/3", 1e-20, fine, 1.234)
    ]
    rows = delimited(*holding(NUMBERS), "\t").decode().splitlines()[1:]
    assert [Fraction(row.split("\t")[1]) for row in rows] == NUMBERS


def test_sheet_names_are_legal_and_unique():
    names = ["summary", "History", "x", "X", "a" * 40, "a" * 41, "𝐱" * 20, "'a/b'"]  # noqa: RUF001
    arrays = tuple(Array(name, ((at,),), at) for at, name in enumerate(names))
    network = Network((range(1),) * len(names), arrays)
    found = list(sheets(workbook(result_of(network, [0] * len(names)), Layouts(network))))
    assert found[:6] == ["summary_2", "History_2", "x", "X_2", "a" * 31, "a" * 29 + "_2"]


def random_network(rng):
    def members():
        size = rng.randint(1, 3)
        return rng.choice([range(-1, size - 1), *(tuple(rng.sample(p, size)) for p in pools)])

    pools = (WORDS, WORDS, NUMBERS)
    names = ["x", "X", "value", "variable", "solution", "cost", "index", "summary", "variables"]
    sets, domains, arrays = [members() for _ in range(2)], [], []
    for name in rng.sample(names, rng.randint(1, 4)):
        axes = tuple(rng.choices(sets, k=rng.choice([0, 1, 1, 2, 2, 3])))
        titles = tuple(rng.choices(["", "jobs", "Jobs", "x", "cost", "1..n"], k=len(axes)))
        array = Array(name, axes, len(domains), titles=titles)
        if axes and rng.random() < 0.3:
            keys = [array.key(v) for v in array.variables]
            keys = tuple(rng.sample(keys, rng.randint(1, len(keys))))
            array = Array(name, axes, len(domains), keys=keys, titles=titles)
        arrays.append(array)
        domains += [members() for _ in array.variables]
    return Network(tuple(domains), tuple(arrays))


@pytest.mark.parametrize("name", ["plan.csv", "plan.tsv", "plan.xlsx"])
def test_random_solutions_come_back(folder, name):
    for seed in range(60):
        network = random_network(rng := random.Random(seed))
        values = [rng.randrange(size) for size in network.sizes]
        result, layouts = result_of(network, values), Layouts(network)
        if seed % 4 == 0:
            listed = (
                costnet.Solution(0, network, own, (0,)) for own in (values, [0] * len(values))
            )
            result = replace(result, solutions=tuple(listed))
        if name == "plan.xlsx":
            folder(name, workbook(result, layouts))
        else:
            folder(name, delimited(result, layouts, "," if name == "plan.csv" else "\t"))
        assert read_solution_file(network, name, DEFAULT_LIMITS) == values, seed


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_the_commands_take_a_plan_back(folder, name):
    solve(folder, MIXED, "--fix", "crew=3", "-o", name)
    assert run("validate", "m.cost", "--solution", name, "--json").json["given_cost"] == 6
    assert solve(folder, MIXED, "--start", name, "-o", name).code == 0
    assert run("validate", "m.cost", "--solution", name, "--json").json["given_cost"] == 5


@pytest.mark.parametrize(
    "text",
    [
        "Our plan\n\nLATE;note;Jobs;start\nTRUE;ask;weld;3,0\n0;;cut;1\n",
        "job,start,late\ncut,1,0\nweld,3,1\n",
        "solution,jobs,start,late\n10,cut,2,0\n10,weld,3,0\n2,cut,1,0\n2,weld,3,1\n",
        '{"start": [1, 3], "late": [0, 1]}',
        "0 2 0 1",
    ],
)
def test_a_plan_as_a_person_saves_it(folder, text):
    assert read_solution_file(model(JOBS), folder("p.csv", text), DEFAULT_LIMITS) == [0, 2, 0, 1]


@pytest.mark.parametrize(
    ("source", "text", "words"),
    [
        (JOBS, "jobs,start,late\ncut,1,0\nweld,4,0", 'not a value of start["weld"]\n  --> p.csv:3'),
        (JOBS, "jobs,start,late\ncut,1,0\nweld,,0", 'no value for start["weld"]\n  --> p.csv:3'),
        (JOBS, "jobs,start,late\ncut,1,0\ncut,2,0", 'start["cut"] twice'),
        (JOBS, "jobs,start,late\ncut,1,0\nweldd,2,0", "did you mean `weld`"),
        (JOBS, "jobs,start\ncut,1\nweld,2", 'no value for late["cut"]'),
        (JOBS, "a,b,start,late\ncut,cut,1,0", "needs a column `jobs`"),
        (JOBS, "jobs,start,late,Start\ncut,1,0,2\nweld,2,0,3", "`Start` is given twice"),
        (JOBS, "variable,jobs,value\nstrat,cut,1", "did you mean `start`"),
        (DAYS, "posts,Mon,Tues,Wed\ngate,on,on,on", "did you mean `Tue`"),
        ('var x: {"a", " a"}', "variable,value\nx, a", "outer spaces"),
    ],
)
def test_a_wrong_plan_is_named(folder, source, text, words):
    with pytest.raises(costnet.InputError) as caught:
        read_solution_file(model(source), folder("p.csv", text), DEFAULT_LIMITS)
    assert words in str(caught.value)


def test_a_start_with_a_persons_own_cells_is_not_written_over(folder):
    folder("p.csv", "jobs,start,late,note\ncut,1,0,ask\nweld,2,0,\n")
    with xlsxwriter.Workbook("p.xlsx") as book:
        plan = book.add_worksheet()
        for at, row in enumerate([["jobs", "start", "late"], ["cut", 1, 0], ["weld", 2, 0]]):
            plan.write_row(at, 0, row)
        book.add_worksheet("Notes").write(0, 0, "ask")
    for name in ("p.csv", "p.xlsx"):
        assert "is an input" in solve(folder, JOBS, "--start", name, "-o", name).err


def test_listings(folder, monkeypatch):
    solve(folder, JOBS, "--best", 2, "-o", "best.csv")
    assert lines("best.csv")[::2] == [
        "solution,cost,jobs,start,late",
        "1,3,weld,2,0",
        "2,4,weld,3,0",
    ]
    free = "var x[1..2, 1..2]: bool"
    solve(folder, free, "--all-optima", "-o", "all.csv")
    assert len(lines("all.csv")) == 1 + 16 * 4
    monkeypatch.setattr("costnet.compiler.formats.tabular.layouts.MOST_ROWS", 13)
    assert "first 3 of 16" in solve(folder, free, "--all-optima", "-o", "all.xlsx").err
    book = sheets(Path("all.xlsx").read_bytes())
    assert len(book["x"]) == 13 and dict(book["summary"])["complete"] == "no"


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_no_solution_leaves_a_good_plan(folder, name):
    ran = solve(folder, JOBS + "require sum(start) > 6", "-o", folder(name, "good"))
    assert ran.code == 0 and "left as it was" in ran.err and Path(name).read_text() == "good"


def test_what_cannot_be_written_is_refused_before_the_solve(folder):
    for text, options, words in [
        (JOBS, ["-o", "p.ods"], ".xlsx"),
        (JOBS, ["-o", "p.xlsx", "--best", 2**19], "1,048,577 rows"),
        (f'var x: {{"{"a" * 32768}"}}', ["-o", "p.xlsx"], "32,768 characters"),
    ]:
        ran = solve(folder, text, *options)
        assert (ran.code, ran.out) == (2, "") and words in ran.err


def test_an_export_is_written_in_its_models_names(folder):
    run("compile", folder("m.cost", JOBS), "-o", "m.wcnf")
    run("solve", "m.wcnf", "--engine", "andor", "-o", "plan.csv")
    assert lines("plan.csv") == ["jobs,start,late", "cut,1,0", "weld,2,0"]
    assert "exported from" in run("validate", "m.wcnf", "--solution", "plan.csv").err


def test_a_plan_is_data_for_another_model(folder):
    solve(folder, DAYS, "-o", "duty.csv")
    text = "param posts: set\nparam days: set\nparam duty[posts, days]\nvar x: bool\n"
    text += 'minimize sum(duty["desk", d] == "on" for d in days) + x'
    assert solve(folder, text, "--data", "duty.csv", "--json").json["cost"] == 1


def test_frames():
    result = costnet.solve(model(MIXED), "andor")
    columns = {"jobs": ["cut", "weld"], "late": [0, 0], "start": [1, 2]}
    assert result.to_frame("late", "start").to_dict("list") == columns
    assert result.to_frame("late", "start", library="polars").to_dict(as_series=False) == columns
    assert list(result.to_frame("duty")) == ["posts", "days", "duty"]
    assert result.to_frame().shape == result.to_frame(library="polars").shape == (11, 5)
    assert list(costnet.solve(model(JOBS), "andor", best=2).to_frame()["cost"]) == [3, 3, 4, 4]


@pytest.mark.parametrize(
    ("values", "kind", "in_polars"),
    [
        ([1, 2**63 - 1], "int64", [1, 2**63 - 1]),
        ([1, Fraction(1, 10)], "float64", [1, 0.1]),
        ([1, 2**63], "object", ["1", str(2**63)]),
        ([2**53 + 1, Fraction(1, 2)], "object", [str(2**53 + 1), "0.5"]),
        ([1, Fraction(1, 3)], "object", ["1", "1/3"]),
        ([7, "007"], "object", ["7", "007"]),
    ],
)
def test_a_frame_is_exact(values, kind, in_polars):
    result, _ = holding(values)
    column = result.to_frame()["x"]
    assert column.dtype == kind and list(column) == (values if kind == "object" else in_polars)
    assert result.to_frame(library="polars")["x"].to_list() == in_polars


def test_a_frame_that_cannot_be_made(monkeypatch):
    result = costnet.solve(model(JOBS), "andor")
    with pytest.raises(costnet.InputError, match="did you mean `start`"):
        result.to_frame("strat")
    with pytest.raises(costnet.InputError, match="infeasible"):
        costnet.solve(model(JOBS + "require sum(start) > 6"), "andor").to_frame()
    monkeypatch.setitem(sys.modules, "polars", None)
    with pytest.raises(costnet.Refusal, match="pip install polars"):
        result.to_frame(library="polars")


def test_a_frame_is_data_for_another_model(folder):
    frame = costnet.solve(model(JOBS), "andor").to_frame()
    text = "param jobs: set\nparam start[jobs]\nvar x: 0..9\nrequire x >= sum(start)\nminimize x"
    assert costnet.solve(costnet.load(folder("m.cost", text), data=frame), "andor").cost == 3
