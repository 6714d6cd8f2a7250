"""Readers for .cnf, and for .wcnf old and new."""

import re

from costnet.base.errors import InputError
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler.formats.scanning import Words, numbered
from costnet.compiler.network import Network

_CLAUSES_PER_POLL = 200_000
_COMMENT_OR_SPACE = re.compile(r"\s+|c[^\n]*")
_HEADER = re.compile(r"p\s+(cnf|wcnf)\s+([0-9]{1,99})\s+([0-9]{1,99})(?:\s+([0-9]{1,99}))?\s*")


def read(source: Source, limits: Limits, weighted: bool, hard: bool = False) -> Network:
    """A header, where there is one, says whether the clauses have weights."""
    text, start = source.text, 0
    while skipped := _COMMENT_OR_SPACE.match(text, start):
        start = skipped.end()
    variables, declared, top = 0, None, int(hard)
    if text.startswith("p", start):
        end = text.find("\n", start) % (len(text) + 1)
        span = Source(source.file, text[:end]).span(start, end)
        if not (header := _HEADER.fullmatch(text, start, end)) or (
            header[1] == "cnf" and header[4]
        ):
            notes = ["it is `p cnf VARIABLES CLAUSES` or `p wcnf VARIABLES CLAUSES [TOP]`"]
            raise InputError("this header is malformed", span, notes)
        weighted, variables, declared = header[1] == "wcnf", int(header[2]), int(header[3])
        if weighted and hard:
            raise InputError("`--hard` is for a .cnf, and this file has weights", span)
        if header[4] and not int(header[4]):
            raise InputError("the top weight must be above 0", span)
        top = int(header[4] or top)
        limits.check("variables", variables, "the number of variables", span)
        limits.check("functions", declared, "the number of clauses", span)
        text = text[:start] + "c" + text[start + 1 :]
    words = Words(Source(source.file, text), limits)
    scanner, most = words.scanner, min(limits["variables"], 2**31 - 1)
    with words.reporting():
        while scanner.clauses(_CLAUSES_PER_POLL, weighted, str(top), most):
            limits.poll()
            limits.check("functions", scanner.clauses_read, "the number of clauses", words.here())
    Limits({"variables": most}).check("variables", scanner.variables, "this literal", words.here())
    limits.check("functions", scanner.clauses_read, "the number of clauses", words.here())
    warnings = []
    if declared is not None and declared != scanner.clauses_read:
        warnings.append(
            f"the header declares {declared:,} clauses, and the file has {scanner.clauses_read:,}"
        )
    if declared is not None and variables < scanner.variables:
        warnings.append(
            f"the header declares {variables:,} variables, and clauses use {scanner.variables:,}"
        )
    return numbered(
        [2] * max(variables, scanner.variables),
        sparse=words.tables("clause"),
        warnings=tuple(f"{source.file}: {warning}" for warning in warnings),
    )
