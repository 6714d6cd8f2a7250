"""The benchmark instances, which are found through COSTNET_INSTANCES."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
MODELS = ROOT / "models"


def example_data(name):
    """The data files that go with a bundled model."""
    return [str(path) for path in MODELS.glob(f"{name}.*") if path.suffix != ".cost"]


def instance(name):
    """The path of an instance such as "edge/dup.wcnf". Skips the test if there are none."""
    folder = os.environ.get("COSTNET_INSTANCES")
    if not folder:
        pytest.skip("COSTNET_INSTANCES is not set")
    return Path(folder) / name


def known_optima():
    """Each instance's optimum, as text. Empty if there are no instances."""
    if not os.environ.get("COSTNET_INSTANCES"):
        return {}
    with instance("optima.tsv").open() as file:
        return {row["file"]: row["optimum"] for row in csv.DictReader(file, delimiter="\t")}
