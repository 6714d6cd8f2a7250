"""A program of Boolean variables as clauses alone."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations, product

from costnet.base.limits import Limits
from costnet.compiler.encoding.program import Form, Literals, Program

_MOST_PAIRWISE = 10
_MOST_NODES = 100_000


def to_clauses(program: Program, limits: Limits) -> None:
    program.split_unequal_rows()
    for weights, op, bound, enforced in program.rows:
        limits.poll()
        for sign in {">=": (1,), "<=": (-1,), "==": (1, -1)}[op]:
            signed = [(sign * weight, variable) for variable, weight in weights.items()]
            terms = sorted(((abs(w), x if w > 0 else -x) for w, x in signed), reverse=True)
            _at_least(program, terms, sign * bound - sum(w for w, _ in signed if w < 0), enforced)
    program.clauses += program.exactly_one
    for literals in (*program.exactly_one, *program.at_most_one):
        at_most_one(program, literals)
    program.rows, program.exactly_one, program.at_most_one = [], [], []


def diagram_nodes(program: Program) -> int:
    """About how many nodes its rows would take as decision diagrams, at most."""
    nodes = 0
    for weights, _, bound, _ in program.rows:
        low, high = program.bounds(Form(weights))
        width = min(bound - low + 1, high - bound + 1, 2 ** min(len(weights), 32))
        nodes += len(weights) * width
    return nodes


def at_most_one(program: Program, literals: Literals) -> None:
    """Each new variable says exactly whether one so far is true, so it adds no solution."""
    if len(literals) <= _MOST_PAIRWISE:
        program.clauses += [[-a, -b] for a, b in combinations(literals, 2)]
        return
    some = literals[0]
    for literal in literals[1:]:
        either = program.variable()
        program.clauses += [
            [-some, -literal],
            [-some, either],
            [-literal, either],
            [-either, some, literal],
        ]
        some = either


def _at_least(
    program: Program, terms: Sequence[tuple[int, int]], bound: int, enforced: Literals
) -> None:
    """A decision diagram where that is small, and else adders (Een and Sorensson, 2006)."""
    off = [-literal for literal in enforced]
    if bound <= 0:
        return None
    if all(weight >= bound for weight, _ in terms):
        program.clauses.append([*off, *(literal for _, literal in terms)])
        return None
    rests = list(accumulate((weight for weight, _ in reversed(terms)), initial=0))[::-1]
    levels, nodes = [{bound}], 0
    for (weight, _), rest in zip(terms, rests[1:], strict=True):
        levels.append({k for need in levels[-1] for k in (need, need - weight) if 0 < k <= rest})
        if (nodes := nodes + len(levels[-1])) > _MOST_NODES:
            return _by_adders(program, terms, bound, off)
    # A node says that the terms from its level on reach its need.
    here = {bound: program.variable()}
    program.clauses.append([*off, here[bound]])
    for (weight, literal), needs in zip(terms, levels[1:], strict=True):
        below = {need: program.variable() for need in needs}
        for need, node in here.items():
            program.clauses.append([-node, literal, *([below[need]] if need in below else [])])
            if need > weight:
                program.clauses.append(
                    [-node, *([below[need - weight]] if need - weight in below else [])]
                )
        here = below
    return None


def _by_adders(
    program: Program, terms: Sequence[tuple[int, int]], bound: int, off: Literals
) -> None:
    # With this much added, the sum reaches the bound exactly when its top bit is set.
    width = sum(weight for weight, _ in terms).bit_length()
    padded = [*terms, ((1 << width) - bound, program.true)]
    carries: list[int] = []
    for place in range(width):
        column = [literal for weight, literal in padded if weight >> place & 1] + carries
        carries, at = [], 0
        while len(column) - at > 1:
            inputs, total, carry = column[at : at + 3], program.variable(), program.variable()
            program.clauses += _adder(inputs, total, carry)
            at += len(inputs)
            column.append(total)
            carries.append(carry)
    program.clauses.append([*off, *carries])


def _adder(inputs: Literals, total: int, carry: int) -> Iterator[list[int]]:
    for bits in product((0, 1), repeat=len(inputs)):
        others = [-literal if bit else literal for literal, bit in zip(inputs, bits, strict=True)]
        yield [*others, total if sum(bits) % 2 else -total]
        yield [*others, carry if sum(bits) > 1 else -carry]
