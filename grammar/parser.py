"""Model text to a syntax tree, with errors that a person can act on."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from threading import Lock

from lark import Lark, Token, UnexpectedCharacters, UnexpectedInput, UnexpectedToken
from lark.lark import PostLex

from costnet.base.errors import InputError, Span, did_you_mean
from costnet.base.limits import DEFAULT_LIMITS, Limits
from costnet.base.text import Source
from costnet.grammar import tree
from costnet.grammar.builder import Builder

GRAMMAR = Path(__file__).with_name("costnet.lark")

STATEMENTS = (
    "param",
    "var",
    "def",
    "require",
    "minimize",
    "maximize",
    "then",
    "for",
    "if",
    "include",
    "symmetry",
    "plan",
    "map",
    "eliminate",
    "branch",
    "use",
)
_EXPECTED = {
    "COLON": "`:`",
    "EQUAL": "`=`",
    "_ELSE": "`else`",
    "CLOSE_ROUND": "`)`",
    "CLOSE_SQUARE": "`]`",
    "CLOSE_CURLY": "`}`",
    "OPEN_ROUND": "`(`",
    "MINIMIZE": "`minimize`",
    "MAXIMIZE": "`maximize`",
    "NAME": "a name",
    "STRING": "a string",
    "IN": "`in`",
    "_NL": "the end of the line",
}
_HINTS = {
    "=": "help: to compare, write `==`",
    "&&": "help: write `and`",
    "||": "help: write `or`",
    "!": "help: write `not`",
    ";": "help: put each statement on a line of its own",
    '"': "help: a string must end on the line where it begins",
    "'": "help: a string must end on the line where it begins",
}
_SLICE = "help: `:` alone is a whole axis; for part of one, write `[x[i] for i in a..b]`"
_LEVEL = "help: a level opens on a line of its own, outside blocks, as `then minimize ...`"
_AXES = "help: axes are written as in `x[i in S if ..., (a, b) in pairs]`"
# Each pattern is for the line up to the token at fault, which follows a line end.
_SLIPS = {
    r"\bcumulative\(\s*\(.*\bfor\b": "help: write `cumulative([... for ...], capacity)`",
    r"^(var|param)\s+\w+\[[^]]*\n(for|if|:)$": _AXES,
    r"\[([^][{}]|\[[^][]*])*(\n:|:\s*\n.+)$": _SLICE,
    r"^if\b.*\nthen$": "help: a block opens with `if condition:`, and has no `then`",
    r"^(?!if).+\nif$": "help: a choice is written `a if condition else b`",
    r"(^|\s)\nthen$|^then\s*\n": _LEVEL,
    r"\.\s*\n(for|if|else|in|and|or|not|\d.*)$": 'help: for such a field, write `r["name"]`',
    r"\.\w+\s*\n\($": "help: there are no methods or modules; write a call as `sum(x)`",
    r"(?<!\.)\.\s*\n|\n\.$": "help: `r.name` is a field of a record, and `a..b` is a range",
    r"\.\..*[-|&].*\n\.\.$": "help: put each range in brackets, as in `(1..3) | (5..7)`",
    r"\n:$": "help: a `:` ends a label, opens a block, or is a whole axis in `x[:, j]`",
}
_LOOK_BACK = 200
_TAB = 8
_LOCK = Lock()  # the parser takes long to make, so there is one, and its builder has state


def parse(
    source: Source, limits: Limits = DEFAULT_LIMITS, start: int = 0, end: int | None = None
) -> tuple[tree.Statement, ...]:
    """Of the whole text, or of some lines of it."""
    text = source.text[:end]
    with _LOCK:
        parser, builder = _parser()
        builder.source, builder.limits = source, limits
        try:
            statements: object = parser.parse(f"{' ' * start}{text[start:]}\n")
        except UnexpectedInput as error:
            raise _syntax_error(error, source, len(text.rstrip())) from None
    assert isinstance(statements, tuple)
    return statements


@cache
def _parser() -> tuple[Lark, Builder]:
    builder = Builder()
    options = {"parser": "lalr", "postlex": _Layout(builder), "transformer": builder}
    return Lark(GRAMMAR.read_text(), cache=_cache_file(), **options), builder


def _cache_file() -> str | bool:
    """Making the parser's tables takes longer than a small solve. Lark checks what it finds."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "costnet")
    with suppress(OSError):
        folder.mkdir(0o700, parents=True, exist_ok=True)
        if folder.stat().st_uid == os.getuid():  # it holds a pickle, so it must be the user's own
            return str(folder / f"parser-{sys.implementation.cache_tag}")
    return False


