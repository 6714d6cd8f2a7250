"""The single engines, by name. Each is imported when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from costnet.backends.contract.engine import Engine

NAMES = ("be", "mbe", "hyb", "dfbb", "andor", "cpsat", "maxsat", "mip")


def engine_named(name: str) -> "Engine":
    engine: Engine = import_module(f"costnet.backends.engines.{name}").ENGINE
    return engine
