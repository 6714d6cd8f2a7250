"""A program written against release 0.1.0, which uses all that it made public.

It passes on that release, and must pass unchanged on every later one. Run it in a folder that
holds a copy of `models`. Results may gain keys, so it asks only for those that it knows.
"""

import csv
import gzip
import json
import pickle
import signal
import subprocess
import sys
from pathlib import Path
from threading import Event

import numpy as np

import costnet

DEPOTS, LADDER, PLANNED = "models/depots.cost", "models/ladder.cost", "models/planned.cost"
BEST = {
    "open": {"Ayr": 1, "St Ives": 0, "Łódź": 1},
    "share": 10 / 3,
    "shift": [{"early": 1, "late": 0}, {"early": 2, "late": 0}],
}
OPTIMUM = 145 / 12
RESOURCES = {"time_limit": 60, "memory_limit": "2G", "threads": 1}
FLAGS = "--time-limit 60 --memory-limit 2G --threads 1"
READING = "--format cost --limit table=1000000"
RESULT_KEYS = """status cost bound count engine seconds solution by_label costliest symmetric
    complete statistics warnings format_version"""
ROW_KEYS = "instance engine status cost bound seconds peak_memory message"
VALIDATION_KEYS = """verdict status cost confirmed_by problems rows given_cost violated costliest
    solution format_version"""
SETTINGS = {
    "auto": {"external": False},
    "be": {"order": "min-fill"},
    "mbe": {"order": "declared", "size": 4, "megabytes": 10, "sweeps": 1},
    "andor": {"order": "reverse", "entries": 0, "beam": 0},
    "hyb": {"entries": 100, "sweeps": 0, "lookahead": "off", "upper_bound": "on", "mirror": True},
    "dfbb": {"consistency": "fdac", "order": "degree", "greedy": 0}
    | dict.fromkeys(["eliminate", "dominance", "split", "best_first", "neighbourhoods"], False),
    "cpsat": {"search": "core", "lp": "off", "break_symmetries": True},
    "maxsat": {},
    "mip": {},
}


def has(record, keys):
    return record.keys() >= set(keys.split())


def write(name, text):
    Path(name).write_text(text)
    return name


def raised(call, *arguments, **keywords):
    try:
        call(*arguments, **keywords)
    except costnet.CostnetError as error:
        return error
    raise AssertionError("there was no error")


def command(line, code=0, text=None):
    """Its standard output, as an object if the line asks for JSON."""
    words = [sys.executable, "-m", "costnet", *line.split()]
    ran = subprocess.run(words, input=text, capture_output=True, text=True)
    assert ran.returncode == code, (line, ran)
    return json.loads(ran.stdout) if "--json" in line else ran.stdout


def names():
    public = """Builder CheckError Comparison CostnetError InputError Network Progress Refusal
        Result Row Solution Term Validation compare load solve validate"""
    assert all(callable(getattr(costnet, name)) for name in public.split())
    assert set(public.split()) <= set(costnet.__all__) and isinstance(costnet.__version__, str)


def syntax():
    result = costnet.solve(costnet.load("models/syntax.cost"), count=True)
    assert (result.cost, result.count) == (16.25, 1), result
    assert result.by_label == {"flat": 0.75, "rents": 2.5, "rest": 13}, result


