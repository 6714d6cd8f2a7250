"""Square roots as exact numbers, which can be compared and rounded."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import total_ordering
from math import isqrt
from typing import TypeAlias

from costnet.base.errors import Refusal
from costnet.base.numbers import Exact, simplest

Real: TypeAlias = "Exact | Irrational"

_MOST_ROOTS = 1000  # each new one is tried against all the others
_HALF = Fraction(1, 2)


@total_ordering
class Irrational:
    """The sum of `weight * sqrt(radicand)` over `parts`, where the radicand 1 is the rational part.

    No two radicands multiply to a square. Such roots are linearly independent over the rationals,
    so the sum is never rational: it is never on a boundary, and enough digits decide any question.
    """

    __slots__ = ("parts",)

    def __init__(self, parts: Mapping[int, Exact]) -> None:
        self.parts = parts

    def __add__(self, other: Real) -> Real:
        return _collected(self.parts, _parts(other).items())

    def __mul__(self, other: Real) -> Real:
        mine, theirs = self.parts.items(), _parts(other).items()
        _check_count((len(mine) - 1) * (len(theirs) - 1))
        if len(theirs) == 1 and other:
            return Irrational({radicand: v * w for radicand, v in mine for _, w in theirs})
        return _collected({1: 0}, ((m * n, v * w) for m, v in mine for n, w in theirs))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Irrational":
        return Irrational({radicand: -weight for radicand, weight in self.parts.items()})

    def __abs__(self) -> "Irrational":
        return -self if self < 0 else self

    def __sub__(self, other: Real) -> Real:
        return self + -other

    def __rsub__(self, other: Real) -> Real:
        return -self + other

    def __truediv__(self, other: Real) -> Real:
        return self * (other**-1 if isinstance(other, Irrational) else 1 / Fraction(other))

    def __rtruediv__(self, other: Real) -> Real:
        if len(self.parts) > 2:
            raise Refusal("a divisor may hold only one irrational root", notes=["help: round it"])
        conjugate = Irrational({n: w if n == 1 else -w for n, w in self.parts.items()})
        norm = sum(w * w * (1 if n == 1 else -n) for n, w in self.parts.items())
        return conjugate / norm * other

    def __pow__(self, exponent: int) -> Real:
        base = self if exponent >= 0 else 1 / self
        power: Real = 1
        for bit in f"{abs(exponent):b}":
            power = power * power * (base if bit == "1" else 1)
        return power if isinstance(power, Irrational) else simplest(power)

    def __floor__(self) -> int:
        bits = 16
        while True:
            low = sum(_floor(weight * 2**bits, n) for n, weight in self.parts.items())
            if low >> bits == (low + len(self.parts) - 1) >> bits:
                return low >> bits
            bits *= 2

    def __ceil__(self) -> int:
        return self.__floor__() + 1

    def __round__(self, digits: int = 0) -> Exact:
        if not digits:
            return (self + _HALF).__floor__()
        unit = Fraction(10) ** -digits
        return simplest(round(self / unit) * unit)

    def __lt__(self, other: "Real | float") -> bool:
        if isinstance(other, float):  # which is infinite
            return other > 0
        if not isinstance(other, int | Fraction | Irrational):
            return NotImplemented
        return (self - other).__floor__() < 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Irrational) and self._signed_squares() == other._signed_squares()

    def __hash__(self) -> int:
        return hash(self._signed_squares())

    def _signed_squares(self) -> frozenset[Exact]:
        """The same for `sqrt(8)` as for `2 * sqrt(2)`."""
        return frozenset(weight * max(weight, -weight) * n for n, weight in self.parts.items())


def sqrt(value: Exact) -> Real:
    """Of a number that is not negative."""
    weight = 1 if value.denominator == 1 else Fraction(1, value.denominator)
    radicand = value.numerator * value.denominator
    if (root := isqrt(radicand)) ** 2 == radicand:
        return simplest(root * weight)
    return Irrational({1: 0, radicand: weight})


def _parts(value: Real) -> Mapping[int, Exact]:
    return value.parts if isinstance(value, Irrational) else {1: value}


def _collected(first: Mapping[int, Exact], more: Iterable[tuple[int, Exact]]) -> Real:
    parts = dict(first)
    for radicand, weight in more:
        for known in () if radicand in parts or not weight else parts:
            if (root := isqrt(known * radicand)) ** 2 == known * radicand:
                radicand, weight = known, weight * Fraction(root, known)
                break
        parts[radicand] = parts.get(radicand, 0) + weight
        if not parts[radicand] and radicand != 1:
            del parts[radicand]
        _check_count(len(parts) - 1)
    return Irrational(parts) if len(parts) > 1 else simplest(parts[1])


def _check_count(roots: int) -> None:
    if roots > _MOST_ROOTS:
        message = f"this number is a sum of more than {_MOST_ROOTS:,} irrational roots"
        raise Refusal(message, notes=["help: round each of them"])


def _floor(weight: Exact, radicand: int) -> int:
    """Of `weight * sqrt(radicand)`."""
    if radicand == 1 or not weight:
        return weight // 1
    size = isqrt(weight.numerator**2 * radicand) // weight.denominator
    return size if weight > 0 else -size - 1
