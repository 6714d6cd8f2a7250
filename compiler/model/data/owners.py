"""Whether data that is given for one parameter is read by its headers.

It is only where the plain layouts, which need no headers, could make no sense of it.
"""

from collections.abc import Mapping, Sequence

from costnet.compiler.model.data import words
from costnet.compiler.model.data.headers import Claim, Headers
from costnet.compiler.model.data.key_columns import Slot, heads, named_keys
from costnet.compiler.model.data.sheet import Sheet
from costnet.compiler.model.data.tables import Headed, Table
from costnet.grammar import tree


def is_column(node: tree.Param, table: Table, own: int, slots: Sequence[Slot]) -> bool:
    """For an array, whose name heads the column `own`."""
    width, rank = len(table.headers), len(slots)
    keys = named_keys(table, slots, set(range(width)) - {own})
    is_named = None not in keys
    if any(slot.is_part for slot in slots) or node.kind or node.clauses:
        return is_named or own > 0  # a matrix may have the name in its corner
    if not isinstance(table, Headed):
        return is_named and all(key is not None and key >= table.levels for key in keys)
    if is_named:
        return (width, own) != (rank + 1, rank)
    return width > rank + 1 and rank != 2 and (rank, table.size) != (1, 1)


def is_keyed(
    node: tree.Param, table: Table, claims: Mapping[str, Claim], headers: Headers, is_axis: bool
) -> bool:
    """For a set or a list. `claims` are those of the arrays over it."""
    slots, width = headers.slots(node, table), len(table.headers)
    keys, is_sheet = named_keys(table, slots, range(width)), isinstance(table, Headed)
    if claims:
        return width > 1 and (table.size > 0 or None not in keys)
    if len(slots) == 1:
        if not is_axis or not table.size or width == 1:
            return is_axis and not is_sheet
        return keys != [None] or any(map(words.is_key, table.headers))
    if is_sheet and not _has_header(table, slots, headers):
        return False
    if is_axis or width != len(slots):
        return width >= len(slots)
    has_numbers = any(Sheet.is_number(cell) for c in range(width) for cell in table.cells(c))
    return is_sheet and not has_numbers and (None in keys or keys == list(range(width)))


def _has_header(table: Table, slots: Sequence[Slot], headers: Headers) -> bool:
    """Above rows of text, which may look just like it."""
    below = {cell for column in range(len(table.headers)) for cell in table.cells(column)}
    if not below or not below.isdisjoint(filter(None, table.headers)):
        return False
    names = [name for name in (*headers.sets, *(slot.name for slot in slots)) if len(name) > 2]
    usual = [h for h in table.headers if words.is_heading(h) or any(heads(h, n) for n in names)]
    return len(usual) >= len(slots) or words.ends(table.headers, surely=True) is not None
