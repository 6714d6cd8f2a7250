"""The least cost at which a weighted grammar derives the operands; undefined if it does not."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import Parts, total

_Cost = TypeVar("_Cost")


class Grammar(NamedTuple):
    """In Chomsky's normal form. No cost is negative."""

    start: int
    leaves: tuple[tuple[int, int, int], ...]  # (symbol, value, cost)
    pairs: tuple[tuple[int, int, int, int], ...]  # (symbol, left symbol, right symbol, cost)
    is_soft: bool  # a leaf also gives any other value, for 1 more

    def most(self, length: int) -> int:
        leaf, pair = (max((rule[-1] for rule in rules), default=0) for rules in self[1:3])
        return length * (leaf + self.is_soft) + max(length - 1, 0) * pair


def _parse(
    length: int,
    grammar: Grammar,
    leaf: Callable[[int, int, int], _Cost],
    pair: Callable[[_Cost, _Cost, int], _Cost],
    least: Callable[[list[_Cost]], _Cost],
) -> _Cost | None:
    """Cocke, Younger and Kasami's table, of the spans that each symbol can derive at all."""
    cells: dict[tuple[int, int, int], _Cost] = {}
    for span in range(1, length + 1):
        for first in range(length - span + 1):
            end, ways = first + span, defaultdict(list)
            for symbol, value, cost in grammar.leaves if span == 1 else ():
                ways[symbol].append(leaf(first, value, cost))
            for symbol, left, right, cost in grammar.pairs:
                for middle in range(first + 1, end):
                    if (left, first, middle) in cells and (right, middle, end) in cells:
                        ways[symbol].append(
                            pair(cells[left, first, middle], cells[right, middle, end], cost)
                        )
            cells |= {(symbol, first, end): least(own) for symbol, own in ways.items()}
    return cells.get((grammar.start, 0, length))


def _least(costs: list[int]) -> int:
    return min(costs)


def value(symbols: Sequence[int], grammar: Grammar) -> int | None:
    never = grammar.most(len(symbols)) + 1

    def leaf(at: int, value: int, cost: int) -> int:
        return cost if symbols[at] == value else cost + 1 if grammar.is_soft else never

    least = _parse(len(symbols), grammar, leaf, lambda a, b, cost: a + b + cost, _least)
    return None if least is None or least >= never else least


def expression(symbols: Sequence[ex.Expr], grammar: Grammar, parts: Parts) -> ex.Expr:
    """A helper for each cell of the table, which stops at the cost that stands for no way."""
    parts.expect(len(symbols) ** 3 * len(grammar.pairs) // 6)
    never = ex.Const(grammar.most(len(symbols)) + 1)

    def leaf(at: int, value: int, cost: int) -> ex.Expr:
        other = ex.Const(cost + 1) if grammar.is_soft else never
        return ex.If(parts.equal(symbols[at], value), ex.Const(cost), other)

    least = _parse(
        len(symbols),
        grammar,
        leaf,
        lambda a, b, cost: total(((1, a), (1, b)), cost),
        lambda ways: parts.define(ex.Extreme("min", (never, *ways))),
    )
    return ex.FORBID if least is None else ex.If(ex.Compare("<", least, never), least, ex.FORBID)
