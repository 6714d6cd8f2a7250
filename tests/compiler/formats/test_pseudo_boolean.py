""".opb, .wbo and .qpbo: against their arithmetic, and against toulbar2."""

import itertools
import math
import operator
import random
import subprocess
import sys
from fractions import Fraction

import pytest

import costnet
from costnet.compiler.formats.export import export
from costnet.compiler.formats.solutions import in_original
from support.commands import run
from support.instances import MODELS
from support.models import model, random_model, user_costs
from support.networks import brute_force, random_network

OPS = {">=": operator.ge, "=": operator.eq, "<=": operator.le}
TOULBAR2 = """
import sys, pytoulbar2
solver = pytoulbar2.CFN()
solver.Read(sys.argv[1])
print(solver.Solve()[1])
"""


def random_sum(rng):
    """Its text, and its value for a tuple of bits."""
    weights = rng.choice([["1"], ["1", "-1"], ["2", "-3", "5", "0"], ["0.5", "-1.25", "1"]])
    terms = [
        (rng.choice(weights), [(rng.randrange(4), rng.random() < 0.7) for _ in range(size)])
        for size in rng.choices(rng.choice([[1], [1, 1, 2, 3]]), k=rng.randint(1, 4))
    ]
    text = rng.choice([" ", "\n"]).join(
        f"{'+' * (w[0] != '-')}{w} " + " ".join(f"{'~' * (not on)}x{v + 1}" for v, on in literals)
        for w, literals in terms
    )
    return text, lambda x: sum(Fraction(w) * all(x[v] == on for v, on in own) for w, own in terms)


@pytest.mark.parametrize("heading", ["min", "max", "soft", ""])
def test_random_files(folder, heading):
    for seed in range(150):
        rng, lines = random.Random(seed), ["* #variable= 4"]
        costs, top = dict.fromkeys(itertools.product((0, 1), repeat=4), 0), math.inf
        if heading == "soft":
            top = rng.choice([top, 3, 6])
            lines.append(f"soft: {'' if top == math.inf else top};")
        elif heading:
            text, value = random_sum(rng)
            lines.append(f"{heading}: {text};")
            costs = {x: value(x) for x in costs}
        for _ in range(rng.randint(0, 3)):
            (text, value), op, bound = random_sum(rng), rng.choice([*OPS, ">="]), rng.randint(-1, 1)
            weight = rng.choice([None, 1, 4]) if heading == "soft" else None
            lines += [f"{f'[{weight}] ' * bool(weight)}{text} {op} {bound} ;", "* a comment;"]
            broken = {x for x in costs if not OPS[op](value(x), bound)}
            costs = {x: c + (x in broken) * (weight or 0) for x, c in costs.items()}
            costs = {x: c for x, c in costs.items() if weight or x not in broken}
        network = costnet.load(folder("f.opb", "\n".join(lines)))
        assert user_costs(network) == {x: c for x, c in costs.items() if c < top}, lines


def test_other_names_and_bare_terms(folder):
    text = "min: y - 1.5 x ~z + ~z + 2;\n2 y - 3 x <= 0;\n"
    result = costnet.solve(costnet.load(folder("f.opb", text)))
    assert (result.cost, result.solution) == (1.5, {"y": 0, "x": 1, "z": 0})