def loading():
    def cost(*arguments, **keywords):
        network = costnet.load(*arguments, **keywords)
        assert isinstance(network, costnet.Network)
        return costnet.solve(network, "be").cost

    assert cost(Path(LADDER), n=2) == cost(LADDER, params={"n": 2}, limits={"domain": 9}) == 3
    for gain in ([1, 2, 3], np.array([1.0, 2, 3]), {"Ayr": 1, "St Ives": 2, "Łódź": 3}):
        assert cost(DEPOTS, gain=gain) == 16 / 3
    assert cost(DEPOTS, towns={"a"}, gain=[0.1]) == 13 / 30
    assert cost(LADDER, data=write("d.json", '{"n": 2}')) == 3
    assert cost(LADDER, data=[write("d.toml", "n = 2")]) == 3
    assert cost(DEPOTS, data=write("gain.csv", "Ayr,1\nSt Ives,2\nŁódź,3\n")) == 16 / 3
    assert cost(write("clauses", "p cnf 1 2\n1 0\n-1 0\n"), format="cnf") == 1
    assert cost("clauses", format="cnf", hard=True) is None
    assert cost(write("f.wcnf", "h 1 0\n4 -1 0")) == 4
    assert cost(write("f.cfn", "{[p <9.0] [x [a b]] [f [[x] [2.5 1.5]]]}")) == 1.5
    assert cost(write("f.LG", "MARKOV 1 2 1 1 0 2 -1.5 -2")) == 1.5
    assert (
        cost(write("f.uai", "MARKOV 1 2 1 1 0 2 1 0.5"), evidence=write("e", "1 0 1")) == 0.6931472
    )
    Path("f.wcsp.gz").write_bytes(gzip.compress(b"p 1 2 1 9 2 1 0 4 1 1 3"))
    assert cost("f.wcsp.gz") == 3


def results():
    network, seen = costnet.load(DEPOTS), []
    result = costnet.solve(network, count=True, best=2, progress=seen.append, **RESOURCES)
    assert isinstance(result, costnet.Result) and isinstance(result.cost, float)
    assert (result.status, result.cost, result.bound) == ("optimal", OPTIMUM, OPTIMUM)
    assert (result.count, result.complete, result.interrupted) == (1, True, False)
    assert (result.solution, result.symmetric, result.conflict) == (BEST, None, None)
    assert result.by_label == {"gains": 181 / 12, "wages": -3} and result.engine in SETTINGS
    assert isinstance(result.statistics, dict) and isinstance(result.warnings, tuple)
    assert result.seconds > 0 and f"{result.cost:.2f} {round(result.cost + 1)}" == "12.08 13"
    assert "optimal" in str(result) and "<table>" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result.cost)) in {OPTIMUM}
    first, term = result.solutions[0], result.costliest[0]
    assert isinstance(first, costnet.Solution) and isinstance(term, costnet.Term)
    assert first.to_json() == {"cost": first.cost, "solution": first.solution}
    assert (first["cost"], first["solution"]) == (OPTIMUM, BEST)
    assert (term.label, term.file, term.line, term.cost) == ("gains", DEPOTS, 11, 7.25)
    assert dict(term.indices) == {"t": "Łódź"} and str(term) == 'gains (t = "Łódź")'
    assert has(term.to_json(), "label file line indices cost") and "maximize" in term.text
    assert seen[-1] == costnet.Progress(seconds=seen[-1].seconds, cost=OPTIMUM, bound=OPTIMUM)
    record = json.loads(json.dumps(result.to_json()))
    assert has(record, f"{RESULT_KEYS} solutions") and record["solution"] == BEST

    what_if = costnet.solve(network, fix={'open["Ayr"]': 0, "share": 2 / 3}, limits={"bits": 999})
    assert what_if.cost == 95 / 12
    assert costnet.solve(network, engine="dfbb", start=BEST, memory_limit=2**31).cost == OPTIMUM
    listed = []
    streamed = costnet.solve(network, all_optima=True, on_solution=listed.append)
    assert [solution.solution for solution in listed] == [BEST] and streamed.solutions is None
    (cancel := Event()).set()
    assert costnet.solve(network, cancel=cancel).interrupted
    conflict = costnet.solve(costnet.load("models/clash.cost")).conflict
    assert {(rule.label, rule.line, rule.cost) for rule in conflict} == {
        ("low", 2, None),
        ("high", 3, None),
    }


