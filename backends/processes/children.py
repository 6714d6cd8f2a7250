"""Work in a process of its own: the one sure way to stop a solver, and to survive its crash."""

import gc
import os
import pickle
import signal
import socket
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from threading import Event, Thread
from typing import Any, Generic, TypeVar

from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request
from costnet.backends.processes import worker
from costnet.backends.processes.machine import resident_bytes
from costnet.base.errors import CostnetError, Crash, OutOfMemory, Stopped
from costnet.compiler.network import Network

_T = TypeVar("_T")

POLL_SECONDS = 0.02
_SECONDS_TO_STOP = 0.3
# Not multiprocessing: that would import the user's script again, and need its `__main__` guard.
_START = """import sys
sys.path[:] = sys.argv[3:]
from costnet.backends.processes.worker import serve
serve(*map(int, sys.argv[1:3]))"""


def run_engine(engine: Engine, network: Network, request: Request, monitor: Monitor) -> Outcome:
    """Reading and encoding notice a stop through the request's limits."""
    limits = replace(request.limits, stopped=monitor.stopped)
    return engine.solve(network, replace(request, limits=limits), monitor)


class Child(Generic[_T]):
    """Passes all that `work` tells its monitor on to `monitor`. Call `close` on the same thread."""

    def __init__(
        self, work: Callable[[Monitor], _T], monitor: Monitor, fork: bool, wake: Event | None = None
    ) -> None:
        self.finished = Event()
        self.peak = 0
        self._monitor, self._wake = monitor, wake or Event()
        self._result: Any = None
        self._error: BaseException | None = None
        self._socket, theirs = socket.socketpair()
        self._process: Any = None
        self._closing = self._paused = False
        parent, message = os.getpid(), b""
        if fork and sys.platform == "linux":
            with warnings.catch_warnings(action="ignore"):  # it needs nothing of our other threads
                self.pid = os.fork()
            if self.pid == 0:
                gc.freeze()  # the parent's garbage may own threads that do not exist here
                os.close(self._socket.fileno())
                worker.serve(theirs.fileno(), parent, work)
        else:
            import subprocess

            message = pickle.dumps(work)
            command = [sys.executable, "-c", _START, str(theirs.fileno()), str(parent), *sys.path]
            environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
            nothing = subprocess.DEVNULL
            self._process = subprocess.Popen(
                command,
                stdin=nothing,
                stdout=nothing,
                stderr=nothing,
                pass_fds=[theirs.fileno()],
                env=environment,
            )
            self.pid = self._process.pid
        theirs.close()
        self._reader = Thread(target=self._read, daemon=True)
        self._reader.start()
        Thread(target=self._write, args=(message,), daemon=True).start()

    def _write(self, message: bytes) -> None:
        monitor, told = self._monitor, None
        with suppress(OSError):
            self._socket.sendall(message)
            while told is None or not self.finished.wait(POLL_SECONDS):
                if told != (news := (monitor.incumbent(), monitor.stopped())):
                    told, left = news, monitor.remaining()
                    deadline = None if left is None else time.monotonic() + left
                    self._socket.sendall(
                        pickle.dumps((news[0], monitor.guide(), deadline, news[1]))
                    )

    def _read(self) -> None:
        try:
            with self._socket.makefile("rb") as stream:
                while (message := pickle.load(stream))[0] != "done":
                    getattr(self._monitor, message[0])(*message[1:])
            _, self._result, self._error, peak = message
            self.peak = max(self.peak, peak)
        except (EOFError, OSError, pickle.UnpicklingError):
            self._error = Stopped() if self._closing else RuntimeError("its process died")
        except BaseException as error:
            self._error = error
        self.finished.set()
        self._wake.set()

    def resident(self) -> int:
        self.peak = max(self.peak, held := resident_bytes(self.pid, family=True))
        return held

    def pause(self, paused: bool) -> None:
        if paused != self._paused and not self._closing:
            self._paused = paused
            os.kill(self.pid, signal.SIGSTOP if paused else signal.SIGCONT)

    def close(self) -> None:
        """Kills it. What it had sent by then is still heard."""
        if self._closing:
            return
        self._closing = True
        with suppress(OSError):
            os.kill(self.pid, signal.SIGKILL)
            if self._process:
                self._process.wait()
            else:
                os.waitpid(self.pid, 0)
            self._socket.shutdown(socket.SHUT_RDWR)
        self._reader.join()
        self._socket.close()

    def result(self, name: str) -> _T:
        """Raises what the work did, or Crash."""
        if isinstance(self._error, CostnetError | Stopped):
            raise self._error
        if isinstance(self._error, MemoryError):
            raise OutOfMemory(f"`{name}` ran out of memory")
        if self._error is not None:
            time.sleep(POLL_SECONDS)  # a signal to the whole group may have reached it before us
            raise Stopped if self._monitor.stopped() else Crash(f"`{name}` crashed: {self._error}")
        result: _T = self._result
        return result


def supervise(child: Child[_T], name: str, monitor: Monitor, memory: int) -> _T:
    """Waits for the child, and holds it to the time limit and to `memory` bytes."""
    try:
        while not child.finished.wait(POLL_SECONDS):
            if child.resident() > memory:
                raise OutOfMemory(f"`{name}` was stopped at the memory limit")
            if monitor.stopped():
                child.finished.wait(_SECONDS_TO_STOP)
                break
    finally:
        child.close()
    return child.result(name)