@pytest.mark.parametrize("seed", range(4))
def test_quadratic_files(folder, seed):
    rng, values, sign = random.Random(seed), [(0, 1), (1, -1)][seed % 2], (1, -1)[seed // 2]
    entries = [(*sorted(rng.choices(range(4), k=2)), rng.randint(-99, 99) / 4) for _ in range(9)]
    text = f"{4 * (1 - 2 * (seed % 2))} {9 * sign}\n"
    text += "".join(f"{i + 1} {j + 1} {weight}\n" for i, j, weight in entries)
    costs = {
        x: sum(weight * x[i] * x[j] * (2 - (i == j)) for i, j, weight in entries)
        for x in itertools.product(values, repeat=4)
    }
    network = costnet.load(folder("f.qpbo", text))
    assert user_costs(network) == costs
    assert costnet.solve(network).cost == sign * min(sign * cost for cost in costs.values())


@pytest.mark.parametrize(
    ("name", "text", "line", "cause"),
    [
        ("f.opb", "1 x1 >= 1;\n1 x2\n>= 1", 2, "does not end with `;`"),
        ("f.opb", "1 x1 >= 1;\nmin: 1 x1;", 2, "can only be the first"),
        ("f.opb", "\n", 0, "the file is empty"),
        ("f.opb", "1 x1 > 0;", 1, "needs `>=`, `=` or `<=`"),
        ("f.opb", "1 x1 >= 1 x2;", 1, "one number on the right"),
        ("f.opb", "1 x1 + >= 1;", 1, "a sign has no term"),
        ("f.opb", "2 * x1 >= 1;", 1, "found `\\*`"),
        ("f.opb", "min: 1e19 x1;", 1, "beyond 2\\^62"),
        ("f.wbo", "[2] 1 x1 >= 1;", 1, "begins with `soft:`"),
        ("f.wbo", "soft: ;\n[-2] 1 x1 >= 1;", 2, "cannot be negative"),
        ("f.qpbo", "2 1\n1 3 1", 2, "there is no variable 3"),
        ("f.qpbo", "2 1\n1 2 1\n2 2 1", 3, "goes on after"),
        ("f.qpbo", "2 1\n1 2 one", 2, "expected a weight"),
    ],
)
def test_bad_files(folder, name, text, line, cause):
    with pytest.raises(costnet.CostnetError, match=cause) as caught:
        costnet.load(folder(name, text))
    assert caught.value.span.line == line


@pytest.mark.parametrize("kind", ["opb", "wbo"])
def test_an_export_has_the_same_optimum(folder, kind):
    networks = [random_network(seed, max_space=60) for seed in range(80)]
    texts = (random_model(seed)[0] for seed in range(30))
    networks += [model(text) for text in texts if "][" not in text and "/ " not in text]
    for network in networks:
        costs = {a: network.objective.value(cost) for cost, a in brute_force(network)}
        back = costnet.load(folder(f"f.{kind}", export(network, f"f.{kind}").files[f"f.{kind}"]))
        assert back.warnings == ()
        result = costnet.solve(back, "dfbb", threads=1)
        assert result.status == ("optimal" if costs else "infeasible")
        if costs:
            found = tuple(in_original(back, result._assignment)[1])
            assert (
                back.objective.value(result._totals[0])
                == costs[found]
                == next(iter(costs.values()))
            )


@pytest.mark.parametrize(
    ("name", "size", "optimum"), [("roster", "days=7", 2), ("still_life", "n=4", 8)]
)
def test_toulbar2_finds_our_optimum(folder, name, size, optimum):
    assert run("compile", MODELS / f"{name}.cost", "-D", size, "-o", "out.wbo").code == 0
    ran = subprocess.run(
        [sys.executable, "-c", TOULBAR2, "out.wbo"], capture_output=True, check=True
    )
    assert float(ran.stdout.splitlines()[-1]) == optimum


def test_a_number_without_a_variable_is_a_constant_with_a_warning(folder):
    network = costnet.load(folder("f.opb", "min: 1 x1 ;\n+2 +1 x1 >= 2 ;\n+1 +1 x2 >= 1 ;"))
    (warning,) = network.warnings
    assert "f.opb:2: a number with no variable" in warning
    assert costnet.solve(network).cost == 0


def test_a_solvers_answer_is_checked(folder):
    problem = folder("f.opb", "min: 1 x1 +2 x2 ;\n1 x1 +1 x2 >= 1 ;")
    answer = folder("answer", "s OPTIMUM FOUND\nv -x1 x2\n")
    assert run("validate", problem, "--solution", answer, "--json").json["given_cost"] == 2
