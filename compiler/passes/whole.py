"""Which wide formulas are better as one table each than taken apart.

Helper variables pay when they stand between many variables. Over a few, large weights or several
sums need so many helpers that eliminating those costs more than listing every assignment.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from heapq import heapify, heappop, heappush
from math import prod

from costnet.base.errors import Refusal
from costnet.base.limits import Limits
from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.functions import Formula
from costnet.compiler.passes.lower import is_wide, lower

_MOST_ENTRIES = 1 << 24  # in all the tables that are kept whole: 128 MB, or 24 Booleans
_SHARE_OF_THE_LIMIT = 8  # nor more than one part in so many of the limit on tables
_STEPS_PER_ENTRY = 32  # of those, to fill any one table
_STEPS_PER_MEANING = 4096  # Python works out a global other than a table, entry by entry


def better_whole(network: Network, limits: Limits) -> set[Formula]:
    """Formulas that share variables are judged together if those are few, and else one by one."""
    sizes = network.sizes
    wide = [f for f in network.functions if isinstance(f, Formula) and is_wide(f, sizes)]
    room = most = min(_MOST_ENTRIES, limits["table"] // _SHARE_OF_THE_LIMIT)
    few = [f for f in wide if _assignments([f], sizes) <= most]
    verdicts: dict[Hashable, bool] = {}
    whole: set[Formula] = set()

    def keep(group: Sequence[Formula]) -> bool:
        nonlocal room
        entries = sum(_assignments([f], sizes) for f in group)
        if entries > room or _assignments(group, sizes) > most:
            return False
        own = _by_themselves(group, sizes)
        key = (own.sizes, *((f.scope, f.expr) for f in own.functions if isinstance(f, Formula)))
        if key not in verdicts:
            steps = max(_steps(f.expr, [sizes[v] for v in f.scope]) for f in group)
            verdicts[key] = steps <= _STEPS_PER_ENTRY * most and _worse_apart(own, limits)
        if verdicts[key]:
            room -= entries
            whole.update(group)
        return verdicts[key]

    for group in _connected(few):
        if not keep(group) and len(group) > 1:
            for formula in group:
                keep([formula])
    return whole


def _assignments(group: Iterable[Formula], sizes: Sequence[int]) -> int:
    return prod(sizes[v] for v in {v for formula in group for v in formula.scope})


def _steps(expr: ex.Expr, shape: Sequence[int]) -> int:
    """A look-up of one variable is one step for each value, however long its list."""
    slots, operands = ex.slots(expr), ex.operands(expr)
    entries = prod(shape[at] for at in slots)
    if len(slots) < 2:
        return entries
    own = _STEPS_PER_MEANING if isinstance(expr, ex.Global) and expr.name != "table" else 0
    return own * entries + sum(entries + _steps(operand, shape) for operand in operands)


def _connected(formulas: Sequence[Formula]) -> Iterator[list[Formula]]:
    readers: dict[int, list[Formula]] = {}
    for formula in formulas:
        for v in formula.scope:
            readers.setdefault(v, []).append(formula)
    seen: set[Formula] = set()
    for first in formulas:
        group = [] if first in seen else [first]
        seen.add(first)
        for formula in group:
            for other in (other for v in formula.scope for other in readers.pop(v, ())):
                if other not in seen:
                    seen.add(other)
                    group.append(other)
        if group:
            yield group


def _by_themselves(group: Sequence[Formula], sizes: Sequence[int]) -> Network:
    places = {v: at for at, v in enumerate(dict.fromkeys(v for f in group for v in f.scope))}
    formulas = (replace(f, scope=tuple(places[v] for v in f.scope)) for f in group)
    return Network(tuple(range(sizes[v]) for v in places), (), tuple(formulas))


def _worse_apart(network: Network, limits: Limits) -> bool:
    """Whether eliminating the pieces, smallest bucket first, outgrows the whole space."""
    space = prod(network.sizes)
    try:
        pieces = lower(network, limits.at_most("table", space * len(network.functions)))
    except Refusal:  # the pieces alone are larger than the tables
        return True
    buckets = {v: {v} for v in range(len(pieces.sizes))}
    for function in pieces.functions:
        for v in function.scope:
            buckets[v].update(function.scope)

    def entries(v: int) -> int:
        return prod(pieces.sizes[u] for u in buckets[v])

    queue = [(entries(v), v) for v in buckets]
    heapify(queue)
    while queue:
        size, v = heappop(queue)
        if v in buckets and size == entries(v):
            if size > space:
                return True
            others = buckets.pop(v) - {v}
            for u in others:
                buckets[u] = (buckets[u] | others) - {v}
            for u in others:
                heappush(queue, (entries(u), u))
    return False
