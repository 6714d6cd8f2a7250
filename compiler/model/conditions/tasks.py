"""`no_overlap` and `cumulative`: tasks that share a resource."""

from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

from costnet.base.errors import InputError
from costnet.compiler.model.codes import where_present
from costnet.compiler.model.conditions.arguments import Site, outcome, unguarded
from costnet.compiler.model.context import Context
from costnet.compiler.model.values import (
    NUMBERS,
    UNDEFINED,
    Cases,
    Grid,
    NoValue,
    Sum,
    Value,
    describe,
    each_case,
    scaled,
)
from costnet.compiler.network import expressions as ex
from costnet.compiler.network import terms
from costnet.compiler.network.terms import Term


class _Task(NamedTuple):
    present: Term
    start: Term
    duration: Term
    use: Term


def no_overlap(items: Iterable[Value], context: Context) -> Value:
    listed = list(items)
    tasks, _ = _tasks("no_overlap", listed, ("start", "duration"), 1)
    operands = [operand for task in tasks for operand in task[:3]]
    return outcome(terms.applied(ex.Global("no_overlap", ()), operands), listed)


def cumulative(site: Site, items: Value, capacity: Value) -> Term:
    listed = site.items(0, items, "a list of tasks, each (start, duration, use)")
    if not isinstance(capacity, (*NUMBERS, Sum)):
        raise site.wrong(1, "a number as its capacity", capacity)
    is_infinite = isinstance(capacity, float)
    fields = ("start", "duration", "use")
    tasks, limit = _tasks("cumulative", listed, fields, 0 if is_infinite else capacity)
    operands = [operand for task in tasks for operand in task]
    if is_infinite:
        return terms.provided(terms.defined(operands), capacity == inf)
    if not tasks and limit.op != "const":
        return terms.test("compare", (limit, terms.constant(0)), ">=")
    return terms.applied(ex.Global("cumulative", ()), [limit, *operands])


def _tasks(
    name: str, items: Sequence[Value], fields: Sequence[str], capacity: Value
) -> tuple[list[_Task], Term]:
    """Those that can matter, and the capacity. Times have one scale, and uses another."""
    guards = [unguarded(item) for item in items]
    rows = [[_field(name, item, fields, at) for at in range(len(fields))] for _, item in guards]
    times, _ = scaled([time for row in rows for time in row[:2]])
    (limit, *uses), _ = scaled([capacity, *(row[2] if row[2:] else 1 for row in rows)])
    tasks = []
    for (present, _), *parts in zip(guards, times[::2], times[1::2], uses, strict=True):
        task = _Task(present, *(where_present(present, part) for part in parts))
        is_idle = task.duration.high <= 0 or task.use.low == task.use.high == 0
        if not is_idle or not all(part.total for part in task):
            tasks.append(task)
    return tasks, limit


def _field(name: str, task: Value, fields: Sequence[str], at: int, sure: bool = True) -> Value:
    """An `inf` forbids, and is a mistake if it is `sure` to be met."""
    if task is UNDEFINED:
        return task
    if isinstance(task, Cases):
        return each_case(task, lambda option: _field(name, option, fields, at, sure=False))
    if not isinstance(task, tuple | Grid) or len(task) != len(fields):
        wanted = f"each task to be ({', '.join(fields)})"
        raise InputError(f"`{name}` needs {wanted}, not {describe(task)}")
    return _finite(tuple(task)[at], fields[at], sure)


def _finite(value: Value, field: str, sure: bool) -> Value:
    if isinstance(value, Cases):
        return each_case(value, lambda option: _finite(option, field, sure=False))
    if not isinstance(value, (*NUMBERS, Sum)):
        raise InputError(f"a task's {field} must be a number, not {describe(value)}")
    if isinstance(value, float) and sure:
        raise NoValue(f"a task's {field} cannot be `{value}`")
    return UNDEFINED if isinstance(value, float) else value
