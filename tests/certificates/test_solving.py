"""`--certificate` and `--certify`, from the command and the API."""

import os
from pathlib import Path
from threading import Event

import pytest

import costcheck
import costnet
from costnet.backends.pipeline import certify
from costnet.compiler.formats.export import export
from costnet.native import andor
from support.commands import pigeons, run
from support.instances import MODELS, instance, known_optima
from support.networks import optimum_and_count, random_network

LIFE = MODELS / "still_life.cost"
ENGINES = ("auto", "be", "andor", "dfbb")


def check(problem="p.wcsp"):
    return costcheck.check_files(str(problem), "proof", 1 << 30)


def solved(*source, options=()):
    ran = run("solve", *source, *options, "--certificate", "proof", "--json")
    assert run("compile", *source, "-o", "p.wcsp").code == 0
    return ran


@pytest.mark.parametrize("engine", ENGINES)
def test_random_networks(folder, engine):
    verdicts = set()
    for seed in range(60):
        network, (optimum, _) = (own := random_network(seed)), optimum_and_count(own)
        result = costnet.solve(network, engine, certificate=Path("proof"), threads=1 + seed % 2)
        verdict = check(folder("p.wcsp", export(network, "p.wcsp").files["p.wcsp"]))
        assert result.cost == optimum
        assert verdict == ("infeasible" if optimum is None else f"optimal {optimum}"), seed
        verdicts.add(result.status)
    assert verdicts == {"optimal", "infeasible"}


