"""Branch and bound, with one of four bounds at its nodes. Any number of threads share its tree."""

import math
from threading import Lock
from typing import Final, Generic, TypeVar

import numpy as np

from costnet.base.errors import Refusal
from costnet.base.records import record
from costnet.compiler.network.flat import Flat
from costnet.native import _dfbb
from costnet.native._base import Control
from costnet.native.crew import Member, Statistics

BOUNDS: Final = ("arcs", "cliques", "assignment", "rows")
# Both are in the order of their enumerations in core/dfbb/arcs/space.hpp.
CONSISTENCIES: Final = ("nc", "dac", "fdac", "edac")
ORDERS: Final = ("conflict", "degree", "declared")

_Tree = TypeVar("_Tree", _dfbb.Search, _dfbb.RecordedSearch)

_UNLIMITED: Final = 2**63 - 1
# What each thread should have, for a network of its own.
_BYTES_PER_ENTRY, _LEAST_BYTES = 64, 1 << 24
_WORK_PER_FUNCTION = 300  # to read the network for a bound
_WORK_PER_UNIT = {"arcs": 1.6, "cliques": 1, "assignment": 0.5, "rows": 1}
# Cliques end suddenly, with a poor bound until then.
_GRACE = {"arcs": 4e7, "cliques": 2e9, "assignment": 5e8, "rows": 2e8}
_DENSE, _FAVOUR = 0.05, 8  # of all pairs in conflict; and its weight then, until it is judged
_NEEDS = {
    "cliques": "its only joint costs forbid pairs, and each variable has a value in none of them",
    "assignment": "all variables differ, with at most 40 values and no cost on more than two",
}


@record
class Options:
    """Settings that `backends.engines.dfbb` explains. All but `best_first` are for `arcs`."""

    consistency: str = "edac"
    order: str = "conflict"
    eliminate: bool = True
    dominance: bool = True
    split: bool = True
    best_first: bool = True
    neighbourhoods: bool = True
    greedy: int = 0


@record
class Method:
    """With the same network and `upper`, every search by it has the same root."""

    bound: str
    options: Options = Options()
    is_named: bool = False  # by the user, so it does not decline for being weak

    def prepare(self, flat: Flat, upper: int) -> _dfbb.Bound | None:
        """Nothing if it does not suit the assignments below `upper`."""
        options = self.options
        if self.bound == "cliques":
            return _dfbb.cliques(flat, upper)
        if self.bound == "assignment":
            return _dfbb.assignment(flat, upper)
        if self.bound == "rows":
            return _dfbb.rows(flat, upper, flat.rows, self.is_named)
        return _dfbb.arcs(
            flat,
            upper,
            consistency=CONSISTENCIES.index(options.consistency),
            order=ORDERS.index(options.order),
            eliminate=options.eliminate,
            dominance=options.dominance,
            split=options.split,
            neighbourhoods=options.neighbourhoods,
            greedy=min(options.greedy, len(flat.sizes)),
        )


class Branching(Member, Generic[_Tree]):
    """If its bound does not suit, it waits: a better solution may make dear entries hard."""

    engine = "dfbb"

    def __init__(
        self, flat: Flat, control: Control, method: Method, threads: int, memory: int
    ) -> None:
        super().__init__(flat, control)
        self.method, self.grace = method, _GRACE[method.bound]
        self.seats = max(
            min(threads, memory // (_BYTES_PER_ENTRY * len(flat.costs) + _LEAST_BYTES)), 1
        )
        self.bound: _dfbb.Bound | None = None
        self.tree: _Tree | None = None
        self.upper: float = math.inf  # for which it last read the network
        self._memory, self._lock = memory, Lock()
        self._statistics: Statistics = {"nodes": 0, "eliminations": 0}

    def another(self, control: Control, method: Method, memory: int) -> "Branching[_Tree]":
        """One of its kind on the same network, for one thread."""
        raise NotImplementedError

    def _plant(self, bound: _dfbb.Bound, memory: int) -> _Tree:
        raise NotImplementedError

    def _grow(self, tree: _Tree, work: float) -> float:
        raise NotImplementedError

    def share(self, upper: int, least_gap: float) -> float:
        waits = self.tree is None and self.control.upper > 0.9 * self.upper
        if waits and not self._lock.locked():
            return 0
        is_favoured = self.is_likely_best and self.spent < self.grace
        share = super().share(upper, least_gap) * (_FAVOUR if is_favoured else 1)
        return max(share, self._progress(upper) ** 2)

    def _progress(self, upper: int) -> float:
        """How much of its root's gap it has closed. A search that is well on its way ends soon."""
        root = self.tree.root_bound if self.tree is not None else upper
        return max(self.level - root, 0) / max(upper - root, 1)

    @property
    def is_likely_best(self) -> bool:
        """Cliques cover a dense packing better than anything else does."""
        is_dense = len(self.flat.table_start) > _DENSE * len(self.flat.sizes) ** 2 / 2
        return self.method.bound == "cliques" and self.tree is not None and is_dense

    def advance(self, threads: int, work: float) -> float:
        with self._lock:
            reading = self.begin(self.control.upper) if self.tree is None else 0
        if self.tree is None:
            return reading
        unit = _WORK_PER_UNIT[self.method.bound]
        return reading + unit * self._grow(self.tree, work / unit)

    def begin(self, upper: int) -> float:
        flat, method, before, self.upper = self.flat, self.method, self.upper, upper
        if before < math.inf and not np.any((flat.costs >= upper) & (flat.costs < before)):
            return len(flat.costs)
        self.bound = bound = method.prepare(flat, upper)
        if bound is not None:
            self.tree = self._plant(bound, min(self._memory, _UNLIMITED))
        elif method.is_named:
            raise Refusal(
                f"`bound={method.bound}` does not suit this network",
                notes=[f"it needs one where {_NEEDS[method.bound]}", "help: leave it at `auto`"],
            )
        return 0 if method.bound == "arcs" else _WORK_PER_FUNCTION * len(flat.table_start)

    @property
    def statistics(self) -> Statistics:
        if self.tree is not None:
            self._statistics = {"nodes": self.tree.nodes, "eliminations": self.tree.eliminations}
        return self._statistics | {"bound": self.method.bound}

    def close(self) -> None:
        self._statistics, self.bound, self.tree = self.statistics, None, None


class Search(Branching[_dfbb.Search]):
    def another(self, control: Control, method: Method, memory: int) -> "Search":
        return Search(self.flat, control, method, 1, memory)

    def _plant(self, bound: _dfbb.Bound, memory: int) -> _dfbb.Search:
        return _dfbb.Search(bound, self.control, self.method.options.best_first, memory, self.seats)

    def _grow(self, tree: _dfbb.Search, work: float) -> float:
        try:
            return tree.advance(work)
        except MemoryError:
            raise Refusal(
                f"`dfbb` needs more than the {self._memory / 2**20:,.1f} MB that it was given",
                notes=("help: raise `--memory-limit`",),
            ) from None
