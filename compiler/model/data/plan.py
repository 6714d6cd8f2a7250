"""Decides, from names and headers alone, which parameters each sheet or frame fills."""

from collections.abc import Mapping

from costnet.base.errors import InputError, Span, did_you_mean
from costnet.compiler.model.data import owners, words
from costnet.compiler.model.data.given import Given
from costnet.compiler.model.data.headers import NAMED, STRAY, Claim, Headers, named, tables_of
from costnet.compiler.model.data.key_columns import bound_of, heads
from costnet.compiler.model.data.records import field_columns
from costnet.compiler.model.data.settings import read_settings
from costnet.compiler.model.data.sheet import Sheet
from costnet.compiler.model.data.tables import Headed, Table
from costnet.compiler.model.data.uses import Uses
from costnet.grammar import tree


class Plan:
    def __init__(
        self, params: Mapping[str, tree.Param], given: Mapping[str, Given], uses: Uses
    ) -> None:
        self._params, self._uses = params, uses
        self.headers = Headers(params, uses)
        self.whole: dict[str, Given] = {}  # what is given for one parameter, and for no other
        self.columns: dict[str, Claim] = {}
        self.tables: dict[str, Table] = {}  # whose rows are a parameter's records or members
        self.lists: dict[str, Claim] = {}  # columns that list a set
        self.used: dict[Table, set[int]] = {}  # the columns of values, in every table that is read
        self._winners = {name for name, item in given.items() if item.span is None}
        unnamed = []
        for key, item in sorted(given.items(), key=lambda pair: pair[1].names is not None):
            if node := params[key] if item.names is None else self._owner(item):
                self._take_named(node, item)
            else:
                unnamed.append(item)
        idle = [item for item in unnamed if not self._take_unnamed(item, unnamed)]
        self._settle()
        idle = [item for item in idle if not self._take_lists(item)]
        for item in idle:
            self._report(item, [other for other in given.values() if not _among(other, idle)])

    def _owner(self, item: Given) -> tree.Param | None:
        for name in item.names or ():
            found = named(name, self._params) or [
                node
                for own, node in self._params.items()
                if (own in self.headers.sets or _is_records(node))
                and words.same_noun(words.spelling(name), words.spelling(own))
            ]
            if len(found) == 1:
                return found[0]
        return None

    def _take_named(self, node: tree.Param, item: Given) -> None:
        name, tables = node.name.name, list(tables_of(item))
        if _is_records(node) and tables:
            table = next((t for t in tables if self._has_fields(name, t)), tables[0])
            self._take_rows(name, table, item)
            return
        for table in tables:
            try:
                claims = self.headers.claims(table, name)
            except InputError:
                if table is tables[0] and self._is_surely_headed(node, table):
                    raise
                continue
            if table is not tables[0] and not _is_sure(claims):
                continue
            if node.axes:
                slots = self.headers.slots(node, table)
                if name in claims and owners.is_column(node, table, claims[name].column, slots):
                    self._take_claims(table, claims, name if item.names is None else None)
                    return
                continue
            over = {n: claim for n, claim in claims.items() if self._is_over(n, name)}
            if owners.is_keyed(node, table, over, self.headers, name in self._uses.axes):
                self._take_claims(table, claims)
                if not over or (name in self._uses.axes and not self._is_given(name)):
                    self._take_rows(name, table, item)
                return
        self._take_whole(name, item)

    def _is_surely_headed(self, node: tree.Param, table: Table) -> bool:
        """If not, its first row may be data that happens to spell the names of parameters."""
        name = node.name.name
        return name in self._uses.axes and len(table.headers) > 1 and table.size > 0

    def _take_unnamed(self, item: Given, unnamed: list[Given]) -> bool:
        if _is_aside(item):
            return False
        tables = list(tables_of(item))
        for name in self._params:
            if self._lacks_records(name) and (table := self._table_of_records(name, item)):
                self._refuse_rivals(name, item, unnamed)
                self._take_rows(name, table, item)
                return True
        claims = self.headers.claims(tables[0])
        if not _is_sure(claims):
            if settings := read_settings(item, self._params):
                for name, value in settings:
                    self._take_whole(name, value)
                return True
            lower = (self.headers.claims(table) for table in tables[1:])
            claims = next(filter(_is_sure, lower), claims)
        if claims:
            self._take_claims(next(iter(claims.values())).table, claims)
        return bool(claims)

    def _lacks_records(self, name: str) -> bool:
        """And has fields to know them by."""
        is_open = _is_records(self._params[name]) and not self._is_given(name)
        return is_open and name in self._uses.fields

    def _table_of_records(self, name: str, item: Given) -> Table | None:
        """One that has the fields that the model reads, and that no array has a use for."""
        for table in () if _is_aside(item) else tables_of(item):
            if self._has_fields(name, table):
                fields = field_columns(table, self._uses)
                read = {c for field in self._uses.fields[name] for c in fields[field]}
                claims = self.headers.claims(table).values()
                has_arrays = any(c.strength == NAMED and c.column not in read for c in claims)
                return None if has_arrays else table
        return None

    def _refuse_rivals(self, name: str, item: Given, unnamed: list[Given]) -> None:
        note = f"help: name the sheet after its parameter, or give it as `--data {name}=FILE`"
        for other in unnamed:
            if other is not item and self._table_of_records(name, other):
                message = f"both this and {other.span} have the fields of `{name}`"
                raise InputError(message, item.span, [note])
        for rival in self._params:
            if rival != name and self._lacks_records(rival) and self._table_of_records(rival, item):
                raise InputError(f"these rows may be `{name}` or `{rival}`", item.span, [note])

    def _take_lists(self, item: Given) -> bool:
        """Sets side by side, each below its name, with nothing else but notes."""
        table, found = next(tables_of(item)), {}
        for column, header in enumerate(table.headers):
            names = [name for name in self.headers.sets if heads(header, name)]
            if len(names) == 1 and not self._is_given(names[0]) and names[0] not in found:
                found[names[0]] = Claim(table, column, NAMED)
            elif not words.is_note(header):
                return False
        if _is_aside(item) or not table.size:
            return False
        self.lists |= found
        return bool(found)

    def _take_whole(self, name: str, item: Given) -> None:
        if self._is_first(name, item):
            self.whole[name] = item

    def _take_rows(self, name: str, table: Table, item: Given) -> None:
        if self._is_first(name, item):
            self.tables[name] = table
            self._read(table)

    def _take_claims(
        self, table: Table, claims: Mapping[str, Claim], only: str | None = None
    ) -> None:
        self._read(table).update(claim.column for claim in claims.values())
        for name, claim in claims.items():
            if only not in (None, name):
                continue
            if (rival := self.columns.setdefault(name, claim)) is not claim:
                weaker, self.columns[name] = sorted((rival, claim), key=lambda c: c.strength)
                place = self._place(self.columns[name])
                if rival.strength == claim.strength:
                    raise _twice(name, weaker.table.span(None, weaker.column), place)
                _ignore(name, weaker, place)

    def _read(self, table: Table) -> set[int]:
        if isinstance(table, Headed):
            table.doubt_rows_above()
        return self.used.setdefault(table, set())

    def _settle(self) -> None:
        """A column gives way to `-D`, and a stray one to any other data."""
        for name in self.columns.keys() & self.whole.keys():
            claim, span = self.columns.pop(name), self.whole[name].span
            if span is not None and claim.strength != STRAY:
                raise _twice(name, claim.table.span(None, claim.column), span)
            if span is not None:
                _ignore(name, claim, span)

    def _is_first(self, name: str, item: Given) -> bool:
        if not self._is_given(name):
            return True
        if name in self._winners:
            return False
        first = self.whole[name].span if name in self.whole else self.tables[name].span()
        raise _twice(name, item.span, first)

    def _is_given(self, name: str) -> bool:
        return name in self.whole or name in self.tables

    def _is_over(self, array: str, name: str) -> bool:
        titles = [axis.at.text() for axis in self._params[array].axes]
        return name in titles or name in map(bound_of, titles)

    def _has_fields(self, name: str, table: Table) -> bool:
        return self._uses.fields.get(name, set()) <= field_columns(table, self._uses).keys()

    def _place(self, claim: Claim) -> Span | str:
        return claim.table.span(None, claim.column) or "a frame"

    def _report(self, item: Given, useful: list[Given]) -> None:
        """A workbook may have other sheets beside its data."""
        sheet, table = item.value, next(tables_of(item))
        notes = [note for name in item.names or () for note in did_you_mean(name, self._params)]
        for header in filter(None, table.headers[:50]):
            if own := named(header, self._params):
                axes = " and ".join(f"`{axis.at.text()}`" for axis in own[0].axes)
                notes += [f"help: `{header}` needs a column of keys for {axes}"] * bool(axes)
            elif near := next((n for n in self._params if words.is_near(header, n)), None):
                notes += [f"help: is `{header}` meant for `{near}`?"] * (not heads(header, near))
        tabs = (other.value for other in useful if isinstance(other.value, Sheet))
        if isinstance(sheet, Sheet) and any(tab.source is sheet.source for tab in tabs):
            cause = "is hidden, and is skipped" if sheet.is_hidden else "fills no parameter"
            hints = [] if _is_aside(item) else [note.removeprefix("help: ") for note in notes[:1]]
            sheet.source.warn(": ".join([str(item.span), f"this sheet {cause}", *hints]))
            return
        listing = f"its parameters are {', '.join(self._params)}" if self._params else "it has none"
        message = "no column of this frame names a parameter of the model"
        if item.names:
            message = f"the model has no parameter `{item.names[0]}`, and no column here fills one"
        raise InputError(message, item.span, (*dict.fromkeys(notes), listing))


def _is_records(node: tree.Param) -> bool:
    return node.kind is not None and node.kind.name == "records" and not node.axes


def _is_sure(claims: Mapping[str, Claim]) -> bool:
    return any(claim.strength == NAMED for claim in claims.values())


def _is_aside(item: Given) -> bool:
    """Notes often list the parameters' names, and a hidden sheet is often an old copy."""
    sheet = item.value
    is_tab = isinstance(sheet, Sheet) and sheet.is_tab
    return is_tab and (sheet.is_hidden or any(map(words.is_note, (item.names or ())[:1])))


def _among(item: Given, items: list[Given]) -> bool:
    return any(item is other for other in items)


def _twice(name: str, span: Span | None, first: Span | str | None) -> InputError:
    return InputError(f"`{name}` is given twice", span, [f"it is also in {first}"])


def _ignore(name: str, claim: Claim, place: Span | str) -> None:
    claim.table.warn(f"this column is not used: `{name}` comes from {place}", None, claim.column)
