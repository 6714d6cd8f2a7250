"""Runs a job on any engine. Limits, checking and timing are written here, once."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from threading import Event, Thread
from typing import TypeAlias, cast

from costnet.backends import machine
from costnet.backends.audit import Audit
from costnet.backends.children import POLL_SECONDS, Child, run_engine, supervise
from costnet.backends.engine import Engine, Outcome, Request
from costnet.backends.job import Job, declared
from costnet.backends.ledger import Ledger
from costnet.backends.result import Number, Result, Solution, Status, Term, term_of
from costnet.compiler.evaluate import total_cost
from costnet.compiler.network import Assignment, Network
from costnet.compiler.numerals import plain
from costnet.compiler.passes.fix import fix
from costnet.grammar.errors import (
    CheckError,
    CostnetError,
    InputError,
    OutOfMemory,
    Refusal,
    Stopped,
)
from costnet.grammar.sizes import show_bytes

_SECONDS_TO_STOP = 0.5  # after which an engine that has not returned is left behind
_LEAST_SECONDS_TO_EXPLAIN = 30
_ENGINE_SHARE = 0.8  # of the memory that is left; the rest is for what engines do not count
_LEAST_MEMORY = 4 << 20

Hook: TypeAlias = Callable[["Run"], None]


class Run:
    """`isolated` puts even a native engine in a process of its own, and measures that."""

    def __init__(
        self,
        network: Network,
        job: Job,
        *,
        started: float | None = None,
        cancel: Event | None = None,
        on_solution: Callable[[Solution], None] | None = None,
        isolated: bool = False,
    ) -> None:
        self.started = time.monotonic() if started is None else started
        self.peak_memory = 0
        self._job, self._isolated, self._on_solution = job, isolated, on_solution
        self._engine = job.checked_engine()
        self._network = self._solved = fix(network, job.fix)
        self._listing: list[Solution] = []
        self._warnings = list(network.warnings)
        self._limit = job.memory_limit or machine.default_memory()
        self._others = 0 if job.owns_process else machine.resident_bytes()
        self._audit, deadline = Audit(network), None
        if job.time_limit is not None:
            deadline = self.started + job.time_limit - self._audit.seconds_to_keep()
        restore: Callable[[Assignment], Assignment] = tuple
        if job.symmetric is not None:
            from costnet.compiler.passes.symmetric import symmetric

            if job.symmetric in network.symmetries.keys() - self._network.symmetries.keys():
                raise InputError(f"the fixed values break the symmetry `{job.symmetric}`")
            symmetry = declared("symmetry", job.symmetric, self._network.symmetries)
            self._solved, restore = symmetric(self._network, symmetry)
        self._solved = replace(self._solved, text=None)  # or each worker would be sent it
        self.ledger = Ledger(self._network, deadline, cancel, restore, self._list)
        if job.start is not None:
            self._begin_from(job.start, restore)

    def _begin_from(self, start: Assignment, restore: Callable[[Assignment], Assignment]) -> None:
        own = [
            value if size > 1 else 0 for value, size in zip(start, self._solved.sizes, strict=True)
        ]
        if (cost := total_cost(self._network, start)) is None or list(restore(own)) != list(start):
            notes = ["help: `costnet validate --solution` names the rules that it breaks"]
            raise InputError("the starting solution is not a solution of this problem", notes=notes)
        self.ledger.solution(cost, own)

    def _list(self, cost: int, assignment: Assignment) -> None:
        self._audit.listed(assignment)
        solution = Solution(self._value(cost), self._network, assignment)
        (self._on_solution or self._listing.append)(solution)

    def _value(self, total: int) -> Number:
        return plain(self._network.objective.value(total))

    def _spare_memory(self) -> int:
        return self._limit - (0 if self._isolated else machine.resident_bytes() - self._others)

    def _request(self) -> Request:
        job, spare = self._job, self._spare_memory()
        if spare < _LEAST_MEMORY:
            held = show_bytes(self._limit - spare)
            raise Refusal(
                f"the memory limit is {show_bytes(self._limit)}, and the input alone takes {held}"
            )
        return Request(
            job.count,
            job.best,
            job.all_optima,
            None if job.plan is None else declared("plan", job.plan, self._solved.plans),
            job.threads or machine.cores(),
            int(spare * _ENGINE_SHARE),
            job.checked_settings(self._engine),
            replace(job.limits, stopped=None),
            job.may_fork,
        )

    def _work(self, engine: Engine, request: Request) -> Outcome:
        if self._job.scheduler is not None:
            from costnet.backends.cluster.splitting import solve_on_cluster

            return solve_on_cluster(
                self._job.scheduler,
                self._job.subproblems,
                engine,
                self._solved,
                request,
                self.ledger,
            )
        if engine.native and not self._isolated:
            return run_engine(engine, self._solved, request, self.ledger)
        if self._isolated:
            request = replace(
                request,
                fork=True,
                memory=max(request.memory - machine.INTERPRETER_BYTES, _LEAST_MEMORY),
            )
        spare = self._spare_memory()
        child = Child(
            partial(run_engine, engine, self._solved, request), self.ledger, self._job.may_fork
        )
        try:
            return supervise(child, engine.name, self.ledger, spare)
        finally:
            self.peak_memory = child.peak

    def solve(self, on_change: "Hook | None" = None, on_tick: "Hook | None" = None) -> Result:
        """Both are called on this thread: one when cost or bound has moved, and one often."""
        request = self._request()
        outcome = (
            self._wait(partial(self._work, self._engine, request), on_change, on_tick) or Outcome()
        )
        self._warnings += outcome.warnings
        result = self.so_far(outcome)
        self._audit.result(result._assignment, result.status == "infeasible")
        if result.status == "infeasible" and self._job.explain and not self.ledger.stopped():
            conflict = self._conflict(request)
            result = replace(self.so_far(outcome), conflict=conflict)
        self.ledger.halted = True
        return result

    def _wait(
        self, work: Callable[[], Outcome], on_change: "Hook | None", on_tick: "Hook | None"
    ) -> Outcome | None:
        ledger, ended = self.ledger, Event()
        box: list[Outcome | BaseException] = []

        def run() -> None:
            try:
                box.append(work())
            except BaseException as error:
                box.append(error)
            ended.set()

        Thread(target=run, daemon=True).start()
        seen: tuple[int | None, int] = (None, 0)
        try:
            for over in iter(lambda: ended.wait(POLL_SECONDS), None):
                if not over and self._spare_memory() < 0:
                    self._warnings.append("stopped at the memory limit")
                    ledger.halted = True
                if not over and ledger.stopped():
                    over = ended.wait(_SECONDS_TO_STOP) or True
                if on_change and seen != (seen := (ledger.incumbent(), ledger.lower)):
                    on_change(self)
                if over:
                    break
                if on_tick:
                    on_tick(self)
        except KeyboardInterrupt:
            ledger.cancel.set()
            ended.wait(_SECONDS_TO_STOP)
        except BaseException:
            ledger.halted = True
            raise
        if not box or isinstance(box[0], Stopped):
            return None
        if isinstance(box[0], OutOfMemory | MemoryError):
            self._warnings.append(
                box[0].message if isinstance(box[0], OutOfMemory) else "ran out of memory"
            )
            return None
        if isinstance(box[0], BaseException):
            raise box[0]
        return box[0]

    def checked_so_far(self) -> Result:
        """For a result that is kept while the run goes on."""
        if (result := self.so_far())._assignment is not None:
            self._audit.solution(result._assignment)
        return result

    def so_far(self, outcome: Outcome | None = None) -> Result:
        job, outcome = self._job, outcome or Outcome()
        status, best, lower = self.ledger.verdict()
        count = 0 if status == "infeasible" else outcome.count if status == "optimal" else None
        if job.all_optima and outcome.listed_all:
            if count not in (None, self.ledger.listed_count):
                raise CheckError(
                    f"the engine counted {count} optima, and listed {self.ledger.listed_count}"
                )
            count = self.ledger.listed_count
        lists = bool(job.best or job.all_optima)
        answered = (count is not None or not job.count) and (outcome.listed_all or not lists)
        return Result(
            cast(Status, status),
            None if best is None else self._value(best[0]),
            None if status == "infeasible" else self._value(lower),
            count if job.count or job.all_optima else None,
            outcome.engine or self._engine.name,
            time.monotonic() - self.started,
            status == "infeasible" or (status == "optimal" and answered),
            self.ledger.cancel.is_set(),
            tuple(self._listing) if lists and self._on_solution is None else None,
            None,
            job.symmetric,
            tuple(self._warnings),
            tuple(outcome.statistics.items()),
            self._network,
            None if best is None else best[1],
        )

    def _conflict(self, request: Request) -> tuple[Term, ...] | None:
        from costnet.backends.conflicts import find_conflict

        now = time.monotonic()
        deadline = self.ledger.deadline or now + max(
            _LEAST_SECONDS_TO_EXPLAIN, 3 * (now - self.started)
        )
        clock = Ledger(self._network, deadline, self.ledger.cancel)
        child = Child(partial(find_conflict, self._solved, request.limits), clock, request.fork)
        try:
            origins = supervise(child, "conflict search", clock, self._spare_memory())
        except CheckError:
            raise
        except (Stopped, KeyboardInterrupt, CostnetError) as error:
            self._warnings += [error.message] if isinstance(error, CostnetError) else []
            self._warnings.append("no minimal set of conflicting rules was found within the limits")
            return None
        return tuple(map(term_of, origins))
