"""Python's operators on a model's values. Errors have no place yet: the caller adds it."""

import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import floor, lcm
from typing import Any

from costnet.base.errors import InputError
from costnet.base.limits import Limits
from costnet.base.numbers import simplest
from costnet.base.roots import Irrational
from costnet.compiler.model.members import Members, Record
from costnet.compiler.model.values import (
    NUMBERS,
    UNDEFINED,
    Cases,
    Filtered,
    Grid,
    Guarded,
    NoValue,
    Sum,
    Value,
    defined,
    describe,
    each_case,
    from_truth,
    is_constant,
    is_member,
    number,
    scaled,
    select,
    size_of,
    total,
    truth,
)
from costnet.compiler.network import expressions as ex
from costnet.compiler.network import terms
from costnet.compiler.network.terms import Term, Truth, connect, negate

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
ON_INDICES: dict[str, Callable[[int, int], int]] = {
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
}
_BITWISE = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
_NUMERIC = (*NUMBERS, Sum)
_LISTS = (tuple, Grid)
_MOST_DIVISORS = 1000


def _by_cases(operation: Callable[[Value, Value], Value], left: Value, right: Value) -> Value:
    if isinstance(left, Cases):
        return each_case(left, lambda option: operation(option, right))
    return each_case(right, lambda option: operation(left, option))


def choose(condition: Truth, then: Value, otherwise: Value) -> Value:
    if isinstance(condition, bool):
        return then if condition else otherwise
    return select(condition, (otherwise, then))


def comparison(op: str, left: Value, right: Value) -> Truth:
    """A comparison as the text has it: if either side has a variable in it, so has the answer."""
    holds = compare(op, left, right)
    if isinstance(holds, Term) or (is_constant(left) and is_constant(_looked_at(op, right))):
        return holds
    return terms.constant(int(holds))


def _looked_at(op: str, right: Value) -> Value:
    return () if isinstance(right, dict) and op.endswith("in") else right


def compare(op: str, left: Value, right: Value) -> Truth:
    if left is UNDEFINED or right is UNDEFINED:
        return terms.FORBID
    if op in ("in", "not in"):
        return contains(right, left) if op == "in" else negate(contains(right, left))
    kinds = (type(left), type(right))
    if kinds == (int, int):
        return COMPARISONS[op](left, right)
    if Cases in kinds:
        if _is_word(left) and _is_word(right):
            return terms.test("compare", _word_codes(op, left, right), op)
        return truth(_by_cases(lambda a, b: from_truth(compare(op, a, b)), left, right))
    if Sum in kinds and Irrational in kinds:
        return compare(op, _beside(left, right), _beside(right, left))
    if Sum in kinds and kinds[0] in _NUMERIC and kinds[1] in _NUMERIC:
        if float in kinds:
            sides = [side if isinstance(side, float) else 0 for side in (left, right)]
            return terms.provided(
                defined(right if kinds[0] is float else left), COMPARISONS[op](*sides)
            )
        return terms.test("compare", scaled((left, right))[0], op)
    if isinstance(left, _LISTS) and isinstance(right, _LISTS):
        if op not in ("==", "!="):
            first, second = (left, right) if op[0] == "<" else (right, left)
            return _precedes(first, second, strict="=" not in op)
        pairs = (compare("==", a, b) for a, b in zip(left, right, strict=True))
        equal = len(left) == len(right) and connect("and", pairs)
        return equal if op == "==" else negate(equal)
    if Record in kinds and (isinstance(left, _LISTS) or isinstance(right, _LISTS)):
        notes = ["help: name its fields, as in `[(r.a, r.b) for r in rows]`"]
        raise InputError("a list cannot be compared with a record", notes=notes)
    if Grid not in kinds and is_constant(left) and is_constant(right):
        try:
            return COMPARISONS[op](left, right)
        except TypeError:
            pass
    raise InputError(f"`{op}` cannot compare {describe(left)} with {describe(right)}")


def _beside(value: Value, other: Value) -> Value:
    """For an irrational number, a fraction on the same side of every value of the other."""
    if type(value) is not Irrational:
        return value
    scale = other.scaled()[1]
    return Fraction(2 * floor(value * scale) + 1, 2 * scale)


def _precedes(left: Value, right: Value, strict: bool) -> Truth:
    """The order of lists. The first items that differ decide, and else the lengths do."""
    strict = len(left) > len(right) or (len(left) == len(right) and strict)
    pairs: list[Sequence[Term]] = []
    for one, other in _side_by_side(left, right):
        if not (is_constant(one) and is_constant(other)):
            pairs.append(_ranked(one, other))
        elif compare("!=", one, other):
            strict = not compare("<", one, other)
            break
    if len(pairs) < 2:
        return terms.test("compare", pairs[0], "<" if strict else "<=") if pairs else not strict
    lefts, rights = zip(*pairs, strict=True)
    return terms.applied(ex.Global("lex", (), strict), [*lefts, *rights])


