"""Reviews a model in a process of its own, so that no model can hang or kill the server."""

import time
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from threading import Event

from costnet.backends.contract.engine import Monitor
from costnet.backends.contract.ledger import Ledger
from costnet.backends.processes import machine
from costnet.backends.processes.children import Child, supervise
from costnet.base.errors import CostnetError, Stopped
from costnet.base.limits import DEFAULT_LIMITS
from costnet.base.text import Source, decode
from costnet.compiler.model.review import Finding, Review, review
from costnet.compiler.network import Network

SECONDS = 5
_SECONDS_TO_START = 5
_MOST_MEMORY = 2 << 30


def reviewed(source: Source, unsaved: Mapping[str, Source], cancel: Event) -> Review:
    clock = Ledger(Network((), ()), time.monotonic() + SECONDS + _SECONDS_TO_START, cancel)
    child = Child(partial(_work, source, unsaved), clock, fork=False)
    try:
        return supervise(child, "check", clock, min(machine.default_memory(), _MOST_MEMORY))
    except Stopped:
        return Review(is_whole=False)
    except CostnetError as error:
        return Review([Finding.of(error)])


def _work(source: Source, unsaved: Mapping[str, Source], monitor: Monitor) -> Review:
    def as_read(own: Source) -> Source:
        return decode(own.text.encode(errors="replace"), own.file)

    end = time.monotonic() + SECONDS
    limits = replace(DEFAULT_LIMITS, stopped=lambda: monitor.stopped() or time.monotonic() > end)
    return review(as_read(source), {}, limits, {path: as_read(s) for path, s in unsaved.items()})
