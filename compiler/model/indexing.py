"""Indexing of arrays, lists and tables, by constants or by what depends on variables."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from costnet.compiler.model import terms
from costnet.compiler.model.members import Axis, Members, position_in
from costnet.compiler.model.operators import choose, compare, contains
from costnet.compiler.model.values import (
    UNDEFINED,
    Cases,
    Grid,
    Guarded,
    Sum,
    Value,
    describe,
    each_case,
    is_constant,
    select,
    show,
    size_of,
    total,
)
from costnet.grammar.errors import InputError, did_you_mean
from costnet.grammar.numbers import simplest

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")


class BadIndex(InputError):
    """`position` says which of the indices is at fault."""

    position = 0


def index(
    base: Value, indices: Sequence[Value], spend: Callable[[int], None], sure: bool = True
) -> Value:
    """Unless the base is `sure` to be reached, a constant index out of range is only undefined."""
    if isinstance(base, Cases):
        return each_case(base, lambda option: index(option, indices, spend, sure=False))
    grid = _as_grid(base)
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
            position = position_in(axis, key)
            return missing if position is None else descend(depth + 1, first * len(axis) + position)

        return at(indices[depth])

    for depth, key in enumerate(indices[:count]):
        _check(grid, depth, key, sure)
    found = descend(0, 0)
    if count == len(indices) or found is UNDEFINED:
        return found
    if not isinstance(found, Cases | tuple | dict | Grid | range):
        noun = "index" if count == 1 else "indices"
        raise InputError(f"`{grid.name}` takes {count} {noun}, not {len(indices)}")
    return index(found, indices[count:], spend, sure)


def _as_grid(base: Value) -> Grid:
    if isinstance(base, Grid):
        return base
    if isinstance(base, dict):
        return Grid("the table", [Members(base)], list(base.values()).__getitem__)
    if isinstance(base, range) and size_of(base) < 2**62:
        return Grid("the range", [range(len(base))], base.__getitem__)
    if not isinstance(base, tuple):
        raise InputError(f"{describe(base)} cannot be indexed")
    if len(base) < 1000 and any(isinstance(item, Guarded) for item in base):
        raise InputError("a list whose filter depends on variables cannot be indexed")
    return Grid("the list", [range(len(base))], base.__getitem__)


def _check(grid: Grid, depth: int, key: Value, sure: bool) -> None:
    axis = grid.axes[depth]
    if isinstance(key, Sum | Cases):
        return
    if not is_constant(key) or isinstance(key, Grid | dict | range | Members):
        error = BadIndex(f"{describe(key)} cannot be an index")
    elif not sure or grid.outside is not None or position_in(axis, key) is not None:
        return
    else:
        ordinal = _ORDINALS[depth] if depth < len(_ORDINALS) else f"{depth + 1}th"
        notes: tuple[str, ...] = ("help: declare `outside 0` to give cells off the array a value",)
        if isinstance(key, str):
            notes = did_you_mean(key, (member for member in axis if isinstance(member, str)))
        elif " " in grid.name:
            notes = ("a list counts from 0",) * isinstance(axis, range)
        where = f"{grid.name}'s {ordinal} dimension, {show(axis)}"
        error = BadIndex(f"index {show(key)} is outside {where}", notes=notes)
    error.position = depth
    raise error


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