def _side_by_side(left: Value, right: Value) -> Iterator[tuple[Value, Value]]:
    for one, other in zip(left, right, strict=False):
        if isinstance(one, _LISTS) and isinstance(other, _LISTS) and len(one) == len(other):
            yield from _side_by_side(one, other)
        else:
            yield one, other


def _ranked(left: Value, right: Value) -> Sequence[Term]:
    """Two integers that compare as the values do."""
    if {type(left), type(right)} <= {int, Fraction, Sum}:
        return scaled((left, right))[0]
    if _is_word(left) and _is_word(right):
        return _word_codes("<", left, right)
    return [terms.as_term(compare(op, left, right)) for op in (">", "<")]


def _is_word(value: Value) -> bool:
    options = value.options if isinstance(value, Cases) else (value,)
    return all(type(option) is str for option in options)


def _word_codes(op: str, left: Value, right: Value) -> list[Term]:
    """Strings compare as their places in a list of them all."""
    sides = [side.options if isinstance(side, Cases) else (side,) for side in (left, right)]
    words = [word for side in sorted(sides, key=len, reverse=True) for word in side]
    places = Members(words if op in ("==", "!=") else sorted(words)).positions
    codes = []
    for side, options in zip((left, right), sides, strict=True):
        own = [places[word] for word in options]
        if not isinstance(side, Cases):
            codes.append(terms.constant(own[0]))
        elif side.selector.op == "var" and own == list(range(side.selector.high + 1)):
            codes.append(side.selector)
        else:
            codes.append(terms.lookup(side.selector, own))
    return codes


def contains(collection: Value, item: Value) -> Truth:
    if isinstance(collection, Cases):
        return truth(each_case(collection, lambda option: from_truth(contains(option, item))))
    if isinstance(item, Cases):
        return truth(each_case(item, lambda option: from_truth(contains(collection, option))))
    if isinstance(collection, Filtered) or size_of(collection) == 0:
        members = collection.items if isinstance(collection, Filtered) else ()
        found = connect("or", (_matches(member, item) for member in members))
        return terms.provided(defined(item), found) if isinstance(item, Sum) else found
    if isinstance(collection, range):
        if not isinstance(item, Sum):
            return type(item) is int and item in collection
        tests = [compare(">=", item, collection.start), compare("<", item, collection.stop)]
        term, scale = item.scaled()
        if scale > 1:
            tests.append(negate(terms.arithmetic("%", term, terms.constant(scale))))
        return connect("and", tests)
    if isinstance(collection, Members | dict) and is_member(item):
        return item in (collection if isinstance(collection, dict) else collection.positions)
    by_entry = isinstance(collection, Grid) and not isinstance(item, _LISTS)
    entries = collection.entries() if by_entry else collection
    return connect("or", (_matches(member, item) for member in entries))


def _matches(member: Value, item: Value) -> Truth:
    if isinstance(member, Guarded):
        return connect("and", (member.condition, compare("==", item, member.item)))
    return compare("==", item, member)


def arithmetic(op: str, left: Value, right: Value, limits: Limits, sure: bool = True) -> Value:
    """Any binary operator but `+`, `-` and the comparisons.

    A zero divisor gives UNDEFINED. So does a misplaced `inf`, unless it is `sure` to be met.
    """
    if isinstance(left, Cases) or isinstance(right, Cases):
        return _by_cases(lambda a, b: arithmetic(op, a, b, limits, sure=False), left, right)
    if type(left) is Irrational or type(right) is Irrational:
        return _with_roots(op, left, right, limits)
    for operand in (left, right):
        if type(operand) is not Sum and type(operand) not in NUMBERS:
            raise InputError(f"`{op}` takes numbers, not {describe(operand)}")
    if op == "*":
        result = _multiply(left, right)
    elif isinstance(left, float) or isinstance(right, float):
        if op == "/" and not isinstance(right, float):
            return choose(truth(right), _multiply(left, right), UNDEFINED)
        if sure:
            raise NoValue(f"`{op}` cannot take `inf`")
        return UNDEFINED
    elif op == "/":
        result = _divide(left, right)
    elif op in ("//", "%"):
        result = _floor_divide(op, left, right)
    elif op == "**":
        result = _power(left, right, limits)
    else:
        result = _bitwise(op, left, right, limits)
    limits.check("bits", _bits(result), "this number")
    return result


def _with_roots(op: str, left: Value, right: Value, limits: Limits) -> Value:
    is_exact = all(type(side) in (int, Fraction, Irrational) for side in (left, right))
    if op == "**" and type(right) is int:
        limits.check("bits", _bits(left) * abs(right), "this power")
        return left**right
    if op not in ("*", "/") or not is_exact:
        root = left if type(left) is Irrational else right
        raise InputError(f"this `{op}` cannot take {describe(root)}")
    result = left * right if op == "*" else left / right if right else UNDEFINED
    limits.check("bits", _bits(result), "this number")
    return result


