"""Engines, most in processes of their own, taking turns on the cores until one has a proof."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from threading import Event

from costnet.backends.contract.engine import Outcome, Request
from costnet.backends.contract.settings import default_settings
from costnet.backends.engines.registry import engine_named
from costnet.backends.portfolio import thresholds
from costnet.backends.portfolio.probe import Probe, modest_limits
from costnet.backends.portfolio.rules import Entrant
from costnet.backends.portfolio.thresholds import Share
from costnet.backends.portfolio.watch import Watch
from costnet.backends.processes.children import POLL_SECONDS, Child, run_engine
from costnet.backends.processes.machine import INTERPRETER_BYTES
from costnet.base.errors import Crash, OutOfMemory, Refusal, Stopped
from costnet.compiler.network import Network

_SOLVER = "ortools.sat.python.cp_model_helper"


@dataclass(eq=False)
class _Lane:
    entrant: Entrant
    watch: Watch
    used: float  # seconds, over its share
    child: Child[Outcome] | None = None
    seconds: float = 0


class Race:
    """A worker starts when its turn first comes. Call `close` at the end.

    The probe's crew has a lane for each seat, so that it can hold any number of them.
    """

    def __init__(
        self,
        entrants: Sequence[Entrant],
        network: Network,
        request: Request,
        watch: Watch,
        probe: Probe | None,
    ) -> None:
        self._leader = next((entrant for entrant in entrants if entrant.alone), None)
        self._crew_leads = entrants[0] if entrants[0].is_crew else None
        # Cores beyond one for each entrant go to the crew if it leads, and else to `cpsat`.
        is_led = self._leader or self._crew_leads
        self._spare_cores = 0 if is_led else max(request.threads - len(entrants), 0)
        self._probe, self._seats = probe, request.threads - self._spare_cores
        crews = [entrant for entrant in entrants if entrant.is_crew] * (self._seats - 1)
        lined = [*crews, *entrants] if self._crew_leads else [*entrants, *crews]
        self.lanes = [
            _Lane(entrant, watch.of(entrant.engine), self._wait_for_a_core(at, self._seats))
            for at, entrant in enumerate(lined)
        ]
        self.warnings: list[str] = []
        self.doubts: list[str] = []  # why engines ended without a proof
        self.refusal: Refusal | None = None
        self._network, self._request, self._watch = network, request, watch
        self._wake = Event()
        self._began = time.monotonic()

    def _wait_for_a_core(self, place: int, threads: int) -> float:
        if self._crew_leads is not None and place >= threads:
            waits = thresholds.LEAD_SECONDS * threads / self._crew_leads.share
            return waits + (place - threads) * thresholds.HEAD_START
        if self._leader is None or place == 0:
            return max(place + 1 - threads, 0) * thresholds.HEAD_START
        return (
            thresholds.LEAD_SECONDS / self._leader.share
            + (place - 1) // threads * thresholds.LANE_SECONDS
        )

    def run(self) -> None:
        while self.lanes and not self._watch.stopped():
            began = time.monotonic()
            first, *others = sorted(self.lanes, key=lambda lane: lane.used)
            sharing = [lane for lane in others if not (lane.entrant.alone or first.entrant.alone)]
            running = [first, *sharing][: self._seats]
            opening = [lane for lane in others if began - self._began < lane.entrant.opening]
            self._seat(running + opening * (self._seats > 1))
            self._wait(began + thresholds.LANE_SECONDS)
            for lane in running:
                lane.seconds += (seconds := time.monotonic() - began)
                lane.used += seconds / self._share(lane)

    def _share(self, lane: _Lane) -> float:
        """No probe has judged those that follow a leader, so their progress does."""
        share, standing = lane.entrant.share, self._watch.standing
        if lane.entrant.is_crew:
            return share * self._lead_of_crew() / self._seats
        if self._leader is None or lane.entrant.alone:
            return share
        if standing.bounder is lane.watch:
            return share * Share.BEST_BOUND
        return share * (Share.BEST_SOLUTION if standing.finder is lane.watch else 1)

    def _lead_of_crew(self) -> float:
        rivals = [lane for lane in self.lanes if not lane.entrant.is_crew]
        tried = any(lane.seconds >= thresholds.TRIAL_SECONDS for lane in rivals)
        if (upper := self._watch.incumbent()) is None or not tried or self._probe is None:
            return 1
        theirs = upper - max(lane.watch.own_bound for lane in rivals)
        lead = theirs / max(upper - self._probe.watch.own_bound, 1)
        return min(max(lead, thresholds.LEAST_LEAD), thresholds.MOST_LEAD)

    def _seat(self, running: Sequence[_Lane]) -> None:
        for lane in self.lanes:
            if lane.child is not None:
                lane.child.pause(lane not in running)
        for lane in sorted(running, key=lambda lane: lane.entrant.alone):
            if not lane.entrant.is_crew:
                lane.child = lane.child or self._start(lane)
        if self._probe is not None:
            self._probe.seat(sum(lane.entrant.is_crew for lane in running), self._wake)

    def _start(self, lane: _Lane) -> Child[Outcome]:
        entrant, whole = lane.entrant, self._request
        engine, threads = engine_named(entrant.engine), whole.threads if entrant.alone else 1
        if engine.name == "cpsat" and self._leader is None:
            # The first takes any cores that are left, and then mixes its searches.
            threads, self._spare_cores = 1 + self._spare_cores, 0
        if engine.name == "cpsat" and whole.fork:
            import_module(_SOLVER)  # here, so that every later worker is born with it
        workers = sum(not other.entrant.is_crew for other in self.lanes)
        memory = whole.memory // workers - INTERPRETER_BYTES
        request = Request(
            threads=threads,
            memory=max(memory, thresholds.LEAST_LANE_BYTES),
            settings=default_settings(engine) | dict(entrant.settings if threads == 1 else {}),
            limits=replace(whole.limits, stopped=None),
            seed=whole.seed,
        )
        if engine.native and self._leader is not None:
            request = replace(request, limits=modest_limits(request))
        work = partial(run_engine, engine, self._network, request)
        return Child(work, lane.watch, whole.fork, self._wake)

    def _wait(self, end: float) -> None:
        count = len(self.lanes)
        while time.monotonic() < end and len(self.lanes) == count and not self._watch.stopped():
            self._wake.wait(POLL_SECONDS)
            self._wake.clear()
            started = [(lane, lane.child) for lane in self.lanes if lane.child is not None]
            held = [child.resident() for _, child in started]
            for (lane, child), own in zip(started, held, strict=True):
                too_large = own == max(held) and sum(held) > self._request.memory
                if too_large or child.finished.is_set():
                    self._retire(lane, child, too_large)
            if self._probe is not None and self._probe.finished.is_set():
                self._retire_crew(self._probe)

    def _retire_crew(self, probe: Probe) -> None:
        self.lanes = [lane for lane in self.lanes if not lane.entrant.is_crew]
        try:
            probe.result()
        except Refusal as refusal:
            self.refusal = self.refusal or refusal

    def _retire(self, lane: _Lane, child: Child[Outcome], too_large: bool) -> None:
        name = lane.entrant.engine
        self.lanes.remove(lane)
        child.close()
        try:
            self.doubts += child.result(name).warnings
        except (Crash, OutOfMemory) as error:
            self.warnings.append(f"{error.message}; the other engines went on")
        except Refusal as refusal:
            is_ours = self._leader is not None and engine_named(name).native  # the race's own limit
            self.refusal = self.refusal or (None if is_ours else refusal)
        except Stopped:
            self.warnings += [f"`{name}` was stopped at the memory limit"] * too_large

    def close(self) -> None:
        for lane in self.lanes:
            if lane.child is not None:
                lane.child.close()
