"""costcheck by itself: its reader, each rule that it enforces, and damaged files."""

import ast
import gzip
import lzma
import random
import shutil
import struct
import sys
from pathlib import Path

import numpy as np
import pytest

import costcheck
import costnet
from costnet.backends.pipeline.certify import certificate
from costnet.compiler.evaluation.evaluate import total_cost
from support.certificates import CHECKER_MEMORY, checked
from support.commands import run, run_checker
from support.instances import MODELS
from support.networks import assignments

SOURCE = Path(costcheck.__file__)
# Three Booleans. Each costs 1 at 0, x0 and x1 may not both be 1, and x1 and x2 then cost 1.
# Its tables are 0: x0, 1: x0 x1, 2: x1, 3: x1 x2 and 4: x2, and its optimum is 1.
SMALL = b"""small 3 2 5 9
2 2 2
1 0 0 1 0 1
1 1 0 1 0 1
1 2 0 1 0 1
2 0 1 0 1 1 1 9
2 1 2 0 1 1 1 1
"""
PAIR, SOFT, CLOSE = ("row", [0, 1, 0, 1, 1, 1]), ("row", [1, 1, 1, 1, 2, 1]), ("close", [])
ROWS = ("rows", [])


def verdict(*steps, text=SMALL):
    return checked(costcheck.Problem(text, CHECKER_MEMORY), steps)


def refusal(*steps):
    arrays = [(kind, np.array(numbers, "int64")) for kind, numbers in steps]
    with pytest.raises(costcheck.Refused) as caught:
        costcheck.check(costcheck.Problem(SMALL, CHECKER_MEMORY), arrays, CHECKER_MEMORY)
    return str(caught.value)


@pytest.mark.parametrize(
    "steps",
    [
        [("join", [0, 1, 2])],
        [("move", [0, 1, 1, 0, 1, 0]), ("move", [2, 1, 1, 1, 1, 0])],
        [("eliminate", [0, 0, 0, 2, 0, 1])],
        [("remove", [0, 0, 0]), ("remove", [1, 1, 1]), ("join", [2])],
        [("layers", [2, 0, 1])],
        [ROWS],
        [("part", [1, 0, 1, 2]), ("layers", [0, 1, 2]), CLOSE],
        [("branch", [0, 0]), ("join", [0]), CLOSE, ("scale", [1, 7]), ("join", [1, 2])],
    ],
)
def test_proofs_written_by_the_manual(steps):
    assert verdict(("claim", [1, 1, 1, 0, 1]), *steps, CLOSE) == "optimal 1"
    assert verdict(("claim", [1, 1, 0, 0, 1]), *steps, CLOSE) == "bound 1, best solution 2"
    assert verdict(("claim", [1, 0]), *steps, CLOSE) == "bound 1"
    assert verdict(("claim", [2, 1, 0, 0, 1]), *steps, CLOSE) is None


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([CLOSE], "step 2 (close) fails: the bound has not been reached"),
        ([], "ends before its proof does"),
        ([("branch", [0]), CLOSE], "ends before its proof does"),
        ([("claim", [0, 0])], "it cannot stand here"),
        ([("join", [0, 0, 0]), CLOSE], "has not been reached"),
        ([("move", [0, 0, 0, -5])], "names something twice"),
        ([("move", [0, 1, 2, 0, 0, 1, 1, 1, 1])], "names something twice"),
        ([("move", [0, 1, 1, 0, -(2**63), 0])], "would overflow"),
        ([("move", [0, 1, 1, 0, 2**61 + 1, 0])], "would overflow"),
        ([("move", [0, 1, 1, -1, 1, 0])], "do not fit"),
        ([("scale", [1, 2**61])], "would overflow"),
        ([("scale", [-1, 1])], "out of range"),
        ([("scale", [1, -1])], "out of range"),
        ([("eliminate", [0, -1, 7, 8, 0])], "out of range"),
        ([("remove", [0, 0, 0])], "does not rule those values out"),
        ([("remove", [1, 0, 1])], "does not rule those values out"),
        ([("remove", [4, 0, 0])], "does not rule those values out"),
        ([("layers", [0, 1, 2])], "leaves a way through"),
        ([("layers", [0, 1, 1])], "each variable once"),
        ([("part", [2, 0, 1, 2]), ("layers", [0, 1, 2])], "leaves a way through"),
        ([("part", [1, 0, 1, 2]), ROWS, CLOSE, ("layers", [0, 1, 2])], "leaves a way through"),
        ([ROWS, ("part", [0])], "it cannot stand here"),
        ([PAIR], "it cannot stand here"),
        ([ROWS, ("join", [0])], "it cannot stand here"),
        ([ROWS, ("row", [0, 1, 0, 1, 2, 1])], "need not hold"),
        ([ROWS, ("row", [0, 1, 0, 1, 1, 1, 2, 1])], "need not hold"),
        ([ROWS, ("row", [0, 0, 0, 1])], "out of range"),
        ([ROWS, ("row", [0, 1, 0, 2, 1, 1])], "no such value"),
        ([ROWS, SOFT, ("row", [2, *SOFT[1][1:]])], "need not hold"),
        ([ROWS, SOFT, ("price", [1, 2])], "a wrong price"),
        ([ROWS, PAIR, ("price", [0, -1])], "a wrong price"),
        ([ROWS, SOFT, ("price", [1, 1, 1, 1])], "names something twice"),
        ([ROWS, PAIR, ("row", [1, *PAIR[1][1:]]), ("price", [0, 2**61, 1, 2**61])], "overflow"),
        ([ROWS, PAIR, SOFT, ("price", [0, 1, 1, 1]), CLOSE], "has not been reached"),
    ],
)
def test_each_rule_is_enforced(steps, cause):
    assert cause in refusal(("claim", [2, 0]), *steps)


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([], "ends before its proof does"),
        ([CLOSE], "the claim must come first"),
        ([("claim", [0, 0]), CLOSE, CLOSE], "has already ended"),
        ([("claim", [0, 1, 1, 1, 1]), CLOSE], "the solution is forbidden"),
        ([("claim", [0, 1, -1, 0, 1]), CLOSE], "no such value"),
        ([("claim", [0, 1, 1, 0]), CLOSE], "another number of variables"),
        ([("claim", [2, 1, 1, 0, 1]), CLOSE], "the solution costs 1"),
    ],
)
def test_the_claim_is_checked(steps, cause):
    assert cause in refusal(*steps)