def engines():
    network = costnet.load(PLANNED)
    for engine, settings in SETTINGS.items():
        plan = "middle" if engine == "hyb" else None
        result = costnet.solve(network, engine, settings=settings, plan=plan, threads=1)
        assert result.bound <= 9 if engine == "mbe" else result.cost == 9, result
    restricted = costnet.solve(network, symmetric="flip")
    assert (restricted.symmetric, restricted.cost) == ("flip", 9), restricted
    assert restricted.solution["x"] == restricted.solution["x"][::-1]


def building():
    builder = costnet.Builder("paint", maximize=True)
    size = builder.variable(name="size", domain=[1, 2, 4])
    colour, coats = builder.variable("colour", ["red", "blue"]), builder.variable("coats", 2)
    builder.table(scope=[size, colour], costs=[[0, 1], [1.5, np.inf], [9, 9]], label="paint")
    builder.function(scope=[size, coats], cost=lambda s, c: s * c / 10, label="wood")
    builder.require(scope=[size], holds=lambda size: size < 4, label="fits")
    result = costnet.solve(builder.build())
    assert (result.cost, result.solution) == (1.7, {"size": 2, "colour": "red", "coats": 1})
    assert type(result.cost) is float


def comparing():
    network = costnet.load(DEPOTS)
    comparison = costnet.compare(
        [network, LADDER], engines=["be", "dfbb"], scheduler=None, **RESOURCES
    )
    assert isinstance(comparison, costnet.Comparison)
    assert comparison.agreed and comparison.disagreements == ()
    assert (comparison.time_limit, comparison.interrupted) == (60, False)
    assert [row.cost for row in comparison.rows] == [OPTIMUM, OPTIMUM, 9, 9]
    assert list(comparison.by_instance()) == ["depots", LADDER]
    assert has(
        comparison.to_json(), "agreed disagreements rows time_limit interrupted format_version"
    )
    row = comparison.rows[0]
    assert isinstance(row, costnet.Row) and row.proved and row.trace[-1][1] == OPTIMUM
    assert all(getattr(row, key) == row.to_json()[key] for key in ROW_KEYS.split())

    checked = costnet.validate(network, engines="be,dfbb", expect=OPTIMUM, **RESOURCES)
    assert isinstance(checked, costnet.Validation) and checked.ok and not checked.interrupted
    assert (checked.verdict, checked.status, checked.cost) == ("confirmed", "optimal", OPTIMUM)
    assert (checked.confirmed_by, checked.problems) == (("be", "dfbb"), ())
    assert checked.solution == BEST and len(checked.rows) == 2
    assert has(json.loads(json.dumps(checked.to_json())), VALIDATION_KEYS)
    given = costnet.validate(network, solution=BEST, expect="12.083")
    assert given.ok and given.given_cost == OPTIMUM and given.costliest[0].cost == 7.25
    broken = costnet.validate(network, solution=BEST | {"open": [1, 1, 1]})
    assert broken.verdict == "failed" and [rule.label for rule in broken.violated] == ["few"]


def errors():
    error = raised(costnet.load, write("bad.cost", "var x: bool\nminimize y"))
    assert isinstance(error, costnet.InputError) and "bad.cost:2" in str(error)
    assert (error.span.file, error.span.line) == ("bad.cost", 2) and "`y`" in error.message
    refusal = raised(costnet.solve, costnet.load(LADDER), "cpsat", count=True)
    assert isinstance(refusal, costnet.Refusal) and refusal.notes
    assert issubclass(costnet.CheckError, costnet.CostnetError)


