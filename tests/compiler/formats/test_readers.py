import bz2
import gzip
import json
import lzma

import pytest

import costnet
from support.instances import instance, known_optima
from support.models import user_costs


@pytest.mark.parametrize(
    ("name", "text", "costs"),
    [
        (
            "total.wcsp",
            "p 2 2 2 5  2 2  1 0 0 1 1 3  1 1 0 1 1 2",
            {(0, 0): 0, (0, 1): 2, (1, 0): 3},
        ),
        (
            "shared.wcsp",
            "p 2 2 2 9  2 2  -1 0 4 1 1 1  1 1 0 -1",
            {(0, 0): 8, (0, 1): 5, (1, 0): 5, (1, 1): 2},
        ),
        ("again.wcsp", "p 1 2 1 9  2  1 0 0 3 1 5 0 2 1 4", {(0,): 2, (1,): 4}),
        ("knapsack.wcsp", "p 2 2 1 9  2 2  2 0 1 -1 knapsack 3 -2 4", {(0, 1): 0}),
        ("split.cnf", "c hello\np cnf 1 2\n1\n1 0 -1\n0", {(0,): 1, (1,): 1}),
        ("no_top.wcnf", "p wcnf 1 2\n9 1 0\n0 -1 0", {(0,): 9, (1,): 0}),
        ("top.wcnf", "p wcnf 1 3 5\n4 -1 0 4 -1 0 5 1 0", {(1,): 8}),
        ("large.wcnf", f"{2**63 - 2} 1 0", {(0,): 2**63 - 2, (1,): 0}),
        ("empty.wcnf", "", {(): 0}),
        ("bare.cfn", "{[p <9.0] [[a b]] [[[0] [1.59 -2.59]]]}", {("a",): 1.5, ("b",): -2.5}),
        ("negative.cfn", "{[p <3] [x 2] [f [[x] [7 0]] g [[] [-5]]]}", {(0,): 2, (1,): -5}),
        ("max.cfn", "{[p >-0.5] [x 3] [f [[x] [-0.5 0.5 inf]]]}", {(1,): 0.5}),
        (
            "later.cfn",
            "# c\n{[p <9] [x 2 y 1] [f [scope [x] costs g] // c\n g [[x] 1 [v1 3]]]}",
            {(0, 0): 2, (1, 0): 6},
        ),
        ("keyword.cfn", '{[p <9] [x 2 y 2] [f [scope [x y] type ">" params [0 0]]]}', {(1, 0): 0}),
        ("logs.LG", "MARKOV 1 3 1 1 0 3 -1.5 2 -inf", {(0,): 1.5, (1,): -2}),
    ],
)
def test_corners_of_the_formats(folder, name, text, costs):
    assert user_costs(costnet.load(folder(name, text))) == costs


@pytest.mark.parametrize("evidence", ["1 0 0", "1\n1 0 0"])
def test_evidence_is_found_beside_the_file(folder, evidence):
    folder("n.evid", evidence)
    result = costnet.solve(costnet.load(folder("n.uai", "MARKOV 1 2 1 1 0 2 1e-400 3")))
    assert result.cost == pytest.approx(921.034037)


@pytest.mark.parametrize("module", [gzip, lzma, bz2])
def test_compressed_files_and_their_limit(folder, module):
    name = folder("f.cnf.gz", module.compress(b"p cnf 1 1\n1 0\n" + b" " * 5000))
    assert costnet.solve(costnet.load(name, hard=True), count=True).count == 1
    with pytest.raises(costnet.Refusal, match="--limit bytes"):
        costnet.load(name, limits={"bytes": 1000})
    with pytest.raises(costnet.InputError, match="damaged"):
        costnet.load(folder("g.cnf.gz", module.compress(b"1 0\n" * 50)[:-6]))


