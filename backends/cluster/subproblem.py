"""One subproblem, as it runs on a Dask worker."""

import time
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from costnet.backends.cluster.orders import obeying, unpacked
from costnet.backends.contract.engine import Outcome
from costnet.backends.contract.ledger import Ledger
from costnet.backends.processes.children import Child, run_engine, supervise
from costnet.base.errors import CostnetError, Stopped
from costnet.compiler.network import Assignment
from costnet.compiler.passes.fix import fix


class Answer(NamedTuple):
    """About one subproblem. Unless it is `finished`, only the solution and the bound hold."""

    best: tuple[int, Assignment] | None
    bound: int | None  # None if it has no solution at all
    optima: int | None
    finished: bool
    seconds: float
    error: CostnetError | None = None
    warnings: tuple[str, ...] = ()  # why it is not finished


class _SharedLedger(Ledger):
    """An engine prunes with the cluster's incumbent, and its own solutions are kept regardless."""

    shared: int | None = None

    def incumbent(self) -> int | None:
        costs = [cost for cost in (super().incumbent(), self.shared) if cost is not None]
        return min(costs, default=None)

    def guide(self) -> Assignment | None:
        return super().guide() if super().incumbent() == self.incumbent() else None


def solve_part(
    channel: str,
    data: bytes,
    values: Mapping[int, int],
    incumbent: int | None,
    seconds: float | None,
) -> Answer:
    """Only the solutions below the incumbent matter, or, for a count, those up to it."""
    engine, network, request = unpacked(data)
    started, outcome, error = time.monotonic(), Outcome(), None
    network = fix(network, values)
    if incumbent is not None:
        network = replace(network, ceiling=incumbent + request.count)
    ledger = _SharedLedger(network, None if seconds is None else started + seconds)

    def on_incumbent(cost: int) -> None:
        ledger.shared = None if request.count else cost

    with obeying(channel, ledger.cancel.set, on_incumbent) as memory:
        request = replace(request, threads=1, memory=min(request.memory, memory), fork=False)
        work = partial(run_engine, engine, network, request)
        try:
            outcome = (
                work(ledger)
                if engine.native
                else supervise(Child(work, ledger, False), engine.name, ledger, request.memory)
            )
            status = ledger.verdict()[0]
        except Stopped:
            status = "unknown"
        except CostnetError as raised:
            status, error = "unknown", raised
    bound = network.ceiling if status == "infeasible" else ledger.lower
    upper = ledger.incumbent()
    proved = status == "infeasible" or (upper is not None and ledger.lower >= upper)
    counted = not request.count or status == "infeasible" or outcome.count is not None
    finished, seconds = proved and counted, time.monotonic() - started
    warnings = () if finished else outcome.warnings
    return Answer(ledger.best, bound, outcome.count, finished, seconds, error, warnings)
