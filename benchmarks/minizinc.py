"""Plain MiniZinc models through `minizinc --solver costnet`, beside costnet's own forms."""

import argparse
import json
import os
import random
import tempfile
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from statistics import median

from harness import HERE, LIFE, Timing, command, heading, row, solve, timed

MODELS = HERE.parent / "tests" / "minizinc"
DUPLEX = 238
# With a variable for each pair of links, as the .wcsp files of such problems have.
PAIRED = f"""param pairs
param channels: set
param close: records
param other[c in channels] = c + {DUPLEX} if c + {DUPLEX} in channels else c - {DUPLEX}
var first[1..pairs]: channels
def at(link) = first[(link + 1) // 2] if link % 2 else other[first[link // 2]]
minimize sum(r.price * (abs(at(r.a) - at(r.b)) <= r.apart) for r in close)
"""


def frequencies(pairs: int, folder: Path) -> tuple[list[object], list[object]]:
    """Duplex links on 44 channels. Gives the arguments for MiniZinc, and those for costnet."""
    rng = random.Random(pairs)
    low = [*range(16, 157, 14), *range(414, 555, 14)]
    channels = sorted({*low, *(channel + DUPLEX for channel in low)})
    close = [
        (a, b, rng.choice([30, 50, 80, 120, 170, 200, 260]), rng.choice([1, 10, 100, 1000]))
        for one, other in combinations(range(pairs), 2)
        if rng.random() < 0.8
        for a in (2 * one + 1, 2 * one + 2)
        for b in (2 * other + 1, 2 * other + 2)
    ]
    theirs = {"links": 2 * pairs, "channels": {"set": channels}, "duplex": DUPLEX, "close": close}
    records = [dict(zip(("a", "b", "apart", "price"), own, strict=True)) for own in close]
    (folder / "theirs.json").write_text(json.dumps(theirs))
    (folder / "ours.json").write_text(
        json.dumps({"pairs": pairs, "channels": channels, "close": records})
    )
    (folder / "paired.cost").write_text(PAIRED)
    command(
        "compile",
        folder / "paired.cost",
        "--data",
        folder / "ours.json",
        "-o",
        folder / "paired.wcsp",
    )
    return [MODELS / "frequencies.mzn", folder / "theirs.json"], [folder / "paired.wcsp"]


def measure(name: str, theirs: list[object], ours: list[object], folder: Path, runs: int) -> None:
    def minizinc(*flags: object) -> Timing:
        return timed(["minizinc", "--solver", "costnet", *flags, *theirs], 300)

    answer = folder / "answer"
    ways: list[Callable[[], Timing]] = [
        lambda: minizinc("--output-mode", "dzn", "--output-objective", "-o", answer),
        lambda: minizinc("--compile", "--fzn", folder / "flat.fzn", "--ozn", folder / "flat.ozn"),
        lambda: solve(*ours),
    ]
    turns = [[way() for way in ways] for _ in range(runs)]
    cost = turns[-1][-1].answer["cost"]
    assert answer.read_text().endswith(f"_objective = {cost};\n----------\n==========\n")
    whole, flattening, own = (median(turn[at].seconds for turn in turns) for at in range(3))
    row(name, cost, *(f"{x:.2f}" for x in (whole, flattening, own, (whole - flattening) / own)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="of each, for the median")
    runs = parser.parse_args().runs
    os.environ["MZN_SOLVER_PATH"] = command("minizinc").last_line
    heading(
        "Seconds to a proof", "model", "optimum", "MiniZinc", "its flattening", "own form", "ratio"
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for n in (16, 20, 26):
            theirs = [MODELS / "still_life.mzn", "-D", f"n={n}"]
            measure(f"still life, n = {n}", theirs, [LIFE, "-D", f"n={n}"], folder, runs)
        for pairs in (10, 12, 14):
            measure(f"frequencies, {2 * pairs} links", *frequencies(pairs, folder), folder, runs)


if __name__ == "__main__":
    main()
