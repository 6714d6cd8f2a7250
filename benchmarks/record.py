"""Runs benchmarks, one at a time, and puts their tables in the manual or in results/.

A table goes to the manual where a page has a place for it, between `<!-- NAME: TITLE -->` and
`<!-- end -->`. The others go to results/NAME.md, below the command and the machine.
"""

import argparse
import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import psutil
from harness import HERE

ROOT, RESULTS = HERE.parent, HERE / "results"
KEPT = ROOT / "build" / "benchmarks"
BENCHMARKS = {
    "hard": "peers.py --hard --plot benchmarks/results/hard.svg",
    "instances": "peers.py",
    "still_life": "still_life.py --limit 120",
    "larger_life": "still_life.py --limit 120 --only-proofs --sizes 41 42 43 44 45 46 47 48 49 50",
    "cores": "cores.py",
    "certificates": "certificates.py",
    "certified_life": "certificates.py --sizes 20 24 26 28 30 32 35 38 --limit 600",
    "minizinc": "minizinc.py --runs 5",
    "models": "models.py",
    "overheads": "overheads.py",
    "limits": "limits.py",
    "paper": "paper.py --journal build/benchmarks/paper.jsonl",
}
PEERS = ("ortools", "python-sat", "pytoulbar2")


def machine() -> str:
    described = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", described.read_text() if described.exists() else "")
    memory = psutil.virtual_memory().total / 2**30
    versions = ", ".join(f"{name} {version(name)}" for name in PEERS)
    return (
        f"{os.cpu_count()} cores of {named[1] if named else platform.machine()} and "
        f"{memory:.0f} GiB, with Python {platform.python_version()}, {versions}"
    )


def run(name: str) -> None:
    """What it printed is kept only once it has ended well."""
    script, *arguments = BENCHMARKS[name].split()
    lines = [f"Made by `python benchmarks/{BENCHMARKS[name]}`,\non {machine()}.\n"]
    command = [sys.executable, HERE / script, *arguments]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout:
            print(line, end="", flush=True)
            lines.append(line)
    if process.returncode:
        sys.exit(f"{name} failed")
    (KEPT / f"{name}.md").write_text("".join(lines))


def publish(name: str) -> None:
    method, *sections = (KEPT / f"{name}.md").read_text().split("\n### ")
    tables = dict(section.split("\n", 1) for section in sections)
    place = re.compile(rf"(?s)(<!-- {name}: (.*?) -->\n).*?(<!-- end -->)")
    for page in (ROOT / "docs").glob("*.md"):
        filled = place.sub(lambda at: f"{at[1]}{tables.pop(at[2])}\n{at[3]}", page.read_text())
        page.write_text(filled)
    rest = "".join(f"\n## {title}\n{table}" for title, table in tables.items())
    elsewhere = "\nThe [manual](../../README.md#manual) has what is not here.\n"
    elsewhere *= len(tables) < len(sections)
    (RESULTS / f"{name}.md").write_text(f"# {name}\n\n{method}{elsewhere}{rest}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="+", choices=["all", *BENCHMARKS], metavar="NAME")
    parser.add_argument("--resume", action="store_true", help="use the runs that have ended")
    options = parser.parse_args()
    for folder in (KEPT, RESULTS):
        folder.mkdir(parents=True, exist_ok=True)
    if not options.resume:
        (KEPT / "paper.jsonl").unlink(missing_ok=True)
    for name in BENCHMARKS if "all" in options.names else options.names:
        if not (options.resume and (KEPT / f"{name}.md").exists()):
            run(name)
        publish(name)


if __name__ == "__main__":
    main()
