"""Where a model's statements begin and what they declare, from text that need not parse."""

import re
from collections.abc import Iterator
from typing import NamedTuple

NAME = r"[^\W\d]\w*+"
STRING = r""""(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'"""

_MARK = re.compile(rf"{STRING}|#.*|\\\n|[][(){{}}]|\n(?=[^\s#])")
_SURE_START = re.compile(r"(?:param|var|def|require|minimize|maximize|include)[ \t]+[\w\"']")
_ELSE = re.compile(r"else\b")
_HEAD = re.compile(
    rf"(?:\s|#.*)*+(?P<all>(?P<then>then[ \t]+)?(?P<keyword>{NAME})[ \t]*+"
    rf"(?:(?P<name>{NAME})|(?P<path>{STRING}))?)"
)


class Piece(NamedTuple):
    """A statement outside any block, with its own block and the comments after it."""

    start: int
    end: int

    def head(self, text: str) -> re.Match[str] | None:
        """Its groups are `then`, `keyword`, a `name` or a `path`, and `all` of those."""
        return _HEAD.match(text, self.start, self.end)


def pieces_of(text: str) -> Iterator[Piece]:
    """They cover the text. A bracket that is never closed ends at the next sure start."""
    start = depth = 0
    for mark in _MARK.finditer(text):
        if mark[0] in ("(", "[", "{"):
            depth += 1
        elif mark[0] in (")", "]", "}"):
            depth = max(depth - 1, 0)
        elif mark[0] == "\n":
            at = mark.end()
            if _SURE_START.match(text, at) if depth else not _ELSE.match(text, at):
                yield Piece(start, at)
                start, depth = at, 0
    yield Piece(start, len(text))
