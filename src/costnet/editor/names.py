"""What a name at some place in a model stands for. It goes by the text, which may be half typed."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from costnet.base.errors import CostnetError
from costnet.base.text import Source
from costnet.compiler.model.includes import included_path
from costnet.grammar.outline import NAME, STRING, Piece, pieces_of
from costnet.grammar.tree import Place

_TOKEN = re.compile(rf"{STRING}|#.*|{NAME}|[0-9]\w*|\.\.|\S")
_NAME = re.compile(NAME)
_LONGEST_PIECE = 100_000  # characters; a longer one is data, and binds no names
_MOST_FILES = 100


class Declared(NamedTuple):
    name: Place
    kind: str  # param, var or def; index or argument; or include, whose name is its path
    piece: Piece

    def statement(self) -> str:
        """Without the comments that follow it."""
        text = self.name.source.text
        head = self.piece.head(text)
        own = text[head.start("all") if head else self.piece.start : self.piece.end]
        return re.split(r"\n\s*(?:#|$)", own, maxsplit=1)[0]


@lru_cache(_MOST_FILES)
def _outline(text: str) -> list[tuple[Piece, re.Match[str] | None]]:
    return [(piece, piece.head(text)) for piece in pieces_of(text)]


def global_names(source: Source, read: Callable[[str], Source]) -> dict[str, Declared]:
    """Its own, and those of all that it includes."""
    found: dict[str, Declared] = {}
    sources, seen = [source], {os.path.realpath(source.file)}
    for own in sources:
        for piece, head in _outline(own.text):
            if head and head["name"] and head["keyword"] in ("param", "var", "def"):
                name = Place(own, *head.span("name"))
                found.setdefault(head["name"], Declared(name, head["keyword"], piece))
            elif (path := _included(own, head)) and os.path.realpath(path) not in seen:
                seen.add(os.path.realpath(path))
                with suppress(CostnetError):
                    sources += [read(path)] if len(sources) < _MOST_FILES else []
    return found


def _included(source: Source, head: re.Match[str] | None) -> str | None:
    if not head or head["keyword"] != "include" or not head["path"] or "\0" in head["path"]:
        return None
    path = included_path(source.file, head["path"][1:-1])
    return path if os.path.isfile(path) else None


def _piece_at(text: str, offset: int) -> tuple[Piece, re.Match[str] | None]:
    pieces = _outline(text)
    return next((own for own in pieces if offset < own[0].end), pieces[-1])


def file_at(source: Source, offset: int) -> str | None:
    """The file that is included there."""
    _, head = _piece_at(source.text, offset)
    return _included(source, head) if head and head.start("all") <= offset <= head.end() else None


def token_at(source: Source, offset: int) -> tuple[Place | None, bool]:
    """The name that is there, if any; and whether a model's names may stand there."""
    text, before = source.text, ""
    start, end = text.rfind("\n", 0, offset) + 1, text.find("\n", offset)
    for token in _TOKEN.finditer(text, start, len(text) if end < 0 else end):
        if token.start() > offset:
            break
        if _NAME.fullmatch(token[0]) and offset <= token.end():
            return (None, False) if before == "." else (Place(source, *token.span()), True)
        if token.start() < offset:
            before = token[0]
            is_open = token[0][0] == "#" or token[0] in "\"'"
            if is_open or (token[0][0] in "\"'" and offset < token.end()):
                return None, False
    return None, before != "."


def local_names(source: Source, offset: int) -> dict[str, Declared]:
    """The loop indices and the arguments in force there."""
    piece, head = _piece_at(source.text, offset)
    if piece.end - piece.start > _LONGEST_PIECE:
        return {}
    tokens = [t for t in _TOKEN.finditer(source.text, piece.start, piece.end) if t[0][0] != "#"]
    keyword = head["keyword"] if head else ""
    bindings = [own for own in _bindings(tokens, keyword, piece) if own[1] <= offset <= own[2]]
    kind = "argument" if keyword == "def" else "index"
    return {
        token[0]: Declared(Place(source, *token.span()), kind if is_head else "index", piece)
        for token, *_, is_head in sorted(bindings, key=lambda own: own[1])  # the innermost wins
    }


def _bindings(
    tokens: list[re.Match[str]], keyword: str, piece: Piece
) -> Iterator[tuple[re.Match[str], int, int, bool]]:
    """Each name that is bound, with where it is in force, and whether a declaration binds it."""
    words, spans = [token[0] for token in tokens], _brackets(tokens, piece.end)
    is_declaration = keyword in ("param", "var", "def") and words[2:3] in (["["], ["("])
    head = spans[3] if is_declaration and len(tokens) > 3 else None
    looping: set[tuple[int, int] | None] = set()
    for at, (token, span) in enumerate(zip(tokens, spans, strict=True)):
        if head and span == head and keyword == "def" and _NAME.fullmatch(token[0]):
            yield token, piece.start, piece.end, True
        if token[0] == "for":
            looping.add(span)
        elif token[0] == ":" and span is None:
            looping.discard(None)
        elif token[0] == "in" and (span in looping or (head and span == head)):
            first = at
            while first and (words[first - 1] in ",()" or _is_name(words[first - 1])):
                first -= 1
            if words[first - 1] not in ("for", "["):  # what is before the comma ends a clause
                ends = (k for k in range(first, at) if words[k] == "," and spans[k] == span)
                first = next(ends, at)
            reach = piece if head and span == head else span or _block(token, piece)
            for name in tokens[first:at]:
                yield from [(name, *reach, span == head)] * _is_name(name[0])


def _is_name(word: str) -> bool:
    return bool(_NAME.fullmatch(word)) and word not in ("for", "in", "if", "and", "or", "not")


def _brackets(tokens: list[re.Match[str]], end: int) -> list[tuple[int, int] | None]:
    """For each token, where the innermost brackets around it are."""
    opened, inside, closes = list[int](), list[int | None](), dict[int, int]()
    for token in tokens:
        if token[0] in ")]}" and opened:
            closes[opened.pop()] = token.start()
        inside.append(opened[-1] if opened else None)
        if token[0] in "([{":
            opened.append(token.end())
    return [None if start is None else (start, closes.get(start, end)) for start in inside]


def _block(token: re.Match[str], piece: Piece) -> tuple[int, int]:
    """From the start of its line, to the next that is indented no further."""
    text = token.string
    start = text.rfind("\n", 0, token.start()) + 1
    line = text[start : token.start()]
    after = re.compile(rf"\n[ \t]{{0,{len(line) - len(line.lstrip())}}}[^\s#]")
    found = after.search(text, token.end(), piece.end)
    return start, found.start() if found else piece.end
