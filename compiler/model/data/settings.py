"""A sheet of names beside values, which gives parameters that have no axes."""

from collections.abc import Mapping

from costnet.base.errors import did_you_mean
from costnet.compiler.model.data import words
from costnet.compiler.model.data.given import Given
from costnet.compiler.model.data.headers import named, tables_of
from costnet.compiler.model.data.sheet import Sheet
from costnet.compiler.model.data.tables import Headed
from costnet.grammar import tree


def read_settings(item: Given, params: Mapping[str, tree.Param]) -> list[tuple[str, Given]]:
    """None at all, unless at least half the cells of some column name such parameters."""
    table = next(tables_of(item))
    is_entry = named(table.headers[0], params) and not any(map(Sheet.is_number, table.cells(0)))
    if isinstance(item.value, Sheet) and is_entry:
        table = Headed(item.value, None)
    scalars = {name: node for name, node in params.items() if not node.axes and not node.kind}
    columns = range(len(table.headers) if table.size <= 2 * len(params) else 0)
    counts = [sum(bool(named(cell, scalars)) for cell in table.cells(c)) for c in columns]
    if not any(counts) or 2 * max(counts) < sum(map(bool, table.cells(counts.index(max(counts))))):
        return []
    names = counts.index(max(counts))
    others = [c for c in columns if c != names and not words.is_note(table.headers[c])]
    others = [
        c for c in others if words.spelling(table.headers[c]) in ("value", "values")
    ] or others
    if len(others) != 1:
        return []
    found, column = [], others[0]
    for row, (cell, value) in enumerate(zip(table.sound(names), table.sound(column), strict=True)):
        nodes = named(cell, params)
        if len(nodes) == 1 and value:
            found.append((nodes[0].name.name, Given(table.value(row, column), table.span(row))))
        elif nodes:
            cause = "has no value" if len(nodes) == 1 else "may be one of several parameters"
            raise table.error(f"`{cell}` {cause}", row, column)
        elif value:
            notes = did_you_mean(cell, params)
            raise table.error(f"the model has no parameter `{cell}`", row, names, *notes)
        elif any(words.is_near(cell, name) for name in scalars):
            table.warn(f"`{cell}` is skipped, since it has no value", row, names)
    return found