class _Layout(PostLex):
    """Turns indentation into tokens, and joins the lines inside brackets."""

    always_accept = ("_NL",)

    def __init__(self, builder: Builder) -> None:
        self._builder = builder

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        source, limits = self._builder.source, self._builder.limits
        levels, started = [0], False
        opened: list[Token] = []
        for count, token in enumerate(stream):
            if count % 4096 == 0:
                limits.poll()
            if token.type != "_NL":
                started = True
                if token.type.startswith("OPEN_"):
                    opened.append(token)
                    if len(opened) > limits["nesting"]:
                        limits.check("nesting", len(opened), "the depth here", _span(source, token))
                elif token.type.startswith("CLOSE_") and opened:
                    opened.pop()
                yield token
            elif started and not opened:
                yield token
                yield from self._indentation(token, levels)
        if opened:
            raise InputError(f"this `{opened[-1]}` is never closed", _span(source, opened[-1]))

    def _indentation(self, token: Token, levels: list[int]) -> Iterator[Token]:
        width = len(token.rpartition("\n")[2].expandtabs(_TAB))
        if width > levels[-1]:
            levels.append(width)
            yield Token("_INDENT", "", token.end_pos)
        while width < levels[-1]:
            levels.pop()
            yield Token("_DEDENT", "", token.end_pos)
        if width != levels[-1]:
            span = _span(self._builder.source, Token("_DEDENT", "", token.end_pos))
            raise InputError("this line's indentation matches no block above it", span)


def _span(source: Source, token: Token) -> Span:
    start = min(token.start_pos or 0, len(source.text))
    return source.span(start, start + (1 if token.type == "_NL" else len(token)))


def _syntax_error(error: UnexpectedInput, source: Source, end: int) -> InputError:
    if isinstance(error, UnexpectedToken):
        token, expected = error.token, set(error.accepts or error.expected)
    else:
        assert isinstance(error, UnexpectedCharacters)
        token, expected = Token("", error.char, error.pos_in_stream), set(error.allowed or ())
    if token.type == "$END":
        token = Token("_NL", "", end)
    span = _span(source, token)
    if token.type == "_INDENT":
        return InputError("this line is indented, but the one above opens no block", span)
    if "_INDENT" in expected:
        return InputError("expected an indented block", span)
    found = "the end of the line" if token.type == "_NL" else f"`{token}`"
    notes = [hint for text, hint in _HINTS.items() if _touches(source, token, text)][:1]
    if "MINIMIZE" in expected and token != "then":
        notes += did_you_mean(token, [word for word in STATEMENTS if word.upper() in expected])
    notes = notes or _slip(source, token)
    if "REQUIRE" in expected:
        listing = f"a statement begins with one of: {', '.join(STATEMENTS)}"
        return InputError(f"expected a statement, found {found}", span, notes or [listing])
    if "NUMBER" in expected:
        return InputError(f"expected an expression, found {found}", span, notes)
    if "COMPARE" in expected or "POWER" in expected:
        expected -= {"OPEN_ROUND", "IN"}
    words = [text for name, text in _EXPECTED.items() if name in expected]
    words += ["an operator"] * ("POWER" in expected or not words)
    return InputError(f"expected {' or '.join(words)}, found {found}", span, notes)


def _slip(source: Source, token: Token) -> list[str]:
    start = token.start_pos or 0
    before = source.text[max(start - _LOOK_BACK, 0) : start].rpartition("\n")[2].lstrip()
    text = f"{before}\n{'' if token.type == '_NL' else token}"
    return [hint for pattern, hint in _SLIPS.items() if re.search(pattern, text)][:1]


def _touches(source: Source, token: Token, text: str) -> bool:
    end = (token.start_pos or 0) + len(token)
    return bool(token) and token in text and source.text[end - len(text) : end] == text
