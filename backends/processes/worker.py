"""The inside of a worker process. It runs one piece of work, and talks to its parent by pickles."""

import os
import pickle
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from threading import Lock, Thread
from typing import TYPE_CHECKING, Any, NoReturn

from costnet.base.errors import CostnetError, Stopped

if TYPE_CHECKING:
    from costnet.compiler.network import Assignment

_SET_PARENT_DEATH_SIGNAL = 1


class Link:
    """The monitor of an engine in a worker."""

    def __init__(self, connection: socket.socket) -> None:
        self.reader, self._connection = connection.makefile("rb"), connection
        self._lock = Lock()
        self._best: tuple[int | None, Assignment | None] = (None, None)
        self._deadline: float | None = None
        self._stopped = False

    def send(self, *message: object) -> None:
        with self._lock:
            self._connection.sendall(pickle.dumps(message))

    def hear(self) -> None:
        incumbent, guide, self._deadline, self._stopped = pickle.load(self.reader)
        self._improve(incumbent, guide)

    def listen(self) -> NoReturn:
        with suppress(Exception):
            while True:
                self.hear()
        os._exit(1)  # the parent is gone

    def _improve(self, cost: int | None, assignment: "Assignment | None") -> None:
        if cost is not None and (self._best[0] is None or cost < self._best[0]):
            self._best = (cost, assignment)

    def solution(self, cost: int, assignment: "Assignment") -> None:
        self.send("solution", cost, assignment)
        self._improve(cost, assignment)

    def bound(self, cost: int) -> None:
        self.send("bound", cost)

    def infeasible(self) -> None:
        self.send("infeasible")

    def listed(self, cost: int, assignment: "Assignment") -> None:
        self.send("listed", cost, assignment)

    def incumbent(self) -> int | None:
        return self._best[0]

    def guide(self) -> "Assignment | None":
        return self._best[1]

    def stopped(self) -> bool:
        return self._stopped or self.remaining() == 0

    def remaining(self) -> float | None:
        return None if self._deadline is None else max(self._deadline - time.monotonic(), 0)


def serve(descriptor: int, parent: int, work: Callable[[Link], Any] | None = None) -> NoReturn:
    """A forked worker has its work already; any other reads it first."""
    try:
        detach(parent, descriptor)
        link = Link(socket.socket(fileno=descriptor))
        try:
            work = work or pickle.load(link.reader)
            link.hear()
            Thread(target=link.listen, daemon=True).start()
            link.send("done", work(link), None, _peak_bytes())
        except (CostnetError, Stopped, MemoryError) as error:
            link.send("done", None, error, _peak_bytes())
        except Exception as error:
            link.send("done", None, RuntimeError(f"{type(error).__name__}: {error}"), 0)
    finally:
        os._exit(0)


def detach(parent: int, descriptor: int = -1) -> None:
    """The parent alone answers Ctrl-C and writes to the terminal, and its death is ours."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    nothing = os.open(os.devnull, os.O_RDWR)
    for standard in {0, 1, 2} - {descriptor}:
        os.dup2(nothing, standard)
    if sys.platform == "linux":  # this works even while a solver holds the interpreter's lock
        import ctypes

        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


def _peak_bytes() -> int:
    with suppress(OSError, IndexError), open("/proc/self/status") as file:
        return int(file.read().split("VmHWM:")[1].split()[0]) * 1024
    return 0
