"""The items of a FlatZinc file, as tokens and as values."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from costnet.base.errors import InputError, did_you_mean
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler.formats.flatzinc.model import Atoms, Variable

NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*+")

# A list of plain words on one line is one token, since most of a large file is such lists.
_TOKEN = re.compile(
    rf"{NAME.pattern}|[,();=]|::|\[[-\w, ]*+\]|[-+]?0[xo]\w+|"
    r'[-+]?[0-9]++(?:\.[0-9]++)?(?:[eE][-+]?[0-9]++)?|\.\.|"(?:[^"\\]|\\.)*+"|%.*|\S'
)
_INTEGER = re.compile(r"[-+]?(?:([0-9]+)|0x[0-9A-Fa-f]+|0o[0-7]+)")
_FLOAT = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")
_CLOSERS = {"[": "]", "{": "}", "(": ")"}


class Floats:
    """Stands for a float, or a range or a set of them. No constraint here takes one."""


class Names(dict[str, Any]):
    """What each word stands for. A number joins when it is first met."""

    def __init__(self, limits: Limits) -> None:
        super().__init__(true=True, false=False)
        self._limits = limits

    def __missing__(self, word: str) -> Any:
        if integer := _INTEGER.fullmatch(word):
            self._limits.check("bits", len(word) * (3 if integer[1] else 4), "this number")
            return self.setdefault(word, int(word, 10 if integer[1] else 0))
        if _FLOAT.fullmatch(word):
            return Floats()
        if NAME.fullmatch(word):
            known = self if len(self) < 10_000 else ()
            raise InputError(f"`{word}` is not declared", notes=did_you_mean(word, known))
        raise InputError(f"expected a value, found {f'`{word[:40]}`' if word else 'none'}")

    def array(self, token: str) -> Any:
        words = token[1:-1].strip().removesuffix(",")
        return _array([*map(self.__getitem__, map(str.strip, words.split(",")))] if words else [])


def _array(items: list[Any]) -> Any:
    return Atoms(items) if {*map(type, items)} <= {int, bool, Variable} else items


class Item:
    """The tokens up to a `;`, which is the last. Its errors have no place yet."""

    def __init__(self, tokens: list[str], line: int, names: Names) -> None:
        self._tokens, self.line, self._names, self._at = tokens, line, names, 0

    def peek(self) -> str:
        return self._tokens[self._at]

    def take(self) -> str:
        token = self._tokens[self._at]
        self._at += token != ";"
        return token

    def accept(self, token: str) -> bool:
        self._at += (found := self._tokens[self._at] == token)
        return found

    def expect(self, token: str) -> None:
        if (found := self.take()) != token:
            raise InputError(f"expected `{token}`, found `{found[:40]}`")

    def name(self) -> str:
        if not NAME.fullmatch(word := self.take()):
            raise InputError(f"expected a name, found `{word[:40]}`")
        return word

    def value(self) -> Any:
        """An array is `Atoms` if it can be, and else a list."""
        token = self.peek()
        if token[0] != "[":
            return self._single()
        self._at += 1
        return _array(self.listed("]", arrays=False)) if token == "[" else self._names.array(token)

    def listed(self, closer: str, arrays: bool = True) -> list[Any]:
        items = []
        while not self.accept(closer):
            items.append(self.value() if arrays else self._single())
            if self.peek() != closer:
                self.expect(",")
        return items

    def _single(self) -> Any:
        if self.accept("{"):
            members = []
            while not self.accept("}"):
                members.append(self._names[self.take()])
                if self.peek() != "}":
                    self.expect(",")
            return frozenset(members) if _are_integers(members) else Floats()
        value = self._names[self.take()]
        if self.accept(".."):
            last = self._names[self.take()]
            return range(value, last + 1) if _are_integers([value, last]) else Floats()
        return self._entry(value) if self.peek()[0] == "[" else value

    def _entry(self, array: Any) -> Any:
        items = array.items if type(array) is Atoms else array
        token = self.take()
        index = self._names[token[1:-1].strip()]
        if not isinstance(items, tuple | list) or type(index) is not int:
            raise InputError("only an array takes an index, which is one constant")
        if not 1 <= index <= len(items):
            raise InputError(f"index {index} is outside this array's 1..{len(items)}")
        entry = items[index - 1]
        return bool(entry) if type(entry) is int and getattr(array, "is_bool", False) else entry

    def annotations(self) -> dict[str, Any]:
        """Those that mean something here have their argument."""
        found: dict[str, Any] = {}
        while self.accept("::"):
            found[name := self.take()] = None
            if name in ("defines_var", "output_array", "mzn_constraint_name") and self.accept("("):
                found[name] = self.take()[1:-1] if self.peek()[0] == '"' else self.value()
                self.expect(")")
            elif self.peek() == "(":
                self._skip_brackets()
        return found

    def _skip_brackets(self) -> None:
        closers = [_CLOSERS[self.take()]]
        while closers:
            if self.peek() in _CLOSERS:
                closers.append(_CLOSERS[self.take()])
            elif self.peek() in ("]", "}", ")", ";"):
                self.expect(closers.pop())
            else:
                self.take()


def _are_integers(numbers: list[Any]) -> bool:
    if not {*map(type, numbers)} <= {int, Floats}:
        raise InputError("a set holds constant numbers")
    return Floats not in map(type, numbers)


def items_of(
    source: Source, names: Names, limits: Limits, takes: Callable[[str, int], bool]
) -> Iterator[Item]:
    """Each line that may be a whole item is first offered to `takes`, with its number."""
    pending, first = list[str](), 0
    for number, line in enumerate(source.lines, 1):
        limits.poll()
        if not pending and takes(line, number):
            continue
        tokens = _TOKEN.findall(line)
        if tokens and tokens[-1][0] == "%":
            tokens.pop()
        start = 0
        for _ in range(tokens.count(";")):
            end = tokens.index(";", start) + 1
            yield Item(pending + tokens[start:end], first or number, names)
            pending, first, start = [], 0, end
            limits.poll()
        if start < len(tokens):
            pending += tokens[start:]
            first = first or number
    if pending:
        raise InputError("this item does not end with `;`", source.line(first))
