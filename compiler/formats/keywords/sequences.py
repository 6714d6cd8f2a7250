"""The keyword functions of automata and grammars."""

from collections.abc import Collection
from typing import TypeVar

from costnet.base.errors import InputError
from costnet.compiler.formats.keywords.parameters import Parameters, Price, priced
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.automaton_cost import ANY, Automaton
from costnet.compiler.network.constraints.grammar_cost import Grammar

_Key = TypeVar("_Key")


def _numbered(p: Parameters, what: str, count: int, field: str = "") -> int:
    if not 0 <= (number := p.whole(f"a {what}", field)) < count:
        raise InputError(f"there is no {what} {number}: this function declares {count}")
    return number


def _move(p: Parameters, states: int, may_spill: bool = False) -> tuple[int, int, int]:
    source, symbol = _numbered(p, "state", states), p.whole("a value")
    target = p.whole("a state") if may_spill else _numbered(p, "state", states)
    if min(symbol, target) < 0:
        raise InputError("a transition has a negative number")
    if target >= states:
        p.warning = (
            "a transition goes to a state that is not declared; as in toulbar2, "
            "it counts on into the states of the next value"
        )
    return source, symbol + target // states, target % states


def soft_regular(metrics: Collection[str], p: Parameters) -> ex.Expr:
    """The price of the fewest changes, or with `edit` also insertions and deletions."""
    metric, price = p.choice(metrics), p.price()
    states = p.whole("the number of states", "nb_states")
    starts, ends = (
        {_numbered(p, "state", states): 0 for _ in p.each("states", field)}
        for field in ("starts", "ends")
    )
    moves = {_move(p, states): 0 for _ in p.each("transitions", "transitions")}
    skips: dict[tuple[int, int], int] = {}
    if price is not None:
        if metric == "edit":
            skips = {(source, target): price for source, _, target in moves}
            used = {*starts, *(target for _, _, target in moves)}
            moves |= {(state, ANY, state): price for state in used}
        moves |= {(source, ANY, target): price for source, _, target in moves}
    return _cost_of(p, starts, ends, moves, skips)


def weighted_regular(p: Parameters) -> ex.Expr:
    states = p.whole("the number of states", "nb_states")
    starts, ends = (
        {_numbered(p, "state", states): p.weight("a cost") for _ in p.each("states", field)}
        for field in ("starts", "ends")
    )
    listed = p.each("transitions", "transitions")
    moves = {_move(p, states, may_spill=True): p.weight("a cost") for _ in listed}
    starts = starts or dict.fromkeys([*ends, *(source for source, _, _ in moves)], 0)
    return _cost_of(
        p, _from_zero(p, starts, 1), _from_zero(p, ends, 1), _from_zero(p, moves, len(p.slots)), {}
    )


def _from_zero(p: Parameters, weights: dict[_Key, Price], times: int) -> dict[_Key, int]:
    """Every word pays so many of them."""
    finite = {key: weight for key, weight in weights.items() if weight is not None}
    least = min([0, *finite.values()])
    p.shift += least * times
    return {key: weight - least for key, weight in finite.items()}


def _cost_of(
    p: Parameters,
    starts: dict[int, int],
    ends: dict[int, int],
    moves: dict[tuple[int, int, int], int],
    skips: dict[tuple[int, int], int],
) -> ex.Expr:
    is_free = not any([*starts.values(), *ends.values(), *moves.values()])
    pairs = {move[:2] for move in moves if move[1] != ANY}
    if is_free and not skips and len(starts) == 1 and len(pairs) == len(moves):
        swapped = {min(starts): 0, 0: min(starts)}.get
        rows = tuple((swapped(s, s), symbol, swapped(t, t)) for s, symbol, t in moves)
        accepting = tuple(sorted(swapped(state, state) for state in ends))
        return ex.requirement(ex.Global("regular", p.slots, (rows, accepting)))
    automaton = Automaton(
        tuple(starts.items()),
        tuple(ends.items()),
        tuple((*move, cost) for move, cost in moves.items()),
        tuple((*skip, cost) for skip, cost in skips.items()),
    )
    return ex.Global("automaton_cost", p.slots, automaton)


def grammar(p: Parameters) -> ex.Expr:
    metric, price = p.choice(["var", "weight"]), p.price()
    symbols = p.whole("the number of symbols", "nb_symbols")
    p.whole("the number of values", "nb_values")
    start = _numbered(p, "symbol", symbols, "start")
    leaves: list[tuple[int, int, int]] = []
    pairs: list[tuple[int, int, int, int]] = []

    def read(is_pair: bool, is_weighted: bool) -> None:
        head = _numbered(p, "symbol", symbols)
        body = [_numbered(p, "symbol", symbols) for _ in "ab"] if is_pair else [p.whole("a value")]
        weight = p.price("") if is_weighted else 0
        if weight != 0 and metric != "weight":
            raise InputError("a rule has a weight only with the metric `weight`")
        if weight is not None and is_pair:
            pairs.append((head, body[0], body[1], weight))
        elif weight is not None:
            leaves.append((head, body[0], weight))

    if p.has_fields:
        for field in ("terminals", "non_terminals"):
            for _ in p.each("rules", field):
                read(field != "terminals", metric == "weight")
    else:
        for _ in p.each("rules"):
            kind = _numbered(p, "kind of rule", 4)
            read(kind % 2 == 1, kind > 1)
    p.expect(len(p.slots) ** 3 * len(pairs) // 6)
    is_soft = metric == "var" and price is not None
    cost = ex.Global("grammar_cost", p.slots, Grammar(start, tuple(leaves), tuple(pairs), is_soft))
    return priced(cost, price) if is_soft else cost
