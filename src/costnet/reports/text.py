"""Plain text that is safe on a terminal: numbers, users' words and aligned columns."""

from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal


def printable(text: str) -> str:
    """The text on one line, with what a terminal would act on spelled out as an escape."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def number(value: int | float | None) -> str:
    """Every digit: `str` refuses an integer of more than 4,300, and counts have more."""
    if value is None:
        return "-"
    return format(Decimal(value), "f") if type(value) is int else repr(value)


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def columns(rows: Iterable[Sequence[str]], right: Collection[int] = (), gap: int = 2) -> list[str]:
    """One line for each row, with the columns numbered in `right` aligned to the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: str) -> str:
        padding = " " * (widths[column] - _width(cell))
        return padding + cell if column in right else cell + padding

    return [(" " * gap).join(padded(*pair) for pair in enumerate(row)).rstrip() for row in cells]


def section(title: str, lines: Sequence[str]) -> list[str]:
    """A titled, indented block after an empty line, or nothing if there are no lines."""
    return ["", printable(title), *(f"  {line}".rstrip() for line in lines)] if lines else []


def _width(cell: str) -> int:
    if cell.isascii():
        return len(cell)
    from rich.cells import cell_len

    return cell_len(cell)
