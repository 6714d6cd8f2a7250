"""Stops a solver that is inside a call of its own."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread

from costnet.backends.contract.engine import Monitor

_POLL_SECONDS = 0.02


@contextmanager
def interrupting(monitor: Monitor, interrupt: Callable[[], object]) -> Iterator[None]:
    """Once the monitor has stopped it interrupts again and again: a solver may miss the first."""
    over = Event()

    def watch() -> None:
        while not over.wait(_POLL_SECONDS):
            if monitor.stopped():
                interrupt()

    Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        over.set()
