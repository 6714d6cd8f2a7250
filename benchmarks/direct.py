"""A peer, called directly, with none of costnet's code: `direct.py NAME FILE [SECONDS]`.

toulbar2 has its defaults, or those and VAC. RC2 and CP-SAT get the direct encoding: a literal for
each value, and a clause for each tuple that costs something. It reads only what the benchmark's
files use. With SECONDS, those that can stop then, and print their best solution.
"""

import gzip
import itertools
import json
import math
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Table = tuple[list[int], dict[tuple[int, ...], float]]
Clauses = list[tuple[float, list[int]]]
Answer = tuple[bool, list[int] | None]  # whether it is proved, and the best solution

BEGAN = time.monotonic()


def seconds_left() -> float:
    return max(float(sys.argv[3]) - (time.monotonic() - BEGAN), 0) if sys.argv[3:] else 1e6


def wcsp(words: Iterator[int]) -> tuple[list[int], list[Table]]:
    variables, _, count, top = itertools.islice(words, 4)
    sizes, tables = list(itertools.islice(words, variables)), []
    for _ in range(count):
        scope = list(itertools.islice(words, next(words)))
        default, rows = next(words), next(words)
        costs = (
            dict.fromkeys(itertools.product(*(range(sizes[v]) for v in scope)), default)
            if default
            else {}
        )
        for _ in range(rows):
            values = tuple(itertools.islice(words, len(scope)))
            costs[values] = next(words)
        tables.append(
            (scope, {values: math.inf if cost >= top else cost for values, cost in costs.items()})
        )
    return sizes, tables


def dense(scope: list[int], sizes: list[int], costs: list[float]) -> Table:
    least = min(costs)
    tuples = itertools.product(*(range(sizes[v]) for v in scope))
    return scope, {
        t: c if c == math.inf else round(c - least) for t, c in zip(tuples, costs, strict=True)
    }


def uai(path: Path) -> tuple[list[int], list[Table]]:
    words = iter(path.read_text().split()[1:])

    def counted() -> list[str]:
        return list(itertools.islice(words, int(next(words))))

    sizes = list(map(int, counted()))
    scopes = [list(map(int, counted())) for _ in range(int(next(words)))]
    tables = [
        dense(s, sizes, [-1e7 * math.log(p) if p else math.inf for p in map(float, counted())])
        for s in scopes
    ]
    evidence = Path(f"{path}.evid")
    seen = list(map(int, evidence.read_text().split()))[1:] if evidence.exists() else []
    for v, value in zip(seen[::2], seen[1::2], strict=True):
        tables.append(([v], {(k,): math.inf for k in range(sizes[v]) if k != value}))
    return sizes, tables


def cfn(path: Path) -> tuple[list[int], list[Table]]:
    file = json.loads(
        gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    )
    numbers = {name: v for v, name in enumerate(file["variables"])}
    sizes, top = list(map(len, file["variables"].values())), float(file["problem"]["mustbe"][1:])
    tables = []
    for function in file["functions"].values():
        scope = [numbers.get(v, v) for v in function["scope"]]
        costs = function["costs"]
        if "defaultcost" in function:
            width, labels = len(scope) + 1, [file["variables"][name] for name in numbers]
            rows = [costs[at : at + width] for at in range(0, len(costs), width)]
            listed = {
                tuple(
                    labels[v].index(k) if isinstance(k, str) else k
                    for v, k in zip(scope, r, strict=False)
                ): r[-1]
                for r in rows
            }
            costs = [
                listed.get(t, function["defaultcost"])
                for t in itertools.product(*(range(sizes[v]) for v in scope))
            ]
        tables.append(
            dense(scope, sizes, [1e6 * c if c < top else math.inf for c in map(float, costs)])
        )
    return sizes, tables


def dimacs(path: Path) -> Clauses:
    lines = path.read_text().partition("\n%")[0].splitlines()
    header = next((line.split() for line in lines if line.startswith("p")), ["p", "wcnf"])
    top = int(header[4]) if len(header) > 4 else 2**63
    body = (word for line in lines if not line.startswith(("c", "p")) for word in line.split())
    words = (top if word == "h" else int(word) for word in body)
    clauses: Clauses = []
    for first in words:
        rest = list(itertools.takewhile(bool, words))
        clauses.append(
            (1, [first, *rest])
            if header[1] == "cnf"
            else (math.inf if first >= top else first, rest)
        )
    return clauses


