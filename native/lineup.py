"""Which techniques work together for each engine, and how they divide the memory."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from costnet.compiler.network.flat import Flat
from costnet.native import andor, mirrors, searches
from costnet.native._base import Control
from costnet.native.andor import AndOr, AndOrMember
from costnet.native.annealing import Annealing
from costnet.native.ceilings import Ceilings
from costnet.native.clusters import Clusters
from costnet.native.cores import Cores
from costnet.native.crew import Crew, Member
from costnet.native.learning import Learning
from costnet.native.relay import Relay, Relayed
from costnet.native.searches import Method, Search
from costnet.native.simplify import simplify
from costnet.native.windows import Windows

CHOICES = ("auto", "on", "off")

_MOST_PAIRED = 4  # as in core/clusters/relaxation.cpp
_SIDE_MEMORY = 1 / 16  # for each technique that is not the engine's own
_HEIRS_MEMORY = 0.4  # for the provers of a tightened network
_SEARCHES_MEMORY = 0.25  # beside `andor`
_BOUND_MEMORY = {"cliques": 0.1, "assignment": 0.2, "rows": 0.2}
_ROWS_DELAY = 3e7  # their root takes longer than most easy networks do


@dataclass(frozen=True)
class Lineup:
    """Fills a crew. A choice is one of CHOICES: with `on`, a technique goes first and gets most."""

    flat: Flat
    crew: Crew
    threads: int
    memory: int
    with_rows: Flat | None = None  # the same network, with its wide rows whole
    variables: int = 0  # that the two have in common

    def everything(self) -> AndOr:
        share = 1 - _HEIRS_MEMORY * self._wants_clusters("auto")
        self._searches("auto", searches.Options(), "auto", share * _SEARCHES_MEMORY)
        whole = self._andor(andor.Options(), share * (1 - _SEARCHES_MEMORY))
        self._add_if_it_fits(Learning(self.flat, self.crew.control), "auto")
        self._helpers("auto", "auto", ("andor", "dfbb"))
        return whole

    def for_andor(self, options: andor.Options, clusters: str, annealing: str) -> AndOr:
        whole = self._andor(options, 1 - _HEIRS_MEMORY * self._wants_clusters(clusters))
        self._helpers(clusters, annealing, ("andor",))
        return whole

    def for_dfbb(self, options: searches.Options, choices: Mapping[str, str]) -> None:
        if len(self.flat.rows.capacities):  # which no other technique reads
            self._searches("rows", options, "off", 1)
            return
        share = 1 - _HEIRS_MEMORY * self._wants_clusters(choices["clusters"])
        self._searches(choices["bound"], options, choices["ceilings"], share)
        self._add_if_it_fits(Learning(self.flat, self.crew.control), choices["learning"])
        self._helpers(choices["clusters"], choices["annealing"], ("dfbb",))

    def _andor(self, options: andor.Options, share: float) -> AndOr:
        flat, control = self.flat, self.crew.control
        whole = AndOr(flat, control, options, int(self.memory * share))
        self.crew.add(AndOrMember(flat, control, whole))
        self.crew.add(Windows(flat, control, whole, 2 * self._side))
        if len(flat.table_start) <= mirrors.MOST_FUNCTIONS:
            self.crew.add(mirrors.Mirrors(flat, control, 4 * self._side))
        return whole

    def _searches(self, bound: str, options: searches.Options, ceilings: str, share: float) -> None:
        """One by the named bound, or with `auto` one by each that may suit."""
        names, memory = [bound], self.memory * share
        if bound == "auto":
            is_binary = self._arities.max(initial=0) == 2
            names = [*["cliques", "assignment"] * int(is_binary), "arcs", "rows"]
        if self.with_rows is not None and "rows" in names:
            names.remove("rows")
            self._whole_rows(self.with_rows, options, int(memory * _BOUND_MEMORY["rows"]))
        for name in names:
            own = memory * (_BOUND_MEMORY.get(name, 0.5) if bound == "auto" else 1)
            method = Method(name, options, forced=bound != "auto")
            search = Search(self.flat, self.crew.control, method, self.threads, int(own))
            search.delay = _ROWS_DELAY * (name == "rows" and bound == "auto")
            self.crew.add(search)
            if name == "arcs":
                self._add(Ceilings(search, int(own / 2)), ceilings)

    def _whole_rows(self, whole: Flat, options: searches.Options, memory: int) -> None:
        flat = self.flat

        def restore(values: Sequence[int]) -> list[int]:
            """Each of the two has helper variables of its own, which the others determine."""
            fixed = [*values[: self.variables], *[-1] * (len(flat.sizes) - self.variables)]
            return simplify(flat, Control(flat.top), False, fixed).restore([0] * len(fixed))

        relay = Relay(self.crew.control, whole.top, restore)
        search = Search(whole, relay.inner, Method("rows", options, True), self.threads, memory)
        self.crew.add(Relayed(flat, relay, search))

    def _helpers(self, clusters: str, annealing: str, engines: tuple[str, ...]) -> None:
        """The engines take over each network that the clusters have tightened."""
        flat, control = self.flat, self.crew.control
        memory, threads = int(self.memory * _HEIRS_MEMORY / (1 + len(engines))), self.threads

        def heirs(flat: Flat, control: Control) -> Iterator[Member]:
            if "andor" in engines:
                yield Cores(flat, control, memory)
                yield AndOrMember(flat, control, AndOr(flat, control, andor.Options(), memory))
            if "dfbb" in engines:
                yield Search(flat, control, Method("arcs"), threads, memory)

        self._add_if_it_fits(Annealing(flat, control), annealing)
        if self._wants_clusters(clusters):
            self._add(Clusters(flat, control, engines[0], heirs, 2 * self._side), clusters)

    def _add_if_it_fits(self, member: Annealing | Learning, choice: str) -> None:
        if choice == "on" or self._entries * member.bytes_per_entry <= self._side:
            self._add(member, choice)

    def _add(self, member: Member, choice: str) -> None:
        if choice == "on":
            member.delay, member.weight = -1, 10 * member.weight
        if choice != "off":
            self.crew.add(member)

    def _wants_clusters(self, choice: str) -> bool:
        """Tables of many variables overlap in more than pairs, which mini-buckets follow better."""
        if choice != "auto":
            return choice == "on"
        wide, joint = (self._arities > _MOST_PAIRED).sum(), (self._arities > 1).sum()
        return bool(2 * wide < joint and self._entries * Clusters.bytes_per_entry <= self._side)

    @property
    def _side(self) -> int:
        return int(self.memory * _SIDE_MEMORY)

    @cached_property
    def _arities(self) -> NDArray[np.int64]:
        return np.diff(self.flat.scope_start)

    @cached_property
    def _entries(self) -> float:
        """As if no tables were shared."""
        flat = self.flat
        if not len(flat.scopes):
            return 0
        sizes = flat.sizes[flat.scopes].astype(float)
        return float(np.multiply.reduceat(sizes, flat.scope_start[:-1]).sum())
