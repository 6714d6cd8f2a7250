"""Certificates: the time to write and to check one, beside the same solve without."""

import argparse
import tempfile
from pathlib import Path

from harness import COMMANDS, LIFE, command, heading, instances, listed, row, solve, timed

COLUMNS = ("solve", "with a certificate", "MB", "by", "its size, MB", "check", "MB", "verdict")


def measure(name: object, source: list[object], writing: float, checking: float) -> bool:
    """Whether a proof was both written and accepted in time."""
    with tempfile.TemporaryDirectory() as folder:
        problem, proof = Path(folder) / "problem.wcsp", Path(folder) / "certificate"
        plain = solve(*source, limit=writing)
        written = command(
            "solve",
            *source,
            "--json",
            "--time-limit",
            writing,
            "--certificate",
            proof,
            kill_after=writing + checking,
        )
        command("compile", *source, "-o", problem)
        checked = timed([COMMANDS / "costcheck", problem, proof], checking)
        size = f"{proof.stat().st_size / 1e6:.2f}" if proof.exists() else "-"
    verdict = checked.last_line if checked.code == 0 else "REFUSED" if checked.code == 1 else "-"
    engine = written.answer["engine"] if written.proved else ""
    check = f"{checked.seconds:.2f}", f"{checked.megabytes:.0f}"
    row(name, plain, written, f"{written.megabytes:.0f}", engine, size, *check, verdict)
    return written.proved and written.seconds <= writing and verdict.startswith(("optimal", "inf"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", help="still life, instead of the files")
    parser.add_argument("--hard", action="store_true", help="the files of hard.tsv")
    parser.add_argument("--only", default="", help="only the files whose name holds this")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each solve")
    parser.add_argument("--check-limit", type=float, default=300, help="and for each check")
    options = parser.parse_args()
    if options.sizes:
        sources = {n: [LIFE, "-D", f"n={n}"] for n in options.sizes}
    else:
        files = (entry["file"] for entry in listed("hard.tsv" if options.hard else "optima.tsv"))
        wanted = (file for file in files if options.only in file and not file.startswith("edge"))
        sources = {Path(file).name: [instances() / file] for file in wanted}
    heading("Seconds and sizes", "n" if options.sizes else "instance", *COLUMNS)
    done = sum(measure(*source, options.limit, options.check_limit) for source in sources.items())
    print(f"\nCertified and checked: {done} of {len(sources)}.")


if __name__ == "__main__":
    main()
