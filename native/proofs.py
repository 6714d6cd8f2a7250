"""What a run can certify: the best bound that it has steps for, and how its networks came about."""

import struct
from collections.abc import Callable, Sequence
from dataclasses import replace
from threading import Lock
from typing import NamedTuple

from costnet.base.errors import Refusal
from costnet.base.records import entity
from costnet.compiler.network.flat import Flat
from costnet.native._base import Control, Draft
from costnet.native.simplify import Smaller, simplify

MOST_TOTAL = 2**56  # the checker has 61 bits, and moves need room
MOST_ENTRIES = 2**27  # of one table, which the checker then holds in its default memory
CLAIM, PART, CLOSE = 0, 7, 12  # the kinds that `core/shared/steps.hpp` leaves to Python


def step(kind: int, numbers: Sequence[int]) -> bytes:
    return struct.pack(f"<BBI{len(numbers)}q", kind, 8, len(numbers), *numbers)


def too_large(technique: str) -> Refusal:
    return Refusal(
        f"the costs are too large for a certificate of {technique}",
        notes=["help: make them smaller or coarser, or use `dfbb` with `bound=arcs`"],
    )


class Proof(NamedTuple):
    bound: int
    steps: tuple[bytes, ...]  # they leave one case, whose gap is below 0


class Proofs:
    """Any number of threads may offer one."""

    def __init__(self, constant: int) -> None:
        self.best, self._lock = Proof(constant, ()), Lock()

    def offer(self, proof: Proof) -> None:
        with self._lock:
            self.best = max(self.best, proof, key=lambda own: own.bound)


@entity
class Derivation:
    """A network, and the steps that lead to it from the certificate's problem."""

    flat: Flat
    proofs: Proofs
    draft: Draft  # for the steps that go on from here; whoever writes takes a copy
    steps: tuple[bytes, ...] = ()
    factor: int = 1  # its costs over the problem's

    @classmethod
    def of(cls, problem: Flat) -> "Derivation":
        """Its tables must be in the checker's order."""
        return cls(problem, Proofs(problem.constant), Draft(len(problem.table_start)))

    def then(self, flat: Flat, draft: Draft, factor: int = 1) -> "Derivation":
        steps = (*self.steps, draft.take())
        return replace(self, flat=flat, draft=draft, steps=steps, factor=self.factor * factor)

    def simplified(self, control: Control) -> tuple[Smaller, "Derivation"]:
        draft = self.draft.copy()
        smaller = simplify(self.flat, control, False, draft=draft)
        return smaller, self.then(smaller.flat, draft)

    def claim(self, bound: int, steps: Callable[[], Sequence[bytes]]) -> None:
        """Call it before anyone hears of the bound. It asks for the steps only if that is news."""
        if (bound := -(-bound // self.factor)) > self.proofs.best.bound:
            self.proofs.offer(Proof(bound, (*self.steps, *steps())))


def presolve(
    flat: Flat, control: Control, derivation: Derivation | None, keep_all: bool = False
) -> tuple[Smaller, Derivation | None]:
    """For a technique that runs with or without a certificate. One never needs `keep_all`."""
    if derivation is None:
        return simplify(flat, control, keep_all), None
    return derivation.simplified(control)
