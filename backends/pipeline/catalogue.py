"""The engines that a user can name: `auto`, and those that it chooses among."""

from typing import TYPE_CHECKING

from costnet.backends.engines import registry
from costnet.base.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from costnet.backends.contract.engine import Engine

NAMES = ("auto", *registry.NAMES)


def find_engine(name: str) -> "Engine":
    if name not in NAMES:
        notes = (*did_you_mean(name, NAMES), f"the engines are {', '.join(NAMES)}")
        raise InputError(f"there is no engine named `{name}`", notes=notes)
    if name != "auto":
        return registry.engine_named(name)
    from costnet.backends.portfolio.auto import ENGINE

    return ENGINE
