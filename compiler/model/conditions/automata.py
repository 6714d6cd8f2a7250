"""`regular`: any automaton becomes a deterministic one over integers."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from costnet.base.errors import Refusal, did_you_mean
from costnet.compiler.model.codes import as_cases, leaves, position
from costnet.compiler.model.conditions.arguments import PRESENT, Site, unguarded
from costnet.compiler.model.members import Members, Record
from costnet.compiler.model.values import Cases, Grid, Sum, Value, is_constant, is_member, show
from costnet.compiler.network import expressions as ex
from costnet.compiler.network import terms
from costnet.compiler.network.terms import Term

Move: TypeAlias = tuple[Value, Value, Value]

_MOST_NEW_STATES = 10_000


def regular(site: Site, values: Value, transitions: Value, start: Value, accepting: Value) -> Term:
    items = [unguarded(item) for item in site.items(0, values, "a list or an array of values")]
    site.check_labels(0, [value for _, value in items])
    moves = _moves(site, transitions)
    if not is_constant(start):
        raise site.varies(2, "start")
    if not is_member(start):
        raise site.wrong(2, "a state to start in", start)
    note = "help: put a lone state in a set, with `{...}`"
    finals = site.items(3, accepting, "a set of accepting states", *[note] * is_member(accepting))
    if not is_constant(accepting):
        raise site.varies(3, "accepting states")
    if not all(map(is_member, finals)):
        raise site.wrong(3, "a set of accepting states", accepting)

    listed = [as_cases(value, ranges=True) for _, value in items]
    labels = [leaf for value in listed if type(value) is Cases for leaf in leaves(value)]
    # The values' own order comes first, so that a variable's index is its symbol.
    alphabet = Members([*(a for a in labels if type(a) is not Sum), *(on for _, on, _ in moves)])
    if labels and not any(type(value) is Sum for value in [*listed, *labels]):
        _doubt_symbols(site, moves, {*labels, *(v for v in listed if type(v) is not Cases)})
    _doubt_states(site, moves, start, finals)

    subsets, table = _determinised(site, moves, start, alphabet.positions)
    operands = [position(value, alphabet) for value in listed]
    if any(present is not PRESENT for present, _ in items):
        # An item that is left out reads as one more symbol, which changes no state.
        skip = terms.constant(len(alphabet))
        table += [(state, skip.payload, state) for state in range(len(subsets))]
        operands = [
            operand if present is PRESENT else terms.conditional(present, operand, skip)
            for (present, _), operand in zip(items, operands, strict=True)
        ]
    ends = set(finals)
    accepted = tuple(state for state, subset in enumerate(subsets) if not ends.isdisjoint(subset))
    return terms.applied(ex.Global("regular", (), (tuple(table), accepted)), operands)


def _moves(site: Site, transitions: Value) -> list[Move]:
    rows = site.items(1, transitions, "a list of transitions, each (state, value, state)")
    if not is_constant(transitions):
        raise site.varies(1, "transitions")
    moves = []
    for row in rows:
        move = row.values if isinstance(row, Record) else row
        move = tuple(move) if isinstance(move, Grid) else move
        if type(move) is not tuple or len(move) != 3 or not is_member(move):
            raise site.wrong(1, "each transition to be (state, value, state)", move)
        moves.append(move)
    return moves


def _determinised(
    site: Site, moves: Sequence[Move], start: Value, symbols: Mapping[Value, int]
) -> tuple[list[frozenset[Value]], list[tuple[int, int, int]]]:
    """The subset construction: the sets of states that can be reached, and the moves among them."""
    leaving: dict[Value, list[tuple[int, Value]]] = {}
    for state, on, to in moves:
        leaving.setdefault(state, []).append((symbols[on], to))
    subsets, table = [frozenset([start])], []
    numbers = {subsets[0]: 0}
    for number, subset in enumerate(subsets):
        reached: dict[int, set[Value]] = {}
        for state in subset:
            site.context.spend(len(leaving.get(state, ())))
            for symbol, to in leaving.get(state, ()):
                reached.setdefault(symbol, set()).add(to)
        for symbol in sorted(reached):
            if (target := frozenset(reached[symbol])) not in numbers:
                numbers[target] = len(subsets)
                subsets.append(target)
            table.append((number, symbol, numbers[target]))
        if len(subsets) > len(moves) + _MOST_NEW_STATES:
            raise Refusal(
                f"this automaton needs over {_MOST_NEW_STATES:,} more states to be deterministic",
                site.node.arguments[1].at.span(),
                ["help: give each state at most one transition on each value"],
            )
    return subsets, table


def _doubt_symbols(site: Site, moves: Sequence[Move], taken: set[Value]) -> None:
    """One automaton may well serve variables that take only some of its values."""
    symbols = dict.fromkeys(on for _, on, _ in moves)
    if symbols and taken.isdisjoint(symbols):
        text = f"the values here are never among those of the transitions, {show(tuple(symbols))}"
        site.warn(0, text)
        return
    for symbol in symbols:
        if symbol not in taken and (hint := _spelling(symbol, taken)):
            site.warn(1, f"the values here are never {show(symbol)}{hint}")


def _doubt_states(site: Site, moves: Sequence[Move], start: Value, finals: Sequence[Value]) -> None:
    states = {state for move in moves for state in move[::2]}
    if moves and start not in states:
        site.warn(2, f"no transition has the state {show(start)}{_spelling(start, states)}")
    strangers = [state for state in finals if state not in states and state != start]
    for state in strangers[:1] if moves else ():
        if (hint := _spelling(state, states - set(finals))) or strangers == finals:
            site.warn(3, f"no transition has the state {show(state)}{hint}")


def _spelling(label: Value, known: set[Value]) -> str:
    if type(label) is not str:
        return ""
    notes = did_you_mean(label, sorted(word for word in known if type(word) is str))
    return "".join(f"; {note.removeprefix('help: ')}" for note in notes)
