"""Which columns of a table hold an array's keys: by their headers, or else by their cells."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import islice, product
from typing import NamedTuple

from costnet.base.errors import InputError
from costnet.compiler.model.data import words
from costnet.compiler.model.data.keys import member_of
from costnet.compiler.model.data.sheet import Sheet
from costnet.compiler.model.data.tables import Table
from costnet.compiler.model.members import Axis

_RANGE = re.compile(r"\w+ *\.\. *([^\W\d]\w*)(?: *- *1)?")
_TRIED = 10_000


class Slot(NamedTuple):
    """One place in an array's keys."""

    title: str  # the text of its set
    name: str = ""  # that the declaration or a loop binds there
    is_part: bool = False  # of a pair, or of a longer tuple
    axis: Axis | None = None  # None while its set is still to be read


def heads(header: str, title: str) -> bool:
    """As `Day` does for `days`, and for `1..days`."""
    return words.repeats(header, re.sub("^(?:n|num)_", "", bound_of(title)) or title)


def bound_of(title: str) -> str:
    """The name that a range ends at, if it does."""
    return found[1] if (found := _RANGE.fullmatch(title)) else ""


def named_keys(table: Table, slots: Sequence[Slot], columns: Collection[int]) -> list[int | None]:
    """For each slot, the one of these columns whose header is its own."""
    headers, titles = table.headers, [slot.title for slot in slots]
    found: list[int | None] = []
    for slot in slots:
        own = [c for c in columns if slot.name and words.spelling(headers[c]) == slot.name.lower()]
        if not own and titles.count(slot.title) == 1:
            own = [c for c in columns if heads(headers[c], slot.title)]
            own = [c for c in own if words.same_noun(headers[c], slot.title)] or own
        found.append(own[0] if len(own) == 1 and own[0] not in found else None)
    for at in range(len(slots) - 1):
        if titles[at] == titles[at + 1] and titles.count(titles[at]) == 2:
            free = [c for c in columns if c not in found[:at] + found[at + 2 :]]
            pair = words.ends([headers[c] for c in free], surely=False)
            if pair and None in found[at : at + 2]:
                found[at : at + 2] = [free[end] for end in pair]
    return found


def find_keys(
    name: str, table: Table, slots: Sequence[Slot], named: Sequence[int | None], free: list[int]
) -> list[int]:
    """`named`, made whole from the `free` columns. None at all, if the rows are in order."""
    rest = [slot for slot, column in zip(slots, named, strict=True) if column is None]
    if not rest:
        return [column for column in named if column is not None]
    free = [c for c in free if any(table.cells(c)) and not words.is_note(table.headers[c])]
    # pandas numbers its rows under an empty header.
    unheaded = [c for c in free if not table.headers[c] and _is_numeric(table, c)]
    if len(free) - len(unheaded) >= len(rest) and not isinstance(rest[0].axis, range):
        free = [c for c in free if c not in unheaded]
    free = [c for c in free if c not in unheaded or not _is_counter(table, c, rest[0].axis)]
    if len(slots) == 1:
        return _only_key(name, table, slots[0], free)
    others = iter(_several_keys(name, table, rest, free))
    return [next(others) if column is None else column for column in named]


