"""The .uai and .LG formats, and their evidence files."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from costnet.base.errors import InputError, Refusal, Span
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler.formats.scanning import Words, numbered
from costnet.compiler.formats.writing import Tables
from costnet.compiler.network import Network
from costnet.compiler.network.costs import FORBIDDEN, Costs, Objective
from costnet.compiler.network.functions import Origin, Table

UNIT = Fraction(1, 10**7)
"""Each entry's -ln is rounded to a multiple of this."""

_ENTRIES_AT_ONCE = 4096
_LARGEST_EXPONENT = 300
_MOST_IN_A_DOUBLE = 2**32  # units, with 20 bits to spare for deciding how to round
_MOST_WRITTEN = 10**13  # a double holds -ln of an entry to about 15 digits


def read(source: Source, limits: Limits, logarithms: bool, unit: Fraction = UNIT) -> Network:
    words = Words(source, limits)
    with words.reporting():
        if (kind := words.scanner.word("`MARKOV` or `BAYES`")).upper() not in ("MARKOV", "BAYES"):
            raise words.fault(f"expected `MARKOV` or `BAYES`, found `{kind[:40]}`")
        variables = words.whole("the number of variables", limit="variables")
        sizes = [words.whole("a domain's size", 1, "domain") for _ in range(variables)]
        count = words.whole("the number of functions", limit="functions")
        scopes = [_scope(words, variables) for _ in range(count)]
        functions: list[Table] = []
        batch = _Batch(source, logarithms, unit)
        try:
            for number, scope in enumerate(scopes, 1):
                batch.read(words, number, scope, [sizes[v] for v in scope])
                if len(batch.texts) > _ENTRIES_AT_ONCE:
                    limits.poll()
                    functions += batch.take()
        finally:  # a bad entry is the cause of whatever is wrong after it
            functions += batch.take()
        if not words.scanner.at_end():
            raise words.fault("the file goes on after its last table")
    offset = sum(function.origin.shift for function in functions)
    return numbered(sizes, functions=tuple(functions), objective=Objective(offset, unit))


class _Head(NamedTuple):
    number: int
    scope: tuple[int, ...]
    shape: list[int]
    span: Span
    start: int  # among the batch's entries
    last_line: int


class _Batch:
    """Tables whose entries become costs together, since most are tiny."""

    def __init__(self, source: Source, logarithms: bool, unit: Fraction) -> None:
        self._source, self._logarithms, self._unit = source, logarithms, unit
        self._heads: list[_Head] = []
        self.texts: list[str] = []

    def read(self, words: Words, number: int, scope: tuple[int, ...], shape: list[int]) -> None:
        entries = words.whole("the size of a table", limit="table")
        if entries != prod(shape):
            raise words.fault(f"function {number} needs {prod(shape):,} entries, not {entries:,}")
        span, start, word = words.here(), len(self.texts), words.scanner.word
        self.texts += [word("an entry of a table") for _ in range(entries)]
        self._heads.append(_Head(number, scope, shape, span, start, words.scanner.line))

    def take(self) -> list[Table]:
        heads, texts, self._heads, self.texts = self._heads, self.texts, [], []
        if not heads:
            return []
        starts = [head.start for head in heads]
        ends = [*starts[1:], len(texts)]
        try:
            costs = self._costs(texts)
        except (ValueError, ArithmeticError):
            for head, end in zip(heads, ends, strict=True):
                self._check(head, texts[head.start : end])
            raise
        shifts = np.minimum.reduceat(costs, starts)
        shifts[shifts == FORBIDDEN] = 0
        costs -= np.repeat(shifts, np.subtract(ends, starts)) * (costs != FORBIDDEN)
        return [
            Table(
                head.scope,
                costs[head.start : end].reshape(head.shape),
                Origin(f"function {head.number}", head.span, (), shift),
            )
            for head, end, shift in zip(heads, ends, shifts.tolist(), strict=True)
        ]

    def _check(self, head: _Head, texts: list[str]) -> None:
        try:
            self._costs(texts)
        except _TooLargeError:
            message = "this table's logarithms are too large to hold exactly"
            raise Refusal(message, head.span) from None
        except (ValueError, ArithmeticError):
            wanted = "a logarithm" if self._logarithms else "a finite number from 0 up"
            message = f"every entry of the table that ends here must be {wanted}"
            raise InputError(message, self._source.line(head.last_line)) from None

    def _costs(self, texts: list[str]) -> Costs:
        scaled = np.rint(_energies(texts, self._logarithms) / float(self._unit))
        allowed = scaled < np.inf
        if np.abs(scaled[allowed]).max(initial=0) >= 2.0**61:
            raise _TooLargeError
        costs = np.full(len(texts), FORBIDDEN)
        costs[allowed] = scaled[allowed]
        if self._logarithms:  # these are the costs themselves, and a double may drop their digits
            for at in np.flatnonzero(allowed & (np.abs(scaled) > _MOST_IN_A_DOUBLE)).tolist():
                costs[at] = round(-Fraction(Decimal(texts[at])) / self._unit)
        return costs


