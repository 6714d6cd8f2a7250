"""The errors that costnet raises on purpose, and how they point into a file."""

from collections.abc import Iterable
from typing import NamedTuple


class Span(NamedTuple):
    """A place in a file. Lines and columns count from 1, and 0 means not known."""

    file: str
    line: int = 0
    column: int = 0
    width: int = 1
    text: str = ""  # the whole source line

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.file, self.line, self.column) if part)


class CostnetError(Exception):
    """An error for a person to read: its cause, its place, and notes such as `help: ...`."""

    def __init__(self, message: str, span: Span | None = None, notes: Iterable[str] = ()) -> None:
        self.message = message
        self.span = span
        self.notes = tuple(notes)
        super().__init__(message, span, self.notes)

    def __str__(self) -> str:
        span = self.span
        margin = " " * max(2, len(str(span.line)) if span else 0)
        lines = [self.message]
        if span:
            lines.append(f"{margin}--> {span}")
        if span and span.text:
            text, indent, width = _excerpt(span)
            lines += [f"{margin} |", f"{span.line:>{len(margin)}} | {text}"]
            if span.column:
                lines.append(f"{margin} | {' ' * indent}{'^' * width}")
        lines += [f"{margin} = {note}" for note in self.notes]
        return "\n".join(lines)


class InputError(CostnetError):
    """A model, a data file, an instance or an option is wrong."""


class Refusal(CostnetError):
    """The input is valid, but beyond a limit or beyond what the engine asked for can do."""


class CheckError(CostnetError):
    """An engine's answer failed its check, so there is no answer."""


class Crash(CostnetError):
    """An engine's process died, or met a fault of its own."""


class OutOfMemory(CostnetError):
    """An engine was stopped for the memory that it held."""


class Stopped(Exception):
    """The run was stopped, by its time limit or by the user, while work was under way."""


def did_you_mean(word: str, known: Iterable[str]) -> tuple[str, ...]:
    """A note with the likely spelling of `word`, or no note."""
    from difflib import get_close_matches

    return tuple(f"help: did you mean `{w}`?" for w in get_close_matches(word, list(known), n=1))


_EXCERPT_WIDTH = 120


def _excerpt(span: Span) -> tuple[str, int, int]:
    """The printable part of the line around the span, and where the marks go under it."""
    column = max(span.column - 1, 0)
    start = column - _EXCERPT_WIDTH // 2 if column > _EXCERPT_WIDTH - 20 else 0
    text = "".join(c if c.isprintable() else " " for c in span.text[start : start + _EXCERPT_WIDTH])
    indent = column - start
    return text.rstrip(), indent, max(1, min(span.width, len(text) - indent))
