"""The one place where files become text: decompressed, decoded, and with plain line ends."""

import codecs
import io
import sys
import unicodedata
from bisect import bisect_right
from functools import cached_property
from importlib import import_module
from itertools import accumulate
from typing import IO

from costnet.base.errors import InputError, Span
from costnet.base.limits import DEFAULT_LIMITS, Limits

STANDARD_INPUT = "-"
COMPRESSIONS = {".gz": "gzip", ".xz": "lzma", ".bz2": "bz2"}

_MAGIC = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma", b"BZh91AY": "bz2"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CHUNK = 1 << 22
_KEPT_UNMEASURED = 1 << 26


class Source:
    """A file's text, and the way from an offset in it to a line and a column."""

    def __init__(self, file: str, text: str, warnings: tuple[str, ...] = ()) -> None:
        self.file = file
        self.text = text
        self.warnings = warnings

    def warn(self, warning: str) -> None:
        """`load` passes a file's warnings on to the network."""
        if warning not in self.warnings:
            self.warnings += (warning,)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _starts(self) -> list[int]:
        return list(accumulate((len(line) + 1 for line in self.lines[:-1]), initial=0))

    def span(self, start: int, end: int) -> Span:
        line = bisect_right(self._starts, start)
        column = start - self._starts[line - 1] + 1
        return Span(self.file, line, column, max(end - start, 1), self.lines[line - 1])

    def line(self, number: int) -> Span:
        return Span(self.file, number, text="".join(self.lines[number - 1 : number]))


def read_source(path: str, limits: Limits = DEFAULT_LIMITS) -> Source:
    return decode(read_bytes(path, limits), "<stdin>" if path == STANDARD_INPUT else path)


def read_bytes(path: str, limits: Limits = DEFAULT_LIMITS) -> bytes:
    file = "<stdin>" if path == STANDARD_INPUT else path
    try:
        if path == STANDARD_INPUT:
            data = _drain(sys.stdin.buffer, file, limits)
        else:
            with open(path, "rb") as stream:
                data = _drain(stream, file, limits)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"cannot read the file: {cause.lower()}", Span(file)) from None
    return _decompress(data, file, limits)


def decode(data: bytes, file: str) -> Source:
    warnings: tuple[str, ...] = ()
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            message = f"the file is not valid {encoding.removesuffix('-sig').upper()}"
            raise InputError(message, Span(file, line)) from None
        text = data.decode("cp1252", errors="replace")
        warnings = (
            f"{file}:{line}: this is not UTF-8, so it was read as Windows-1252; "
            "if names look wrong, save it as UTF-8",
        )
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        notes = ["help: a workbook's name ends in .xlsx or .ods"] if text.startswith("PK") else []
        raise InputError("this is not a text file", Span(file, line), notes)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.replace("\ufeff", ""))
    return Source(file, text.removesuffix("\x1a"), warnings)


def _marked_encoding(data: bytes) -> str | None:
    """By its byte-order mark, or else by the zero bytes that UTF-16 gives to ASCII."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:512]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and len(data) % 2 == 0:
            return encoding
    return None


def _drain(stream: IO[bytes], file: str, limits: Limits, keep: int | None = None) -> bytes:
    """All of the stream, or nothing if it holds more than `keep` bytes."""
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        limits.poll()
        limits.check("bytes", size, "the file", Span(file))
        if keep is None or size <= keep:
            chunks.append(chunk)
    return b"".join(chunks) if keep is None or size <= keep else b""


def _decompress(data: bytes, file: str, limits: Limits) -> bytes:
    head = b"BZh9" + data[4:7] if data.startswith(b"BZh") else data[:6]
    name = next((name for magic, name in _MAGIC.items() if head.startswith(magic)), None)
    if name is None:
        return data
    import lzma
    import zlib

    def unpack(keep: int | None) -> bytes:
        with import_module(name).open(io.BytesIO(data)) as stream:
            return _drain(stream, file, limits, keep)

    try:
        # A large file is measured before it is held, so that one beyond the limit takes no memory.
        return unpack(_KEPT_UNMEASURED) or unpack(None)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"the compressed file is damaged: {error}", Span(file)) from None
