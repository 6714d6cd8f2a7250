"""Exact roots against `decimal`, at far more digits than any case here needs."""

import math
import operator
import random
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest

from costnet.base.errors import Refusal
from costnet.base.roots import Irrational, sqrt


def random_number(rng, depth):
    """Exactly, and as a decimal."""
    if depth == 0:
        top, bottom = rng.choice([rng.randint(1, 20), rng.getrandbits(70)]), rng.randint(1, 4)
        if rng.random() < 0.3:
            return Fraction(top, bottom), Decimal(top) / bottom
        return sqrt(Fraction(top, bottom)), (Decimal(top) / bottom).sqrt()
    op = rng.choice([operator.add, operator.sub, operator.mul, operator.truediv, operator.pow])
    left, right = random_number(rng, depth - 1), random_number(rng, 0)
    if op is operator.pow:
        right = (rng.choice([2, 3]),) * 2
    elif op is operator.truediv:
        right = (right[0] + Fraction(1), right[1] + 1)
    return op(left[0], right[0]), op(left[1], right[1])


def test_roundings_and_comparisons_agree_with_decimal():
    rng, checked = random.Random(0), 0
    with localcontext(prec=400):
        for _ in range(200):
            (one, near), (other, far) = (random_number(rng, rng.randint(0, 3)) for _ in range(2))
            if not isinstance(one, Irrational):
                assert abs(Fraction(near) - one) < Fraction(1, 10**100)
                continue
            checked += 1
            for how in (math.floor, math.ceil, round):
                assert how(one) == how(near) and type(how(one)) is int
            digits = rng.randint(-2, 30)
            assert round(one, digits) == Fraction(round(near, digits))
            assert round(abs(one), 5) == Fraction(round(abs(near), 5))
            if one != other:
                assert (one < other, other <= one) == (near < far, far <= near)
    assert checked > 100


def test_what_is_rational_is_never_taken_for_a_root():
    assert sqrt(2) + sqrt(8) - sqrt(18) == 0 == sqrt(2) * 0 == sqrt(0)
    assert type(sqrt(6) * sqrt(Fraction(3, 2))) is type(sqrt(2) ** 4) is int
    assert (1 + sqrt(2)) ** -1 == sqrt(2) - 1 != sqrt(2) + 1
    assert len({sqrt(8), 2 * sqrt(2), 4 / sqrt(2), -sqrt(8)}) == 2


def test_a_near_miss_is_decided():
    n = 10**200
    assert math.floor(sqrt(n * n - 1)) == n - 1
    assert round(sqrt(n * n + n)) == n and round(sqrt(n * n + n + 1)) == n + 1
    assert sqrt(n - 1) + sqrt(n + 1) < 2 * sqrt(n)


def test_what_would_grow_without_end_is_refused():
    with pytest.raises(Refusal, match="only one irrational root"):
        1 / (sqrt(2) + sqrt(3))
    with pytest.raises(Refusal, match="more than 1,000"):
        sum(map(sqrt, range(100))) ** 2
