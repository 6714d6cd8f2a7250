"""Weighted clauses that keep every assignment's cost, and the number of assignments."""

from collections.abc import Iterator

import numpy as np

from costnet.base.errors import Refusal
from costnet.base.limits import Limits
from costnet.compiler.encoding.clauses import at_most_one
from costnet.compiler.encoding.program import Literals, Program
from costnet.compiler.encoding.tables import Cube, cubes
from costnet.compiler.formats.legend import bits_of
from costnet.compiler.formats.writing import Tables
from costnet.compiler.network.costs import FORBIDDEN


def total_weight(tables: Tables) -> int:
    return tables.constant + sum(sum(c[c != FORBIDDEN].tolist()) for _, c in tables.tables)


def write(tables: Tables, old: bool, limits: Limits) -> Iterator[str]:
    """A variable of two values is one Boolean, and any other has one for each value, in order."""
    program = Program(integers=False)
    groups = [[program.variable() for _ in range(bits_of(size))] for size in tables.network.sizes]
    literals: list[Literals] = []
    for group, size in zip(groups, tables.network.sizes, strict=True):
        literals.append((-group[0], group[0]) if size == 2 else group)
        if size != 2:
            program.clauses.append(group)
            at_most_one(program, group)
    soft: list[tuple[int, Literals]] = []
    known: dict[int, list[Cube]] = {}
    for scope, costs in tables.tables:
        limits.poll()
        if id(costs) not in known:
            known[id(costs)] = cubes(costs == FORBIDDEN)
        for cube in known[id(costs)]:
            barred = [-literals[scope[axis]][k] for axis, k in cube]
            program.clauses.append(barred or [-program.true])
        costly = (costs > 0) & (costs != FORBIDDEN)
        for values, cost in zip(np.argwhere(costly).tolist(), costs[costly].tolist(), strict=True):
            soft.append((cost, [-literals[v][k] for v, k in zip(scope, values, strict=True)]))
    if tables.constant:  # not every reader takes an empty clause
        soft.append((tables.constant, [-program.true]))
    # The new format has no header, so its variables are counted up to the last that is named.
    last = len(program.lows) - 1
    if not any(
        last in clause or -last in clause for clause in (*program.clauses, *(c for _, c in soft))
    ):
        last = program.true
    top = 1 + total_weight(tables)
    if top >= FORBIDDEN:
        raise Refusal("the weights add up to 2^63 or more, which a .wcnf cannot hold")
    if old:
        yield f"p wcnf {last} {len(program.clauses) + len(soft)} {top}\n"
    for weight, clause in (*((top if old else "h", clause) for clause in program.clauses), *soft):
        yield f"{weight} {' '.join(map(str, clause))} 0\n"
