"""Fits what was given for a parameter to the axes that the model declares."""

from collections.abc import Iterable, Iterator, Sequence
from math import prod
from typing import Any

from costnet.base.errors import InputError, Span
from costnet.compiler.model.data import arrays, labels, sparse, totals
from costnet.compiler.model.data.frames import Labelled
from costnet.compiler.model.data.given import Given
from costnet.compiler.model.data.keys import (
    as_labels,
    entry_name,
    is_label,
    known_labels,
    required_member,
)
from costnet.compiler.model.data.lists import read_list
from costnet.compiler.model.data.sheet import Sheet
from costnet.compiler.model.members import Axis, Members, Record, field_name
from costnet.compiler.model.values import Grid, describe, show, size_of


def fit(
    name: str, given: Given, axes: Sequence[Axis], titles: Sequence[str], fill: Any, of_sets: bool
) -> list[Any]:
    """The entries, last axis fastest. `fill`, unless None, stands for those that are left out."""
    if not isinstance(given.value, Sheet):
        found = _nested(name, given.value, axes, titles, (), fill, given.span)
        if given.span is not None:  # only Python gives series and frames
            return list(found)
        return [labels.listed(name, entry, of_sets) for entry in found]
    if not axes:
        return [read_list(name, given.value, of_sets)]
    if of_sets:
        raise InputError(f"`{name}` is an array of sets, which JSON or TOML can give", given.span)
    return arrays.read_array(name, given.value, axes, titles, fill)


def as_members(name: str, value: Any, span: Span | None) -> Axis:
    if isinstance(value, range | Members):
        return value
    if not isinstance(value, tuple) or not all(map(is_label, value)):
        raise InputError(f"`{name}` must be a set or a list, not {describe(value)}", span)
    members = Members(value)
    if len(members) < len(value):
        repeated = next(item for at, item in enumerate(value) if members.positions[item] != at)
        raise InputError(f"`{name}` lists {show(repeated)} twice", span)
    return members


def as_records(name: str, value: Any, span: Span | None) -> tuple[Record, ...]:
    """From a list of tables with the same keys, as a default is."""
    note = 'help: write a list such as `[{"nurse": "Ann", "day": 1}]`'
    if not isinstance(value, tuple):
        raise InputError(f"`{name}` must be a list of records, not {describe(value)}", span, [note])
    records = []
    for item in value:
        if isinstance(item, dict) and all(isinstance(key, str) for key in item):
            item = Record(tuple(map(field_name, item)), tuple(item.values()))
        if not isinstance(item, Record):
            raise InputError(f"`{name}` holds {describe(item)}, which is no record", span, [note])
        records.append(item)
        if len(set(item.names)) < len(item.names):
            raise InputError(f"a record of `{name}` has one field in two spellings", span)
        if odd := set(item.names) ^ set(records[0].names):
            raise InputError(f"only some records of `{name}` have the field `{min(odd)}`", span)
    return tuple(records)


def respelt(members: Any, sets: Iterable[Axis]) -> Any:
    """A set of tuples, each part of them spelt as the set spells it that has all of that part."""
    if not isinstance(members, tuple) or {type(member) for member in members} != {tuple}:
        return members
    if len(set(map(len, members))) > 1 or not is_label(members):
        return members
    known = list(sets)
    columns = [known_labels(list(map(str, c)), c, known) for c in zip(*members, strict=True)]
    return tuple(zip(*columns, strict=True))


