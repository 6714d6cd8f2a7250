"""Model weighted cost-function networks, and prove their optimum.

The names here are the public API. Everything in the submodules is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from costnet.base.errors import CheckError, CostnetError, InputError, Refusal

if TYPE_CHECKING:
    from costnet.api import Result, compare, load, solve, validate
    from costnet.backends.compare.comparison import Comparison, Row
    from costnet.backends.compare.validation import Validation
    from costnet.backends.contract.result import Progress, Solution, Term
    from costnet.compiler.builder import Builder
    from costnet.compiler.network import Network

__version__ = "0.1.0"
__all__ = [
    "Builder",
    "CheckError",
    "Comparison",
    "CostnetError",
    "InputError",
    "Network",
    "Progress",
    "Refusal",
    "Result",
    "Row",
    "Solution",
    "Term",
    "Validation",
    "compare",
    "load",
    "solve",
    "validate",
]

_HOMES = {
    "Builder": "compiler.builder",
    "Network": "compiler.network",
    "Validation": "backends.compare.validation",
    **dict.fromkeys(("Comparison", "Row"), "backends.compare.comparison"),
    **dict.fromkeys(("Progress", "Solution", "Term"), "backends.contract.result"),
    **dict.fromkeys(("Result", "compare", "load", "solve", "validate"), "api"),
}


def __getattr__(name: str) -> object:
    """Imports on first use, so that `costnet --help` does not wait for numpy."""
    if name not in _HOMES:
        raise AttributeError(f"module 'costnet' has no attribute {name!r}")
    return getattr(import_module(f"costnet.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
