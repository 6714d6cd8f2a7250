"""Times whole processes, one at a time, and prints Markdown tables."""

import csv
import json
import math
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).parent
MODELS = HERE.parent / "models"
LIFE, PAPER = MODELS / "still_life.cost", MODELS / "still_life_paper.cost"
COMMANDS = Path(sys.executable).parent
GRACE_SECONDS = 3


class Timing(NamedTuple):
    seconds: float
    megabytes: float  # the peak of its largest process
    code: int
    last_line: str  # that it printed

    @property
    def answer(self) -> dict[str, Any]:
        with suppress(ValueError):
            return dict(json.loads(self.last_line))
        return {}

    @property
    def proved(self) -> bool:
        return self.code == 0 and self.answer.get("status") in ("optimal", "infeasible")

    @property
    def nodes(self) -> int:
        return int(self.answer.get("statistics", {}).get("nodes", 0))

    def __str__(self) -> str:
        return f"{self.seconds:.2f}" if self.proved else "-"


def timed(command: Sequence[object], kill_after: float) -> Timing:
    with tempfile.TemporaryFile("w+") as output:
        began = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL
        )
        timer = threading.Timer(kill_after, os.kill, (process.pid, signal.SIGKILL))
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
        timer.cancel()
        output.seek(0)
        *_, last_line = "", *output.read().splitlines()
    return Timing(seconds, usage.ru_maxrss / 1024, process.returncode, last_line)


def command(*arguments: object, kill_after: float = 600) -> Timing:
    return timed([COMMANDS / "costnet", *arguments], kill_after)


def solve(*arguments: object, limit: float = 300) -> Timing:
    return command(
        "solve", *arguments, "--json", "--time-limit", limit, kill_after=limit + GRACE_SECONDS
    )


class Journal:
    """Solves as `solve` does, and keeps each run in a file, so that a long benchmark can resume."""

    def __init__(self, path: Path | None) -> None:
        self._path, self._runs = path, {}
        for line in path.read_text().splitlines() if path and path.exists() else ():
            with suppress(ValueError):  # a kill may have cut it short
                key, fields = json.loads(line)
                self._runs[key] = Timing(*fields)

    def __call__(self, *arguments: object, limit: float) -> Timing:
        if (key := repr([*map(str, arguments), float(limit)])) not in self._runs:
            run = self._runs[key] = solve(*arguments, limit=limit)
            if self._path:
                with self._path.open("a") as file:
                    file.write(f"\n{json.dumps([key, run])}")
        return self._runs[key]


def peer(name: str, argument: object, limit: float) -> Timing:
    """A peer that fails must not pass for one that ran out of time."""
    grace = 0 if name == "rc2" else GRACE_SECONDS  # for the others to give their best solution
    run = timed([sys.executable, HERE / "direct.py", name, argument, limit], limit + grace)
    if not (run.proved or run.answer) and run.seconds < limit:
        print(f"{name} failed on {argument}, with exit code {run.code}", file=sys.stderr)
    return run if run.seconds <= limit else run._replace(code=run.code or 3)


def instances() -> Path:
    if "COSTNET_INSTANCES" not in os.environ:
        sys.exit("set COSTNET_INSTANCES to the folder that holds paper/, field/ and optima.tsv")
    return Path(os.environ["COSTNET_INSTANCES"])


def listed(name: str) -> list[dict[str, str]]:
    with (instances() / name).open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def known_optima() -> dict[str, str]:
    return {row["file"]: row["optimum"] for row in listed("optima.tsv")}


def shifted_mean(seconds: Iterable[float]) -> float:
    """The geometric mean, with a shift of one second."""
    logs = [math.log1p(time) for time in seconds]
    return math.expm1(sum(logs) / len(logs))


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
