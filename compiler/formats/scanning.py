"""What the readers of white-space separated numbers share."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from costnet.base.errors import InputError, Span
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler._scan import Malformed, Scanner
from costnet.compiler.network import Array, Network
from costnet.compiler.network.functions import SparseTables

_WHOLE = re.compile(r"[+-]?[0-9]{1,100}")


class Words:
    """A file's words in turn. The native scanner reads the bulk of them, from the same place."""

    def __init__(self, source: Source, limits: Limits) -> None:
        self.source = source
        self.limits = limits
        self.scanner = Scanner(source.text)

    def here(self) -> Span:
        return Span(self.source.file, self.scanner.line)

    def fault(self, message: str, *notes: str) -> InputError:
        return InputError(message, self.source.line(self.scanner.line), notes)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        try:
            yield
        except Malformed as error:
            raise self.fault(str(error)) from None

    @contextmanager
    def scanning_apart(self) -> Iterator[None]:
        """For a problem within another, which has tables of its own."""
        outer, self.scanner = self.scanner, Scanner(self.source.text)
        self.scanner.go_to(outer)
        yield
        outer.go_to(self.scanner)
        self.scanner = outer

    def whole(self, what: str, least: int | None = 0, limit: str | None = None) -> int:
        word = self.scanner.word(what)
        if not _WHOLE.fullmatch(word) or (least is not None and int(word) < least):
            raise self.fault(f"expected {what}, found `{word[:40]}`")
        if limit and abs(int(word)) > self.limits[limit]:
            self.limits.check(limit, abs(int(word)), what, self.here())
        return int(word)

    def tables(self, noun: str) -> SparseTables:
        kinds = (np.int64, np.int32, np.int64, np.int64, np.int64, np.int32, np.int64)
        arrays: list[Any] = list(map(np.frombuffer, self.scanner.take(), kinds))
        return SparseTables(*arrays[:6], lines=arrays[6], file=self.source.file, noun=noun)  # type: ignore[misc]


def numbered(sizes: Sequence[int], **fields: Any) -> Network:
    """A network with the one array `x`, whose values are their own indices."""
    domains = {size: range(size) for size in set(sizes)}
    array = Array("x", (range(len(sizes)),), 0)
    return Network(tuple(map(domains.__getitem__, sizes)), (array,), **fields)
