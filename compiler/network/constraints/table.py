"""The operands are one of the payload's rows, of which no two are alike."""

from collections.abc import Sequence
from operator import contains
from typing import TypeAlias

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import Parts, all_of, any_of, picked
from costnet.compiler.network.constraints.payloads import once_each
from costnet.compiler.network.constraints.regular import Moves, step

Rows: TypeAlias = tuple[tuple[int, ...], ...]

_MOST_ENTRIES = 1 << 22


@once_each
def _listed(rows: Rows) -> frozenset[tuple[int, ...]]:
    return frozenset(rows)


def value(operands: Sequence[int], rows: Rows) -> int:
    return tuple(operands) in _listed(rows)


def expression(operands: Sequence[ex.Expr], rows: Rows, parts: Parts) -> ex.Expr:
    """One of the rows matches. As tables: the rows' decision diagram, unless that is no smaller."""
    rows = _possible(operands, rows, parts)
    if not parts.tabular or len(rows) < 2:
        return any_of(all_of(map(parts.equal, operands, row)) for row in rows)
    layers = _diagram(rows)
    widths = [2, *(len(set(moves.values())) + 1 for moves in layers)]
    links = (widths[at] * parts.entries(e) * widths[at + 1] for at, e in enumerate(operands))
    if parts.entries(*operands) <= sum(links):
        return parts.look_up(ex.Global("table", tuple(operands), rows))
    state: ex.Expr = ex.ZERO
    for operand, moves in zip(operands, layers, strict=True):
        state = step(state, operand, moves, parts)
    return parts.equal(state, 0)


def impose(operands: Sequence[ex.Expr], rows: Rows, parts: Parts) -> None:
    """One helper says which row it is, unless a dense table is no larger than its ties."""
    rows = _possible(operands, rows, parts)
    if len(rows) < 2:
        return parts.require(expression(operands, rows, parts))
    ties = len(rows) * sum(map(parts.entries, operands))
    if parts.entries(*operands) <= min(ties, _MOST_ENTRIES):
        return parts.relate(ex.Global("table", tuple(operands), rows))
    row = parts.variable(len(rows))
    for operand, column in zip(operands, zip(*rows, strict=True), strict=True):
        tie = ex.Compare("==", picked(row, column), operand)
        (parts.relate if parts.entries(tie) <= _MOST_ENTRIES else parts.require)(tie)
    return None


def _possible(operands: Sequence[ex.Expr], rows: Rows, parts: Parts) -> Rows:
    parts.expect(len(rows))
    values = [parts.values(operand) for operand in operands]
    return tuple(row for row in rows if all(map(contains, values, row)))


def _diagram(rows: Rows) -> list[Moves]:
    """The moves for each column, from state 0 to state 0. Prefixes that end alike are one state."""
    layers: list[Moves] = []
    states = dict.fromkeys(rows, 0)
    for _ in rows[0]:
        endings: dict[tuple[int, ...], set[tuple[int, int]]] = {}
        for prefix, state in states.items():
            endings.setdefault(prefix[:-1], set()).add((prefix[-1], state))
        numbers: dict[frozenset[tuple[int, int]], int] = {}
        states = {p: numbers.setdefault(frozenset(e), len(numbers)) for p, e in endings.items()}
        layers.append({(at, on): to for ending, at in numbers.items() for on, to in ending})
    return layers[::-1]