MODEL = """
var x[1..14]: 0..2
require budget: sum(x[i] for i in 1..14) <= 9
maximize gain: sum((i % 3 + 0.5) * x[i] for i in 1..14)
then minimize spread: sum(x[i] != x[i + 1] for i in 1..13)
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_helper_variables_levels_and_fixed_values(folder, engine):
    source = (folder("m.cost", MODEL), "--fix", "x[3]=1")
    ran = solved(*source, options=("--engine", engine))
    assert ran.json["costs"] == run("solve", *source, "--json").json["costs"]
    assert "compile the same input" in ran.err
    assert check().startswith("optimal ")
    assert run("compile", "m.cost", "-o", "free.wcsp").code == 0
    with pytest.raises(costcheck.Refused):
        check("free.wcsp")


def test_a_plain_wcsp_needs_no_compiling(folder):
    text = "p 3 2 4 20\n2 1 2\n2 2 0 3 1 1 1 1\n0 4 0\n2 1 2 1 1 0 1 0\n2 0 2 0 1 1 1 2\n"
    ran = solved(folder("own.wcsp", text))
    assert "`costcheck own.wcsp proof`" in ran.err
    assert check("own.wcsp") == check() == f"optimal {ran.json['cost']}" == "optimal 7"


@pytest.mark.parametrize("engine", ENGINES)
def test_infeasible(folder, engine):
    ran = solved(folder("p.wcnf", pigeons(5)), options=("--engine", engine, "--no-conflict"))
    assert (ran.json["status"], check()) == ("infeasible", "infeasible")


@pytest.mark.parametrize(("engine", "n", "enough"), [("andor", 23, 248), ("dfbb", 9, 20)])
def test_a_stopped_run_certifies_its_bound(folder, engine, n, enough):
    network, cancel = costnet.load(LIFE, n=n), Event()
    result = costnet.solve(
        network,
        engine,
        settings={"entries": 512, "beam": 16} if engine == "andor" else {},
        progress=lambda now: now.cost and now.bound >= enough and cancel.set(),
        cancel=cancel,
        certificate="proof",
    )
    folder("p.wcsp", export(network, "p.wcsp").files["p.wcsp"])
    assert enough <= result.bound < result.cost
    assert check() == f"bound {result.bound}, best solution {result.cost}"


def test_a_proof_that_outgrows_its_memory_leaves_its_bound(folder):
    network, settings = costnet.load(LIFE, n=10), {"bound": "arcs"}
    result = costnet.solve(
        network, "dfbb", settings=settings, memory_limit="40M", certificate="proof"
    )
    folder("p.wcsp", export(network, "p.wcsp").files["p.wcsp"])
    assert "memory" in result.warnings[0]
    assert check().startswith(f"bound {result.bound}")


def test_independent_parts(folder):
    text = "var x[1..3, 1..24]: bool\nminimize sum((i * j * k % 7 - 3) * (x[k, i] == x[k, j]) "
    text += "for k in 1..3, i in 1..24, j in i+1..min(i + 5, 24))"
    ran = solved(folder("m.cost", text))
    assert ran.json["statistics"] == {"parts": 3}
    assert ran.json["cost"] == run("solve", "m.cost", "--engine", "be", "--json").json["cost"]
    assert check().startswith("optimal ")


def test_a_start_that_is_optimal_already(folder):
    assert run("solve", LIFE, "-D", "n=6", "-o", "best.json").code == 0
    solved(LIFE, "-D", "n=6", options=("--start", "best.json"))
    assert check() == "optimal 18"


def test_a_plan(folder):
    paper = (MODELS / "still_life_paper.cost", "-D", "n=4")
    assert solved(*paper, options=("--plan", "rows")).json["engine"] == "be"
    assert check() == "optimal 8"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(
            (("--engine", name), "these engines can: auto, be, dfbb, andor")
            for name in ("hyb", "mbe", "cpsat", "maxsat", "mip")
        ),
        (("--count",), "does not go with `--count`"),
        (("--best", "2"), "does not go with `--best`"),
        (("--all-optima",), "does not go with `--all-optima`"),
        (("--symmetric", "mirror"), "does not go with `--symmetric`"),
        (("--scheduler", "local"), "does not go with `--scheduler`"),
        (("--engine", "dfbb", "--set", "bound=assignment"), "these can: `bound=arcs`"),
        (("--engine", "dfbb", "--set", "learning=on"), "`learning=on` cannot"),
        (("--engine", "dfbb", "--set", "greedy=2"), "`greedy` proves nothing"),
        (("--engine", "be", "-D", "n=16"), "help: use `andor`"),
        (("-o", "proof"), "each need a file of their own"),
    ],
)
def test_what_cannot_be_certified_is_refused(folder, options, cause):
    ran = run("solve", LIFE, *options, "--certificate", "proof")
    assert (ran.code, os.listdir()) == (2, [])
    assert cause in ran.err


def test_large_costs_are_refused_and_no_input_is_written_over(folder):
    model = folder("m.cost", "var x: 0..1\nvar y: 0..1\nminimize 2**57 * x + y")
    assert "below 2^56" in run("solve", model, "--certificate", "proof").err
    assert "is an input" in run("solve", model, "--certificate", model).err


def test_validate_reports_the_checker_beside_the_engines():
    ran = run("validate", LIFE, "-D", "n=5", "--engines", "be", "--certify")
    assert ran.code == 0
    assert "Confirmed by be, costcheck: the optimum is 9." in ran.out
    assert "a certificate of" in ran.out


def test_a_wrong_optimum_is_refused(folder, monkeypatch):
    """The planted fault: `andor` takes the best solution that it has heard of for its bound."""
    raise_bound = andor.AndOr._raise_bound
    monkeypatch.setattr(
        andor.AndOr,
        "_raise_bound",
        lambda self, graph, _: raise_bound(self, graph, self.control.upper),
    )
    network = costnet.load(LIFE, n=6)
    result = costnet.solve(network, "andor", start={"alive": [[0] * 6] * 6}, certificate="proof")
    assert result.status == "optimal"
    assert result.cost > 18
    with pytest.raises(costcheck.Refused, match=r"step \d+ \(\w+\) fails"):
        check(folder("p.wcsp", export(network, "p.wcsp").files["p.wcsp"]))


def test_validate_fails_on_a_wrong_optimum(folder, monkeypatch):
    """The planted fault: the engines lose the first value of x, and with it the optimum."""
    problem_of = certify.problem_of

    def faulty(tables):
        flat = problem_of(tables)
        flat.costs[0] = flat.top
        return flat

    monkeypatch.setattr(certify, "problem_of", faulty)
    model = folder("m.cost", "var x: 0..2\nvar y: 0..2\nminimize 2 * x + (x == y) + y")
    ran = run("validate", model, "--engines", "cpsat", "--certify")
    assert ran.code == 1
    assert "FAILED: costcheck failed its check: step " in ran.out


def test_a_certificate_that_cannot_be_written_does_not_cost_the_result():
    ran = run("solve", LIFE, "-D", "n=5", "--certificate", "/dev/full", "--json")
    assert (ran.code, ran.json["cost"], ran.json["complete"]) == (3, 9, False)
    assert ran.err == "warning: /dev/full: cannot write the file: no space left on device\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "paper/spot5-503.wcsp",
        "field/CELAR6-SUB0.wcsp",
        "field/cap131.wcsp",
        "field/pedigree1.wcsp",
        "field/zebra.wcsp",
    ],
)
def test_real_instances(folder, name):
    assert run("solve", instance(name), "--certificate", "proof").code == 0
    assert check(instance(name)) == f"optimal {known_optima()[name]}"
