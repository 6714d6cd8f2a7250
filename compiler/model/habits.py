"""Warnings for habits from spreadsheets, which are legal here but mean something else.

They are that "No" is false, that `^` is a power, and that dates compare however they are written.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

from costnet.compiler.model.context import Context
from costnet.compiler.model.members import Record, field_name
from costnet.compiler.model.values import Cases, Grid, Value, show
from costnet.grammar import tree

_YES = frozenset({"yes", "y", "true", "ja", "oui", "si", "sí"})
_NO = frozenset({"no", "n", "false", "nein", "non"})
_MOST_ENTRIES = 10_000  # that are looked at: a column of answers soon has both
_DATE_OR_TIME = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b|\d{1,2}:\d\d\b")
_IN_ORDER = re.compile(r"\d{4}([-/.])\d\d\1\d\d\b|\d\d:\d\d\b(?!.*[AaPp][Mm])")


def look_over(statement: tree.Statement, context: Context) -> None:
    """Once it has run."""
    waiting: list[object] = [statement]
    for node in waiting:
        if isinstance(node, tuple) and not isinstance(node, tree.Place | tree.Literal):
            waiting += node
            for part, words in _taken_for_truths(node):
                if (word := _word_among(_values_of(part, context), words)) is not None:
                    effect = "counts as true" if words is _NO else "is not a number"
                    text = f"this can be the text {show(word)}, which {effect}"
                    context.warn(part.at, f'{text}; compare it with text, as in `== "Yes"`')
            if isinstance(node, tree.Chain) and (exponent := _exponent_after_caret(node)):
                context.warn(exponent.at, "`^` is exclusive or; for a power, write `**`")


def _taken_for_truths(node: object) -> Iterator[tuple[tree.Expr, frozenset[str]]]:
    """Each with the words that would be misread there."""
    match node:
        case tree.Filter() | tree.Conditional():
            yield node.condition, _NO
        case tree.Unary(operator="not"):
            yield node.operand, _NO
        case tree.Chain(operators=("and" | "or", *_)):
            yield from ((operand, _NO) for operand in node.operands)
        case tree.Call(function=tree.Name(name="any" | "all")):
            for argument in node.arguments:
                yield argument.item if isinstance(argument, tree.Comprehension) else argument, _NO
        case tree.Chain(operators=("==" | "!=",), operands=(side, other)):
            if other.at.text() in ("0", "1", "True", "False"):
                yield side, _YES | _NO


def _values_of(node: tree.Expr, context: Context) -> Iterable[Value]:
    """All that a parameter, or a field of that name, holds."""
    if isinstance(node, tree.Field):
        name, lists = field_name(node.name.name), context.globals.values()
        records = (r for own in lists if type(own) is tuple for r in own if type(r) is Record)
        return (record[name] for record in records if name in record.names)
    if isinstance(node, tree.Index):
        return _values_of(node.base, context)
    value = context.globals.get(node.name) if isinstance(node, tree.Name) else None
    if isinstance(value, Grid) and value.constant:
        return islice(value.entries(), _MOST_ENTRIES)
    return [value]


def _word_among(values: Iterable[Value], words: frozenset[str]) -> str | None:
    return next((v for v in values if type(v) is str and v.strip().casefold() in words), None)


def _exponent_after_caret(node: tree.Chain) -> tree.Expr | None:
    """`x^2 + 1` is `x ^ (2 + 1)`."""
    for operator, operand in zip(node.operators, node.operands[1:], strict=True):
        while isinstance(operand, tree.Chain):
            operand = operand.operands[0]
        if operator == "^" and isinstance(operand, tree.Literal) and operand.value not in (0, 1):
            return operand
    return None


def misread_date(op: str, left: Value, right: Value) -> str | None:
    """Why the comparison, which is of text, may not be that of the dates or times."""
    words = [side.options[0] if isinstance(side, Cases) else side for side in (left, right)]
    if not all(type(word) is str and _DATE_OR_TIME.match(word) for word in words):
        return None
    for word, other in pairwise([*words, words[0]]):
        if not _IN_ORDER.match(word) and (op not in ("==", "!=") or _IN_ORDER.match(other)):
            form = "08:30" if ":" in word[:3] else "2026-01-31"
            return f"{show(word)} is compared with {show(other)} as text; write both as in {form}"
    return None
