"""A table's rows as records. Only a field that the model reads can be at fault."""

from collections.abc import Mapping, Sequence
from typing import Any

from costnet.base.errors import InputError, did_you_mean
from costnet.compiler.model.data import words
from costnet.compiler.model.data.key_columns import heads
from costnet.compiler.model.data.keys import all_members, member_of
from costnet.compiler.model.data.sheet import Sheet
from costnet.compiler.model.data.tables import Table
from costnet.compiler.model.data.uses import Uses
from costnet.compiler.model.members import Axis, Members, Record, field_name


def field_columns(table: Table, uses: Uses) -> dict[str, list[int]]:
    """By field. `Weight (kg)` is the field `weight` if the model reads that."""
    read = {words.spelling(field): field for field in sorted(uses.read)}
    exact = set(map(field_name, table.headers))
    found: dict[str, list[int]] = {}
    for column, header in enumerate(table.headers):
        field = field_name(header)
        if field not in uses.read and (meant := read.get(words.spelling(header))):
            field = field if meant in exact else meant
        if field:
            found.setdefault(field, []).append(column)
    return found


def read_records(name: str, table: Table, uses: Uses, sets: Mapping[str, Axis]) -> Any:
    fields = field_columns(table, uses)
    needed = uses.fields.get(name, set())
    for field in sorted(needed - fields.keys()):
        notes = (*did_you_mean(field, fields), f"its columns are {', '.join(fields)}")
        raise table.error(f"`{name}` has no column for the field `{field}`", None, None, *notes)
    # A field that is read only in loops over other records is not read here.
    elsewhere = set[str]().union(*(own for over, own in uses.fields.items() if over.isidentifier()))
    read = needed | (uses.read - elsewhere) | uses.fields.get("", set())
    columns = []
    for field, (column, *others) in fields.items():
        if field in read and others:
            message = f"{table.title(column)} and {table.title(others[0])} are both `{field}`"
            raise table.error(message, None, others[0])
        links = uses.links.get(field, ())
        own = [axis for title, axis in sets.items() if title in links or heads(field, title)]
        if field in read:
            _check(name, table, column, own, sets)
        columns.append(_values(table, column, own, field in read))
    table.refuse_last_total(name, [fields[field][0] for field in sorted(read & fields.keys())])
    names = tuple(fields)
    return tuple(Record(names, values) for values in zip(*columns, strict=True))


def _values(table: Table, column: int, own: Sequence[Axis], is_read: bool) -> list[Any]:
    """A cell that names a member of the field's own set is that member."""
    cells = table.cells(column)
    is_code = any(map(words.is_code, cells))
    values: dict[tuple[str, type], Any] = {}
    found = []
    for row, cell in enumerate(cells):
        if (key := (cell, type(getattr(cell, "value", None)))) not in values or key[1] in (
            tuple,
            dict,
        ):
            members = (m for axis in own if (m := member_of(axis, cell)) is not None)
            try:
                value = next(members, None)
                if value is None:
                    value = str(cell) if is_code else table.value(row, column)
            except InputError:
                if is_read:
                    raise
                value = str(cell)
            values[key] = value
        found.append(values[key])
    return found


def _check(
    name: str, table: Table, column: int, own: Sequence[Axis], sets: Mapping[str, Axis]
) -> None:
    cells, title = table.sound(column), table.title(column)
    strange = [
        cell for cell in dict.fromkeys(cells) if not any(all_members([cell], a) for a in own)
    ]
    numbers = [cell for cell in dict.fromkeys(cells) if Sheet.is_number(cell)]
    texts = [cell for cell in strange if cell and not Sheet.is_number(cell)]
    if "" in cells:
        row = cells.index("")
        if numbers and not texts:
            raise table.error(f"a record of `{name}` has no {title}", row, column)
        table.warn(f'{title} is blank, and is read as ""', row, column)
    if numbers and texts:
        if spoilt := next(filter(words.is_spoilt, texts), None):
            message = f"a cell of {title} is `{spoilt}`, which is not a number"
            if words.is_missing(spoilt) or not own:
                raise table.error(message, cells.index(spoilt), column)
        table.warn(f"`{texts[0]}` is read as text, among numbers", cells.index(texts[0]), column)
    elif numbers and not own:
        for set_name, axis in sets.items():
            if isinstance(axis, Members) and all(cell in axis.positions for cell in numbers):
                advice = f"if they are members of `{set_name}`, name the field after that set"
                table.warn(f"{title} is read as numbers: {advice}", None, column)
