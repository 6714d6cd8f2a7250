"""costnet beside toulbar2, RC2 and CP-SAT on the real instances, as whole processes."""

import argparse
import lzma
import shutil
import tempfile
from pathlib import Path

from harness import Timing, heading, instances, listed, peer, row, shifted_mean, solve

PEERS = ("toulbar2", "toulbar2_vac", "rc2", "cpsat")
TOLERANCE = 1e-3  # of a .uai cost, whose logarithms are rounded


def native(path: Path, limit: float) -> Timing:
    return solve(path, "--set", "external=off", limit=limit)


def unpacked(path: Path, folder: Path) -> Path:
    """Not every peer reads .xz, so no solver has to."""
    if path.suffix != ".xz":
        return path
    (plain := folder / path.stem).write_bytes(lzma.decompress(path.read_bytes()))
    if (evidence := path.with_name(f"{path.stem}.evid")).exists():
        shutil.copy(evidence, folder)
    return plain


def best_of_peers(path: Path, runs: dict[str, Timing]) -> float | None:
    """Their solutions, costed by costnet so that the units are the same."""
    import costnet
    from costnet.compiler.evaluation.evaluate import total_cost

    network, solutions = costnet.load(path), (runs[name].answer.get("values") for name in PEERS)
    totals = [total_cost(network, values) for values in solutions if values]
    least = min((total for total in totals if total is not None), default=None)
    return None if least is None else float(network.objective.value(least))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hard", action="store_true", help="the files of hard.tsv")
    parser.add_argument("--limit", type=float, default=15, help="seconds for each run")
    parser.add_argument("--only", default="", help="only the files whose name holds this")
    parser.add_argument("--plot", type=Path, help="write the cactus plot here, as SVG")
    options = parser.parse_args()
    limit, runs, unproved = options.limit, {}, []
    others = PEERS if options.hard else ("native only", *PEERS)
    heading("Seconds to a proof", "instance", "costnet", "proved by", *others)
    for entry in listed("hard.tsv" if options.hard else "optima.tsv"):
        if entry["file"].startswith("edge") or options.only not in entry["file"]:
            continue
        with tempfile.TemporaryDirectory() as folder:
            path = unpacked(instances() / entry["file"], Path(folder))
            own = runs[path.name] = {"costnet": solve(path, limit=limit)}
            if "cnf" not in path.suffix and not options.hard:
                own["native only"] = native(path, limit)
            own |= {other: peer(other, path, limit) for other in PEERS}
            answer = own["costnet"].answer
            if not own["costnet"].proved:
                unproved.append((path.name, answer, best_of_peers(path, own)))
        known = entry.get("optimum") or entry["best_cost"]
        differs = own["costnet"].proved and abs(answer["cost"] - float(known)) > TOLERANCE
        prover = answer["engine"] if own["costnet"].proved else ""
        prover += f" (cost {answer['cost']}, listed {known})" * differs
        row(path.name, own["costnet"], prover, *(own.get(other, "") for other in others))
    summarise(runs, limit)
    if unproved:
        heading("Unproved", "instance", "cost", "bound", "the peers' best cost")
    for name, answer, theirs in unproved:
        costs = answer["cost"], answer["bound"], theirs
        row(name, *("-" if cost is None else f"{cost:.2f}".removesuffix(".00") for cost in costs))
    if options.plot:
        from costnet.pictures.page import cactus_svg

        names = ("costnet", *PEERS)
        options.plot.write_text(
            cactus_svg({n: [r[n].seconds for r in runs.values() if r[n].proved] for n in names})
        )


def summarise(runs: dict[str, dict[str, Timing]], limit: float) -> None:
    def charged(timing: Timing) -> float:
        return min(timing.seconds, limit) if timing.proved else limit

    for own in runs.values():
        own["fastest peer"] = min((own[name] for name in PEERS), key=charged)
    tables = [own for own in runs.values() if "native only" in own]
    losses = [
        name
        for name, own in runs.items()
        if charged(own["costnet"]) > 2 * charged(own["fastest peer"]) + 0.5
    ]
    print(f"\nBeyond 2x + 0.5 s of the fastest peer: {', '.join(losses) or 'none'}.")
    for title, chosen, names in (
        ("All files", list(runs.values()), ("costnet", *PEERS, "fastest peer")),
        ("The .wcsp, .cfn and .uai files", tables, ("native only", "toulbar2")),
    ):
        if not chosen:
            continue
        heading(title, "", "proved", "shifted geometric mean, s", f"{names[0]} over this")
        means = {name: shifted_mean(charged(own[name]) for own in chosen) for name in names}
        for name, mean in means.items():
            proved = sum(own[name].proved for own in chosen)
            row(name, f"{proved} of {len(chosen)}", f"{mean:.2f}", f"{means[names[0]] / mean:.2f}")


if __name__ == "__main__":
    main()
