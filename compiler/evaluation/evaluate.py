"""The plain evaluator that checks every answer. It shares no code with tabulation or engines."""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from costnet.compiler.network import Assignment, Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints import constraint_named
from costnet.compiler.network.costs import FORBIDDEN, Costs
from costnet.compiler.network.families import AnyFunctions, Family, Formulas, in_order, parts_of
from costnet.compiler.network.functions import Function, SparseTables, Table
from costnet.compiler.network.rows import Indices, distinct_rows

_OPERATORS: dict[str, Callable[[int, int], int]] = {
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": operator.pow,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class _Undefined(Exception):
    pass


def total_cost(network: Network, assignment: Assignment) -> int | None:
    """The sum of all functions, or None if the assignment is forbidden."""
    total = total_of(function_costs(network, assignment))
    return (
        None
        if total is None or (network.ceiling is not None and total >= network.ceiling)
        else total
    )


def level_values(network: Network, assignment: Assignment) -> tuple[Fraction, ...] | None:
    """What each level costs in the user's terms, or None if the assignment is forbidden."""
    if (total := total_cost(network, assignment)) is None:
        return None
    values = [network.objective.value(total)]
    for level in network.later:
        values.append(level.objective.value(sum(costs_of(level.functions, assignment))))
    return tuple(values)


def total_of(costs: Sequence[int]) -> int | None:
    return None if FORBIDDEN in costs else sum(costs)


def function_costs(network: Network, assignment: Assignment) -> list[int]:
    """The cost of each function, then of each sparse table. ValueError if it is no assignment."""
    values = list(map(int, assignment))
    sizes = network.sizes
    if len(values) != len(sizes):
        raise ValueError(f"{len(values)} values for {len(sizes)} variables")
    for variable, value in enumerate(values):
        if not 0 <= value < sizes[variable]:
            raise ValueError(f"{network.variable_name(variable)} has no value of index {value}")
    return costs_of(network.functions, values) + _sparse_costs(network.sparse, values)


def costs_of(functions: AnyFunctions, assignment: Assignment) -> list[int]:
    loose, families = parts_of(functions)
    costs = [function_cost(f, tuple([assignment[v] for v in f.scope])) for f in loose]
    values = np.array(assignment if families else (), np.int64)
    return in_order(functions, costs, [_family_costs(f, values[f.scopes]) for f in families])


def _family_costs(family: Family, slots: Indices) -> Costs:
    """A form is evaluated once for each distinct row of values."""
    if not isinstance(family.costs, Formulas):
        return np.asarray(family.costs[(np.arange(len(family)), *slots.T)])
    forms, kinds, weights, constants = family.costs
    firsts, alike = distinct_rows(len(family), [kinds, slots])
    cases = zip(kinds[firsts].tolist(), slots[firsts].tolist(), strict=True)
    values = [expression_value(forms[kind], row) for kind, row in cases]
    costs = weights * np.array([value or 0 for value in values], np.int64)[alike] + constants
    return np.where(np.array([value is None for value in values])[alike], FORBIDDEN, costs)


def function_cost(function: Function, values: tuple[int, ...]) -> int:
    """The cost, or FORBIDDEN, for the value indices of the function's scope."""
    if isinstance(function, Table):
        return int(function.costs[values])
    value = expression_value(function.expr, values)
    return FORBIDDEN if value is None else value


def expression_value(expr: ex.Expr, slots: Sequence[int]) -> int | None:
    """The value of an expression, or None where it is undefined."""
    try:
        return int(_value(expr, slots))
    except (_Undefined, ZeroDivisionError):
        return None


def _value(expr: ex.Expr, slots: Sequence[int]) -> int:
    match expr:
        case ex.Slot():
            return slots[expr.position]
        case ex.Const():
            return expr.value
        case ex.Linear():
            return expr.constant + sum([w * _value(e, slots) for w, e in expr.terms])
        case ex.If():
            return _value(expr.then if _value(expr.condition, slots) else expr.otherwise, slots)
        case ex.Binary() | ex.Compare():
            left, right = _value(expr.left, slots), _value(expr.right, slots)
            if expr.op == "**" and right < 0:
                raise _Undefined
            return _OPERATORS[expr.op](left, right)
        case ex.Not():
            return not _value(expr.operand, slots)
        case ex.And():
            return all(_value(e, slots) for e in expr.operands)
        case ex.Or():
            return any(_value(e, slots) for e in expr.operands)
        case ex.Element():
            index = _value(expr.index, slots)
            if not 0 <= index < len(expr.options):
                raise _Undefined
            return _value(expr.options[index], slots)
        case ex.Abs():
            return abs(_value(expr.operand, slots))
        case ex.Extreme():
            values = [_value(e, slots) for e in expr.operands]
            return min(values) if expr.op == "min" else max(values)
        case ex.AllDifferent():
            return len({_value(e, slots) for e in expr.operands}) == len(expr.operands)
        case ex.Global():
            values = [_value(e, slots) for e in expr.operands]
            if (value := constraint_named(expr.name).value(values, expr.payload)) is None:
                raise _Undefined
            return value
        case ex.Forbid():
            raise _Undefined


def _sparse_costs(tables: SparseTables, values: list[int]) -> list[int]:
    """Strike out, position by position, the exceptions that differ from the assignment."""
    if not len(tables):
        return []
    given = np.array(values, np.int32)[tables.scopes]
    owner = np.repeat(np.arange(len(tables)), np.diff(tables.cost_start))
    arity = np.diff(tables.scope_start)[owner]
    row_start = np.cumsum(arity) - arity
    costs = tables.defaults.copy()
    rows, position = np.arange(len(owner)), 0
    while len(rows):
        whole = arity[rows] == position
        costs[owner[rows[whole]]] = tables.costs[rows[whole]]
        rows = rows[~whole]
        wanted = given[tables.scope_start[owner[rows]] + position]
        rows = rows[tables.values[row_start[rows] + position] == wanted]
        position += 1
    result: list[int] = costs.tolist()
    return result
