"""A deterministic automaton accepts the operands.

The payload is its (state, symbol, state) transitions, and its accepting states. It starts in 0.
"""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import Parts, picked, plus, total
from costnet.compiler.network.constraints.payloads import once_each

Automaton: TypeAlias = tuple[tuple[tuple[int, int, int], ...], tuple[int, ...]]
Moves: TypeAlias = Mapping[tuple[int, int], int]

DEAD = -1


@once_each
def _moves(automaton: Automaton) -> Moves:
    return {(state, symbol): target for state, symbol, target in automaton[0]}


def value(symbols: Sequence[int], automaton: Automaton) -> int:
    moves, state = _moves(automaton), 0
    for symbol in symbols:
        state = moves.get((state, symbol), DEAD)
    return state in automaton[1]


def expression(symbols: Sequence[ex.Expr], automaton: Automaton, parts: Parts) -> ex.Expr:
    parts.expect(len(symbols) * len(automaton[0]))
    state: ex.Expr = ex.ZERO
    for symbol in symbols:
        state = step(state, symbol, _moves(automaton), parts)
    accepting = set(automaton[1])
    states = range(DEAD, parts.bounds(state).high + 1)
    return picked(plus(state, -DEAD), (int(own in accepting) for own in states))


def impose(symbols: Sequence[ex.Expr], automaton: Automaton, parts: Parts) -> None:
    """A table for each step, of the transitions that lie on a way from the start to acceptance."""
    transitions, accepting = automaton
    parts.expect(len(symbols) * len(transitions))
    layers, reached = [], {0}
    for symbol in symbols:
        values = parts.values(symbol)
        layers.append([move for move in transitions if move[0] in reached and move[1] in values])
        reached = {target for _, _, target in layers[-1]}
    alive = reached.intersection(accepting)
    for layer in reversed(layers):
        layer[:] = [move for move in layer if move[2] in alive]
        alive = {state for state, _, _ in layer}
    if not alive:
        return parts.require(ex.ZERO)
    state: ex.Expr = ex.ZERO
    before = {0: 0}
    for symbol, layer in zip(symbols, layers, strict=True):
        after = {target: at for at, target in enumerate(sorted({move[2] for move in layer}))}
        following = parts.variable(len(after))
        rows = tuple((before[source], value, after[target]) for source, value, target in layer)
        parts.require(ex.Global("table", (state, symbol, following), rows))
        state, before = following, after
    return None


def step(state: ex.Expr, symbol: ex.Expr, moves: Moves, parts: Parts) -> ex.Expr:
    """The next state, which is DEAD once there was no move."""
    values = parts.values(symbol)
    alphabet = sorted({value for _, value in moves if value in values})
    width = len(alphabet) + 1  # the first column is for any other symbol
    column = total((at, parts.equal(symbol, value)) for at, value in enumerate(alphabet, 1))
    targets = [
        target
        for own in range(DEAD, parts.bounds(state).high + 1)
        for target in (DEAD, *(moves.get((own, value), DEAD) for value in alphabet))
    ]
    place = total(((width, state), (1, parts.define(column))), -width * DEAD)
    return parts.look_up(picked(place, targets))
