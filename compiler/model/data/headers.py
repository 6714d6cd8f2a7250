"""What a table's headers say by themselves: which parameters they name, and over which keys."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from costnet.compiler.model.data import words
from costnet.compiler.model.data.given import Given
from costnet.compiler.model.data.key_columns import Slot, heads, named_keys
from costnet.compiler.model.data.sheet import Sheet
from costnet.compiler.model.data.tables import Headed, Table
from costnet.compiler.model.data.uses import Uses, target_names
from costnet.grammar import tree

_HEADER_ROWS = 10  # how far down a header is looked for
STRAY, GUESSED, NAMED = range(3)
"""How sure a claim is: it has no keys at all, its keys are not named, or they are."""


class Claim(NamedTuple):
    """A column whose header is a parameter's name."""

    table: Table
    column: int
    strength: int


def named(heading: str, params: Mapping[str, tree.Param]) -> list[tree.Param]:
    """The parameters that a heading may name. Case tells only those apart that differ in it."""
    if heading in params:
        return [params[heading]]
    wanted = words.spelling(heading)
    return [node for name, node in params.items() if wanted and words.spelling(name) == wanted]


def tables_of(item: Given) -> Iterator[Table]:
    """One for each row that may hold the headers, from the top."""
    if item.table is not None:
        yield item.table
    elif isinstance(sheet := item.value, Sheet):
        for at, row in enumerate(sheet.rows[:_HEADER_ROWS]):
            if at == 0 or not any(map(sheet.is_number, row.cells)):
                yield Headed(sheet, at)


class Headers:
    def __init__(self, params: Mapping[str, tree.Param], uses: Uses) -> None:
        self._params, self._uses = params, uses
        self._open_axes = uses.axes & params.keys()  # whose members the data decides
        self.sets = [
            name
            for name, node in params.items()
            if not node.axes and (name in uses.axes or (node.kind and node.kind.name == "set"))
        ]

    def slots(self, node: tree.Param, table: Table) -> list[Slot]:
        """Of an array's keys, or of a set's members."""
        titles = [axis.at.text() for axis in node.axes] or [node.name.name]
        targets = [clause.target for clause in node.clauses if isinstance(clause, tree.Binder)]
        unnamed = [t for t in titles if not any(heads(header, t) for header in table.headers)]
        free = [header for header in table.headers if not named(header, self._params)]
        slots = []
        for at, title in enumerate(titles):
            names = list(target_names(targets[at])) if targets else [""]
            if len(names) == 1 and title in self._uses.parts:
                names = self._uses.parts[title]
            elif len(names) == 1 and unnamed == [title] and title in self._open_axes:
                is_pair = words.ends(free, surely=True) and not any(map(words.is_key, free))
                names = ["", ""] if is_pair else names
            slots += [Slot(title, name, len(names) > 1) for name in names]
        return slots

    def claims(self, table: Table, owner: str = "") -> dict[str, Claim]:
        """`owner` is the parameter that the table is named after, if it is."""
        columns = self._columns(table)
        arrays = {name: self.slots(self._params[name], table) for name in columns}
        arrays = {name: slots for name, slots in arrays.items() if self._params[name].axes}
        everything = set(range(len(table.headers)))
        keys = {n: named_keys(table, own, everything - {columns[n]}) for n, own in arrays.items()}
        taken = {column for own in keys.values() for column in own}
        keyed_by = {owner} & set(self.sets)
        for name, slots in arrays.items():
            keyed_by |= {
                s.title for s, key in zip(slots, keys[name], strict=True) if key is not None
            }
        found = {}
        for name, column in columns.items():
            if column in taken:
                continue
            titles = {slot.title for slot in arrays.get(name, ())}
            if name not in arrays:
                values = set(filter(None, table.cells(column)))
                if len(values) == 1 or (values and self._params[name].default is None):
                    found[name] = Claim(table, column, STRAY)
            elif None not in keys[name] or name == owner or any(heads(owner, t) for t in titles):
                found[name] = Claim(table, column, NAMED)
            elif keyed_by <= titles and self._may_be_keyed(table, arrays[name], columns):
                found[name] = Claim(table, column, GUESSED)
        return found

    def free(self, table: Table, slots: Sequence[Slot], columns: Sequence[int]) -> list[int]:
        """Those that may be keys though they are not named so: another set's column is not."""
        if any(slot.is_part for slot in slots):
            return list(columns)
        others = [name for name in self.sets if all(slot.title != name for slot in slots)]
        return [c for c in columns if not any(heads(table.headers[c], name) for name in others)]

    def _may_be_keyed(self, table: Table, slots: Sequence[Slot], values: Mapping[str, int]) -> bool:
        others = [c for c in range(len(table.headers)) if c not in values.values()]
        free = self.free(table, slots, others)
        in_order = len(slots) == 1 and (free == others or slots[0].title not in self.sets)
        return in_order or len(free) >= len(slots)

    def _columns(self, table: Table) -> dict[str, int]:
        columns: dict[str, int] = {}
        for column, header in enumerate(table.headers):
            nodes = [
                node
                for node in named(header, self._params)
                if node.axes or not (node.kind or node.name.name in self.sets)
            ]
            if nodes[1:]:
                message = f"`{header}` may be `{nodes[0].name.name}` or `{nodes[1].name.name}`"
                raise table.error(message, None, column, "help: spell it as the model does")
            for name in (node.name.name for node in nodes):
                if columns.setdefault(name, column) != column:
                    message = f"{table.title(columns[name])} and `{header}` are both `{name}`"
                    raise table.error(message, None, column, "help: rename or remove one")
        return columns
