"""The arguments of the builder's conditions, checked and laid out as expressions."""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from math import lcm
from typing import Any, TypeAlias

from costnet.base.errors import InputError
from costnet.compiler.builder.numbers import finite
from costnet.compiler.builder.operands import Operands, listed, pairs, rows_of
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import total
from costnet.compiler.network.functions import Value, show_value

Successors: TypeAlias = Mapping[Any, Any] | Sequence[Any]

_ORDERS = ("<=", "<", ">", ">=")


def linear_rule(operands: Operands, weights: Any, op: Any, bound: Any) -> ex.Expr:
    _check_operator(op, (*_ORDERS, "==", "!="), operands.owner)
    terms = []
    for name, weight in pairs(weights, operands.owner):
        (value,), unit = operands.numbers([name])
        terms.append((Fraction(finite(weight, operands.owner), unit), value))
    bound = finite(bound, operands.owner)
    scale = lcm(bound.denominator, *(weight.denominator for weight, _ in terms))
    whole = total((int(weight * scale), value) for weight, value in terms)
    return ex.Compare(op, whole, ex.Const(int(bound * scale)))


def all_different(operands: Operands, values: Any) -> ex.Expr:
    ranks, _ = operands.ranks(listed(values, operands.owner, ordered=False))
    return ex.AllDifferent(tuple(ranks)) if len(ranks) > 1 else ex.ONE


def distinct(operands: Operands, values: Any) -> ex.Expr:
    ranks, _ = operands.ranks(listed(values, operands.owner, ordered=False))
    return ex.Global("distinct", tuple(part for rank in ranks for part in (ex.ONE, rank)))


def allowed(operands: Operands, values: Any, rows: Any) -> ex.Expr:
    columns = [operands.ranks([item]) for item in listed(values, operands.owner)]
    codes = (
        tuple(code(_label(cell, operands)) for cell, (_, code) in zip(row, columns, strict=True))
        for row in rows_of(rows, [len(columns)], "row", operands.owner)
    )
    possible = tuple(dict.fromkeys(row for row in codes if None not in row))
    return ex.Global("table", tuple(rank for (rank,), _ in columns), possible)


def circuit(operands: Operands, successors: Any) -> ex.Expr:
    nodes = _by_node(successors, operands)
    return ex.Global("circuit", _positions(nodes, nodes, operands))


def subcircuit(operands: Operands, successors: Any) -> ex.Expr:
    nodes = _by_node(successors, operands)
    return ex.Global("subcircuit", _positions(nodes, nodes, operands))


def inverse(operands: Operands, f: Any, g: Any) -> ex.Expr:
    f, g = _by_node(f, operands), _by_node(g, operands)
    if len(f) != len(g):
        raise InputError(f"the two sides of {operands.owner} have {len(f)} and {len(g)} items")
    return ex.Global("inverse", _positions(f, g, operands) + _positions(g, f, operands))


def no_overlap(operands: Operands, tasks: Any) -> ex.Expr:
    timed = _timed(rows_of(tasks, [2, 3], "task", operands.owner), 2, operands)
    return ex.Global("no_overlap", tuple(part for task in timed for part in task))


def cumulative(operands: Operands, tasks: Any, capacity: Any) -> ex.Expr:
    tasks = rows_of(tasks, [3, 4], "task", operands.owner)
    (most, *uses), _ = operands.numbers([capacity, *(task[2] for task in tasks)])
    whole = zip(_timed(tasks, 3, operands), uses, strict=True)
    return ex.Global("cumulative", (most, *(part for task, use in whole for part in (*task, use))))


def regular(
    operands: Operands, values: Any, transitions: Any, start: Any, accepting: Any
) -> ex.Expr:
    owner = operands.owner
    symbols, code = operands.ranks(listed(values, owner))
    states: dict[Hashable, int] = {}

    def number(state: Any) -> int:
        if not isinstance(state, Hashable):
            raise InputError(f"`{state}`, in {owner}, cannot be a state")
        return states.setdefault(state, len(states))

    number(start)
    moves: dict[tuple[int, Value], int] = {}
    for source, value, target in rows_of(transitions, [3], "transition", owner):
        key = (number(source), _label(value, operands))
        if moves.setdefault(key, number(target)) != number(target):
            cause = f"two transitions from the state `{source}` on {show_value(key[1])}"
            raise InputError(f"{owner} has {cause}")
    ends = listed(accepting, owner, ordered=False)
    known = len(states)
    for state in ends:
        if number(state) >= known:
            raise InputError(f"the accepting state `{state}` of {owner} is in no transition")
    coded = ((source, code(value), target) for (source, value), target in moves.items())
    possible = tuple(move for move in coded if move[1] is not None)
    return ex.Global("regular", tuple(symbols), (possible, tuple(sorted({*map(number, ends)}))))


def lex(operands: Operands, left: Any, op: Any, right: Any) -> ex.Expr:
    _check_operator(op, _ORDERS, operands.owner)
    left, right = listed(left, operands.owner), listed(right, operands.owner)
    if op.startswith(">"):
        left, right = right, left
    for item in left + right:  # also those past the end of the shorter must exist
        operands.domain(item)
    ranks = []
    for one, other in zip(left, right, strict=False):
        if len(operands.kinds(one) | operands.kinds(other)) > 1:
            cause = f"`{one}` and `{other}`, in {operands.owner}, mix numbers and strings"
            raise InputError(f"{cause}, which have no order")
        ranks.append(operands.ranks([one, other])[0])
    strict = "=" not in op if len(left) == len(right) else len(left) > len(right)
    return ex.Global("lex", tuple(pair[side] for side in (0, 1) for pair in ranks), strict)


def _check_operator(op: Any, known: Sequence[str], owner: str) -> None:
    if not isinstance(op, str) or op not in known:
        raise InputError(f"the comparison of {owner} must be one of {' '.join(known)}, not `{op}`")


def _label(value: Any, operands: Operands) -> Value:
    return str(value) if isinstance(value, str) else finite(value, operands.owner)


def _by_node(successors: Any, operands: Operands) -> dict[Value, Any]:
    if not hasattr(successors, "items"):
        return dict(enumerate(listed(successors, operands.owner)))
    given = pairs(successors, operands.owner)
    nodes = {_label(node, operands): item for node, item in given}
    if len(nodes) < len(given):
        raise InputError(f"{operands.owner} has a node twice")
    return nodes


def _positions(
    items: Mapping[Value, Any], nodes: Mapping[Value, Any], operands: Operands
) -> tuple[ex.Expr, ...]:
    position = {node: at for at, node in enumerate(nodes)}
    for item in items.values():
        for value in operands.domain(item):
            if value not in position:
                cause = f"`{item}`, in {operands.owner}, can be {show_value(value)}"
                notes = ["help: a list's nodes count from 0; a dict's nodes are its keys"]
                raise InputError(f"{cause}, which is not a node", notes=notes)
    return tuple(operands.coded(item, position.__getitem__) for item in items.values())


def _timed(tasks: Sequence[Sequence[Any]], size: int, operands: Operands) -> list[list[ex.Expr]]:
    """(present, start, duration) for each. An item past the first `size` says if it is present."""
    times, _ = operands.numbers([item for task in tasks for item in task[:2]])
    timed = []
    for at, task in enumerate(tasks):
        flag = task[size] if len(task) > size else 1
        if not set(operands.domain(flag)) <= {0, 1}:
            raise InputError(f"`{flag}`, in {operands.owner}, must be 0 or 1: the task's presence")
        timed.append([operands.coded(flag, int), *times[2 * at : 2 * at + 2]])
    return timed