@pytest.mark.parametrize(
    ("name", "text", "line", "words"),
    [
        ("f.wcsp", f"p 1 2 {10**12} 9\n2", 1, "--limit functions"),
        ("f.wcsp", "p 1 2 2 9\n2\n1 0 0 0\n", 3, "without 1 of the 2 functions"),
        ("f.wcsp", "p 1 2 1 9\n2\n1 0 0 1\n2 1", 4, "no value 2"),
        ("f.wcsp", "p 1 2 1 9\n2\n1 0 0 0\n1 0 0 0", 4, "goes on"),
        ("f.wcsp", "p 1 2 1 9\n2\n1 0 -1 smstdp", 3, "`smstdp` is not supported"),
        ("f.wcsp", "p 1 2 1 9\n2\n2 0 0 0 0", 3, "twice"),
        ("f.cnf", "p cnf 2 1\n1 2", 2, "inside a clause"),
        ("f.cnf", f"1 0\n{10**12} 0", 2, "--limit variables"),
        ("f.wcnf", "h 1 0\n-3 1 0", 2, "negative"),
        ("f.uai", "MARKOV\n1\n2\n1\n1 0\n3\n1 1 1", 6, "needs 2 entries"),
        ("f.uai", "MARKOV\n1\n2\n1\n1 0\n2\n1 nan", 7, "finite number"),
        ("f.cfn", "{[p <9] [x 2]\n[f [[y] [1 2]]]}", 2, "no variable `y`"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(folder, name, text, line, words):
    with pytest.raises(costnet.CostnetError) as error:
        costnet.load(folder(name, text))
    assert words in str(error.value)
    assert error.value.span.line == line


def test_a_header_that_miscounts_gets_a_warning(folder):
    assert "declares 5 clauses" in costnet.load(folder("f.cnf", "p cnf 1 5\n1 0")).warnings[0]


@pytest.mark.parametrize("name", known_optima() or [None])
def test_no_instance_is_contradicted(name):
    path, optimum = instance(name), known_optima()[name]
    is_edge = name.startswith("edge")
    result = costnet.solve(costnet.load(path), time_limit=None if is_edge else 0.7, threads=1)
    if optimum == "infeasible":
        assert result.status == optimum
    elif is_edge or result.status == "optimal":
        assert (result.status, result.cost) == ("optimal", pytest.approx(float(optimum), abs=1e-3))
    else:
        assert result.bound - 1e-3 <= float(optimum) <= (result.cost or float("inf")) + 1e-3


@pytest.mark.parametrize("name", ["field/alarm.cfn.gz", "edge/hailfinder.cfn"])
def test_optima_that_toulbar2_overstates_are_the_sums_of_the_files_own_entries(name):
    path = instance(name)
    file = json.loads(
        gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    )
    solution, total = costnet.solve(costnet.load(path)).solution, 0
    for function in file["functions"].values():
        at = 0
        for variable in function["scope"]:
            labels = file["variables"][variable]
            at = at * len(labels) + labels.index(solution[variable])
        total += float(function["costs"][at])
    assert total == pytest.approx(float(known_optima()[name]), abs=1e-9)


def cfn(variables, scope, values):
    """One tuple costs 0, and every other 5."""
    return f"""{{"problem": {{"name": "p", "mustbe": "<9"}},
"variables": {{{variables}}},
"functions": {{"f": {{"scope": [{scope}], "defaultcost": 5, "costs": [
{values}, 0
]}}}}}}"""


@pytest.mark.parametrize(
    ("variables", "scope", "values", "chosen"),
    [
        ('"x": ["1", "2", "3"]', '"x"', '"1"', {"x": "1"}),
        ('"x": ["1", "2", "3"]', '"x"', "3", {"x": "3"}),
        ('"x": ["-1", "0.5", "a"]', '"x"', "-1", {"x": "-1"}),
        ('"x": ["0", "1"]', '"x"', "1", {"x": "1"}),
        ('"x": [10, 20]', '"x"', "1", {"x": "20"}),
        ('"x": [10, 20]', '"x"', "20", {"x": "20"}),
        ('"x": ["a", "b"]', "0", '"1"', {"x": "b"}),
        ('"1": ["a", "b"], "0": ["c"]', '"1"', '"b"', {"1": "b", "0": "c"}),
        ('"1": 3, "2": 1', '"1"', "2", {"1": 2, "2": 0}),
        ('"a b": [c], 7 : 3', "7", "2", {"a b": "c", "7": 2}),
        ('"1", "3"', "1", "2", {"x0": 0, "x1": 2}),
    ],
)
def test_names_that_are_numerals(folder, variables, scope, values, chosen):
    result = costnet.solve(costnet.load(folder("f.cfn", cfn(variables, scope, values))), count=True)
    assert (result.cost, result.count, result.solution) == (0, 1, chosen)


@pytest.mark.parametrize(
    ("variables", "scope", "values", "line"),
    [
        ('"x": ["1", "2", "3"]', '"x"', "1", 4),
        ('"x": ["1", "2", "3"]', '"x"', '"0"', 4),
        ('"x": ["01", "02"]', '"x"', '"1"', 4),
        ('"1": 2, "0": 2', "1", "0", 3),
    ],
)
def test_a_numeral_that_may_be_a_name_or_a_position(folder, variables, scope, values, line):
    with pytest.raises(costnet.InputError, match="as a name or as a position") as error:
        costnet.load(folder("f.cfn", cfn(variables, scope, values)))
    assert error.value.span.line == line
