"""Terms that are simplified as they are made.

Here a term's bounds need hold only in solutions, and it may be undefined only outside them. That
lets a declared domain sharpen them, once a rule enforces it.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from costnet.compiler.formats.flatzinc.model import Ints, ends
from costnet.compiler.network import terms
from costnet.compiler.network.terms import Term, constant

FALSE, TRUE = constant(0), constant(1)

_CONDITIONS = ("compare", "and", "or", "not")


def bounded(term: Term, low: int, high: int) -> Term:
    low, high = max(term.low, low), min(term.high, high)
    if low >= high:
        return constant(low)
    if (low, high) == (term.low, term.high):
        return term
    return Term(term.op, term.payload, term.operands, low, high)


def summands(term: Term) -> tuple[dict[Term, int], int]:
    """The weight of each part that is no sum, in order, and the constant."""
    weights: dict[Term, int] = {}
    offset, waiting = 0, [(1, term)]
    while waiting:
        weight, part = waiting.pop()
        if part.op == "linear":
            offset += weight * part.payload[1]
            inner = [
                (weight * w, own) for w, own in zip(part.payload[0], part.operands, strict=True)
            ]
            waiting += reversed(inner)
        elif part.op == "const":
            offset += weight * part.payload
        else:
            weights[part] = weights.get(part, 0) + weight
    if 0 in weights.values():
        weights = {part: weight for part, weight in weights.items() if weight}
    return weights, offset


def flat(term: Term) -> Term:
    """Sums may nest to any depth until something else uses them, so a chain takes linear time."""
    if term.op != "linear" or all(part.op not in ("linear", "const") for part in term.operands):
        return term
    weights, offset = summands(term)
    return bounded(terms.linear([*weights.values()], [*weights], offset), term.low, term.high)


def shifted(term: Term, offset: int, weight: int = 1) -> Term:
    return flat(terms.linear([weight], [term], offset))


def compare(op: str, term: Term, bound: int) -> Term:
    """With `==`, `!=` or `<=`."""
    if op == "<=" and (term.high <= bound or term.low > bound):
        return TRUE if term.high <= bound else FALSE
    if op != "<=" and (term.low == term.high or not term.low <= bound <= term.high):
        return TRUE if (term.low == term.high == bound) == (op == "==") else FALSE
    weights, offset = summands(term)
    parts, factors, bound = [*weights], [*weights.values()], bound - offset
    if not parts:
        return compare(op, FALSE, bound)
    if len(parts) == 1 and _is_condition(part := parts[0]):
        off, on = (compare(op, constant(value), bound) for value in (0, factors[0]))
        return off if off is on else part if on is TRUE else negated(part)
    if factors[0] < 0:
        op, factors, bound = ">=" if op == "<=" else op, [-f for f in factors], -bound
    return terms.test("compare", (terms.linear(factors, parts, 0), constant(bound)), op)


def at_least(term: Term, bound: int) -> Term:
    return compare("<=", terms.linear([-1], [term], 0), -bound)


def difference(left: Term, right: Term) -> Term:
    return terms.linear([1, -1], [left, right], 0)


def _is_condition(term: Term) -> bool:
    return (term.low, term.high) == (0, 1) and term.op not in ("lookup", "linear")


def negated(condition: Term) -> Term:
    if condition.op == "const":
        return FALSE if condition.payload else TRUE
    return condition.operands[0] if condition.op == "not" else terms.test("not", (condition,))


def connected(op: str, conditions: Iterable[Term]) -> Term:
    """With `and` or `or`."""
    parts = [compare("!=", own, 0) if own.op not in _CONDITIONS else own for own in conditions]
    decisive, neutral = (TRUE, FALSE) if op == "or" else (FALSE, TRUE)
    if any(part is decisive for part in parts):
        return decisive
    joined = terms.connect(op, (part for part in parts if part is not neutral))
    return neutral if isinstance(joined, bool) else joined


def chosen(condition: Term, then: Term, otherwise: Term) -> Term:
    if condition.op == "const":
        return then if condition.payload else otherwise
    if then.op == otherwise.op == "const":
        return shifted(condition, otherwise.payload, then.payload - otherwise.payload)
    return terms.conditional(condition, then, otherwise)


def picked(index: Term, options: Sequence[Term] | tuple[int, ...]) -> Term:
    """The index counts from 0, and some rule keeps it among the options."""
    first, last = max(index.low, 0), min(index.high, len(options) - 1)
    if first >= last:
        only = options[first] if first == last else 0
        return only if isinstance(only, Term) else constant(only)
    index, reached = shifted(index, -first), options[first : last + 1]
    numbers = [own for own in reached if isinstance(own, int)]
    parts = [own for own in reached if isinstance(own, Term)]
    if all(part.op == "const" for part in parts):
        return _looked_up(index, numbers or [part.payload for part in parts])
    return terms.element(index, parts)


def _looked_up(index: Term, values: Sequence[int]) -> Term:
    """A look-up by a look-up is one."""
    weights, offset = summands(index)
    if len(weights) != 1 or (inner := next(iter(weights))).op != "lookup":
        return terms.lookup(index, values)
    places = [weights[inner] * own + offset for own in inner.payload]
    return terms.lookup(inner.operands[0], [values[at * (0 <= at < len(values))] for at in places])


def among(term: Term, numbers: Ints) -> Term:
    if _stays_among(term, numbers):
        return TRUE
    return connected("or", (between(term, *run) for run in _runs(numbers, term.low, term.high)))


def between(term: Term, low: int, high: int) -> Term:
    if low == high:
        return compare("==", term, low)
    return connected("and", (at_least(term, low), compare("<=", term, high)))


def _stays_among(term: Term, numbers: Ints) -> bool:
    low, high = term.low, term.high
    if isinstance(numbers, range):
        return numbers.start <= low and high < numbers.stop
    if term.op == "lookup":
        return all(value in numbers for value in term.payload if low <= value <= high)
    if term.op in ("element", "if") and all(_stays_among(o, numbers) for o in term.operands[1:]):
        return True
    return high - low < len(numbers) and numbers.issuperset(range(low, high + 1))


def _runs(numbers: Ints, low: int, high: int) -> Iterator[tuple[int, int]]:
    if isinstance(numbers, range):
        yield from [ends(numbers)] * (numbers.start < numbers.stop)
        return
    rising = enumerate(sorted(number for number in numbers if low <= number <= high))
    for _, pairs in groupby(rising, lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        yield run[0], run[-1]
