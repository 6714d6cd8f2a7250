"""What a second thread gives `andor` and `dfbb`, and what a second Dask worker gives `dfbb`."""

import tempfile
from pathlib import Path

from harness import LIFE, heading, instances, row, solve

LAYOUT = """param n = 16
param flow[i in 1..n, j in 1..n] = max((i * 37 + j * j * 101 + i * j * 13) % 17 - 6, 0)
param apart[a in 0..n-1, b in 0..n-1] = abs(a % 4 - b % 4) + abs(a // 4 - b // 4)
var site[1..n]: 0..n-1
for i in 1..n, j in i+1..n:
    require site[i] != site[j]
    minimize flow[i, j] * apart[site[i], site[j]]
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        (layout := Path(folder) / "layout.cost").write_text(LAYOUT)
        searches = {"scen06": instances() / "hard" / "scen06.wcsp.xz", "a layout of 16": layout}
        runs: dict[str, tuple[object, ...]] = {
            f"`andor`, still life, n = {n}": (LIFE, "-D", f"n={n}", "--engine", "andor")
            for n in (28, 35)
        }
        for where, options in (("", ()), (" on Dask workers", ("--scheduler", "local"))):
            for name, path in searches.items():
                runs[f"`dfbb`{where}, {name}"] = (path, "--engine", "dfbb", *options)
        heading("Seconds to a proof", "run", "one", "two", "speed-up")
        for name, arguments in runs.items():
            one, two = (solve(*arguments, "--threads", count) for count in (1, 2))
            assert one.proved and two.proved and one.answer["cost"] == two.answer["cost"]
            row(name, one, two, f"{one.seconds / two.seconds:.2f}")


if __name__ == "__main__":
    main()