def members_from(
    given: Given, titles: Sequence[str], known: Sequence[Any], widths: Sequence[int], name: str
) -> Any:
    """The keys that the data has along the axes titled `name`, or None if it has none.

    `widths` says how many parts the members of each axis are known to have.
    """
    if isinstance(given.value, InputError):
        raise given.value
    if isinstance(given.value, Sheet):
        given.value.refuse_faults()
    if len(titles) == 1 and widths[0] == 1:
        widths = [sparse.key_width(given.value)]
    if max(widths) > 1:
        return sparse.members_from(given, titles, widths, name)
    sheet = given.value if isinstance(given.value, Sheet) else None
    if sheet:
        axes = [axis if isinstance(axis, range | Members) else None for axis in known]
        found, rows = arrays.keyed_values(sheet, titles, axes)
    else:
        found = list(_keyed_values(given.value, titles))
    keys: list[Any] = []
    is_table = isinstance(given.value, Sheet | Labelled)
    for depth in (depth for depth, title in enumerate(titles) if title == name):
        firsts, slices = totals.slices(found, depth)
        own = list(firsts)
        if (at := totals.named_total(own, slices, trusting=is_table)) is not None:
            raise InputError(
                f"{show(own[at])} looks like a total, not like a member of `{name}`",
                sheet.span(rows[firsts[own[at]]]) if sheet else given.span,
                [f"help: remove it, or give `{name}` as well if it is a member"],
            )
        if sheet and totals.ends_in_sum(slices):
            sheet.warn(rows[firsts[own[-1]]], totals.doubt(f"`{own[-1]}`"))
        keys += [key for key in own if key or not sheet]
    return tuple(dict.fromkeys(as_labels(keys))) or None


def _keyed_values(
    value: Any, titles: Sequence[str], path: tuple[Any, ...] = ()
) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Each innermost value after its keys. A place in a list is a `Position`, which is no key."""
    rest = titles[len(path) :]
    if rest and isinstance(value, Labelled) and labels.names_members(value):
        value = labels.keyed(value, rest, [None] * len(rest))
    if not (rest and isinstance(value, dict | tuple) and value):
        yield path, value
    elif _is_keyed_by_tuples(value, len(rest)):
        yield from (((*path, *key), item) for key, item in dict(value).items())
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _keyed_values(item, titles, (*path, key))
    else:
        for at, item in enumerate(value):
            yield from _keyed_values(item, titles, (*path, totals.Position(at)))


def _is_keyed_by_tuples(value: Any, rank: int) -> bool:
    keys = list(value) if isinstance(value, dict) and rank > 1 else []
    return bool(keys) and all(isinstance(key, tuple) and len(key) == rank for key in keys)


def _nested(
    name: str,
    value: Any,
    axes: Sequence[Axis],
    titles: Sequence[str],
    keys: tuple[Any, ...],
    fill: Any,
    span: Span | None,
) -> Iterator[Any]:
    if not axes:
        yield value
        return
    axis = axes[0]
    if isinstance(value, Labelled):
        value = labels.keyed(value, titles, axes)
    if _is_keyed_by_tuples(value, len(axes)):
        flat, value = value, {}
        for (first, *rest), item in flat.items():
            value.setdefault(first, {})[tuple(rest) if len(rest) > 1 else rest[0]] = item
    if isinstance(value, dict):
        by_member = {required_member(name, axis, key, span): item for key, item in value.items()}
        if len(by_member) < len(value):
            raise InputError(f"{entry_name(name, keys)} has one key in two spellings", span)
        parts = [by_member.get(member) for member in axis]
    elif isinstance(value, tuple | range | Grid):
        if size_of(value) != len(axis):
            counts = f"{size_of(value)} entries, but {show(axis)} has {len(axis)}"
            raise InputError(f"{entry_name(name, keys)} has {counts}", span)
        parts = list(value)
    elif keys or isinstance(value, Members):
        wanted = f"a list or an object over {show(axis)}"
        raise InputError(f"{entry_name(name, keys)} must be {wanted}, not {describe(value)}", span)
    else:
        yield from [value] * prod(map(len, axes))
        return
    for member, part in zip(axis, parts, strict=True):
        if part is not None:
            yield from _nested(name, part, axes[1:], titles[1:], (*keys, member), fill, span)
        elif fill is not None:
            yield from [fill] * prod(map(len, axes[1:]))
        else:
            raise InputError(f"{entry_name(name, (*keys, member))} is missing", span)
