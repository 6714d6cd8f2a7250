"""A program as plain linear rows, for integer programming."""

from collections.abc import Iterator

from costnet.base.errors import Refusal
from costnet.compiler.encoding.program import Form, Program, Row, combined, count_of


def linear_rows(program: Program, most: float) -> Iterator[Row]:
    """No row is enforced by literals, and none is `!=`. The objective takes the soft clauses."""
    program.relax_soft_clauses()
    program.split_unequal_rows()
    for op, groups in (
        (">=", program.clauses),
        ("==", program.exactly_one),
        ("<=", program.at_most_one),
    ):
        for literals in groups:
            weights, constant = count_of(literals)
            yield Row(weights, op, 1 - constant, ())
    for row in program.rows:
        for op in ("<=", ">=") if row.op == "==" and row.enforced else (row.op,):
            yield _unconditional(program, row._replace(op=op), most)


def _unconditional(program: Program, row: Row, most: float) -> Row:
    """Each literal that fails moves the bound as far as the sum can go."""
    weights, op, bound, enforced = row
    low, high = program.bounds(Form(weights))
    if max(-low, high) > most:
        raise Refusal(
            f"a sum here can pass {most:,}, which integer programming does not hold exactly",
            notes=["help: use `cpsat`, `maxsat` or a native engine"],
        )
    reach = high - bound if op == "<=" else low - bound
    form = combined(((1, Form(weights)), (-reach, count_of([-literal for literal in enforced]))))
    return Row(form.weights, op, bound - form.constant, ())