def encoded(path: Path) -> tuple[Clauses, list[list[int]]]:
    """Weighted clauses, and for each variable of a network, the literals of its values."""
    if path.suffix in (".cnf", ".wcnf"):
        return dimacs(path), []
    if path.suffix == ".wcsp":
        sizes, tables = wcsp(map(int, path.read_text().split()[1:]))
    else:
        sizes, tables = uai(path) if path.suffix == ".uai" else cfn(path)
    fresh = itertools.count(1)
    literals = [
        [-(x := next(fresh)), x] if size == 2 else [next(fresh) for _ in range(size)]
        for size in sizes
    ]
    clauses = [
        (cost, [-literals[v][k] for v, k in zip(scope, values, strict=True)])
        for scope, costs in tables
        for values, cost in costs.items()
        if cost and scope
    ]
    return clauses, literals


def rc2(name: str) -> Answer:
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    clauses, groups = encoded(Path(name))
    formula = WCNF()
    for group in (group for group in groups if len(group) != 2):
        formula.extend([group, *([-a, -b] for a, b in itertools.combinations(group, 2))])
    for weight, clause in clauses:
        formula.append(clause, None if weight == math.inf else weight)
    kind = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    return kind(formula, adapt=True, exhaust=True, minz=True).compute() is not None, None


def solved_by_cpsat(model: Any) -> tuple[bool, Any]:
    """Whether it is proved, and the solver if it has a solution."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 8
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.max_time_in_seconds = seconds_left()
    status = solver.solve(model)
    is_proved = status == cp_model.OPTIMAL
    return is_proved, solver if is_proved or status == cp_model.FEASIBLE else None


def cpsat(name: str) -> Answer:
    from ortools.sat.python import cp_model

    clauses, groups = encoded(Path(name))
    model, paid = cp_model.CpModel(), []
    count = max(
        abs(x) for literals in (*groups, *(clause for _, clause in clauses)) for x in literals
    )
    variables = [model.new_bool_var("") for _ in range(count)]
    literal = {
        sign * x: v if sign > 0 else ~v for x, v in enumerate(variables, 1) for sign in (1, -1)
    }
    for group in (group for group in groups if len(group) != 2):
        model.add_exactly_one(literal[x] for x in group)
    for weight, clause in clauses:
        if weight != math.inf and len(clause) == 1:
            paid.append(weight * literal[-clause[0]])
            continue
        broken = [] if weight == math.inf else [model.new_bool_var("")]
        model.add_bool_or([*(literal[x] for x in clause), *broken])
        paid += [weight * x for x in broken]
    model.minimize(cp_model.LinearExpr.sum(paid))
    is_proved, solver = solved_by_cpsat(model)
    if is_proved or solver is None:
        return is_proved, None
    groups = groups or [[-x, x] for x in range(1, count + 1)]
    return False, [[solver.boolean_value(literal[x]) for x in own].index(True) for own in groups]


def cpsat_life(size: str) -> Answer:
    """Still life, written for CP-SAT with linear constraints."""
    from ortools.sat.python import cp_model

    n, model = int(size), cp_model.CpModel()
    alive = {cell: model.new_bool_var("") for cell in itertools.product(range(n), repeat=2)}
    for i, j in itertools.product(range(-1, n + 1), repeat=2):
        around = sum(alive.get((i + a, j + b), 0) for a in (-1, 0, 1) for b in (-1, 0, 1) if a or b)
        if (i, j) in alive:
            model.add_linear_constraint(around, 2, 3).only_enforce_if(alive[i, j])
            model.add(around != 3).only_enforce_if(~alive[i, j])
        else:
            model.add(around != 3)
    model.maximize(sum(alive.values()))
    return solved_by_cpsat(model)[0], None


def toulbar2(name: str, vac: int = 0) -> Answer:
    import pytoulbar2

    solver = pytoulbar2.CFN(resolution=7 if name.endswith(".uai") else 0, vac=vac)
    solver.Read(name)
    found = solver.Solve(timeLimit=math.ceil(seconds_left()))
    return found is not None and seconds_left() > 0, found and found[0]


def toulbar2_vac(name: str) -> Answer:
    return toulbar2(name, vac=1)


if __name__ == "__main__":
    peers = {f.__name__: f for f in (rc2, cpsat, cpsat_life, toulbar2, toulbar2_vac)}
    is_solved, best = peers[sys.argv[1]](sys.argv[2])
    print("\n" + json.dumps({"status": "optimal" if is_solved else "unknown", "values": best}))
