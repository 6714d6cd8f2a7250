"""Sums of products of Booleans, with any exact weights, as sparse tables."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

import numpy as np

from costnet.base.errors import Refusal, Span
from costnet.base.limits import Limits
from costnet.base.numbers import Exact
from costnet.compiler.network.costs import FORBIDDEN, MAX_TOP
from costnet.compiler.network.functions import Scope, SparseTables


class Product(NamedTuple):
    """Its weight is paid where the variables have the values of one of its rows."""

    scope: Scope
    rows: Sequence[Sequence[int]]
    weight: Exact | None  # None forbids
    label: str
    line: int


def common_unit(weights: Iterable[Exact | None], limits: Limits) -> Fraction:
    denominator = 1
    for own in {weight.denominator for weight in weights if weight}:
        limits.check("bits", (denominator := lcm(denominator, own)).bit_length(), "a denominator")
    return Fraction(1, denominator)


def in_units(weight: Exact, unit: Fraction, span: Span) -> int:
    if abs(units := int(weight * unit.denominator)) > MAX_TOP:
        raise Refusal("this weight is beyond 2^62 units of the file's last digit", span)
    return units


def packed(products: Sequence[Product], unit: Fraction, file: str) -> tuple[SparseTables, int]:
    """The tables, and what is to be added to their total: a gain is a cost of all other rows."""
    costs = [
        FORBIDDEN if p.weight is None else in_units(p.weight, unit, Span(file, p.line))
        for p in products
    ]
    weights, rows = np.array(costs, np.int64), np.array([len(p.rows) for p in products], np.int64)
    shifts = np.minimum(weights, 0)
    tables = SparseTables(
        np.cumsum([0, *(len(p.scope) for p in products)], dtype=np.int64),
        np.array([v for p in products for v in p.scope], np.int32),
        -shifts,
        np.append(0, np.cumsum(rows)),
        np.repeat(weights - shifts, rows),
        np.array([value for p in products for row in p.rows for value in row], np.int32),
        np.array([p.line for p in products], np.int64),
        file,
        labels=tuple(p.label for p in products),
        shifts=shifts,
    )
    return tables, sum(shifts.tolist())
