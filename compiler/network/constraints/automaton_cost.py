"""The least cost at which a weighted automaton accepts the operands; undefined if it does not.

The automaton may have several ways, so what a prefix leads to is a cost for each state. Those that
differ only by a constant are one state of the decomposition, and that makes it deterministic.
"""

import heapq
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import Parts, picked, total
from costnet.compiler.network.constraints.payloads import once_each

IS_CHAIN = True
ANY = -1  # a symbol that stands for every value

_Reached: TypeAlias = tuple[tuple[int, int], ...]  # states, rising, each with its least cost


class Automaton(NamedTuple):
    """No cost is negative."""

    starts: tuple[tuple[int, int], ...]  # (state, cost)
    ends: tuple[tuple[int, int], ...]
    moves: tuple[tuple[int, int, int, int], ...]  # (state, symbol, state, cost)
    skips: tuple[tuple[int, int, int], ...] = ()  # (state, state, cost), which read nothing

    def most(self, length: int) -> int:
        dearest = [max((row[-1] for row in rows), default=0) for rows in self]
        return sum(dearest[:2]) + length * dearest[2] + (length + 1) * len(self.skips) * dearest[3]


class _Index(NamedTuple):
    moves: Mapping[tuple[int, int], list[tuple[int, int]]]
    skips: Mapping[int, list[tuple[int, int]]]


@once_each
def _index(automaton: Automaton) -> _Index:
    moves, skips = defaultdict(list), defaultdict(list)
    for state, symbol, target, cost in automaton.moves:
        moves[state, symbol].append((target, cost))
    for state, target, cost in automaton.skips:
        skips[state].append((target, cost))
    return _Index(dict(moves), dict(skips))


def _closed(ways: Sequence[tuple[int, int]], automaton: Automaton) -> _Reached:
    """The least cost of each state, after any skips."""
    skips, least = _index(automaton).skips, dict[int, int]()
    heap = sorted((cost, state) for state, cost in ways)
    while heap:
        cost, state = heapq.heappop(heap)
        if state not in least:
            least[state] = cost
            for target, more in skips.get(state, ()):
                heapq.heappush(heap, (cost + more, target))
    return tuple(sorted(least.items()))


def _after(reached: _Reached, symbol: int, automaton: Automaton) -> _Reached:
    moves = _index(automaton).moves
    ways = [
        (target, cost + more)
        for state, cost in reached
        for own in {symbol, ANY}
        for target, more in moves.get((state, own), ())
    ]
    return _closed(ways, automaton)


def _at_end(reached: _Reached, automaton: Automaton) -> int | None:
    ends = dict(automaton.ends)
    return min((cost + ends[state] for state, cost in reached if state in ends), default=None)


def value(symbols: Sequence[int], automaton: Automaton) -> int | None:
    reached = _closed(automaton.starts, automaton)
    for symbol in symbols:
        reached = _after(reached, symbol, automaton)
    return _at_end(reached, automaton)


def expression(symbols: Sequence[ex.Expr], automaton: Automaton, parts: Parts) -> ex.Expr:
    """A cost for each step. One that leads nowhere forbids, so its next state does not matter."""
    state: ex.Expr = ex.ZERO
    layer, work = [_closed(automaton.starts, automaton)], 0
    named = {symbol for _, symbol, _, _ in automaton.moves}
    costs = []
    for symbol in symbols:
        values = parts.values(symbol)
        alphabet = [ANY, *sorted(own for own in named - {ANY} if own in values)]
        parts.expect(work := work + len(layer) * len(alphabet))
        numbers: dict[_Reached, int] = {}
        paid, targets = [], []
        for reached in (_after(before, own, automaton) for before in layer for own in alphabet):
            least = min((cost for _, cost in reached), default=None)
            rest = tuple((own, cost - (least or 0)) for own, cost in reached)
            targets.append(numbers.setdefault(rest, len(numbers)) if rest else 0)
            paid.append(least)
        if not numbers:
            return ex.FORBID
        column = total((at, parts.equal(symbol, own)) for at, own in enumerate(alphabet) if at)
        place = total(((len(alphabet), state), (1, parts.define(column))))
        costs.append(_cost(place, paid))
        layer, state = list(numbers), parts.look_up(picked(place, targets))
    costs.append(_cost(state, [_at_end(reached, automaton) for reached in layer]))
    return total((1, cost) for cost in costs)


def _cost(place: ex.Expr, costs: Sequence[int | None]) -> ex.Expr:
    return ex.Element(place, tuple(ex.FORBID if cost is None else ex.Const(cost) for cost in costs))
