"""What a user asks of one solve."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import field
from functools import partial
from typing import Any, TypeVar

from costnet.backends.contract.engine import SettingValue
from costnet.base.errors import InputError, did_you_mean
from costnet.base.limits import DEFAULT_LIMITS, Limits, above_zero
from costnet.base.records import record
from costnet.compiler.network import Assignment

_T = TypeVar("_T")


@record
class Job:
    engine: str = "auto"
    count: bool = False
    best: int | None = None
    all_optima: bool = False
    plan: str | None = None
    symmetric: str | None = None
    fix: Mapping[int, int] = field(default_factory=dict)  # variable: value index
    start: Assignment | None = None
    time_limit: float | None = None
    memory_limit: int | None = None
    threads: int | None = None
    settings: Mapping[str, SettingValue] = field(default_factory=dict)
    limits: Limits = DEFAULT_LIMITS
    scheduler: str | None = None
    certificate: str | None = None  # the file to write it to
    explain: bool = True  # look for the rules that conflict, if there is no solution
    subproblems: int | None = None
    seed: int = 0
    owns_process: bool = False  # the process does nothing else, so all of its memory counts
    may_fork: bool = False  # it has no other thread
    isolated: bool = False  # even a native engine gets a process of its own, which is measured

    def __post_init__(self) -> None:
        """Numbers may come as numpy's, and from here on are Python's own."""
        keep = partial(object.__setattr__, self)
        for name in ("best", "threads", "memory_limit"):
            if (number := getattr(self, name)) is not None:
                keep(name, above_zero(number, f"`{name}`"))
        for name in ("count", "all_optima"):
            keep(name, bool(getattr(self, name)))
        if self.time_limit is not None:
            keep("time_limit", _seconds(self.time_limit))


def _seconds(limit: Any) -> float:
    with suppress(TypeError, ValueError, ArithmeticError):
        if 0 <= limit < math.inf:
            return float(limit)
    raise InputError("the time limit must be a number of seconds, from 0 up")


def declared(kind: str, name: str, known: Mapping[str, _T]) -> _T:
    """A plan or a symmetry of the model."""
    if name not in known:
        listing = f"it declares {', '.join(known)}" if known else "it declares none"
        raise InputError(
            f"the model has no {kind} `{name}`", notes=(*did_you_mean(name, known), listing)
        )
    return known[name]
