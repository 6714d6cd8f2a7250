"""What a second thread gives `andor` and `dfbb`, and what a second Dask worker gives `dfbb`."""

from harness import LIFE, heading, instances, row, solve


def main() -> None:
    frequencies = instances() / "hard" / "scen06.wcsp.xz"
    runs = {
        "`andor`, still life, n = 28": (LIFE, "-D", "n=28", "--engine", "andor"),
        "`andor`, still life, n = 35": (LIFE, "-D", "n=35", "--engine", "andor"),
        "`dfbb`, scen06": (frequencies, "--engine", "dfbb"),
        "`dfbb` on Dask workers, scen06": (frequencies, "--engine", "dfbb", "--scheduler", "local"),
    }
    heading("Seconds to a proof", "run", "one", "two", "speed-up")
    for name, arguments in runs.items():
        one, two = (solve(*arguments, "--threads", count) for count in (1, 2))
        assert one.proved and two.proved and one.answer["cost"] == two.answer["cost"]
        row(name, one, two, f"{one.seconds / two.seconds:.2f}")


if __name__ == "__main__":
    main()
