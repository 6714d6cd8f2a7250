"""The bundled models that take data: each optimum on two independent engines."""

import csv
import math
import sys
from functools import cache

import pytest

import costnet
from costnet.cli import main
from support.commands import run
from support.instances import MODELS, example_data

OPTIMA = {"tour": (362,), "project": (13, 3), "flow": (81,), "rota": (0, 6)}


def load(name, **params):
    return costnet.load(MODELS / f"{name}.cost", data=example_data(name), **params)


@pytest.mark.parametrize("name", OPTIMA)
@pytest.mark.parametrize("engine", ["cpsat", "maxsat"])
def test_the_optimum(name, engine):
    result = costnet.solve(load(name), engine)
    assert (result.status, result.costs, result.warnings) == ("optimal", OPTIMA[name], ())


def test_no_tour_is_shorter():
    with open(MODELS / "tour.csv") as file:
        home, *places = ((int(row["x"]), int(row["y"])) for row in csv.DictReader(file))

    @cache
    def rest(here, left):
        steps = (round(math.dist(here, to)) + rest(to, left - {to}) for to in left)
        return min(steps, default=round(math.dist(here, home)))

    assert (rest(home, frozenset(places)),) == OPTIMA["tour"]


def test_a_workbook_is_printed_as_it_is_but_not_to_a_terminal(capsysbinary, monkeypatch):
    assert "examples rota.xlsx > rota.xlsx" in run("examples", "rota").err
    assert main(["examples", "rota.xlsx"]) == 0
    assert capsysbinary.readouterr().out == (MODELS / "rota.xlsx").read_bytes()
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert main(["examples", "rota.xlsx"]) == 2
