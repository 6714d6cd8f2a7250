"""Engines in processes of their own, taking turns on the cores until one has a proof."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from threading import Event

from costnet.backends.contract.engine import Outcome, Request
from costnet.backends.contract.settings import default_settings
from costnet.backends.engines.registry import engine_named
from costnet.backends.portfolio import thresholds
from costnet.backends.portfolio.rules import Entrant
from costnet.backends.portfolio.watch import Watch
from costnet.backends.processes.children import POLL_SECONDS, Child, run_engine
from costnet.backends.processes.machine import INTERPRETER_BYTES
from costnet.base.errors import Crash, OutOfMemory, Refusal, Stopped
from costnet.compiler.network import Network


@dataclass
class _Lane:
    entrant: Entrant
    used: float  # seconds, over its share
    child: Child[Outcome] | None = None


class Race:
    """A worker starts when its turn first comes. Call `close` at the end."""

    def __init__(
        self, entrants: Sequence[Entrant], network: Network, request: Request, watch: Watch
    ) -> None:
        self.lanes = [
            _Lane(entrant, max(at + 1 - request.threads, 0) * thresholds.HEAD_START)
            for at, entrant in enumerate(entrants)
        ]
        self.warnings: list[str] = []
        self.doubts: list[str] = []  # why engines ended without a proof
        self.refusal: Refusal | None = None
        self._network, self._request, self._watch = network, request, watch
        self._spare_cores = max(request.threads - len(entrants), 0)
        self._wake = Event()

    def run(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while self.lanes and not self._watch.stopped() and (began := time.monotonic()) < end:
            running = sorted(self.lanes, key=lambda lane: lane.used)[: self._request.threads]
            self._seat(running)
            self._wait(min(end, began + thresholds.LANE_SECONDS))
            for lane in running:
                lane.used += (time.monotonic() - began) / lane.entrant.share
        self._seat([])

    def _seat(self, running: Sequence[_Lane]) -> None:
        for lane in self.lanes:
            if lane.child is not None:
                lane.child.pause(lane not in running)
            elif lane in running:
                engine = engine_named(lane.entrant.engine)
                # The first `cpsat` takes any cores that are left, and then mixes its searches.
                spare = self._spare_cores if engine.name == "cpsat" else 0
                self._spare_cores -= spare
                search = (
                    {"search": lane.entrant.search} if lane.entrant.search and not spare else {}
                )
                request = Request(
                    threads=1 + spare,
                    memory=max(
                        self._request.memory // len(self.lanes) - INTERPRETER_BYTES,
                        thresholds.LEAST_LANE_BYTES,
                    ),
                    settings=default_settings(engine) | search,
                    limits=replace(self._request.limits, stopped=None),
                )
                work = partial(run_engine, engine, self._network, request)
                lane.child = Child(
                    work, self._watch.of(engine.name), self._request.fork, self._wake
                )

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

    def _retire(self, lane: _Lane, child: Child[Outcome], too_large: bool) -> None:
        name = lane.entrant.engine
        self.lanes.remove(lane)
        child.close()
        try:
            self.doubts += child.result(name).warnings
        except (Crash, OutOfMemory) as error:
            self.warnings.append(f"{error.message}; the other engines went on")
        except Refusal as refusal:
            self.refusal = self.refusal or refusal
        except Stopped:
            self.warnings += [f"`{name}` was stopped at the memory limit"] * too_large

    def close(self) -> None:
        for lane in self.lanes:
            if lane.child is not None:
                lane.child.close()
