"""What runs on a Dask worker."""

import pickle
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache, partial
from threading import Event, Thread
from typing import Any, NamedTuple

from costnet.backends import machine
from costnet.backends.children import Child, run_engine, supervise
from costnet.backends.compare.comparison import Row
from costnet.backends.compare.rows import run_row
from costnet.backends.engine import Outcome
from costnet.backends.ledger import Ledger
from costnet.backends.worker import detach
from costnet.compiler.network import Assignment
from costnet.compiler.passes.fix import fix
from costnet.grammar.errors import CostnetError, Stopped

_SECONDS_BETWEEN_ORDERS = 0.1


class Answer(NamedTuple):
    """About one subproblem. Unless it is `finished`, only the solution and the bound hold."""

    best: tuple[int, Assignment] | None
    bound: int | None  # None if it has no solution at all
    optima: int | None
    finished: bool
    seconds: float
    error: CostnetError | None = None
    warnings: tuple[str, ...] = ()  # why it is not finished


def packed(*items: object) -> bytes:
    """Dask would look inside a dataclass for futures, and take it apart."""
    return pickle.dumps(items)


@lru_cache(maxsize=1)
def _unpacked(data: bytes) -> Any:
    return pickle.loads(data)


@contextmanager
def _obeying(channel: str, stop: Event, on_incumbent: Callable[[int], None]) -> Iterator[int]:
    """Follows the client's orders until the block ends. Gives the memory that one task may use."""
    import distributed

    dask: Any = distributed
    client, worker, over = dask.get_client(), dask.get_worker(), Event()
    key = dask.worker.thread_state.key

    def listen() -> None:
        with suppress(Exception):
            # A task is cancelled when its client has gone.
            while worker.state.tasks[key].state == "executing":
                incumbent, stopped = client.get_metadata(channel)
                if incumbent:
                    on_incumbent(int(incumbent))
                if stopped:
                    break
                if over.wait(_SECONDS_BETWEEN_ORDERS):
                    return
        stop.set()

    Thread(target=listen, daemon=True).start()
    try:
        yield int(
            (worker.memory_manager.memory_limit or machine.default_memory())
            * 0.6
            / worker.state.nthreads
        )
    finally:
        over.set()


def compare_row(channel: str, data: bytes) -> Row:
    instance, network, job, reading = _unpacked(data)
    cancel = Event()
    with _obeying(channel, cancel, lambda _: None) as memory:
        job = replace(job, threads=job.threads or 1, memory_limit=job.memory_limit or memory)
        return run_row(instance, network, job, reading, cancel)[0]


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
    engine, network, request = _unpacked(data)
    started, outcome, error = time.monotonic(), Outcome(), None
    network = fix(network, values)
    if incumbent is not None:
        network = replace(network, ceiling=incumbent + request.count)
    ledger = _SharedLedger(network, None if seconds is None else started + seconds)

    def on_incumbent(cost: int) -> None:
        ledger.shared = None if request.count else cost

    with _obeying(channel, ledger.cancel, on_incumbent) as memory:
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


def serve(address: str, parent: str, folder: str) -> None:
    """A worker of the local cluster."""
    import asyncio

    import distributed

    detach(int(parent))
    dask: Any = distributed

    async def run() -> None:
        options = {
            "nthreads": 1,
            "host": "127.0.0.1",
            "dashboard_address": "127.0.0.1:0",
            "memory_limit": 0,
        }
        async with dask.Worker(
            address, local_directory=folder, death_timeout=10, **options
        ) as worker:
            await worker.finished()

    asyncio.run(run())
