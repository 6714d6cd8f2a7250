"""The loose JSON of a .cfn file: quotes, commas, colons and field names are all optional."""

import re
from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate, chain

from costnet.base.errors import InputError, Span
from costnet.base.text import Source

OPEN, CLOSE = "{", "}"
NUMERAL = re.compile(r"[+-]?[0-9]{1,18}")

_TOKEN = re.compile(r'"[^"]*"|[{}]|//.*|(?:[^\s{}:,"/]|/(?!/))+')
_NUMERAL_KEY = re.compile(r'[0-9]"?\s*:')
_COLON = re.compile(r"\s*:")
_SPACED = {"{": " { ", "}": " } ", "[": " { ", "]": " } ", ":": " ", ",": " "}
_SIMPLE = re.compile(r'(?:[^"/]++|"[^"\s{}\[\]:,]*+"(?![^\s{}\[\]:,]))*+')
_QUOTED_OR_NOT = re.compile(r'("[^"]*")')


class Tokens:
    """A quoted word keeps its quotes here, so that it is never taken for a bracket."""

    def __init__(self, source: Source) -> None:
        self._source = source
        text = source.text
        split: Callable[[str], list[str]] = _split
        if _SIMPLE.fullmatch(text):  # no quoted word holds a separator, so plain splitting will do
            for mark, spaced in _SPACED.items():
                text = text.replace(mark, spaced)
            split = str.split
        lines = [[] if line.startswith("#") else split(line) for line in text.split("\n")]
        self._ends = list(accumulate(map(len, lines)))
        self._tokens = list(chain.from_iterable(lines))
        self._keys: dict[int, set[int]] = {}  # by line, the tokens that a colon follows
        self.at = 0
        self.last_list = range(0)  # where the words of the latest list are

    def span(self, at: int | None = None) -> Span:
        at = min(max(self.at - 1, 0) if at is None else at, len(self._tokens) - 1)
        return self._source.line(bisect_right(self._ends, at) + 1)

    def fault(self, message: str, at: int | None = None) -> InputError:
        return InputError(message, self.span(at))

    def peek(self, ahead: int = 0) -> str:
        return "".join(self._tokens[self.at + ahead : self.at + ahead + 1])

    def at_numeral_key(self) -> bool:
        """Only the colon after it tells the name in `"1": 2` from a size."""
        number = bisect_right(self._ends, self.at)
        if number not in self._keys:
            line = self._source.lines[number]
            tokens = _TOKEN.finditer(_braced(line)) if _NUMERAL_KEY.search(line) else ()
            self._keys[number] = {
                at
                for at, token in enumerate(tokens, self._ends[number - 1] if number else 0)
                if _COLON.match(line, token.end())
            }
        return self.at in self._keys[number]

    def _next(self, what: str) -> str:
        if self.at == len(self._tokens):
            raise self.fault(f"the file ends where {what} should be")
        self.at += 1
        return self._tokens[self.at - 1]

    def bracket(self, bracket: str, what: str) -> None:
        wanted = f"the {'start' if bracket == OPEN else 'end'} of {what}"
        if (token := self._next(wanted)) != bracket:
            raise self.fault(f"expected {wanted}, found `{token[:40]}`")

    def word(self, what: str) -> str:
        if (token := self._next(what)) in (OPEN, CLOSE):
            raise self.fault(f"expected {what}, found a bracket")
        return token.strip('"')

    def whole(self, what: str) -> int:
        if not NUMERAL.fullmatch(word := self.word(what)):
            raise self.fault(f"expected {what}, found `{word[:40]}`")
        return int(word)

    def field(self, name: str) -> bool:
        """Skips the field's name, if it is next."""
        found = self.peek().strip('"') == name
        self.at += found
        return found

    def words(self, what: str) -> list[str]:
        return [token.strip('"') for token in self.quoted_words(what)]

    def quoted_words(self, what: str) -> list[str]:
        """A list that holds no other, with such quotes as its words have."""
        self.bracket(OPEN, what)
        try:
            end = self._tokens.index(CLOSE, self.at)
        except ValueError:
            raise self.fault(f"the file ends inside {what}", len(self._tokens)) from None
        inside = self._tokens[self.at : end]
        if OPEN in inside:
            raise self.fault(f"expected the end of {what}", self.at + inside.index(OPEN))
        self.at, self.last_list = end + 1, range(self.at, end)
        return inside


def _braced(line: str) -> str:
    if "[" not in line and "]" not in line:
        return line
    pieces = _QUOTED_OR_NOT.split(line)
    pieces[::2] = [piece.replace("[", OPEN).replace("]", CLOSE) for piece in pieces[::2]]
    return "".join(pieces)


def _split(line: str) -> list[str]:
    tokens = _TOKEN.findall(_braced(line))
    return tokens[:-1] if tokens and tokens[-1].startswith("//") else tokens
