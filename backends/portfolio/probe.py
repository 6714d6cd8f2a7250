"""A short, repeatable try of the native engines, which settles most instances."""

import math
from contextlib import suppress
from dataclasses import replace

from costnet.backends.contract.engine import Request
from costnet.backends.drivers.bridge import run_native
from costnet.backends.portfolio import rules, thresholds
from costnet.backends.portfolio.watch import Watch
from costnet.base.errors import Refusal, Stopped
from costnet.base.limits import Limits
from costnet.compiler.network import Network
from costnet.compiler.network.flat import Flat
from costnet.compiler.passes.flatten import flatten
from costnet.native import dfbb
from costnet.native._base import Control
from costnet.native.andor import AndOr, Options


def modest_limits(request: Request) -> Limits:
    fitting = request.memory // thresholds.BYTES_PER_ENTRY + 1
    most = min(request.limits["table"], thresholds.MOST_ENTRIES, fitting)
    return replace(request.limits, changed={**request.limits.changed, "table": most})


def tables_if_modest(network: Network, request: Request) -> Flat | None:
    with suppress(Refusal):
        return flatten(network, modest_limits(request))
    return None


class Probe:
    """Holds `andor`, which can go on from where the probe left it."""

    def __init__(self, flat: Flat, variables: int, request: Request, watch: Watch) -> None:
        self._flat, self._variables, self._request, self._watch = flat, variables, request, watch
        self._control, self._dfbb_control = Control(flat.top), Control(flat.top)
        self.andor = AndOr(
            flat, self._control, Options(), int(request.memory * thresholds.ANDOR_MEMORY)
        )
        self.structure = rules.structure_of(flat, variables)
        self.usable = True

    def advance(self, threads: int, work: float) -> None:
        try:
            monitor = self._watch.of("andor")
            run_native(
                self._flat,
                self._variables,
                monitor,
                lambda _: self.andor.advance(threads, self.andor.work + work),
                control=self._control,
            )
        except Stopped:
            pass
        except (Refusal, MemoryError):
            self.usable = False

    def _try_dfbb(self) -> None:
        memory = int(self._request.memory * thresholds.DFBB_MEMORY)
        monitor = self._watch.of("dfbb")
        with suppress(Refusal):
            run_native(
                self._flat,
                self._variables,
                monitor,
                lambda control: dfbb.solve(
                    self._flat, control, memory=memory, work=thresholds.DFBB_WORK
                ),
                control=self._dfbb_control,
            )

    def run(self) -> rules.Entrant | None:
        """Returns the place that `andor` has earned in the race."""
        if self.andor.is_trivial:
            self.advance(1, math.inf)
        if self._watch.stopped() or self.structure.is_large_sat:
            return None
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(min(self._request.threads, 2)) as pool:
            for task in (
                pool.submit(self._try_dfbb),
                pool.submit(self.advance, 1, thresholds.ANDOR_WORK),
            ):
                task.result()
        if self.andor.order is None or not self.usable:
            return None
        incumbent = self._watch.incumbent()
        upper = self._flat.top if incumbent is None else incumbent
        bits = math.log2(self.andor.order.largest + 1)
        return rules.place_of_andor(
            self.structure, bits, self._control.bound, self._dfbb_control.bound, upper
        )
