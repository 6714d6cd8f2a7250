"""MiniZinc's data files: assignments of literals. What would have to be computed is refused."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from costnet.base.errors import InputError, Refusal, Span
from costnet.base.limits import Limits
from costnet.base.numbers import read_decimal
from costnet.base.text import Source
from costnet.compiler.model.data.indexed import Indexed, Unknown
from costnet.compiler.model.data.keys import is_label
from costnet.compiler.model.members import Members
from costnet.compiler.model.values import size_of

_TOKEN = re.compile(
    r"""(?:\s+|%[^\n]*|/\*(?s:.*?)\*/)*+
    (?: (?P<number>0[xob][0-9a-fA-F]+(?![.pP])|[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)
      | (?P<name>[^\W\d]\w*|'[^'\n]+')
      | (?P<string>"(?:[^"\\\n]|\\.)*+")
      | (?P<sign>\[\||\|\]|\.\.<?|\+\+|<>|::|/\*|\S|\Z) )""",
    re.VERBOSE,
)
_WORDS = {"true": 1, "false": 0, "infinity": math.inf}
_ESCAPES = {"n": "\n", "t": "\t", '"': '"', "'": "'", "\\": "\\"}
_OPERATORS = ("+", "-", "*", "/", "^", "<", ">", "..<", "div", "mod", "diff", "intersect", "in")
_REFUSED = {
    "<>": "the absent value `<>`",
    "_": "the anonymous value `_`",
    "::": "an annotation",
    "if": "an `if` expression",
    "let": "a `let` expression",
    "not": "the operator `not`",
}


class Assignment(NamedTuple):
    value: Any
    span: Span
    is_used: bool  # by another assignment


def read_dzn(source: Source, limits: Limits) -> dict[str, Assignment]:
    try:
        return _Reader(source, limits).assignments()
    except RecursionError:
        raise Refusal("the data's nesting is too deep", Span(source.file)) from None


class _Word(str):
    """A name that the file does not define: a member of an enum, or else the model's own."""


