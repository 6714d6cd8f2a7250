"""Indexing of arrays, lists and tables, by constants or by what depends on variables."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeAlias

from costnet.base.errors import InputError, did_you_mean
from costnet.base.numbers import simplest
from costnet.compiler.model.members import Axis, Members, Record, position_in
from costnet.compiler.model.operators import choose, compare, contains
from costnet.compiler.model.records import field
from costnet.compiler.model.sparse import Sparse
from costnet.compiler.model.values import (
    NUMBERS,
    UNDEFINED,
    WHOLE,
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
from costnet.compiler.network import terms

Spend: TypeAlias = Callable[[int], None]

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
_OUTSIDE = "help: declare `outside 0` to give cells off the array a value"
_WIDEST_SPAN = 4  # times its members


class BadIndex(Exception):
    """`position` says which of the indices is at fault."""

    def __init__(self, error: InputError, position: int) -> None:
        self.error = error
        self.position = position


def index(base: Value, indices: Sequence[Value], spend: Spend, sure: bool = True) -> Value:
    """Unless the base is `sure` to be reached, a constant index out of range is only undefined."""
    if base is UNDEFINED:
        return base
    if isinstance(base, Cases):
        return each_case(base, lambda option: index(option, indices, spend, sure=False))
    if isinstance(base, Grid) and any(map(holds_pairs, indices)):
        own = indices if _has_no_rank(base) else indices[: base.rank]
        for at in (at for at, key in enumerate(own) if holds_pairs(key)):
            return _by_pair(base, indices, at, spend, sure)
    if isinstance(base, Record):
        count, found, name = 1, _by_name(base, indices[0]), "the record"
    else:
        grid = _array(base, indices)
        count, name = min(len(indices), grid.rank), grid.name
        keys = indices[:count]
        if isinstance(grid, Sparse):
            found = _in_sparse(grid, keys, spend, sure)
        else:
            found = _in_dense(grid, keys, spend, sure)
    if any(isinstance(key, Sum | Cases) for key in indices[:count]):
        found = varying(found)
    if count == len(indices):
        return found
    is_slice = any(key is WHOLE for key in indices[:count])
    if is_slice or (found is not UNDEFINED and isinstance(found, (*NUMBERS, Sum, str, Members))):
        noun = "index" if count == 1 else "indices"
        raise InputError(f"`{name}` takes {count} {noun}, not {len(indices)}")
    try:
        return index(found, indices[count:], spend, sure)
    except BadIndex as bad:
        raise BadIndex(bad.error, bad.position + count) from None


def holds_pairs(key: Value) -> bool:
    if type(key) is Cases:
        return any(map(holds_pairs, key.options))
    return type(key) is tuple and bool(key)


def _by_pair(grid: Grid, indices: Sequence[Value], at: int, spend: Spend, sure: bool) -> Value:
    """To an array, a pair is two indices."""
    before, pair, after = indices[:at], indices[at], indices[at + 1 :]
    if isinstance(pair, Cases):
        spend(len(pair.options))
        return each_case(pair, lambda one: index(grid, [*before, one, *after], spend, sure=False))
    try:
        return index(grid, [*before, *pair, *after], spend, sure)
    except BadIndex as bad:
        position = min(bad.position, max(at, bad.position - len(pair) + 1))
        raise BadIndex(bad.error, position) from None


def _by_name(record: Record, key: Value) -> Value:
    if isinstance(key, Cases):
        return each_case(key, lambda option: _by_name(record, option))
    if not isinstance(key, str):
        found = "`:`" if key is WHOLE else describe(key)
        raise BadIndex(InputError(f"a record is indexed by a field's name, not by {found}"), 0)
    return field(record, key)


def _has_no_rank(grid: Grid) -> bool:
    """An empty set may be one of pairs, so nothing says how many indices its array takes."""
    if isinstance(grid, Sparse):
        return not grid.keys
    return any(isinstance(axis, Members) and not axis for axis in grid.axes)


def _array(base: Value, indices: Sequence[Value]) -> Grid:
    grid = as_grid(base)
    if grid is not base:
        if indices[0] is WHOLE:
            notes = ["help: write a comprehension, as in `[row[j] for row in rows]`"]
            message = f"only a declared array has slices, and this is {describe(base)}"
            raise BadIndex(InputError(message, notes=notes), 0)
    elif _has_no_rank(grid) and (len(indices) > grid.rank or any(k is WHOLE for k in indices)):
        return Sparse.empty(grid, max(grid.rank, len(indices)))
    return grid


def _in_dense(grid: Grid, keys: Sequence[Value], spend: Spend, sure: bool) -> Value:
    keys = [*keys, *[WHOLE] * (grid.rank - len(keys))]
    kept = [axis for axis, key in zip(grid.axes, keys, strict=True) if key is WHOLE]
    missing = UNDEFINED if grid.outside is None else grid.outside
    if kept and grid.outside is not None:
        missing = Grid(grid.name, kept, lambda _: grid.outside, grid.outside)

    def descend(first: int, positions: tuple[int | None, ...]) -> Value:
        if (depth := len(positions)) == grid.rank:
            return grid.across(positions) if kept else grid.entry(first)
        axis = grid.axes[depth]
        if keys[depth] is WHOLE:
            return descend(0, (*positions, None))

        def at(label: Value) -> Value:
            if (position := position_in(axis, label)) is None:
                return missing
            return descend(first * len(axis) + position, (*positions, position))

        return _by_key(keys[depth], depth, axis, at, missing, spend)

    for depth, key in enumerate(keys):
        _check(grid, depth, key, sure)
    return descend(0, ())


def _in_sparse(grid: Sparse, keys: Sequence[Value], spend: Spend, sure: bool) -> Value:
    """A slice has the entries that agree with its indices, however few, so it is never missing."""
    keys = [*keys, *[WHOLE] * (grid.rank - len(keys))]
    kept = sum(key is WHOLE for key in keys)
    missing = UNDEFINED if grid.outside is None else grid.outside
    missing = Sparse.empty(grid, kept) if kept else missing
    unknown = [depth for depth, key in enumerate(keys) if isinstance(key, Sum | Cases)]
    for depth, key in enumerate(keys):
        if key is not WHOLE and depth not in unknown:
            _check_kind(key, depth)

    def descend(labels: list[Value], waiting: Sequence[int]) -> Value:
        if not waiting:
            if kept:
                return grid.agreeing(labels)
            position = grid.positions.get(tuple(labels))
            return missing if position is None else grid.entry(position)
        depth = waiting[0]
        axis = grid.agreeing(labels).axes[sum(label is WHOLE for label in labels[:depth])]

        def at(label: Value) -> Value:
            if position_in(axis, label) is None:
                return missing
            return descend([*labels[:depth], label, *labels[depth + 1 :]], waiting[1:])

        return _by_key(keys[depth], depth, _spanned(axis), at, missing, spend)

    found = descend([WHOLE if d in unknown else key for d, key in enumerate(keys)], unknown)
    if found is UNDEFINED and sure and not unknown:
        raise _no_entry(grid, tuple(keys))
    return found


def _spanned(axis: Axis) -> Axis:
    """A range with few gaps is one element to an engine, where a set is a test for each member."""
    if not axis or not all(type(label) is int for label in axis):
        return axis
    span = range(min(axis), max(axis) + 1)
    return span if size_of(span) <= _WIDEST_SPAN * len(axis) else axis


def _no_entry(grid: Sparse, key: tuple[Value, ...]) -> NoValue:
    notes = [
        note
        for axis, label in zip(grid.axes, key, strict=True)
        if isinstance(label, str) and position_in(axis, label) is None
        for note in did_you_mean(label, (word for word in axis if isinstance(word, str)))
    ]
    if key[::-1] in grid.positions:
        notes = [f"it has one for {show(key[::-1])}, and the order counts"]
    return NoValue(f"`{grid.name}` has no entry for {show(key)}", notes=notes or [_OUTSIDE])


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
        notes = ["help: for several entries, write `[x[i] for i in ...]`, or `:` for a whole axis"]
        notes *= isinstance(key, range | Members)
        raise BadIndex(InputError(f"{describe(key)} cannot be an index", notes=notes), depth)


def _check(grid: Grid, depth: int, key: Value, sure: bool) -> None:
    axis = grid.axes[depth]
    if key is WHOLE or isinstance(key, Sum | Cases):
        return
    _check_kind(key, depth)
    if not sure or grid.outside is not None or position_in(axis, key) is not None:
        return
    ordinal = _ORDINALS[depth] if depth < len(_ORDINALS) else f"{depth + 1}th"
    notes: tuple[str, ...] = (_OUTSIDE,)
    if isinstance(key, str):
        notes = did_you_mean(key, (member for member in axis if isinstance(member, str)))
    elif " " in grid.name:
        notes = ("a list counts from 0",) * isinstance(axis, range)
    if isinstance(axis, Members) and not axis and " " not in grid.name:
        notes += ("help: if that empty set is one of pairs, declare the axis as `(a, b) in ...`",)
    where = f"{grid.name}'s {ordinal} dimension, {show(axis)}"
    raise BadIndex(NoValue(f"index {show(key)} is outside {where}", notes=notes), depth)


def _by_key(
    key: Value, depth: int, axis: Axis, at: Callable[[Value], Value], missing: Value, spend: Spend
) -> Value:
    """`at` gives what one constant finds."""
    if isinstance(key, Cases):
        spend(len(key.options))
        return each_case(key, lambda option: _by_key(option, depth, axis, at, missing, spend))
    if isinstance(key, Sum):
        return _by_number(key, axis, at, missing, spend)
    _check_kind(key, depth)
    return at(key)


def _by_number(
    key: Sum, axis: Axis, at: Callable[[Value], Value], missing: Value, spend: Spend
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
