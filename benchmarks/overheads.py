"""Start-up, reading, compiling, scaling, the kernels and the encodings, each beside a peer."""

import argparse
import json
import random
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from harness import LIFE, MODELS, Timing, command, heading, instances, peer, row, solve, timed

import costnet
from costnet.backends.pipeline.audit import Audit
from costnet.native import _base

CHAIN = (
    "param n = 1\nvar x[1..n]: 0..2\nminimize sum((x[i] - x[i+1] + i % 5) ** 2 for i in 1..n-1)\n"
)
BAND = "param n = 1\nvar x[1..n]: bool\nminimize sum("
BAND += "(i * k % 7 - 3) * (x[i] == x[i + k]) for i in 1..n, k in 1..10 if i + k <= n)\n"
TERMS = "param n = 1\nvar x[0..n-1]: 0..3\nminimize sum("
TERMS += "(1 + (i + k) % 7) * (x[i] == x[(i + k*k) % n]) for i in 0..n-1, k in 1..10)\n"


def best(run: Callable[[], Timing]) -> Timing:
    return min((run() for _ in range(3)), key=lambda timing: timing.seconds)


def python(code: str) -> Timing:
    return timed([sys.executable, "-c", code], 600)


def loading(path: Path, **params: int) -> Timing:
    return python(f"import costnet; costnet.load({str(path)!r}, **{json.dumps(params)})")


def beside(name: str, run: Timing, other: str, base: Timing) -> None:
    times = (
        f"{run.seconds:.2f}",
        f"{run.megabytes:.0f}",
        other,
        f"{base.seconds:.2f}",
        f"{base.megabytes:.0f}",
    )
    row(name + f" (exit {run.code})" * bool(run.code), *times, f"{run.seconds / base.seconds:.2f}")


def section(title: str) -> None:
    heading(title, "run", "seconds", "MB", "beside", "seconds", "MB", "ratio")


def start_up(_: Path) -> None:
    section("Start-up")
    base = best(lambda: python("import numpy"))
    beside("`costnet --help`", best(lambda: command("--help")), "`import numpy`", base)
    beside("solve Example 2", best(lambda: solve(MODELS / "example2.cost")), "`import numpy`", base)
    beside("compile still life, n = 50", best(lambda: loading(LIFE, n=50)), "`import numpy`", base)


def reading(folder: Path) -> None:
    section("Reading and compiling")
    rng = random.Random(0)
    clauses = (
        "{} {} {} {} 0\n".format(
            rng.randint(1, 99), *(rng.choice((v, -v)) for v in rng.sample(range(1, 10**5), 3))
        )
        for _ in range(880_000)
    )
    (wcnf := folder / "large.wcnf").write_text("p wcnf 99999 880000 1000\n" + "".join(clauses))
    tables = (
        "2 {} {} 0 100\n".format(*rng.sample(range(5000), 2))
        + "".join(f"{a} {b} {rng.randint(1, 999)}\n" for a in range(10) for b in range(10))
        for _ in range(25_000)
    )
    (wcsp := folder / "large.wcsp").write_text(
        f"large 5000 10 25000 {10**9}\n" + "10 " * 5000 + "\n" + "".join(tables)
    )
    beside(
        "20 MB .wcnf",
        loading(wcnf),
        "PySAT's reader",
        python(f"from pysat.formula import WCNF; WCNF({str(wcnf)!r})"),
    )
    beside(
        "20 MB .wcsp",
        loading(wcsp),
        "toulbar2's reader",
        python(f"import pytoulbar2; pytoulbar2.CFN().Read({str(wcsp)!r})"),
    )
    (model := folder / "terms.cost").write_text(TERMS)
    beside(
        "10,000 variables, 100,000 terms",
        loading(model, n=10_000),
        "a tenth of it",
        loading(model, n=1000),
    )


def growth(folder: Path) -> None:
    section("Large models, compiled and solved, beside a tenth of each")
    (chain := folder / "chain.cost").write_text(CHAIN)
    (band := folder / "band.cost").write_text(BAND)
    for name, model, size, engine in (
        ("a chain of 100,000 variables", chain, 10**5, "auto"),
        ("the same on `be`", chain, 10**5, "be"),
        ("a chain of 1,000,000", chain, 10**6, "auto"),
        ("a band of 100,000 terms", band, 10**4, "auto"),
        ("a band of 1,000,000", band, 10**5, "auto"),
    ):
        runs = (partial(solve, model, f"-Dn={n}", "--engine", engine) for n in (size, size // 10))
        large, small = map(best, runs)
        beside(name, large, "a tenth", small)


def second_reading(folder: Path) -> None:
    heading("The second reading", "model", "check, s", "compile, s", "solve, s", "check / the rest")
    (chain := folder / "chain.cost").write_text(CHAIN)
    for name, path, n in (
        ("still life", LIFE, 20),
        ("chain", chain, 10**4),
        ("chain", chain, 10**5),
    ):
        began = time.perf_counter()
        network = costnet.load(path, n=n)
        compiling = time.perf_counter() - began
        result = costnet.solve(replace(network, text=None))
        check = partial(Audit(network).result, result._assignment, False)
        checking = timeit.timeit(check, number=1)
        figures = (checking, compiling, result.seconds, checking / (compiling + result.seconds))
        row(f"{name}, n = {n:,}", *(f"{figure:.2f}" for figure in figures))


def encodings(_: Path) -> None:
    section("Encodings")
    beside(
        "`cpsat`, still life, n = 9",
        solve(LIFE, "-D", "n=9", "--engine", "cpsat"),
        "written for CP-SAT",
        peer("cpsat_life", 9, 300),
    )
    for path in sorted((instances() / "paper").glob("spot5-*")):
        for engine, direct in (("cpsat", "cpsat"), ("maxsat", "rc2")):
            beside(
                f"`{engine}`, {path.stem}",
                solve(path, "--engine", engine),
                "called directly",
                peer(direct, path, 60),
            )


def seconds(call: Callable[[], object]) -> float:
    return min(timeit.repeat(call, number=10, repeat=15))


def kernels(_: Path) -> None:
    """A kernel's speed is the table's bytes over its time, and so is that of the copy."""
    heading(
        f"Kernels on 16-bit entries ({_base.best_isa().name}), over memcpy",
        "table",
        "dropped axes",
        "add",
        "min-marginal",
        "move",
    )
    for bits in (17, 23):
        table, other, part = (np.ones(2**bits + 64, np.uint16) for _ in range(3))
        copying = seconds(partial(np.copyto, other, table))
        for name, dropped in (
            ("slowest", {0}),
            ("fastest", {bits - 1}),
            ("every third", set(range(0, bits, 3))),
        ):
            kernel = _base.Projection16(
                [(2, axis not in dropped) for axis in range(bits)], _base.best_isa()
            )
            calls = (
                (kernel.add, table, part),
                (kernel.min_marginal, table, part),
                (kernel.move, table, part, part),
            )
            row(
                f"{2**bits // 512:,} KiB",
                name,
                *(f"{copying / seconds(partial(*call)):.2f}" for call in calls),
            )


def main() -> None:
    parts = {
        part.__name__: part
        for part in (start_up, growth, encodings, reading, second_reading, kernels)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    with tempfile.TemporaryDirectory() as folder:
        for name in parser.parse_args().parts:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
