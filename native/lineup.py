"""Which techniques work together for each engine, and how they divide the memory."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from costnet.base.records import record
from costnet.compiler.network.flat import Flat
from costnet.native import andor, searches
from costnet.native._base import Control
from costnet.native.andor import AndOr
from costnet.native.andor_member import AndOrMember
from costnet.native.annealing import Annealing
from costnet.native.ceilings import Ceilings
from costnet.native.clusters import Clusters
from costnet.native.cores import Cores
from costnet.native.crew import Crew, Member
from costnet.native.learning import Learning
from costnet.native.mirrors import Mirrors
from costnet.native.proofs import Derivation
from costnet.native.relay import Relay, Relayed
from costnet.native.searches import Branching, Method, Search
from costnet.native.simplify import complete
from costnet.native.windows import Windows

CHOICES = ("auto", "on", "off")

_MOST_PAIRED = 4  # as in core/clusters/relaxation.cpp
_SIDE_MEMORY = 1 / 16  # for each technique that is not the engine's own
_HEIRS_MEMORY = 0.4  # for the provers of a tightened network
_MIRRORS_MEMORY = 0.2
_SEARCHES_MEMORY = 0.25  # beside `andor`
_BOUND_MEMORY = {"cliques": 0.1, "assignment": 0.2, "arcs": 0.75, "rows": 0.2}  # few fill theirs
# The first two are nearly always the best where they suit, and the root of the last takes a while.
_DELAYS = {"cliques": -1.5e8, "assignment": -5e7, "arcs": 0, "rows": 3e7}


def without_auto(choices: Mapping[str, str]) -> dict[str, str]:
    """For a search that has been tuned, and so is to run with only the helpers that were named."""
    return {name: "off" if choice == "auto" else choice for name, choice in choices.items()}


@record
class Lineup:
    """Fills a crew. A choice is one of CHOICES: with `on`, a technique goes first and gets most."""

    flat: Flat
    crew: Crew
    threads: int
    memory: int
    with_rows: Flat | None = None  # the same network, with its wide rows whole
    variables: int = 0  # that the two have in common
    derivation: Derivation | None = None  # of the network, for a certificate
    seed: int = 0

    def everything(self) -> AndOr:
        choices: Mapping[str, str] = defaultdict(lambda: "auto")
        share = self._own_share(choices)
        self._searches(searches.Options(), choices, share * _SEARCHES_MEMORY)
        whole = self._andor(andor.Options(), choices, share * (1 - _SEARCHES_MEMORY))
        self._helpers(choices, ("andor", "dfbb"))
        return whole

    def for_andor(self, options: andor.Options, choices: Mapping[str, str]) -> AndOr:
        share = self._own_share(choices) - _MIRRORS_MEMORY * (choices["symmetries"] != "off")
        whole = self._andor(options, choices, share)
        self._helpers(choices, ("andor",))
        return whole

    def for_dfbb(self, options: searches.Options, choices: Mapping[str, str]) -> None:
        if len(self.flat.rows.capacities):  # which no other technique reads
            method = Method("rows", options, is_named=True)
            self.crew.add(Search(self.flat, self.crew.control, method, self.threads, self.memory))
        else:
            self._searches(options, choices, self._own_share(choices))
            self._helpers(choices, ("dfbb",))

    def _own_share(self, choices: Mapping[str, str]) -> float:
        return 1 - _HEIRS_MEMORY * self._wants_clusters(choices["clusters"])

    def _andor(self, options: andor.Options, choices: Mapping[str, str], share: float) -> AndOr:
        flat, control = self.flat, self.crew.control
        whole = AndOrMember(flat, control, options, int(self.memory * share), self.derivation)
        self.crew.add(whole)
        self.crew.add(Windows(flat, control, whole.search, 2 * self._side))
        self._add(Mirrors(flat, control, int(self.memory * _MIRRORS_MEMORY)), choices["symmetries"])
        return whole.search

    def _searches(
        self, options: searches.Options, choices: Mapping[str, str], share: float
    ) -> None:
        """One by the named bound, or with `auto` one by each that may suit."""
        bound, memory = choices["bound"], self.memory * share
        names = self._bounds() if bound == "auto" else [bound]
        if self.with_rows is not None and "rows" in names:
            names.remove("rows")
            self._whole_rows(self.with_rows, options, int(memory * _BOUND_MEMORY["rows"]))
        for name in names:
            own = memory * (_BOUND_MEMORY[name] if bound == "auto" else 1)
            search = self._search(Method(name, options, is_named=bound != "auto"), int(own))
            search.delay = _DELAYS[name] * (bound == "auto")
            self.crew.add(search)
            if name == "arcs":
                self._add(Ceilings(search, int(own / 2)), choices["ceilings"])
        self._add_if_it_fits(Learning(self.flat, self.crew.control), choices["learning"])

    def _bounds(self) -> list[str]:
        is_binary = self._arities.max(initial=0) == 2
        return [*["cliques", "assignment"] * int(is_binary), "arcs", "rows"]

    def _search(self, method: Method, memory: int) -> Branching[Any]:
        return Search(self.flat, self.crew.control, method, self.threads, memory)

    def _whole_rows(self, whole: Flat, options: searches.Options, memory: int) -> None:
        flat = self.flat

        def restore(values: Sequence[int]) -> list[int]:
            """Each of the two has helper variables of its own, which the others determine."""
            return complete(flat, values[: self.variables])

        relay = Relay(self.crew.control, whole.top, restore)
        search = Search(whole, relay.inner, Method("rows", options, True), self.threads, memory)
        self.crew.add(Relayed(flat, relay, search))

    def _helpers(self, choices: Mapping[str, str], engines: tuple[str, ...]) -> None:
        """The engines take over each network that the clusters have tightened."""
        flat, control = self.flat, self.crew.control
        heirs = partial(self._heirs, engines, int(self.memory * _HEIRS_MEMORY / (1 + len(engines))))
        annealing = Annealing(flat, control)
        annealing.seed = self.seed
        self._add_if_it_fits(annealing, choices["annealing"])
        if self._wants_clusters(choice := choices["clusters"]):
            self._add(
                Clusters(flat, control, engines[0], heirs, 2 * self._side, self.derivation), choice
            )

    def _heirs(
        self,
        engines: tuple[str, ...],
        memory: int,
        flat: Flat,
        control: Control,
        derivation: Derivation | None,
    ) -> Iterator[Member]:
        if "andor" in engines:
            yield Cores(flat, control, memory)
            yield AndOrMember(flat, control, andor.Options(), memory)
        if "dfbb" in engines:
            yield Search(flat, control, Method("arcs"), self.threads, memory)

    def _add_if_it_fits(self, member: Annealing | Learning, choice: str) -> None:
        if choice == "on" or self._entries * member.bytes_per_entry <= self._side:
            self._add(member, choice)

    def _add(self, member: Member, choice: str) -> None:
        if choice == "on":
            member.is_forced, member.delay, member.weight = True, -1, 10 * member.weight
        if choice != "off":
            self.crew.add(member)

    def _wants_clusters(self, choice: str) -> bool:
        return choice == "on" or (choice == "auto" and self._suits_clusters)

    @cached_property
    def _suits_clusters(self) -> bool:
        """Wide tables overlap in more than pairs, which mini-buckets follow better."""
        wide, joint = (self._arities > _MOST_PAIRED).sum(), (self._arities > 1).sum()
        fits = self._entries * Clusters.bytes_per_entry <= self._side
        return bool(2 * wide < joint and fits)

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
