"""Which member of an axis a key names, and which axis a title names."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from costnet.base.errors import InputError, Span, did_you_mean
from costnet.base.numbers import read_decimal
from costnet.compiler.model.data.words import is_total, same_noun
from costnet.compiler.model.members import Axis, Members
from costnet.compiler.model.values import show


def member_of(axis: Axis, key: Any) -> Any:
    """The member that a key names, or None. Keys in files are text, also those of numbers."""
    for spelling in (key, read_decimal(key.replace(",", ".")) if isinstance(key, str) else None):
        if isinstance(axis, Members) and spelling in axis.positions:
            return axis.items[axis.positions[spelling]]
        if isinstance(axis, range) and type(spelling) is int and spelling in axis:
            return spelling
    return None


def all_members(keys: Iterable[Any], axis: Axis | None) -> bool:
    return axis is not None and all(member_of(axis, key) is not None for key in keys)


def required_member(name: str, axis: Axis, key: Any, span: Span | None, *notes: str) -> Any:
    if (member := member_of(axis, key)) is None:
        words = (
            (word for word in axis if isinstance(word, str)) if isinstance(axis, Members) else ()
        )
        message = f"{show(key)} is not an index of `{name}`, which takes {show(axis)} here"
        if isinstance(key, str) and is_total(key):
            notes = ("help: a total is not data; delete it, or move it to a sheet of its own",)
        raise InputError(message, span, (*did_you_mean(str(key), words), *notes))
    return member


def known_labels(keys: Sequence[Any], labels: Sequence[Any], sets: Iterable[Axis]) -> Sequence[Any]:
    """The labels, unless the only sets that have all these keys spell them otherwise.

    A column that holds only 1 and 2 is text if its set is "1", "2" and "spare".
    """
    distinct = dict(zip(keys, labels, strict=True))
    spellings = []
    for axis in sets:
        if all_members(distinct, axis):
            spellings.append({key: member_of(axis, key) for key in distinct})
    return labels if distinct in spellings or not spellings else [spellings[0][k] for k in keys]


def as_labels(keys: Sequence[Any]) -> Sequence[Any]:
    """Keys that are all whole numbers, plainly written, are numbers."""

    def is_whole(key: Any) -> bool:
        digits = key.removeprefix("-") if isinstance(key, str) else ""
        return digits.isascii() and digits.isdigit() and len(key) < 19 and str(int(key)) == key

    if all(map(is_whole, keys)):
        return [int(key) for key in keys]
    return [str(key) if isinstance(key, str) else key for key in keys]  # a `Cell` is no label


def is_label(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(is_label, value))
    return isinstance(value, int | Fraction | str)


def entry_name(name: str, keys: Sequence[Any]) -> str:
    return f"`{name}[{', '.join(map(show, keys))}]`" if keys else f"`{name}`"


def axis_order(names: Sequence[Any], titles: Sequence[str]) -> list[int]:
    """For each axis, which of the names is its own. The rest keep their order."""
    found = [
        [at for at, name in enumerate(names) if isinstance(name, str) and same_noun(name, title)]
        for title in titles
    ]
    own = [ats[0] if len(ats) == 1 and found.count(ats) == 1 else None for ats in found]
    own = [at if own.count(at) == 1 else None for at in own]
    others = (at for at in range(len(names)) if at not in own)
    return [next(others) if at is None else at for at in own]
