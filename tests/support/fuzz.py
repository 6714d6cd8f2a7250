"""Seeded mutations of our own files. Run it for longer with `make fuzz`."""

import random
import re
import sys
import tempfile
import time
import traceback
from pathlib import Path

import costnet
from costnet.backends.contract.job import Job
from costnet.backends.pipeline.solve import solve
from costnet.base.limits import Limits
from costnet.base.text import read_source
from costnet.compiler.formats.export import export
from costnet.compiler.formats.load import load
from costnet.compiler.formats.solutions import read_solution
from costnet.reports.result import result_lines
from support.data import ods, ods_table, unzipped, xlsx, zipped
from support.flatzinc import Case as FlatZinc
from support.keywords import Case

MODELS = Path(__file__).parents[2] / "models"
# Low limits keep each case quick. Those in force by default have tests of their own.
LOW = {"unrolled": 20_000, "variables": 500, "domain": 200, "table": 50_000, "functions": 5000}
WORDS = [
    "0",
    "1",
    "-1",
    "2",
    "0.5",
    "1e9",
    "1e400",
    "-inf",
    "inf",
    "nan",
    "99999999999999999999",
    "9223372036854775807",
    "[]",
    "{}",
    "()",
    "1..0",
]
SIGNS = (
    r'" \ , : ; ( ) [ ] { } .. ** // / % << & ~ - + == < in if else for not and x h p null é "a"'
)
WORDS += SIGNS.split()
WORDS += [
    "sum",
    "min",
    "len",
    "all_different",
    "\n",
    "\n    ",
    "\0",
    "[1, 2]",
    "{1: 2}",
    "(1 for k in 1..2)",
]
HUNG_SECONDS = 10

TABLES = """param n = 2
param items: set = {"tent", "map"}
param weight[items] = 1
param after[i in items]: set = items
param need[1..n] = 0
param arcs: set = {(1, 2), (2, 3)}
param length[(a, b) in arcs] = a + b
param asks: records = []
var day[items]: 1..n
minimize sum(weight[i] * len(after[i]) * need[day[i]] for i in items) + sum(length)
minimize sum(r.weight * (day[r.item] != r.day) for r in asks)
"""
ARRAYS = """predicate p(array [int] of var int: x);
array [1..2] of int: w = [2, -0x3];
set of int: s = {1, 3};
float: f = 1.5e1;
var 1..3: a :: var_is_introduced;
var int: b :: is_defined_var = a;
var int: c;
array [1..4] of var int: x :: output_array([0..1, 1..2]) = [a, 2, b, c];
array [1..2] of var 0..2: y :: output_array([1..2]);
constraint int_lin_le(w, [y[1], c], 1) :: mzn_constraint_name("a; b") :: domain;
constraint set_in(a, s);
constraint int_le(a, c);
solve :: seq_search([int_search(x, first_fail, indomain_min, complete)]) minimize c;
"""
FOR_TABLES = ("gear", "arcs", "asks", "setup", "rows", "book")
ITEMS = [["item", "weight", "note"], ["tent", 11, "=1/0"], ["map", 1.5, "old"]]
# One member of a workbook is mutated, and zipped up again with the others.
BOOKS = {
    "book.xlsx": unzipped(
        xlsx({"Items": ITEMS}, lambda b: b.worksheets()[0].merge_range("C4:D5", ""))
    ),
    "book.ods": unzipped(ods(ods_table("Items", ITEMS))),
}
MEMBERS = {"book.xlsx": "xl/worksheets/sheet1.xml", "book.ods": "content.xml"}


