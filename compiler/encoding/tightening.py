"""Rows that change no solution, but show a linear relaxation what a modeller would tell it."""

from collections.abc import Iterable, Sequence

from costnet.compiler.encoding.program import Form, Program, Row, combined


def tie_to_switches(program: Program) -> None:
    """Where `used` says that some x is set, `sum(w * x) <= c` becomes `sum(w * x) <= c * used`.

    The relaxation then pays for as much of a bin as it fills.
    """
    idle: dict[int, list[tuple[frozenset[int], int]]] = {}  # by a variable that they hold at 0
    for literals, gate in program.gates.items():
        for literal in literals if gate in program.objective else ():
            idle.setdefault(-literal, []).append((literals, gate))
    for at, (weights, op, bound, enforced) in enumerate(program.rows if idle else ()):
        if enforced or not ((op == "<=" and bound > 0) or (op == ">=" and bound < 0)):
            continue
        for literals, gate in idle.get(next(iter(weights)), ()):
            if all(-x in literals for x in weights):
                program.rows[at] = Row({**weights, gate: bound}, op, bound, ())
                break


def add_totals(program: Program, statements: Iterable[Sequence[int]]) -> None:
    """Adds up the rows of each statement, where every item goes into one or another of them.

    Of the capacities of single depots, that leaves "the open ones must cover the whole demand".
    """
    choices = {
        x: group for group in program.exactly_one if min(group, default=0) > 0 for x in group
    }
    for places in statements:
        rows = [row for at in places if (row := program.rows[at]).op in ("<=", ">=")]
        signed = [(1 if row.op == "<=" else -1, row) for row in rows if not row.enforced]
        if len(signed) < 2 or not choices:
            continue
        weights, constant = combined((sign, Form(row.weights, -row.bound)) for sign, row in signed)
        count = len(weights)
        for x in list(weights):
            if x in weights and x in choices:
                constant += min([weights.pop(other, 0) for other in choices[x]])
        if 0 < len(weights) <= min(len(signed), count - 1):
            program.require(Form(weights, constant), "<=")
