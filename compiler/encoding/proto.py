"""A program as the text of a CP-SAT model."""

from collections.abc import Iterable, Iterator

from costnet.base.errors import Refusal
from costnet.compiler.encoding.program import Form, Literals, Program

_MOST = 2**62
_EDGE = 2**63 - 1


def model_text(program: Program, objective_fields: str = "") -> str:
    """The offset is left to `objective_fields`: CP-SAT would hold it as a double."""
    program.relax_soft_clauses()
    sums = [Form(program.objective), *(Form(row.weights, abs(row.bound)) for row in program.rows)]
    for weights, constant in sums:
        if constant + program.size(weights) >= _MOST:
            notes = ["help: `maxsat` holds numbers of any size"]
            raise Refusal("a sum here can pass 2^62, which CP-SAT does not hold", notes=notes)
    return "".join(_lines(program, objective_fields))


def _list(numbers: Iterable[int]) -> str:
    return str(list(numbers))


def _literals(literals: Literals) -> str:
    return str([literal - 1 if literal > 0 else literal for literal in literals])


def _sum(weights: dict[int, int]) -> str:
    return f"vars: {_list(x - 1 for x in weights)} coeffs: {_list(weights.values())}"


def _lines(program: Program, objective_fields: str) -> Iterator[str]:
    for low, high in zip(program.lows[1:], program.highs[1:], strict=True):
        yield f"variables {{ domain: [{low}, {high}] }}\n"
    kinds = {
        "bool_or": program.clauses,
        "exactly_one": program.exactly_one,
        "at_most_one": program.at_most_one,
    }
    for kind, groups in kinds.items():
        for literals in groups:
            yield f"constraints {{ {kind} {{ literals: {_literals(literals)} }} }}\n"
    for weights, op, bound, enforced in program.rows:
        domain = {
            "==": [bound, bound],
            "<=": [-_EDGE - 1, bound],
            ">=": [bound, _EDGE],
            "!=": [-_EDGE - 1, bound - 1, bound + 1, _EDGE],
        }[op]
        linear = f"linear {{ {_sum(weights)} domain: {domain} }}"
        yield f"constraints {{ enforcement_literal: {_literals(enforced)} {linear} }}\n"
    objective = {variable: weight for variable, weight in program.objective.items() if weight}
    yield f"objective {{ {_sum(objective)} {objective_fields} }}\n"
