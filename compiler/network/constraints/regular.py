"""A deterministic automaton accepts the operands.

The payload is its (state, symbol, state) transitions, and its accepting states. It starts in 0.
"""

from collections.abc import Sequence
from typing import TypeAlias

from costnet.compiler.network.constraints.payloads import once_each

Automaton: TypeAlias = tuple[tuple[tuple[int, int, int], ...], tuple[int, ...]]


@once_each
def _moves(automaton: Automaton) -> dict[tuple[int, int], int]:
    return {(state, symbol): target for state, symbol, target in automaton[0]}


def value(symbols: Sequence[int], automaton: Automaton) -> int:
    moves, state = _moves(automaton), 0
    for symbol in symbols:
        state = moves.get((state, symbol), -1)
    return state in automaton[1]
