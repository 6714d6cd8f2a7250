"""Classic models beside CP-SAT programs written for them, as whole commands."""

import argparse
import csv
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from harness import Timing, heading, instances, row, solve, timed

ENGINES = ("cpsat", "mip", "maxsat", "andor", "dfbb")
LIMIT = 20


def ours(model: Path, optimum: str, engine: str, limit: float) -> Timing:
    run = solve(model, "--data", model.with_suffix(".json"), "--engine", engine, limit=limit)
    if run.proved and (found := ",".join(map(str, run.answer["costs"]))) != optimum:
        sys.exit(f"`{engine}` gives {found} on {model.stem}, and the optimum is {optimum}")
    return run


def direct(model: Path, optimum: str) -> Timing:
    """Each program prints its status and its optimum."""
    run = timed([sys.executable, model.with_suffix(".py")], 2 * LIMIT)
    if run.last_line.split()[:2] != ["optimal", optimum]:
        sys.exit(f"the program for {model.stem} printed {run.last_line!r}")
    return run


def medians(runs: dict[str, Callable[[], Timing]], repeats: int) -> dict[str, Timing]:
    """They take turns, so that a slow spell of the machine hits all alike."""
    rounds = [{name: run() for name, run in runs.items()} for _ in range(repeats)]
    return {
        name: sorted((own[name] for own in rounds), key=lambda run: run.seconds)[repeats // 2]
        for name in runs
    }


def measure(model: Path, optimum: str, repeats: int, engines: list[str]) -> dict[str, Timing]:
    """A named engine gets twice the time of `auto`, and is repeated only if that is enough."""
    runs = {"auto": partial(ours, model, optimum, "auto", LIMIT)}
    limit = min(2 * runs["auto"]().seconds, LIMIT)
    named = {name: partial(ours, model, optimum, name, limit) for name in engines}
    runs |= {name: run for name, run in named.items() if run().proved}
    return medians({"direct": partial(direct, model, optimum), **runs}, repeats)


def is_beyond(run: Timing, other: Timing) -> bool:
    return not run.proved or run.seconds > 1.5 * other.seconds + 0.5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="runs, of which the median counts")
    parser.add_argument("--only", nargs="+", help="only these models")
    parser.add_argument("--engines", nargs="*", default=ENGINES, help="to time beside `auto`")
    options = parser.parse_args()
    with (instances() / "models.tsv").open() as file:
        optima = {line["model"]: line["optimum"] for line in csv.DictReader(file, delimiter="\t")}
    heading("Seconds to a proof", "model", "direct", "`auto`", "ratio", *options.engines)
    ratios, behind_direct, behind_named = [], [], []
    for name in options.only or optima:
        model = instances() / "models" / f"{name}.cost"
        runs = measure(model, optima[name], options.repeats, options.engines)
        auto, base = runs.pop("auto"), runs.pop("direct")
        ratios.append(auto.seconds / base.seconds)
        named = (runs.get(engine, "-") for engine in options.engines)
        row(name, f"{base.seconds:.2f}", auto, f"{ratios[-1]:.2f}", *named)
        behind_direct += [name] * is_beyond(auto, base)
        behind_named += [name] * any(is_beyond(auto, run) for run in runs.values() if run.proved)
    print(f"\nThe geometric mean of the ratios: {geometric_mean(ratios):.2f}.")
    for names, other in ((behind_direct, "its program"), (behind_named, "a named engine")):
        print(f"Beyond 1.5x + 0.5 s of {other}: {', '.join(names) or 'none'}.")


if __name__ == "__main__":
    main()
