"""One row of a comparison, on a worker of a cluster."""

from concurrent.futures import Future
from dataclasses import replace
from threading import Event

from costnet.backends.cluster.connection import Cluster
from costnet.backends.cluster.orders import obeying, packed, unpacked
from costnet.backends.compare.comparison import Row
from costnet.backends.compare.rows import run_row
from costnet.backends.contract.job import Job
from costnet.compiler.network import Network


def submit_row(
    cluster: Cluster, instance: str, network: Network, job: Job, reading: float
) -> "Future[Row]":
    row: Future[Row] = Future()

    def finish(done: "Future[Row]") -> None:
        message = getattr(done.exception(), "message", "")
        failed = Row(instance, job.engine, "crashed", message=message)
        row.set_result(failed if done.exception() else done.result())

    cluster.submit(_row, packed(instance, network, job, reading)).add_done_callback(finish)
    return row


def _row(channel: str, data: bytes) -> Row:
    instance, network, job, reading = unpacked(data)
    cancel = Event()
    with obeying(channel, cancel.set, lambda _: None) as memory:
        job = replace(job, threads=job.threads or 1, memory_limit=job.memory_limit or memory)
        return run_row(instance, network, job, reading, cancel)[0]
