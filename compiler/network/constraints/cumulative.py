"""At no time do the running tasks use more than the capacity, not even when none runs.

The operands are the capacity, and then (present, start, duration, use) for each task. A task runs
while `start <= time < start + duration`. A use may be negative.
"""

from collections.abc import Sequence
from itertools import accumulate, combinations

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import Parts, all_of, total
from costnet.compiler.network.constraints.tasks import Task, apart, task

# Sums over time are tighter, so there may be so many of them for each moment that they replace.
_TIMES_AS_ROWS = 20
_TIMES_AS_TABLES = 2


def value(operands: Sequence[int], _: None) -> int:
    changes = []
    for at in range(1, len(operands), 4):
        present, start, duration, use = operands[at : at + 4]
        if present and duration > 0:
            changes += [(start, use), (start + duration, -use)]
    # At one time the falls sort first, so no sum on the way passes the loads before and after.
    return max(accumulate((change for _, change in sorted(changes)), initial=0)) <= operands[0]


def expression(operands: Sequence[ex.Expr], _: None, parts: Parts) -> ex.Expr:
    """The load fits at each time of the horizon, or at each moment when it may rise."""
    capacity, uses = operands[0], _uses(operands, parts)
    moments = [own.start for own, use in uses if parts.bounds(use).high > 0]
    moments += [own.end for own, use in uses if parts.bounds(use).low < 0]
    first = min((parts.bounds(moment).low for moment in moments), default=0)
    last = max((parts.bounds(moment).high for moment in moments), default=-1)
    if last - first < (_TIMES_AS_TABLES if parts.tabular else _TIMES_AS_ROWS) * len(moments):
        moments = [ex.Const(time) for time in range(first, last + 1)]
    parts.expect(len(moments) * len(uses))
    fits = (
        parts.at_most(_load(uses, moment, parts), capacity) for moment in dict.fromkeys(moments)
    )
    return all_of((parts.at_most(ex.ZERO, capacity), *fits))


def impose(operands: Sequence[ex.Expr], _: None, parts: Parts) -> None:
    """Two tasks that never fit together also get a rule of their own, which prunes sooner."""
    parts.require(expression(operands, None, parts))
    most = parts.bounds(operands[0]).high
    least = [(own, parts.bounds(use).low) for own, use in _uses(operands, parts)]
    if parts.tabular and all(use >= 0 for _, use in least):
        for (one, first), (other, second) in combinations(least, 2):
            if first + second > most:
                parts.require(apart(one, other, parts))


def _uses(operands: Sequence[ex.Expr], parts: Parts) -> list[tuple[Task, ex.Expr]]:
    uses = (
        (task(operands[at : at + 3], parts), operands[at + 3]) for at in range(1, len(operands), 4)
    )
    return [(own, use) for own, use in uses if ex.ZERO not in (own.runs, use)]


def _load(uses: Sequence[tuple[Task, ex.Expr]], time: ex.Expr, parts: Parts) -> ex.Expr:
    terms: list[tuple[int, ex.Expr]] = []
    for (runs, start, end), use in uses:
        begun = parts.at_most(start, time)
        running = all_of((runs, begun, ex.ONE if start == time else parts.less(time, end)))
        if isinstance(use, ex.Const):
            terms.append((use.value, running))
        elif running != ex.ZERO:
            terms.append((1, use if running == ex.ONE else ex.If(running, use, ex.ZERO)))
    return total(terms)
