"""Indexing of arrays, lists and tables, by constants or by what depends on variables."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from costnet.base.errors import InputError, did_you_mean
from costnet.base.numbers import simplest
from costnet.compiler.model import terms
from costnet.compiler.model.members import Axis, Members, position_in
from costnet.compiler.model.operators import choose, compare, contains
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
    is_member,
    select,
    show,
    size_of,
    total,
    varying,
)

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")


class BadIndex(Exception):
    """`position` says which of the indices is at fault."""

    def __init__(self, error: InputError, position: int) -> None:
        self.error = error
        self.position = position


def index(
    base: Value, indices: Sequence[Value], spend: Callable[[int], None], sure: bool = True
) -> Value:
    """Unless the base is `sure` to be reached, a constant index out of range is only undefined."""
    if base is UNDEFINED:
        return base
    if isinstance(base, Cases):
        return each_case(base, lambda option: index(option, indices, spend, sure=False))
    grid = as_grid(base)
    count = min(len(indices), len(grid.axes))
    missing = UNDEFINED if grid.outside is None else grid.outside
    if count < len(grid.axes) and grid.outside is not None:
        missing = Grid(grid.name, grid.axes[count:], lambda _: grid.outside, grid.outside)

    def descend(depth: int, first: int) -> Value:
        if depth == count:
            return grid.entry(first) if count == len(grid.axes) else grid.part(first, count)
        axis = grid.axes[depth]

        def at(key: Value) -> Value:
            if isinstance(key, Cases):
                spend(len(key.options))
                return each_case(key, at)
            if isinstance(key, Sum):
                return _by_number(key, axis, at, missing, spend)
            _check_kind(key, depth)
            position = position_in(axis, key)
            return missing if position is None else descend(depth + 1, first * len(axis) + position)

        return at(indices[depth])

    for depth, key in enumerate(indices[:count]):
        _check(grid, depth, key, sure)
    found = descend(0, 0)
    if any(isinstance(key, Sum | Cases) for key in indices[:count]):
        found = varying(found)
    if count == len(indices):
        return found
    if found is not UNDEFINED and isinstance(found, (*NUMBERS, Sum, str, Members)):
        noun = "index" if count == 1 else "indices"
        raise InputError(f"`{grid.name}` takes {count} {noun}, not {len(indices)}")
    return index(found, indices[count:], spend, sure)


def as_grid(base: Value) -> Grid:
    if isinstance(base, Grid):
        return base
    if isinstance(base, dict):
        return Grid("the table", [Members(base)], list(base.values()).__getitem__)
    if isinstance(base, range) and size_of(base) < 2**62:
        return Grid("the range", [range(len(base))], base.__getitem__)
    if not isinstance(base, tuple):
        raise InputError(f"{describe(base)} cannot be indexed")
    return Grid("the list", [range(len(base))], base.__getitem__)


def _check_kind(key: Value, depth: int) -> None:
    if isinstance(key, range | Members) or not is_member(key):
        raise BadIndex(InputError(f"{describe(key)} cannot be an index"), depth)


def _check(grid: Grid, depth: int, key: Value, sure: bool) -> None:
    axis = grid.axes[depth]
    if isinstance(key, Sum | Cases):
        return
    _check_kind(key, depth)
    if not sure or grid.outside is not None or position_in(axis, key) is not None:
        return
    ordinal = _ORDINALS[depth] if depth < len(_ORDINALS) else f"{depth + 1}th"
    notes: tuple[str, ...] = ("help: declare `outside 0` to give cells off the array a value",)
    if isinstance(key, str):
        notes = did_you_mean(key, (member for member in axis if isinstance(member, str)))
    elif " " in grid.name:
        notes = ("a list counts from 0",) * isinstance(axis, range)
    where = f"{grid.name}'s {ordinal} dimension, {show(axis)}"
    raise BadIndex(NoValue(f"index {show(key)} is outside {where}", notes=notes), depth)


def _by_number(
    key: Sum, axis: Axis, at: Callable[[Value], Value], missing: Value, spend: Callable[[int], None]
) -> Value:
    """Only the entries that the index can reach join the term's scope."""
    term, scale = key.scaled()
    if term.op == "lookup":
        spend(len(term.payload))
        return select(term.operands[0], [at(simplest(Fraction(v, scale))) for v in term.payload])
    if isinstance(axis, range) and scale == 1:
        reached = range(max(term.low, axis.start), min(term.high + 1, axis.stop))
        spend(size_of(reached))
        selector = total([(1, key), (-1, reached.start)]).scaled()[0]
        inside = select(selector, [at(member) for member in reached])
        if missing is UNDEFINED or (term.low in reached and term.high in reached):
            return inside
        return choose(contains(reached, key), inside, missing)
    spend(len(axis))
    numbers = [member for member in axis if isinstance(member, int | Fraction)]
    members = [member for member in numbers if term.low <= member * scale <= term.high]
    tests = [compare("==", key, member) for member in members]
    found = [test for test in tests if not isinstance(test, bool)]
    selector = terms.linear([*range(1, len(found) + 1), 0], [*found, term], 0)
    return select(selector, [missing, *map(at, members)])