def solving_commands():
    data = write("d.json", '{"gain": [4.5, 3, 7.25]}')
    line = f"solve {DEPOTS} --data {data} {READING} {FLAGS} --count --best 2 --board b.svg"
    record = command(f"{line} -o r.json --json")
    assert has(record, f"{RESULT_KEYS} solutions") and "<svg" in Path("b.svg").read_text()
    assert (record["cost"], record["solution"], record["format_version"]) == (OPTIMUM, BEST, 1)
    record = command(f"solve {DEPOTS} --start r.json --output r.json --all-optima --json")
    assert record["solutions"] == [{"cost": OPTIMUM, "solution": BEST}]
    line = f"solve {PLANNED} -D n=6 --engine hyb --plan middle --set lookahead=off"
    assert ["cost", "9"] in [row.split() for row in command(line).splitlines()]
    assert command(f"solve {PLANNED} --symmetric flip --json")["symmetric"] == "flip"
    assert len(command("solve models/clash.cost --json")["conflict"]) == 2
    record = command("solve - --format cnf --hard --no-conflict --json", text="1 0 -1 0")
    assert (record["status"], record["conflict"]) == ("infeasible", None)
    files = write("f.uai", "MARKOV 1 2 1 1 0 2 1 0.5"), write("e", "1 0 1")
    assert command("solve {} --evidence {} --json".format(*files))["solution"] == {"x": [1]}
    line = f"solve {LADDER} --fix x[1]=2 --scheduler local --threads 1 --subproblems 2 --json"
    record = command(line)
    assert (record["cost"], record["solution"]["x"][0]) == (9, 2)


def other_commands():
    facts = command(f"info {PLANNED} {READING} --plan middle --graph g.png --json")
    assert has(facts, "name variables functions largest_domain largest_arity objective symmetries")
    assert has(facts, "plans helper_variables order induced_width predicted_memory auto")
    assert has(facts["auto"][0], "engine reason") and Path("g.png").exists()

    for kind in ("wcsp", "cfn", "uai", "wcnf", "wcnf-old", "pb", "pbtxt", "lp", "mps"):
        command(f"compile {DEPOTS} --fix share=0.5 --to {kind} --output out.{kind}")
        assert Path(f"out.{kind}").stat().st_size
    assert command("solve out.wcsp --json")["model_solution"] == BEST | {"share": 0.5}
    assert "Minimize" in command(f"compile {LADDER} {READING} -o - --to lp")

    line = f"compare {PLANNED} -D n=6,7 --engines be,hyb --plan middle --set order=auto {FLAGS}"
    record = command(
        f"{line} --symmetric flip --jobs 2 --journal j --csv t.csv --html t.html --json"
    )
    assert record["agreed"] and all(has(row, ROW_KEYS) for row in record["rows"])
    with open("t.csv", newline="") as file:
        assert next(csv.reader(file))[:8] == ROW_KEYS.split()
    assert command(f"{line} --symmetric flip --jobs 2 --journal j --resume --json") == record
    assert "<table>" in Path("t.html").read_text()

    record = command(f"validate {LADDER} -D n=2 --engines be --expect 3 {READING} {FLAGS} --json")
    assert has(record, VALIDATION_KEYS) and record["verdict"] == "confirmed"
    for text in ('{"x": [1, 2]}', "1 2", "v -1 2 -3 -4 -5 6", "x0 1\nx1 2.0"):
        command(f"validate {LADDER} -D n=2 --fix x[1]=1 --solution {write('s', text)} --expect 3")

    assert "still_life" in command("examples") and "var " in command("examples still_life")
    assert all(f"{engine}:" in listing for listing in [command("engines")] for engine in SETTINGS)
    assert "_COSTNET_COMPLETE" in command("completion bash")
    assert command("--version").startswith("costnet ") and "solve" in command("-h")


def exit_codes():
    command(f"validate {LADDER} --engines be --expect infeasible", code=1)
    command("solve missing.cost", code=2)
    command(f"solve {LADDER} --engine mbe --set size=1 --set sweeps=0", code=3)
    free = write("free.cost", "var x[1..60]: bool")
    words = [sys.executable, "-m", "costnet", "solve", free, "--all-optima"]
    with subprocess.Popen(words, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGTERM)
        process.communicate()
    assert process.returncode == 130


PARTS = {
    part.__name__: part
    for part in (
        *(names, syntax, loading, results, engines, building, comparing, errors),
        *(solving_commands, other_commands, exit_codes),
    )
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