class _Reader:
    def __init__(self, source: Source, limits: Limits) -> None:
        self._source, self._limits = source, limits
        self._kinds: list[str | None] = []
        self._texts: list[str] = []
        self._offsets: list[int] = []
        for found in _TOKEN.finditer(source.text):
            self._kinds.append(kind := found.lastgroup)
            self._texts.append(found[kind or 0])
            self._offsets.append(found.start(kind or 0))
            if len(self._texts) % 65536 == 0:
                limits.poll()
        self._at = self._depth = 0
        self._starts: dict[str, int] = {}  # where each assignment begins
        self._values: dict[str, Any] = {}  # None while it is being read
        self._used: set[str] = set()

    def assignments(self) -> dict[str, Assignment]:
        """They may come in any order, so all are found before any is read."""
        texts = self._texts
        while texts[self._at]:
            start = self._at
            if self._kinds[start] != "name":
                raise self._unexpected("a name")
            if texts[start + 1] != "=":
                raise self._error("a data file holds only assignments, such as `n = 3;`")
            if self._starts.setdefault(name := texts[start].strip("'"), start) != start:
                raise self._error(f"`{name}` is given twice")
            while texts[self._at] not in (";", ""):
                self._at += 1
            self._at += bool(texts[self._at])
        values = {name: _plain(self._defined(name)) for name in self._starts}
        for name, value in values.items():
            if isinstance(value, Unknown):
                raise self._refusal("a range with an unknown end", self._starts[name])
        return {
            name: Assignment(values[name], self._span(start), name in self._used)
            for name, start in self._starts.items()
        }

    def _defined(self, name: str) -> Any:
        if name not in self._values:
            back, self._at, self._values[name] = self._at, self._starts[name] + 2, None
            self._values[name] = self._expression()
            if self._texts[self._at] not in (";", ""):
                raise self._unexpected("`;`")
            self._at = back
        if self._values[name] is None:
            raise self._error(f"`{name}` is defined by itself", self._at - 1)
        return self._values[name]

    def _expression(self) -> Any:
        self._depth += 1
        if self._depth > self._limits["nesting"]:
            self._limits.check("nesting", self._depth, "the depth here", self._span(self._at))
        value = self._range()
        while self._texts[sign := self._at] in ("union", "++"):
            self._at += 1
            value = self._joined(value, self._range(), sign)
        self._depth -= 1
        return value

    def _joined(self, left: Any, right: Any, sign: int) -> Any:
        kinds = (range, Members) if self._texts[sign] == "union" else (tuple, Members)
        if not isinstance(left, kinds) or not isinstance(right, kinds):
            raise self._refusal(f"`{self._texts[sign]}` of these values", sign)
        self._limits.check("domain", size_of(left) + size_of(right), "this", self._span(sign))
        return (*left, *right) if isinstance(left, tuple) else self._set([*left, *right], sign)

    def _range(self) -> Any:
        low = self._atom()
        if self._texts[sign := self._at] != "..":
            return low
        self._at += 1
        high = self._atom()
        if type(low) is int and isinstance(high, int | _Word):
            return range(low, high + 1) if isinstance(high, int) else Unknown(low)
        raise self._refusal("a range of anything but integers", sign)

    def _atom(self) -> Any:
        at, kind, text = self._at, self._kinds[self._at], self._texts[self._at]
        if text in _REFUSED:
            raise self._refusal(_REFUSED[text], at)
        if kind == "sign" and text not in ("-", "+", "[", "[|", "{", "("):
            raise self._unexpected("a value")
        self._at += 1
        if kind == "number":
            return self._number(text, at)
        if kind == "string":
            return re.sub(r"\\(.)", lambda found: self._escape(found[1], at), text[1:-1])
        if kind == "name":
            return self._named(text.strip("'"), at)
        if text in "+-":
            value = None if self._texts[self._at] in "+-" else self._atom()
            if not isinstance(value, int | Fraction | float):
                raise self._refusal(f"`{text}` before anything but a number", at)
            return -value if text == "-" else value
        if text == "{":
            return self._set(self._items("}", self._value), at)
        return self._matrix(at) if text == "[|" else self._list(text, at)

    def _number(self, text: str, at: int) -> Any:
        if len(text) < 19 and text.isdigit():
            return int(text)
        if text[1:2] not in ("x", "o", "b"):
            return read_decimal(text, self._limits, self._span(at) if "e" in text.lower() else None)
        self._limits.check("bits", 4 * len(text), "this number", self._span(at))
        try:
            return int(text, 0)
        except ValueError:
            raise self._error(f"`{text}` is not a number", at) from None

    def _escape(self, letter: str, at: int) -> str:
        if letter not in _ESCAPES:
            raise self._refusal(f"`\\{letter}` in a string", at)
        return _ESCAPES[letter]

    def _named(self, name: str, at: int) -> Any:
        if self._texts[self._at] == "(":
            if not (rank := re.fullmatch(r"array([1-6])d", name)):
                raise self._refusal(f"a call of `{name}`", at)
            self._at += 1
            return self._indexed(int(rank[1]), self._items(")", self._expression), at)
        if name in self._starts:
            self._used.add(name)
            return self._defined(name)
        return _WORDS.get(name, _Word(name))

    def _indexed(self, rank: int, arguments: list[Any], at: int) -> Any:
        *sets, entries = arguments or [None]
        if isinstance(entries, _Matrix):
            entries = tuple(entry for row in entries for entry in row)
        if rank == 1 and not sets and isinstance(entries, tuple):
            return entries
        sets = [Unknown() if isinstance(own, _Word) else own for own in sets]
        are_sets = all(isinstance(own, range | Members | Unknown) for own in sets)
        if len(sets) != rank or not are_sets or type(entries) is not tuple:
            raise self._error(f"`array{rank}d` takes {rank} index sets and then a list", at)
        return Indexed(sets, entries)

    def _value(self) -> Any:
        """One that can stand inside another."""
        at, value = self._at, self._expression()
        if isinstance(value, Indexed | Unknown):
            what = "an `arrayNd`" if isinstance(value, Indexed) else "a range with an unknown end"
            raise self._refusal(f"{what} inside another value", at)
        return _plain(value)

    def _items(self, end: str, item: Callable[[], Any], *others: str) -> list[Any]:
        """Up to `end`, which is taken, or to one of the `others`, which is not."""
        items, ends = [], (end, *others)
        while self._texts[self._at] not in ends:
            items.append(item())
            if self._texts[self._at] == ",":
                self._at += 1
            elif self._texts[self._at] not in ends:
                raise self._unexpected(f"`,` or `{end}`")
            if len(items) % 65536 == 0:
                self._limits.poll()
        self._at += self._texts[self._at] == end
        return items

    def _entry(self) -> tuple[Any, Any]:
        """Its index or its field, if it has one, and its value."""
        if self._kinds[self._at] == "name" and self._texts[self._at + 1] == ":":
            self._at += 2
            return self._texts[self._at - 2].strip("'"), self._value()
        value = self._value()
        if self._texts[self._at] != ":":
            return None, value
        self._at += 1
        return value, self._value()

    def _list(self, bracket: str, at: int) -> Any:
        """An array, with indices or without; or in round brackets a tuple or a record."""
        entries = self._items("]" if bracket == "[" else ")", self._entry)
        keys, values = tuple(key for key, _ in entries), tuple(value for _, value in entries)
        if all(key is None for key in keys):
            is_grouped = bracket == "(" and len(values) == 1 and self._texts[self._at - 2] != ","
            return values[0] if is_grouped else values
        if bracket == "[" and type(keys[0]) is int:
            indices = range(keys[0], keys[0] + len(keys))
            if set(map(repr, keys[1:])) <= {"None"} or keys == tuple(indices):
                return Indexed([indices], values)
        if not all(map(is_label, keys)) or len(set(keys)) < len(keys):
            raise self._error("each entry here needs an index of its own", at)
        return dict(zip(keys, values, strict=True))

    def _matrix(self, at: int) -> "_Matrix":
        rows = [tuple(self._items("|]", self._cell, "|"))]
        while self._texts[self._at - 1] != "|]":
            self._at += 1
            start, row = self._at, tuple(self._items("|]", self._cell, "|"))
            if not rows[0]:
                raise self._refusal("a literal of three dimensions", at)
            if row and len(row) != len(rows[0]):
                message = f"this row has {len(row)} entries, but the first has {len(rows[0])}"
                raise self._error(message, start)
            rows.append(row)
        return _Matrix(filter(None, rows))

    def _cell(self) -> Any:
        value = self._value()
        if self._texts[self._at] == ":":
            raise self._refusal("`[| |]` with indices", self._at)
        return value

    def _set(self, members: list[Any], at: int) -> Members:
        """Numbers are in ascending order, as in MiniZinc. An enum keeps its own."""
        if not all(map(is_label, members)):
            raise self._error("a set holds numbers, strings or members of an enum", at)
        return Members(sorted(members) if {*map(type, members)} <= {int, Fraction} else members)

    def _span(self, at: int) -> Span:
        start = self._offsets[at]
        return self._source.span(start, start + len(self._texts[at]))

    def _error(self, message: str, at: int | None = None) -> InputError:
        return InputError(message, self._span(self._at if at is None else at))

    def _refusal(self, what: str, at: int) -> InputError:
        notes = ["help: write the value out, or compute it in the model"]
        return InputError(f"{what} is not supported in a .dzn file", self._span(at), notes)

    def _unexpected(self, wanted: str) -> InputError:
        text = self._texts[self._at]
        if text in _OPERATORS or text in _REFUSED or text == "|":
            what = (
                "a comprehension" if text == "|" else _REFUSED.get(text, f"the operator `{text}`")
            )
            return self._refusal(what, self._at)
        if text in ('"', "/*"):
            return self._error(f"this {'comment' if text == '/*' else 'string'} is never closed")
        return self._error(f"expected {wanted}, found {f'`{text[:40]}`' if text else 'the end'}")


class _Matrix(tuple[Any, ...]):
    """The rows of `[| |]`."""


def _plain(value: Any) -> Any:
    if isinstance(value, _Matrix):
        return tuple(value)
    return str(value) if isinstance(value, _Word) else value
