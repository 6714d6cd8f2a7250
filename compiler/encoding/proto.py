"""A program as a CP-SAT model."""

from collections.abc import Sequence
from typing import Any

from costnet.base.errors import Refusal
from costnet.compiler.encoding.program import Form, Literals, Program

_MOST = 2**62
_EDGE = 2**63 - 1


def model_proto(program: Program) -> Any:
    """The objective's offset is left out: CP-SAT would hold it as a double."""
    # Its `cp_model` imports pandas, which takes longer than many solves.
    from ortools.sat.python.cp_model_helper import CpModelProto

    program.relax_soft_clauses()
    _check_size(program)
    model = CpModelProto()
    variable, constraint = model.variables.add, model.constraints.add
    for ends in zip(program.lows[1:], program.highs[1:], strict=True):
        variable().domain.extend(ends)
    for kind, fields, enforced in program.wholes:  # first, so that they keep their places
        _fill(getattr(_enforced(constraint(), enforced), kind), fields)
    for literals in program.clauses:
        constraint().bool_or.literals.extend(_literals(literals))
    for literals in program.exactly_one:
        constraint().exactly_one.literals.extend(_literals(literals))
    for literals in program.at_most_one:
        constraint().at_most_one.literals.extend(_literals(literals))
    for weights, op, bound, enforced in program.rows:
        linear = _enforced(constraint(), enforced).linear
        _fill_sum(linear, weights)
        linear.domain.extend(_domain(op, bound))
    _fill_sum(model.objective, {x: weight for x, weight in program.objective.items() if weight})
    return model


def model_text(program: Program, objective_fields: str) -> str:
    model = model_proto(program)
    model.objective.merge_text_format(objective_fields)
    return str(model)


def _check_size(program: Program) -> None:
    sums = [Form(program.objective), *(Form(row.weights, row.bound) for row in program.rows)]
    sums += [form for whole in program.wholes for form in whole.forms()]
    sizes = (abs(constant) + program.size(weights) for weights, constant in sums)
    if max(*sizes, *program.highs) >= _MOST:
        notes = ["help: `maxsat` holds numbers of any size"]
        raise Refusal("a sum here can pass 2^62, which CP-SAT does not hold", notes=notes)


def _domain(op: str, bound: int) -> Sequence[int]:
    if op == "!=":
        return -_EDGE - 1, bound - 1, bound + 1, _EDGE
    return -_EDGE - 1 if op == "<=" else bound, _EDGE if op == ">=" else bound


def _literals(literals: Literals) -> list[int]:
    return [literal - 1 if literal > 0 else literal for literal in literals]


def _enforced(constraint: Any, literals: Literals) -> Any:
    if literals:
        constraint.enforcement_literal.extend(_literals(literals))
    return constraint


def _fill_sum(message: Any, weights: dict[int, int]) -> None:
    message.vars.extend([x - 1 for x in weights])
    message.coeffs.extend(list(weights.values()))


def _fill_form(message: Any, form: Form) -> None:
    _fill_sum(message, form.weights)
    message.offset = form.constant


def _fill(message: Any, fields: dict[str, Any]) -> None:
    for name, value in fields.items():
        if isinstance(value, Form):
            _fill_form(getattr(message, name), value)
        elif isinstance(value, int):
            setattr(message, name, value)
        elif value and isinstance(value[0], Form):
            for form in value:
                _fill_form(getattr(message, name).add(), form)
        else:
            getattr(message, name).extend(_literals(value) if name == "literals" else value)
