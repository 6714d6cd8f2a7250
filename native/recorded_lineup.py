"""The crews for a certificate: every bound comes from a technique that writes its steps."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing

from costnet.base.errors import Refusal
from costnet.compiler.network.flat import Flat
from costnet.native import andor, searches
from costnet.native._base import Control
from costnet.native.andor_member import AndOrMember
from costnet.native.cores import Cores
from costnet.native.crew import Crew, Member
from costnet.native.lineup import Lineup
from costnet.native.proofs import Derivation
from costnet.native.recorded_search import RecordedSearch
from costnet.native.scouts import Scouts
from costnet.native.searches import Method

_SCOUTS_MEMORY = 0.2  # of the searches'; the others have their steps to hold


def certify(
    derivation: Derivation,
    control: Control,
    threads: int,
    memory: int,
    fill: Callable[[Lineup], object],
) -> Member:
    """Runs the crew that `fill` makes, and returns its leader."""
    with closing(Crew(derivation.flat, control)) as crew:
        fill(RecordedLineup(derivation.flat, crew, threads, memory, derivation=derivation))
        crew.run(threads)
        return crew.leader


class RecordedLineup(Lineup):
    """It needs a `derivation`."""

    def _searches(
        self, options: searches.Options, choices: Mapping[str, str], share: float
    ) -> None:
        for name, value in (("bound", "assignment"), ("learning", "on")):
            if choices[name] == value:
                notes = ["these can: `bound=arcs`, `bound=cliques` and `bound=rows`"]
                raise Refusal(f"`{name}={value}` cannot give a certificate", notes=notes)
        self.crew.add(scouts := Scouts(self.flat, self.crew.control))
        plain = Lineup(self.flat, scouts.crew, 1, self.memory)
        plain._searches(options, _without(choices, "ceilings"), share * _SCOUTS_MEMORY)
        super()._searches(options, _without(choices, "learning"), share * (1 - _SCOUTS_MEMORY))

    def _bounds(self) -> list[str]:
        return [name for name in super()._bounds() if name != "assignment"]

    def _search(self, method: Method, memory: int) -> RecordedSearch:
        assert self.derivation is not None
        return RecordedSearch(self.derivation, self.crew.control, method, memory)

    def _heirs(
        self,
        engines: tuple[str, ...],
        memory: int,
        flat: Flat,
        control: Control,
        derivation: Derivation | None,
    ) -> Iterator[Member]:
        assert derivation is not None
        if "andor" in engines:
            scouts = Scouts(flat, control)
            scouts.crew.add(Cores(flat, scouts.crew.control, memory))
            yield scouts
            yield AndOrMember(flat, control, andor.Options(), memory, derivation)
        if "dfbb" in engines:
            yield RecordedSearch(derivation, control, Method("arcs"), memory)


def _without(choices: Mapping[str, str], technique: str) -> dict[str, str]:
    return {name: choices[name] for name in ("bound", "ceilings", "learning")} | {technique: "off"}
