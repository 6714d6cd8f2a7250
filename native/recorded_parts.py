"""A certificate by independent parts: a crew for each, and the sum of their bounds."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from costnet.compiler.network.flat import Flat
from costnet.native._base import Control
from costnet.native.crew import Crew, Member
from costnet.native.proofs import CLOSE, PART, Derivation, Proofs, step
from costnet.native.recorded_lineup import RecordedLineup

_FIRST_TURN, _LONGEST_TURN = 1e8, 1e9


class _Part:
    """It has the whole's constant and variables, but those of other parts have one value."""

    def __init__(self, whole: Derivation, is_inside: NDArray[np.bool_], control: Control) -> None:
        flat, draft = whole.flat, whole.draft.copy()
        tables = np.flatnonzero(is_inside[flat.scopes[flat.scope_start[:-1]]])
        draft.names = np.array(draft.names, int)[tables].tolist()
        own = replace(flat.only(tables), sizes=np.where(is_inside, flat.sizes, np.int32(1)))
        self.derivation = Derivation(own, Proofs(flat.constant), draft)
        self.control = Control(flat.top, control)
        self.crew = Crew(own, self.control)
        # The checker has taken these out of its tables already.
        self._floor = flat.constant + sum(int(costs.min()) for _, costs in own.tables())

    def bound(self) -> int:
        return max(self.derivation.proofs.best.bound, self._floor)

    def steps(self) -> list[bytes]:
        derivation, above = self.derivation, self.bound() - self._floor
        opening = step(PART, [above, *derivation.draft.names])
        return [opening, *derivation.proofs.best.steps, step(CLOSE, [])]


def certify(
    whole: Derivation,
    restore: Callable[[Sequence[int]], list[int]],
    owners: Sequence[int],
    control: Control,
    threads: int,
    memory: int,
) -> Member:
    """`owners` has a number for each variable's part. Returns the leader of the largest."""
    owner, flat = np.array(owners), whole.flat
    parts = [_Part(whole, owner == number, control) for number in np.unique(owner)]

    def add_up() -> None:
        bests = [best for part in parts if (best := part.control.best_below(flat.top))]
        if len(bests) == len(parts):
            values = np.sum([values for _, values in bests], axis=0).tolist()
            control.offer(_total(flat, [cost for cost, _ in bests]), restore(values))
        bound = _total(flat, [part.bound() for part in parts])
        whole.claim(bound, lambda: [chunk for part in parts for chunk in part.steps()])
        control.raise_bound(bound)

    with ExitStack() as stack:
        for part in parts:
            stack.enter_context(closing(part.crew))
            own = part.derivation.flat
            share = (len(own.table_start) / len(flat.table_start) + 1 / len(parts)) / 2
            sizes = threads, int(memory * share)
            RecordedLineup(own, part.crew, *sizes, derivation=part.derivation).everything()
        waiting, work = list(parts), _FIRST_TURN
        while waiting and not control.stopped and control.bound < control.upper:
            for part in waiting:
                part.crew.run(threads, work)
            add_up()
            waiting = [part for part in waiting if not part.crew.is_over]
            work = min(2 * work, _LONGEST_TURN)
        return max(parts, key=lambda part: len(part.derivation.flat.scopes)).crew.leader


def _total(flat: Flat, costs: Sequence[int]) -> int:
    return min(flat.constant + sum(cost - flat.constant for cost in costs), flat.top)