def random_text(rng):
    """With shared tables, intervals, repeated tuples, constants and a bound on the total."""
    sizes = [rng.choice([1, 2, 2, 3]) for _ in range(rng.randint(0, 4))]
    top, shared, lines = rng.choice([0, 4, 12, 10**30]), [], []
    for _ in range(count := rng.randint(0, 6)):
        scope = rng.sample(range(len(sizes)), rng.randint(0, len(sizes)))
        shape, shares = [sizes[v] for v in scope], bool(scope) and rng.random() < 0.4
        words = [len(scope) * (-1 if shares else 1), *scope, rng.randint(0, 3)]
        if shape in shared and rng.random() < 0.7:
            words.append(-1 - shared.index(shape))
        else:
            words.append(rows := rng.randint(0, 5))
            for _ in range(rows):
                words += [*map(rng.randrange, shape), rng.choice([0, 1, 5, top, top + 1])]
        shared += [shape] * shares
        lines.append(words)
    head = ["name", len(sizes), 3, count, top, *(rng.choice([s, -s]) for s in sizes)]
    return rng.choice(["\n", "\r\n", "\t "]).join(" ".join(map(str, w)) for w in [head, *lines])


def test_its_reader_agrees_with_costnets(folder):
    for seed in range(300):
        text = random_text(random.Random(seed))
        network = costnet.load(folder("random.wcsp", text))
        problem = costcheck.Problem(text.encode(), CHECKER_MEMORY)
        for values in assignments(network.sizes):
            try:
                cost = problem.cost(list(values))
            except costcheck.Refused:
                cost = None
            assert cost == total_cost(network, values), text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"", "ends too soon"),
        (SMALL[:-3], "ends too soon"),
        (SMALL + b"0", "goes on after"),
        (SMALL.replace(b"1 1 9", b"1 2 9"), "'2' is not a number that can stand there"),
        (SMALL.replace(b"1 1 9", b"1 1 -1"), "'-1' is not"),
        (SMALL.replace(b"1 1 9", b"1 1 1.5"), "'1.5' is not"),
        (SMALL.replace(b"\n2 0 1", b"\n2 0 0"), "one variable twice"),
        (b"x 2 2 1 9 2 2 2 0 1 -1 >= 0 0", "keyword function"),
        (b"x 1 2 0 9 0", "a domain is empty"),
        (b"x 1 2 1 %d 2 1 0 %d 0" % (2**62, 2**61), "2^61 or more"),
        (b"x 2 9 1 9 99999 99999 2 0 1 0 0", "more memory"),
    ],
)
def test_a_bad_problem_is_refused(folder, text, cause):
    with pytest.raises(costcheck.Refused, match=r"^bad\.wcsp") as caught:
        costcheck.check_files(folder("bad.wcsp", text), "none", CHECKER_MEMORY)
    assert cause in str(caught.value)


