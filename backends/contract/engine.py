"""What an engine is given, and how it answers.

All costs here are a network's totals, before `Objective` turns them into the user's terms. An
engine never says "optimal". It reports solutions and bounds as it finds them; the ledger costs each
solution again, and sees a proof when the bound meets the best one.
"""

from collections.abc import Callable, Mapping
from dataclasses import field
from typing import TYPE_CHECKING, Literal, Protocol, TypeAlias

from costnet.base.limits import DEFAULT_LIMITS, Limits
from costnet.base.records import record
from costnet.compiler.network import Assignment, Network, Plan

if TYPE_CHECKING:
    from costnet.native._base import Control
    from costnet.native.proofs import Derivation

SettingValue: TypeAlias = bool | int | str
Feature: TypeAlias = Literal["count", "best", "all_optima", "plan"]


@record
class Setting:
    """One `--set name=value` of an engine. The type is the default's: on/off, number or word."""

    default: SettingValue
    help: str
    choices: tuple[str, ...] = ()
    least: int = 0


@record
class Request:
    """Checked before an engine sees it: only features that it has, and all of its settings."""

    count: bool = False
    best: int | None = None
    all_optima: bool = False
    plan: Plan | None = None
    threads: int = 1  # at most this many
    memory: int = 4 << 30  # bytes that the engine may allocate
    settings: Mapping[str, SettingValue] = field(default_factory=dict)
    limits: Limits = DEFAULT_LIMITS
    fork: bool = False  # whether this process may be forked, which starts a worker sooner
    seed: int = 0  # of the local search and of CP-SAT


class Monitor(Protocol):
    """An engine's link to its run. Any one thread at a time may call it."""

    def solution(self, cost: int, assignment: Assignment) -> None:
        """A solution, and exactly what the engine believes that it costs."""

    def bound(self, cost: int) -> None:
        """No solution costs less than this."""

    def infeasible(self) -> None:
        """There is no solution at all."""

    def listed(self, cost: int, assignment: Assignment) -> None:
        """The next of the `best` solutions, in order of cost, or the next of all optima."""

    def incumbent(self) -> int | None:
        """The cost of the best solution that anyone has found; an engine may prune with it."""

    def guide(self) -> Assignment | None:
        """That solution, if it is at hand."""

    def stopped(self) -> bool:
        """Whether to return now. Raising `Stopped` does as well."""

    def remaining(self) -> float | None:
        """Seconds until the time limit."""


@record
class Outcome:
    """What is left to say when an engine returns."""

    count: int | None = None  # the number of optima, if asked for and finished
    listed_all: bool = False  # the listing for `best` or `all_optima` is whole
    statistics: Mapping[str, int | float | str] = field(default_factory=dict)  # such as "nodes"
    engine: str | None = None  # the one that gave the proof, if it was another
    warnings: tuple[str, ...] = ()


@record
class Engine:
    """`solve` may raise `Refusal`. It must not touch signals or any global state."""

    name: str
    summary: str
    solve: Callable[[Network, Request, Monitor], Outcome]
    features: frozenset[Feature] = frozenset()
    settings: Mapping[str, Setting] = field(default_factory=dict)
    native: bool = True  # stops promptly and keeps to its memory, so it needs no process of its own
    # If it can give a certificate: a solve of these tables that claims each bound with its steps.
    certify: "Callable[[Derivation, Request, Control], Outcome] | None" = None