def samples():
    """By name: the content, and how to read it."""
    found = {}
    for path in MODELS.glob("*.cost"):
        if path.stem not in ("warehouses", "still_life_paper"):
            text = re.sub(r"#.*", "", path.read_text())
            found[path.name] = re.sub(r"param n = \d+", "param n = 4", text)
    small = load(str(MODELS / "diagnosis.cost"))
    for kind in ("wcsp", "cfn", "uai", "wcnf", "wcnf-old", "opb", "wbo"):
        name = f"{kind}.{kind.removesuffix('-old')}"
        found[name] = export(small, name, kind).files[name].decode()
    found["k.wcsp"] = (
        "k 3 3 5 9\n3 -3 2\n-1 0 1 1 2 0\n1 1 0 -1\n2 0 1 -1 >= 1 1\n"
        "2 0 1 -1 sdisj 1 1 2 2 3 4\n3 0 1 2 -1 salldiff var 1\n"
    )
    found["k.cfn"] = (
        "{[p <9.0] [x [a b] y 2] [f [[x y] 1 [a v1 3]] g [scope [y x] costs f] "
        "h [scope [x y] type disj params [1 1 2]]]}"
    )
    for kind in ("wcsp", "cfn"):
        for keyword in ("sgcc wdec", "ssame", "sregular edit", "wregular", "sgrammar var", "wcsp"):
            found[f"{keyword.split()[0]}.{kind}"] = Case(keyword, 0).text(kind)
    found["p.opb"] = (
        "* #variable= 3\nmax: 2 x1 -1.5 x2 ~x3 ;\nx1 + 3 x2 x3 <= 2 ;\n+1 x1 +1 x3 = 1 ;\n"
    )
    for seed in range(0, 46, 5):
        found[f"f{seed}.fzn"] = FlatZinc(seed).text()
    found["arrays.fzn"] = ARRAYS
    found["q.qpbo"] = "-3 -3\n1 1 2\n1 2 -0.5\n2 3 4\n"
    found["c.cnf"] = "c comment\np cnf 3 3\n1 -2 0\n2 3\n0\n-1 0\n%\n0\n"
    found["l.lg"] = "MARKOV\n2\n2 2\n1\n2 1 0\n4\n-1 0.5 -inf 2\n"
    found["data.json"] = (MODELS / "warehouses.json").read_text()
    found["data.toml"] = (
        'sites = ["a", "b"]\nstores = [1, 2]\nrent = {a = 1, b = 2.5}\n'
        "delivery = [[1, 2], [3, 4]]\n"
    )
    found["matrix.csv"] = "Costs\n;a;b\nmill;1,5;2\ninn;3;4\n"
    found["long.csv"] = 'store,site,cost\nmill,a,1\nmill,b,"2.5"\n'
    found["gear.csv"] = "Gear\nItem,Weight (kg),after,note\ntent,11,,new\nmap,1.5,tent,\n"
    found["arcs.csv"] = "to,from,length\n2,1,5\n3,2,0.5\n"
    found["asks.csv"] = "item,day,weight\ntent,1,2\nmap,2,3\n"
    found["setup.csv"] = "name,value\nn,2\n"
    found["rows.json"] = (
        '{"items": [{"item": "tent", "weight": 1}], "arcs": [[1, 2], [2, 3]],'
        '"length": [[1, 2, 5], [2, 3, 1]], "asks": [{"item": "tent", "day": 1, "weight": 2}]}'
    )
    found["data.dzn"] = (
        "% gear\nn = 2; items = {tent, map}; weight = array1d(items, [11, 1.5]);\n"
        "after = [{}, {tent}]; arcs = [| 1, 2 | 2, 3 |]; need = array1d(1..n, [1, -2]);\n"
        'asks = [(item: "map", day: 1, weight: 2)];'
    )
    for name, member in MEMBERS.items():
        found[name] = BOOKS[name][member].decode()
    found["json.sol"] = '{"format_version": 1, "solution": {"x": [0, 1, 1, 0]}}'
    found["v.sol"] = "o 1\nv 1 -2 3 -4\n"
    return found


def mutated(text, rng):
    tokens = re.findall(r"\w+|\s+|.", text)
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        at, other = rng.randrange(len(tokens)), rng.randrange(len(tokens))
        like = [token for token in tokens if token[:1].isalnum() == tokens[at][:1].isalnum()]
        changes = [
            [""],
            [rng.choice(WORDS)],
            [rng.choice(like)],
            [rng.choice(like)],
            [tokens[at], " ", rng.choice(WORDS)],
            tokens[other : other + 6],
        ]
        tokens[at : at + 1] = rng.choice(changes)
    data = bytearray("".join(tokens).encode())
    if rng.random() < 0.05:
        del data[rng.randrange(len(data) + 1) :]
    if rng.random() < 0.05 and data:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)


def read(path, limits):
    if path.suffix == ".sol":
        network = load(str(MODELS / "example2.cost"))
        return read_solution(network, read_source(str(path)), limits) and None
    if path.stem in FOR_TABLES or path.suffix == ".dzn":
        (model := path.with_name("tables.model")).write_text(TABLES)
        return load(str(model), data=[str(path)], format="cost", limits=limits)
    if path.suffix in (".json", ".toml", ".csv"):
        params, data = (
            ({"rent": 1}, f"delivery={path}") if path.suffix == ".csv" else ({}, str(path))
        )
        return load(str(MODELS / "warehouses.cost"), params, [data], limits=limits)
    return load(str(path), limits=limits)


def fuzz(seeds, folder):
    """The failures, and how many inputs were read whole."""
    originals, failures, whole = sorted(samples().items()), [], 0
    for seed in seeds:
        rng = random.Random(seed)
        name, text = rng.choice(originals)
        data = mutated(text, rng)
        if name in BOOKS:
            data = zipped(BOOKS[name] | {MEMBERS[name]: data})
        (path := Path(folder) / name).write_bytes(data)
        deadline = time.monotonic() + HUNG_SECONDS
        try:
            network = read(path, Limits(LOW, lambda end=deadline: time.monotonic() > end))
            whole += 1
            if network is not None and seed % 4 == 0:
                job = Job(
                    rng.choice(["andor", "dfbb"]),
                    time_limit=0.2,
                    threads=1,
                    limits=Limits(LOW),
                    explain=False,
                )
                list(result_lines(solve(network, job)))
        except (costnet.InputError, costnet.Refusal) as error:
            str(error)
        except Exception:
            failures.append(f"seed {seed}, {name}:\n{traceback.format_exc(-3)}")
    return failures, whole


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        failed, read_whole = fuzz(range(count := int(sys.argv[1])), scratch)
    print(*failed, f"{count:,} inputs: {read_whole:,} read whole, {len(failed)} failures", sep="\n")
    sys.exit(bool(failed))
