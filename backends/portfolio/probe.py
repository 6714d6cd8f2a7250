"""The native engines as one crew, in this process. A short try of it settles most instances."""

import math
from contextlib import suppress
from threading import Event, Thread

from costnet.backends.contract.engine import Outcome, Request
from costnet.backends.drivers.bridge import run_native
from costnet.backends.portfolio import rules, thresholds
from costnet.backends.portfolio.watch import Watch
from costnet.base.errors import Refusal
from costnet.base.limits import Limits
from costnet.compiler.network import Network
from costnet.compiler.network.flat import Flat
from costnet.compiler.passes.flatten import flatten
from costnet.native._base import Control
from costnet.native.crew import Crew
from costnet.native.lineup import Lineup
from costnet.native.searches import Search

NAME = "crew"  # in a watch, until it is known which engine has earned the credit


def modest_limits(request: Request) -> Limits:
    fitting = request.memory // thresholds.BYTES_PER_ENTRY + 1
    return request.limits.at_most("table", min(thresholds.MOST_ENTRIES, fitting))


def tables_if_modest(network: Network, request: Request) -> Flat | None:
    with suppress(Refusal):
        return flatten(network, modest_limits(request))
    return None


class Probe:
    """After `run`, the crew can go on from there in a race, where it stands in for a worker."""

    def __init__(self, flat: Flat, variables: int, request: Request, watch: Watch) -> None:
        self._flat, self._variables, self._threads = flat, variables, request.threads
        self._control = Control(flat.top)
        self.watch = watch.of(NAME)
        self.crew = Crew(flat, self._control)
        memory = int(request.memory * thresholds.CREW_MEMORY)
        lineup = Lineup(flat, self.crew, request.threads, memory, seed=request.seed)
        self.andor = lineup.everything()
        self.structure = rules.structure_of(flat, variables)
        self.finished = Event()
        self._thread: Thread | None = None
        self._error: BaseException | None = None

    def run(self) -> None:
        if self.andor.is_trivial or not self.structure.is_large_sat:
            with suppress(Refusal, MemoryError):
                self._advance(thresholds.PROBE_WORK)
                while self._awaits_a_beam():
                    self._advance(thresholds.PROBE_WORK / 4)

    def _awaits_a_beam(self) -> bool:
        """`andor` has the best bound, and only its first solution will show how good that is."""
        crew = self.crew
        is_unjudged = crew.leader.engine == "andor" and not self.andor.statistics["nodes"]
        return is_unjudged and not crew.is_over and crew.spent < thresholds.MOST_PROBE_WORK

    def lead(self) -> rules.Lead:
        searches = [member for member in self.crew.members if isinstance(member, Search)]
        upper, searched = self._control.upper, max((s.level for s in searches), default=0)
        return rules.Lead(
            self.crew.leader.engine,
            any(search.is_likely_best for search in searches),
            upper - self.andor.control.own_bound < thresholds.DECISIVE_GAP * (upper - searched),
            self._control.bound > self._flat.constant,
        )

    def outcome(self) -> Outcome:
        """If the crew's bound is the proof."""
        leader = self.crew.leader
        return Outcome(statistics=leader.statistics, engine=leader.engine)

    def _advance(self, work: float) -> None:
        run_native(
            self._flat,
            self._variables,
            self.watch,
            lambda _: self.crew.run(self._threads, work),
            control=self._control,
        )

    def seat(self, cores: int, wake: Event) -> None:
        def race() -> None:
            try:
                self._advance(math.inf)
            except BaseException as error:
                self._error = error
            self.finished.set()
            wake.set()

        self.crew.seat(cores)
        if cores and self._thread is None:
            self._thread = Thread(target=race, daemon=True)
            self._thread.start()

    def result(self) -> None:
        """Raises what went wrong in the race."""
        with suppress(MemoryError):
            if self._error is not None:
                raise self._error

    def close(self) -> None:
        self._control.stop()
        if self._thread is not None:
            self._thread.join()
        self.crew.close()
