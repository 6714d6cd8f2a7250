"""Branch and bound with soft local consistency, on one thread."""

from dataclasses import dataclass
from typing import Final

from costnet.base.errors import Refusal
from costnet.compiler.network.flat import Flat
from costnet.native import _dfbb
from costnet.native._base import Control

# Both are in the order of their enumerations in core/dfbb/solve.hpp.
CONSISTENCIES: Final = ("nc", "dac", "fdac", "edac")
ORDERS: Final = ("conflict", "degree", "declared")

_UNLIMITED: Final = 2**63 - 1


@dataclass(frozen=True)
class Options:
    """The engine's settings, which `backends.engines.dfbb` explains."""

    consistency: str = "edac"
    order: str = "conflict"
    eliminate: bool = True
    dominance: bool = True
    split: bool = True
    best_first: bool = True
    neighbourhoods: bool = True
    greedy: int = 0


DEFAULT_OPTIONS: Final = Options()


def solve(
    flat: Flat,
    control: Control,
    options: Options = DEFAULT_OPTIONS,
    *,
    memory: int = 4 << 30,
    nodes: int | None = None,
    work: int | None = None,
) -> _dfbb.Report:
    """Search until a proof, a stop, or the end of a budget, telling `control` all that is found.

    `work` counts table entries read, some hundreds of millions a second, and covers the start-up.
    With `options.greedy`, the report is about the restricted problem, and no bound is raised.
    """
    try:
        return _dfbb.solve(
            flat,
            control,
            consistency=CONSISTENCIES.index(options.consistency),
            order=ORDERS.index(options.order),
            eliminate=options.eliminate,
            dominance=options.dominance,
            split=options.split,
            best_first=options.best_first,
            neighbourhoods=options.neighbourhoods,
            greedy=min(options.greedy, len(flat.sizes)),
            memory=min(memory, _UNLIMITED),
            nodes=_UNLIMITED if nodes is None else nodes,
            work=_UNLIMITED if work is None else work,
        )
    except MemoryError:
        raise Refusal(
            f"`dfbb` needs more than the {memory / 2**20:,.1f} MB that it was given",
            notes=("help: raise `--memory-limit`",),
        ) from None
