"""The conditions of FlatZinc that are linear, and its tables, each in one form."""

from collections.abc import Sequence
from typing import NamedTuple

from costnet.compiler.formats.flatzinc.model import Atom, Constraint, Variable

_PLAIN = {
    **dict.fromkeys(("int_eq", "bool_eq", "bool2int"), ((1, -1), "==", 0)),
    **dict.fromkeys(("int_ne", "bool_ne", "bool_xor"), ((1, -1), "!=", 0)),
    "int_le": ((1, -1), "<=", 0),
    "int_lt": ((1, -1), "<=", -1),
    "int_ge": ((-1, 1), "<=", 0),
    "int_gt": ((-1, 1), "<=", -1),
    "bool_not": ((1, 1), "==", 1),
    "int_plus": ((1, 1, -1), "==", 0),
}
_WEIGHTED = {
    "int_lin_eq": "==",
    "int_lin_ne": "!=",
    "int_lin_le": "<=",
    "bool_lin_eq": "==",
    "bool_lin_le": "<=",
}


class Row(NamedTuple):
    """No weight is 0."""

    weights: dict[Variable, int]
    op: str  # ==, != or <=
    bound: int


def row_of(constraint: Constraint) -> Row | None:
    """What the condition says, whatever its result is."""
    name, arguments = constraint.name, constraint.arguments
    atoms: Sequence[Atom]
    if name in _PLAIN:
        (factors, op, bound), atoms = _PLAIN[name], arguments
    elif name in _WEIGHTED:
        factors, atoms = (*arguments[0].items, -1), (*arguments[1].items, arguments[2])
        op, bound = _WEIGHTED[name], 0
    else:
        return None
    weights: dict[Variable, int] = {}
    for factor, atom in zip(factors, atoms, strict=True):
        if isinstance(atom, Variable):
            weights[atom] = weights.get(atom, 0) + factor
        else:
            bound -= factor * atom
    if 0 in weights.values():
        weights = {variable: weight for variable, weight in weights.items() if weight}
    return Row(weights, op, bound)


def tuples_of(table: Constraint) -> list[tuple[int, ...]]:
    """No two are alike."""
    width, cells = len(table.arguments[0].items), table.arguments[1].items
    return list(dict.fromkeys(cells[at : at + width] for at in range(0, len(cells), width)))
