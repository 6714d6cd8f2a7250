"""Runs a native engine and carries its news to a monitor, and the monitor's back."""

from collections.abc import Callable
from threading import Thread
from typing import TypeVar

from costnet.backends.contract.engine import Monitor
from costnet.base.errors import Refusal
from costnet.compiler.network import Assignment
from costnet.compiler.network.flat import Flat
from costnet.native._base import Control

_T = TypeVar("_T")
_POLL_SECONDS = 0.01


def run_native(
    flat: Flat,
    variables: int,
    monitor: Monitor,
    work: Callable[[Control], _T],
    restricted: Callable[[Assignment], Assignment] | None = None,
    control: Control | None = None,
) -> _T:
    """Call `work` on a thread of its own. The monitor hears of the first `variables` variables.

    If `flat` is only part of the problem, `restricted` completes its solutions, and its bounds are
    kept from the monitor. Work that is to go on later brings its own `control`.
    """
    control = control or Control(flat.top)
    results: list[_T] = []
    errors: list[BaseException] = []
    told = 0

    def run() -> None:
        try:
            results.append(work(control))
        except BaseException as error:
            errors.append(error)

    def exchange() -> None:
        nonlocal told
        bound = control.bound  # read first, so that a proof never arrives before its solution
        if (news := control.take_solution()) is not None:
            values = news[1][:variables]
            monitor.solution(news[0], restricted(values) if restricted else values)
        if not restricted and told < bound and (bound < flat.top or flat.capped):
            monitor.bound(told := bound)
        if (incumbent := monitor.incumbent()) is not None and incumbent < control.upper:
            if not restricted and len(guide := monitor.guide() or ()) == len(flat.sizes):
                control.suggest(incumbent, guide)
            control.lower_upper(incumbent)
        if monitor.stopped():
            control.stop()

    thread = Thread(target=run, daemon=True)
    exchange()
    thread.start()
    try:
        while thread.is_alive():
            thread.join(_POLL_SECONDS)
            exchange()
    except BaseException:
        control.stop()
        raise
    exchange()
    if errors:
        raise errors[0]
    if control.bound >= flat.top and not restricted:
        if flat.capped:
            raise Refusal(
                "no solution costs less than 2^62 units, and the native engines hold no larger cost"
            )
        monitor.infeasible()
    return results[0]
