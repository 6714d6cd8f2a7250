"""The clock and the signals of one command."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from threading import Event
from types import FrameType
from typing import Self

from costnet.backends.processes import machine
from costnet.base.errors import Refusal, Stopped
from costnet.base.limits import Limits
from costnet.base.sizes import show_bytes

_TICK_SECONDS = 0.1
_PATIENCE_SECONDS = 2.0


class Watch:
    """Turns Ctrl-C and SIGTERM into `cancel`, so that the best result so far is printed whole."""

    def __init__(self, time_limit: float | None = None, memory_limit: int | None = None) -> None:
        self.started = time.monotonic()
        self.cancel = Event()
        self._time_limit = time_limit
        self._memory_limit = memory_limit
        self._signalled: float | None = None

    def __enter__(self) -> Self:
        self._handlers = {
            number: signal.signal(number, self._interrupt)
            for number in (signal.SIGINT, signal.SIGTERM)
        }
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def stopped(self) -> bool:
        late = self._time_limit is not None and self.elapsed() >= self._time_limit
        return late or self.cancel.is_set()

    @contextmanager
    def enforcing(self, limits: Limits) -> Iterator[Limits]:
        """For reading and compiling, which raise `Stopped` when the run is over.

        The limits given back ask them to stop. A timer makes them, should they be waiting on a
        pipe or busy in a library, and it also holds them to the memory limit.
        """
        asked = False

        def tick(_: int, __: FrameType | None) -> None:
            nonlocal asked
            if asked:
                raise Stopped
            asked = self.stopped()
            self._check_memory()

        handler = signal.signal(signal.SIGALRM, tick)
        signal.setitimer(signal.ITIMER_REAL, _TICK_SECONDS, _TICK_SECONDS)
        try:
            yield replace(limits, stopped=self.stopped)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, handler)

    def _check_memory(self) -> None:
        limit = self._memory_limit or machine.default_memory()
        if machine.resident_bytes() > limit:
            signal.setitimer(signal.ITIMER_REAL, 0)
            message = f"reading the input takes more than the memory limit, {show_bytes(limit)}"
            raise Refusal(message, notes=["help: raise `--memory-limit`"])

    def _interrupt(self, _: int, __: FrameType | None) -> None:
        """Signals that come together count once: one may reach both a process and its group."""
        if self._signalled is None:
            self._signalled = time.monotonic()
            self.cancel.set()
        elif time.monotonic() - self._signalled > _PATIENCE_SECONDS:
            raise KeyboardInterrupt
