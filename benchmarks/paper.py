"""Figures 4, 6 and 9 of Larrosa, Morancho and Niso (JAIR 23, 2005), beside the paper's seconds."""

import argparse
from pathlib import Path

from harness import PAPER, Journal, Timing, heading, instances, row

# By n: the paper's BE, CP, IP and CP/IP. A * was not run.
FIGURE_4 = {
    5: "0 0 0 0", 6: "0 0 1 0", 7: "0 4 3 0", 8: "0 76 26 2", 9: "4 >600 >600 20", 10: "27 * * 60",
    11: "210 * * 153", 12: "1638 * * 11536", 13: "13788 * * 12050",
    14: "100000 * * 500000", 15: "* * * 700000",
}  # fmt: skip
# By n: SSL(n), and the paper's HYB, HYB no LB and HYB no UB.
FIGURE_6 = {
    13: "79 2 2750 2", 14: "92 2 7400 3", 15: "106 58 200000 61", 16: "120 7 600000 49",
    17: "137 1091 * 2612", 18: "154 2029 * 2311", 19: "172 56027 * 56865",
    20: "192 200000 * 200000", 22: "232", 24: "276", 26: "326", 28: "378",
}  # fmt: skip
# By file: k, and the paper's four columns. A - passed 3600 s.
FIGURE_9 = {
    "spot5-404": "0 - 242 40 40", "spot5-408": "100 - 314 48 43", "spot5-412": "200 - 223 47 42",
    "spot5-414": "260 - 1533 221 139", "spot5-503": "40 - 546 0 0", "spot5-505": "120 - 3353 84 84",
    "spot5-507": "200 - 204 58 42", "spot5-509": "240 - 684 166 121",
    "aim-100-1_6-no-1": "0 - - 1665 1427", "aim-100-1_6-no-2": "0 - - 707 571",
    "aim-100-1_6-no-3": "0 - - 1960 1627", "aim-100-1_6-no-4": "0 - - 2716 2375",
    "aim-100-2_0-no-1": "0 2516 2007 830 583", "aim-100-2_0-no-2": "0 1191 931 479 285",
    "aim-100-2_0-no-3": "0 1222 850 319 278", "aim-100-2_0-no-4": "0 2162 1599 738 600",
    "bf0432-007": "0 - - 1206 1312", "pret60_25": "0 110 120 49 56", "pret60_40": "0 110 120 48 56",
    "ssa0432-003": "0 22 22 5 5", "ssa2670-141": "0 - - 749 767", "ssa7552-038": "0 - - 20 2",
    "ssa7552-158": "0 - - 0 1",
}  # fmt: skip


def settings(text: str) -> list[str]:
    return [word for setting in text.split() for word in ("--set", setting)]


def figure_4(solve: Journal, limit: float, quick: bool) -> None:
    heading("Figure 4", "n", "dead cells", "optima", "BE", "BE, MB", "CP", "IP", "CP/IP")
    columns = {
        "CP": ["--engine", "cpsat", *settings("lp=off")],
        "IP": ["--engine", "mip"],
        "CP/IP": ["--engine", "cpsat", *settings("lp=on break_symmetries=on")],
    }
    beaten: set[str] = set()  # a column that has run out of time is not tried on larger boards
    for n, text in FIGURE_4.items():
        life, theirs = [PAPER, "-D", f"n={n}"], text.split()
        by_be = n <= (11 if quick else 14)
        exact = solve(
            *life, "--count", *(["--engine", "be", "--plan", "rows"] if by_be else []), limit=600
        )
        cells = []
        for (name, options), paper in zip(columns.items(), theirs[1:], strict=True):
            run = None if name in beaten else solve(*life, *options, limit=limit)
            beaten |= set() if run and run.proved else {name}
            cells.append(f"{run or '*'} ({paper})")
        be = (
            (f"{exact} ({theirs[0]})", f"{exact.megabytes:.0f}")
            if by_be
            else (f"`andor`: {exact}", "")
        )
        row(n, exact.answer["cost"], exact.answer["count"], *be, *cells)


def with_nodes(run: Timing, paper: str = "", proved: bool | None = None) -> str:
    seconds = f"{run.seconds:.2f}" if (run.proved if proved is None else proved) else "-"
    return f"{seconds}{f' ({paper})' * bool(paper)}; {run.nodes:,}"


def figure_6(solve: Journal, limit: float, quick: bool) -> None:
    ablations = {
        "HYB": "",
        "no LB": "lookahead=off",
        "no UB": "upper_bound=off",
        "no mirror": "mirror=off",
        "no sweeps": "sweeps=0",
    }
    heading("Figure 6", "n", "dead cells", "SSL(n)", "SSL seconds", *ablations)
    beaten: set[str] = set()
    for n, text in FIGURE_6.items():
        life, (ssl, *theirs) = [PAPER, "-D", f"n={n}"], text.split()
        symmetric, cells, cost = solve(*life, "--symmetric", "mirror", limit=300), [], ""
        for (name, setting), paper in zip(ablations.items(), [*theirs, *[""] * 5], strict=False):
            if not theirs or name in beaten or (quick and n > 16):
                cells.append(f"* ({paper})" if paper else "*")
                continue
            run = solve(
                *life,
                "--engine",
                "hyb",
                "--plan",
                "hybrid",
                *settings(setting),
                limit=limit if setting else 900,
            )
            beaten |= set() if run.proved else {name}
            cost = run.answer["cost"] if run.proved else cost
            cells.append(with_nodes(run, paper))
        row(n, cost, f"{symmetric.answer['cost']} ({ssl})", symmetric, *cells)


def figure_9(solve: Journal, limit: float, quick: bool) -> None:
    columns = {"NC*": "nc off", "DAC*": "dac off", "HYB DAC*": "dac on", "HYB FDAC*": "fdac on"}
    heading("Figure 9", "instance", "k", "cost", *columns)
    for name, text in list(FIGURE_9.items())[:: 4 if quick else 1]:
        k, *theirs = text.split()
        path, cells, cost = next((instances() / "paper").glob(f"{name}.*")), [], "?"
        for (consistency, eliminate), paper in zip(
            map(str.split, columns.values()), theirs, strict=True
        ):
            own = f"consistency={consistency} eliminate={eliminate} greedy={k} {PLAIN_SEARCH}"
            run = solve(path, "--engine", "dfbb", "--threads", 1, *settings(own), limit=limit)
            statistics = run.answer.get("statistics", {})
            proved = run.proved or statistics.get("restricted_status") == "optimal"
            cost = statistics.get("restricted_cost", run.answer["cost"]) if proved else cost
            cells.append(with_nodes(run, paper, proved))
        row(name, k, cost, *cells)


PLAIN_SEARCH = "dominance=off split=off best_first=off neighbourhoods=off"


def main() -> None:
    figures = {4: figure_4, 6: figure_6, 9: figure_9}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figures", type=int, nargs="+", choices=figures, default=list(figures))
    parser.add_argument(
        "--limit", type=float, help="seconds for a run; by default 60, or 2 if quick"
    )
    parser.add_argument("--quick", action="store_true", help="fewer rows, in about two minutes")
    parser.add_argument("--journal", type=Path, help="keep each run here, and do not repeat it")
    options = parser.parse_args()
    solve = Journal(options.journal)
    for number in options.figures:
        figures[number](solve, options.limit or (2 if options.quick else 60), options.quick)


if __name__ == "__main__":
    main()
