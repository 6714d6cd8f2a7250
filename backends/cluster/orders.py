"""How a task on a Dask worker gets its data, and hears from its client."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from threading import Event, Thread
from typing import Any

from costnet.backends.processes import machine

_SECONDS_BETWEEN_ORDERS = 0.1


def packed(*items: object) -> bytes:
    """Dask would look inside a dataclass for futures, and take it apart."""
    return pickle.dumps(items)


@lru_cache(maxsize=1)
def unpacked(data: bytes) -> Any:
    return pickle.loads(data)


@contextmanager
def obeying(
    channel: str, stop: Callable[[], None], on_incumbent: Callable[[int], None]
) -> Iterator[int]:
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
        if not over.is_set():
            stop()

    Thread(target=listen, daemon=True).start()
    try:
        yield int(
            (worker.memory_manager.memory_limit or machine.default_memory())
            * 0.6
            / worker.state.nthreads
        )
    finally:
        over.set()