@pytest.fixture
def life(folder):
    model = (MODELS / "still_life.cost", "-D", "n=5")
    assert run("solve", *model, "--certificate", "life.cert").code == 0
    assert run("compile", *model, "-o", "life.wcsp").code == 0
    return Path("life.cert").read_bytes()


def test_a_damaged_file_is_refused(folder, life):
    rng, steps = random.Random(0), gzip.decompress(life.removeprefix(costcheck.HEADER))
    assert costcheck.check_files("life.wcsp", "life.cert", CHECKER_MEMORY) == "optimal 9"
    damaged = [life[: rng.randrange(len(life))] for _ in range(40)]
    damaged += [certificate([steps[: rng.randrange(len(steps))]]) for _ in range(40)]
    for at in rng.sample(range(len(costcheck.HEADER) + 10, len(life) - 10), 40):
        damaged.append(life[:at] + bytes([life[at] ^ 255]) + life[at + 1 :])
    damaged += [life[:-1], life + b"more", life + life, life.replace(b" 1\n", b" 2\n", 1)]
    for content in damaged:
        with pytest.raises(costcheck.Refused, match=r"^bad\.cert: \w"):
            costcheck.check_files("life.wcsp", folder("bad.cert", content), CHECKER_MEMORY)


def alone(*arguments):
    return run_checker(*arguments, program=[shutil.copy(SOURCE, "copied.py")])


def test_it_runs_when_copied_out(folder, life):
    ran = alone(folder("life.wcsp.xz", lzma.compress(Path("life.wcsp").read_bytes())), "life.cert")
    assert (ran.code, ran.out, ran.err) == (0, "optimal 9\n", "")
    ran = alone("life.wcsp", "missing")
    assert (ran.code, ran.out) == (1, "")
    assert ran.err == "error: missing: No such file or directory\n"


def step(kind, *numbers):
    head = struct.pack("<BBI", costcheck.KINDS.index(kind), 8, len(numbers))
    return head + struct.pack(f"<{len(numbers)}q", *numbers)


@pytest.mark.parametrize(
    "steps",
    [
        struct.pack("<BBI", 3, 8, 2**32 - 1),
        step("join", 99, *range(80)),
        step("branch", 0, 0, 1) * 10**6,
    ],
    ids=["a long step", "a large table", "many cases"],
)
def test_an_oversized_certificate_is_refused_within_its_memory(folder, life, steps):
    folder("large.cert", certificate([step("claim", 9, 0), steps]))
    ran = alone("life.wcsp", "large.cert", "--memory", "300")
    assert ran.code == 1
    assert ran.err.endswith("it needs more memory than --memory allows\n")
    assert ran.err.count("\n") == 1


def test_it_is_short_and_stands_alone():
    nodes = list(ast.walk(ast.parse(text := SOURCE.read_text())))
    modules = [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    modules += [n.module for n in nodes if isinstance(n, ast.ImportFrom)]
    assert {name.partition(".")[0] for name in modules} - sys.stdlib_module_names == {"numpy"}
    assert len(text.splitlines()) <= 600