def _only_key(name: str, table: Table, slot: Slot, free: list[int]) -> list[int]:
    def is_key(column: int) -> bool:
        return words.is_key(table.headers[column]) or heads(table.headers[column], slot.title)

    def is_distinct(column: int) -> bool:
        filled = list(filter(None, table.cells(column)))
        return len(set(filled)) == len(filled)

    if (axis := slot.axis) is None:
        found = _narrowed(free, is_key)
        if found and not is_key(found[0]):
            likely = _narrowed(_narrowed(found, is_distinct), lambda c: not _is_numeric(table, c))
            found = likely if likely == found[:1] else found
        if len(found) != 1:
            raise _undecided(name, table, [slot], found)
        return found
    found = _fitting(table, axis, free)
    found = [c for c in found if is_distinct(c) or is_key(c) or c == 0]
    found = _narrowed(found, is_key)
    if not found:
        # Names beside a range are only remarks. Beside a set they are keys that are all wrong.
        others = [c for c in free if not _is_numeric(table, c) or is_key(c)]
        return [] if isinstance(axis, range) else _narrowed(others, is_key)[:1]
    if len({tuple(table.cells(c)) for c in found}) > 1:
        raise _undecided(name, table, [slot], found)
    column, header = found[0], table.headers[found[0]]
    is_sure = not header or is_key(column) or words.is_thing(header)
    if not is_sure and _is_numeric(table, column) and table.size == len(axis):
        keys = [member_of(axis, cell) for cell in table.cells(column)]
        if keys != list(axis):
            advice = f"head it `{_heading(slot)}` if it is, and remove it if the rows are in order"
            if column > 0:
                message = f"cannot tell whether `{header}` is the index of `{name}`"
                raise table.error(message, None, column, f"help: {advice}")
            table.warn(f"`{header}` is taken for the index of `{name}`: {advice}", None, column)
    return [column]


def _several_keys(name: str, table: Table, slots: Sequence[Slot], free: list[int]) -> Sequence[int]:
    pair = words.ends([table.headers[c] for c in free], surely=True) if len(slots) == 2 else None
    free = [free[end] for end in pair] if pair else free
    options = [free if s.axis is None else _fitting(table, s.axis, free) or free for s in slots]
    tried = islice(product(*options), _TRIED)
    ways = [way for way in tried if len(set(way)) == len(way)]
    if len({frozenset(way) for way in ways}) != 1:
        raise _undecided(name, table, slots, sorted({c for way in ways for c in way}))
    if len(ways) > 1 and not pair and len({slot.title for slot in slots}) > 1:
        taken = (f"{table.title(c)} for `{s.title}`" for c, s in zip(ways[0], slots, strict=True))
        table.warn(f"`{name}` takes {' and '.join(taken)}, in order; {_naming(name, slots)}")
    return ways[0]


def _fitting(table: Table, axis: Axis, columns: Sequence[int]) -> list[int]:
    """Those that hold only members; or else mostly, so that a misspelt key is reported."""
    shares = {}
    for column in columns:
        cells = set(filter(None, table.cells(column)))
        shares[column] = sum(member_of(axis, cell) is not None for cell in cells), len(cells)
    whole = [column for column, (count, size) in shares.items() if count == size]
    most = [column for column, (count, size) in shares.items() if 2 * count >= size]
    return [c for c in most if c in whole or not whole or words.is_key(table.headers[c])]


def _narrowed(columns: list[int], test: Callable[[int], bool]) -> list[int]:
    return list(filter(test, columns)) or columns


def _is_numeric(table: Table, column: int) -> bool:
    return all(map(Sheet.is_number, filter(None, table.cells(column))))


def _is_counter(table: Table, column: int, axis: Axis | None) -> bool:
    counts = all(cell == str(row) for row, cell in enumerate(table.cells(column)))
    return counts and axis is not None and member_of(axis, 0) is None


def _heading(slot: Slot) -> str:
    return slot.title if slot.title.isidentifier() and not slot.is_part else slot.name or "index"


def _naming(name: str, slots: Sequence[Slot]) -> str:
    titles = [slot.title for slot in slots]
    if len(set(titles)) == len(titles) and all(map(str.isidentifier, titles)):
        return f"head the keys {' and '.join(f'`{title}`' for title in titles)}"
    if len(slots) == 2 and titles[0] == titles[1]:
        return "head the keys `from` and `to`"
    return f"name the axes after the headers, as in `param {name}[job in 1..n]`"


def _undecided(name: str, table: Table, slots: Sequence[Slot], found: Sequence[int]) -> InputError:
    titles = " and ".join(dict.fromkeys(f"`{slot.title}`" for slot in slots))
    if len(found) <= len(slots):
        message = f"`{name}` needs a column of keys for {titles}"
    else:
        message = f"cannot tell which of {', '.join(map(table.title, found))} are the keys of "
        message += f"`{name}`, for {titles}"
    return table.error(message, None, None, f"help: {_naming(name, slots)}")