def _bits(value: Value) -> int:
    if type(value) is Irrational:
        return max(_bits(weight) + n.bit_length() // 2 for n, weight in value.parts.items())
    if type(value) is int:
        return value.bit_length()
    if type(value) is Sum:
        bits = _bits(value.constant)
        for term, weight in value.weights.items():
            bits = max(bits, _bits(weight) + max(term.high, -term.low).bit_length())
        return bits
    return max(map(int.bit_length, value.as_integer_ratio())) if type(value) is Fraction else 0


def _multiply(left: Value, right: Value) -> Value:
    if isinstance(right, float) or (isinstance(left, Sum) and not isinstance(right, Sum)):
        left, right = right, left
    if isinstance(left, float):
        negative = choose(compare("<", right, 0), -left, 0)
        return choose(compare(">", right, 0), left, negative)
    if not isinstance(left, Sum):
        if left and type(left) is int and type(right) is Sum:
            return Sum({term: left * w for term, w in right.weights.items()}, left * right.constant)
        return total([(left, right)])
    if not (left.weights and right.weights):  # as after a factor of 0, which sparse data is full of
        factor, other = (right, left) if left.weights else (left, right)
        return total([(factor.constant, other)])
    (first, one), (second, two) = left.scaled(), right.scaled()
    return number(terms.arithmetic("*", first, second), one * two)


def _divide(left: Value, right: Value) -> Value:
    if not isinstance(right, Sum):
        return total([(1 / Fraction(right), left)]) if right else UNDEFINED
    divisor, scale = right.scaled()
    values: Sequence[int] = range(divisor.low, divisor.high + 1)
    selector = terms.linear([1], [divisor], -divisor.low)
    if divisor.op == "lookup":
        values, selector = divisor.payload, divisor.operands[0]
    if size_of(values) > _MOST_DIVISORS or lcm(*filter(None, values)).bit_length() > 512:
        notes = ["help: use `//`, or multiply both sides of a comparison by the divisor"]
        raise InputError("this divisor takes too many values for an exact `/`", notes=notes)
    inverses = [simplest(Fraction(scale, value)) if value else UNDEFINED for value in values]
    return _multiply(left, select(selector, inverses))


def _floor_divide(op: str, left: Value, right: Value) -> Value:
    if not isinstance(left, Sum) and not isinstance(right, Sum):
        return simplest(left // right if op == "//" else left % right) if right else UNDEFINED
    (first, second), scale = scaled((left, right))
    return number(terms.arithmetic(op, first, second), scale if op == "%" else 1)


def _power(base: Value, exponent: Value, limits: Limits) -> Value:
    if type(base) is int and type(exponent) is int and 0 <= exponent < 64 > base.bit_length():
        return base**exponent
    (root,), scale = scaled((base,))
    power = whole("**", exponent, "an exponent")
    growth = (max(root.high, -root.low, scale) - 1).bit_length()
    limits.check("bits", growth * max(power.high, -power.low), "this power")
    if isinstance(exponent, Sum):
        if scale == 1 and power.low >= 0:
            return number(terms.arithmetic("**", root, power))
        limits.check("domain", power.high - power.low + 1, "the range of this exponent")
        powers = [_power(base, p, limits) for p in range(power.low, power.high + 1)]
        return select(terms.linear([1], [power], -power.low), powers)
    if exponent < 0:
        return _divide(1, _power(base, -exponent, limits))
    if not isinstance(base, Sum):
        return simplest(base**exponent)
    return number(terms.arithmetic("**", root, power), scale**exponent)


def whole(op: str, value: Value, role: str = "an operand") -> Term:
    (term,), scale = scaled((value,))
    if scale != 1:
        notes = ["help: `^` is exclusive or; for a power, write `**`"] * (op == "^")
        raise InputError(f"{role} of `{op}` must be a whole number", notes=notes)
    return term


def _bitwise(op: str, left: Value, right: Value, limits: Limits) -> Value:
    first, second = whole(op, left), whole(op, right)
    if op in ("<<", ">>"):
        limits.check("bits", second.high, "this shift")
        factor = number(terms.arithmetic("**", terms.constant(2), second))
        if not isinstance(right, Sum):
            factor = 1 << right if right >= 0 else UNDEFINED
        return _multiply(left, factor) if op == "<<" else _floor_divide("//", left, factor)
    if not isinstance(left, Sum) and not isinstance(right, Sum):
        return _BITWISE[op](left, right)
    # In two's complement the top bit weighs minus its place; the rest follows from `&`.
    width = max(first.high, second.high, ~first.low, ~second.low, 1).bit_length()
    places = [1 << k for k in range(width)] + [-1 << width] * (min(first.low, second.low) < 0)

    def bit(value: Value, place: int) -> Value:
        if len(places) == 1:
            return value
        return _floor_divide("%", _floor_divide("//", value, abs(place)), 2)

    both = total((place, _multiply(bit(left, place), bit(right, place))) for place in places)
    return both if op == "&" else total([(1, left), (1, right), (-1 if op == "|" else -2, both)])