class _TooLargeError(ValueError):
    pass


def _scope(words: Words, variables: int) -> tuple[int, ...]:
    arity = words.whole("the size of a scope")
    if arity > min(variables, 64):
        raise words.fault(f"a scope cannot have {arity:,} variables here")
    scope = tuple([words.whole("a variable of a scope") for _ in range(arity)])
    if max(scope, default=-1) >= variables:
        raise words.fault(f"there is no variable {max(scope)}: the header declares {variables}")
    if len(set(scope)) < arity:
        raise words.fault("a variable is in this scope twice")
    return scope


def _energies(texts: list[str], logarithms: bool) -> NDArray[np.float64]:
    """-ln of the entries. Raises ValueError or ArithmeticError if one is not an entry."""
    values = np.array(texts, np.float64)
    if logarithms and (values < np.inf).all():
        return -values
    if logarithms or not (values >= 0).all():
        raise ValueError
    with np.errstate(divide="ignore"):
        energies = -np.log(values)
    # A double would lose the digits of an entry near or beyond its range.
    for at in np.flatnonzero(np.abs(energies) > 700).tolist():
        if texts[at].strip("0."):
            energies[at] = -float(Decimal(texts[at]).ln())
    if energies.min() == -np.inf:
        raise ValueError
    return energies


def read_evidence(source: Source, network: Network, limits: Limits) -> dict[int, int]:
    words, tokens = Words(source, limits), len(source.text.split())
    values: dict[int, int] = {}
    with words.reporting():
        if tokens and tokens % 2 == 0 and (samples := words.whole("the number of samples")) != 1:
            raise words.fault(f"expected one sample of evidence, found {samples}")
        for _ in range(words.whole("the number of observed variables") if tokens else 0):
            variable, value = words.whole("a variable"), words.whole("its value")
            if variable >= len(network.sizes) or value >= network.sizes[variable]:
                raise words.fault(f"there is no variable {variable} with a value {value}")
            if values.setdefault(variable, value) != value:
                raise words.fault(f"variable {variable} is given two values")
        if not words.scanner.at_end():
            raise words.fault("the evidence goes on after the variables that it declares")
    return values


def written_unit(tables: Tables) -> Fraction:
    """What one unit of cost adds to -ln of the product: the model's own unit where that fits."""
    most = max(
        (int(costs[costs != FORBIDDEN].max(initial=0)) for _, costs in tables.tables), default=0
    )
    if most > _MOST_WRITTEN:
        raise Refusal(
            "a .uai cannot hold costs above 10^13 units exactly", notes=["help: use .wcsp"]
        )
    unit = tables.network.objective.unit
    while most * unit > _LARGEST_EXPONENT:
        unit /= 10
    while unit < UNIT and most * unit * 10 <= _LARGEST_EXPONENT:
        unit *= 10
    return unit


def write(tables: Tables, unit: Fraction) -> Iterator[str]:
    """The constant is left out: no entry could hold every one."""
    sizes = tables.network.sizes
    yield f"MARKOV\n{len(sizes)}\n{' '.join(map(str, sizes))}\n{len(tables.tables)}\n"
    for scope, _ in tables.tables:
        yield " ".join(map(str, (len(scope), *scope))) + "\n"
    for _, costs in tables.tables:
        entries = np.where(costs == FORBIDDEN, 0, np.exp(-float(unit) * costs))
        yield f"\n{costs.size}\n{' '.join(map(repr, entries.ravel().tolist()))}\n"
