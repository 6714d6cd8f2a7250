"""The third step: the engine at work, held to the limits on time and memory."""

from collections.abc import Callable
from functools import partial
from threading import Event, Thread

from costnet.backends.contract.engine import Engine, Outcome, Request
from costnet.backends.pipeline.prepare import Attempt
from costnet.backends.processes.children import POLL_SECONDS, Child, run_engine, supervise
from costnet.base.errors import OutOfMemory, Stopped

_SECONDS_TO_STOP = 0.5  # after which an engine that has not returned is left behind


def run(
    attempt: Attempt, engine: Engine, request: Request, on_tick: Callable[[bool], None]
) -> Outcome:
    """`on_tick` is called often, on this thread, and is told whether the run is over."""
    ended = Event()
    endings: list[Outcome | BaseException] = []

    def work() -> None:
        try:
            endings.append(_work(attempt, engine, request))
        except BaseException as error:
            endings.append(error)
        ended.set()

    Thread(target=work, daemon=True).start()
    _wait(attempt, ended, on_tick)
    match endings[0] if endings else Stopped():
        case Outcome() as outcome:
            return outcome
        case Stopped():
            return Outcome()
        case OutOfMemory(message=message):
            return Outcome(warnings=(message,))
        case MemoryError():
            return Outcome(warnings=("ran out of memory",))
        case error:
            raise error


def _work(attempt: Attempt, engine: Engine, request: Request) -> Outcome:
    """On a cluster, in this process, or in a worker."""
    job, network, ledger = attempt.job, attempt.solved, attempt.ledger
    solve, is_recorded = partial(run_engine, engine), job.certificate is not None
    if spread := job.scheduler is not None:
        from costnet.backends.cluster.splitting import solve_on_cluster

        solve = partial(solve_on_cluster, str(job.scheduler), job.subproblems, engine)
    if network.later:
        from costnet.backends.pipeline.turns import merges, take_turns

        merging = spread or is_recorded or merges(engine.name, network, request)
        solve = partial(take_turns, solve, merging)
    if spread or is_recorded or (engine.native and not job.isolated):
        return solve(network, request, ledger)
    spare = attempt.memory.spare()
    child = Child(partial(solve, network, request), ledger, job.may_fork)
    try:
        return supervise(child, engine.name, ledger, spare)
    finally:
        attempt.memory.peak = child.peak


def _wait(attempt: Attempt, ended: Event, on_tick: Callable[[bool], None]) -> None:
    ledger, over = attempt.ledger, False
    try:
        while not over:
            over = ended.wait(POLL_SECONDS)
            if not over and attempt.memory.spare() < 0:
                attempt.warnings.append("stopped at the memory limit")
                ledger.halted = True
            if not over and ledger.stopped():
                ended.wait(_SECONDS_TO_STOP)
                over = True
            on_tick(over)
    except KeyboardInterrupt:
        ledger.cancel.set()
        ended.wait(_SECONDS_TO_STOP)
