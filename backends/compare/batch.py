"""Instances times engines, each run under the same limits."""

import hashlib
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from threading import Event
from typing import NamedTuple, TypeAlias

from costnet.backends.compare.comparison import Comparison, Row
from costnet.backends.compare.journal import Journal
from costnet.backends.compare.rows import one_line, run_row
from costnet.backends.contract.job import Job
from costnet.backends.pipeline.catalogue import find_engine
from costnet.backends.pipeline.choose import checked_engine
from costnet.backends.processes import machine
from costnet.base.errors import CostnetError, InputError, Stopped
from costnet.base.limits import Limits
from costnet.compiler.evaluation.levels import Ranking
from costnet.compiler.network import Network

DEFAULT_ENGINES = ("andor", "dfbb", "cpsat", "maxsat", "mip")

Submit: TypeAlias = Callable[[str, Network, Job, float], "Future[Row]"]


class Instance(NamedTuple):
    name: str
    load: Callable[[Limits], Network]
    options: str = ""  # all that shapes the network beside its files and its name


def jobs_for(engines: Sequence[str], job: Job) -> list[Job]:
    """A setting or a plan goes to the engines that take it, and must go to at least one."""
    if not engines or len(set(engines)) < len(engines):
        raise InputError("name at least one engine, and each only once")
    jobs = []
    for engine in map(find_engine, engines):
        own = {k: v for k, v in job.settings.items() if k.replace("-", "_") in engine.settings}
        jobs.append(
            replace(
                job,
                engine=engine.name,
                settings=own,
                plan=job.plan if "plan" in engine.features else None,
            )
        )
        checked_engine(jobs[-1])
    for name in job.settings.keys() - {name for own in jobs for name in own.settings}:
        raise InputError(f"none of these engines has a setting `{name}`")
    if job.plan and not any(own.plan for own in jobs):
        raise InputError("none of these engines follows a plan", notes=["these do: auto, be, hyb"])
    return jobs


class Batch:
    def __init__(
        self,
        engines: Sequence[str],
        job: Job,
        at_once: int = 1,
        journal: Journal | None = None,
        cancel: Event | None = None,
        on_row: Callable[[Row], None] = lambda row: None,
    ) -> None:
        if at_once > 1:  # runs side by side share the machine
            memory = job.memory_limit or machine.default_memory() // at_once
            job = replace(
                job, memory_limit=memory, threads=job.threads or max(machine.cores() // at_once, 1)
            )
        self._jobs = jobs_for(engines, replace(job, scheduler=None))
        self._job, self._at_once, self._journal, self._on_row = job, at_once, journal, on_row
        self._cancel = cancel or Event()
        self._rows: dict[tuple[int, int], Row] = {}
        self._running: dict[Future[Row], tuple[tuple[int, int], str]] = {}
        self._warnings: dict[str, None] = {}
        self.files: set[str] = set()  # all that were read

    def run(self, instances: Sequence[Instance]) -> Comparison:
        with self._workers() as (submit, slots):
            try:
                for at, instance in enumerate(instances):
                    self._collect(slots() - 1)  # so that loading does not share a core with a run
                    if not self._cancel.is_set():
                        self._start(at, instance, submit, slots)
                self._collect(0)
            except BaseException as error:
                self._cancel.set()
                if not isinstance(error, KeyboardInterrupt):
                    raise
        rows = tuple(row for _, row in sorted(self._rows.items()))
        return Comparison(rows, self._job.time_limit, self._cancel.is_set(), tuple(self._warnings))

    @contextmanager
    def _workers(self) -> Iterator[tuple[Submit, Callable[[], int]]]:
        if self._job.scheduler is not None:
            from costnet.backends.cluster.connection import connect
            from costnet.backends.compare.remote import submit_row

            with connect(self._job.scheduler, self._job.threads) as cluster:
                yield partial(submit_row, cluster), cluster.slots
            return
        with ThreadPoolExecutor(self._at_once) as pool:
            yield (lambda *run: pool.submit(self._row, *run)), lambda: self._at_once

    def _row(self, instance: str, network: Network, job: Job, reading: float) -> Row:
        return run_row(instance, network, job, reading, self._cancel)[0]

    def _start(self, at: int, instance: Instance, submit: Submit, slots: Callable[[], int]) -> None:
        started, limit = time.monotonic(), self._job.time_limit

        def stopped() -> bool:
            return self._cancel.is_set() or (
                limit is not None and time.monotonic() - started > limit
            )

        try:
            network = instance.load(replace(self._job.limits, stopped=stopped))
        except (CostnetError, Stopped) as error:
            row = Row(
                instance.name, "", "unknown", message="the time ran out while it was being read"
            )
            if isinstance(error, CostnetError):
                row = Row(instance.name, "", "unreadable", message=one_line(error))
            for column, job in enumerate(self._jobs if not self._cancel.is_set() else ()):
                self._record((at, column), replace(row, engine=job.engine))
            return
        reading = time.monotonic() - started
        self.files.update(network.files)
        self._warnings |= dict.fromkeys(network.warnings)
        digest = _digest(instance, network) if self._journal else ""
        objective = Ranking(network).objective
        for column, job in enumerate(self._jobs):
            limits = (job.time_limit, job.memory_limit, job.threads)
            terms = _digest_of(limits, job.plan, job.symmetric, sorted(job.settings.items()))
            key = f"{digest} {job.engine} {terms}"
            if self._journal and (kept := self._journal.finished(key, objective)):
                self._rows[at, column] = kept
                continue
            self._collect(slots() - 1)
            if not self._cancel.is_set():
                self._running[submit(instance.name, network, job, reading)] = ((at, column), key)

    def _collect(self, at_most: int) -> None:
        """Waits until no more than so many runs are under way. An interrupted run is not kept."""
        while len(self._running) > at_most:
            if self._cancel.is_set() and self._job.scheduler is not None:
                return
            for future in wait(self._running, 0.1, FIRST_COMPLETED).done:
                place, key = self._running.pop(future)
                row = future.result()
                if self._journal and (row.proved or not self._cancel.is_set()):
                    self._journal.add(key, row)
                self._record(place, row)

    def _record(self, place: tuple[int, int], row: Row) -> None:
        self._rows[place] = row
        self._on_row(row)


def _digest_of(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:24]


def _digest(instance: Instance, network: Network) -> str:
    """A file that has changed since, or that was a pipe, matches no earlier run."""
    contents = []
    for path in network.files:
        if not os.path.isfile(path):
            return os.urandom(12).hex()
        with open(path, "rb") as file:
            contents.append(hashlib.file_digest(file, "sha256").hexdigest())
    return _digest_of(instance.name, instance.options, contents)
