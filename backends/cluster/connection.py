"""A client of a Dask scheduler, or of a cluster of our own on loopback."""

import logging
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

from costnet.backends.processes import machine
from costnet.base.errors import Crash, InputError, Refusal

_T = TypeVar("_T")
_SECONDS_TO_CONNECT = 10
_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):[0-9]{1,5}")
_WORKER = """import sys
sys.path[:] = sys.argv[4:]
from costnet.backends.cluster.local_worker import serve
serve(*sys.argv[1:4])"""


class Cluster:
    def __init__(self, client: Any) -> None:
        self.client = client
        self.channel = f"costnet-{os.urandom(8).hex()}"  # running tasks read their orders from it
        self._futures: set[Any] = set()
        self.announce(None, False)

    def slots(self) -> int:
        return max(sum(self.client.nthreads().values()), 1)

    def announce(self, incumbent: int | None, stop: bool) -> None:
        self.client.set_metadata(self.channel, ["" if incumbent is None else str(incumbent), stop])

    def submit(self, task: Callable[..., _T], *arguments: object) -> "Future[_T]":
        """Dask runs it again if its worker dies, and gives up after a few such deaths."""
        local: Future[_T] = Future()
        remote = self.client.submit(task, self.channel, *arguments, pure=False)
        self._futures.add(remote)

        def finish(_: object) -> None:
            self._futures.discard(remote)
            try:
                local.set_result(remote.result())
            except BaseException as error:
                local.set_exception(Crash(f"a task failed on the cluster: {error!r}"[:300]))

        remote.add_done_callback(finish)
        return local


@contextmanager
def connect(address: str, workers: int | None) -> Iterator[Cluster]:
    """`workers` is for `local`, which starts that many, of one thread each."""
    try:
        import distributed
    except ImportError:
        notes = ["help: install it with `pip install distributed`"]
        raise Refusal("`--scheduler` needs Dask", notes=notes) from None
    if address != "local" and not _ADDRESS.fullmatch(address):
        raise InputError(
            f"`{address}` is not a scheduler's address, such as tcp://HOST:8786 or `local`"
        )
    dask: Any = distributed
    with ExitStack() as stack:
        stack.enter_context(_quiet("distributed"))
        if address == "local":
            count = workers or machine.cores()
            address = stack.enter_context(_local_scheduler(dask, count))
        else:
            count = 0
        try:
            client = dask.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
            stack.callback(client.close, timeout=1)
            client.wait_for_workers(max(count, 1), timeout=3 * _SECONDS_TO_CONNECT)
        except (OSError, TypeError, ValueError) as error:
            raise InputError(
                f"found no Dask scheduler with a worker at {address}", notes=[str(error)[:200]]
            ) from None
        cluster = Cluster(client)
        try:
            yield cluster
        finally:
            with suppress(Exception):
                cluster.announce(None, True)


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    """Dask logs each step to standard error. What matters here reaches the user as an error."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


@contextmanager
def _local_scheduler(dask: Any, count: int) -> Iterator[str]:
    """Dask's own way to start workers would import the user's script again."""
    cluster = dask.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        protocol="tcp://",
        scheduler_port=0,
        dashboard_address=None,
        silence_logs=False,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
    )
    with cluster, tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-c",
            _WORKER,
            cluster.scheduler_address,
            str(os.getpid()),
            folder,
            *sys.path,
        ]
        workers = [
            subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            for _ in range(count)
        ]
        try:
            yield cluster.scheduler_address
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
