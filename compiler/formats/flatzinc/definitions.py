"""Finds the variables that are functions of others, and an order in which to work them out.

MiniZinc marks most. It does not mark one that the modeller declares and then equates to a sum, nor
a cost that a table gives, and those are what an objective is often made of.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import inf, prod
from typing import TypeAlias

from costnet.base.limits import Limits
from costnet.compiler.formats.flatzinc.model import Atom, Constraint, Model, Variable, ends
from costnet.compiler.formats.flatzinc.rows import Row, row_of, tuples_of

Definitions: TypeAlias = dict[Variable, Constraint]
"""Each comes after those that it reads. No constraint defines two variables."""

_MOST_LOOKED_UP = 1 << 18  # entries, when a table becomes an array of one of its columns


def definitions_of(model: Model, limits: Limits) -> Definitions:
    found: Definitions = {}
    equations: list[tuple[Constraint, Row]] = []
    tables = []
    for constraint in sorted(model.constraints, key=lambda own: own.defines is None):
        result, hint = constraint.result, constraint.defines
        if isinstance(result, Variable):
            if not constraint.is_half and result not in constraint.inputs():
                found.setdefault(result, constraint)
        elif constraint.is_plain and (row := row_of(constraint)) and row.op == "==":
            if hint and hint not in found and abs(row.weights.get(hint, 0)) == 1:
                found[hint] = constraint
            else:
                equations.append((constraint, row))
        elif constraint.is_plain and constraint.name == "costnet_table":
            tables.append(constraint)
    limits.poll()
    _unfold_objective(model, found, equations, tables)
    taken = set(map(id, found.values()))
    for constraint, row in equations:
        if id(constraint) not in taken and (name := _name_for_sum(row, found)):
            found[name] = constraint
    limits.poll()
    return _in_order(found, model.goal.objective)


def _reach(atom: Atom) -> tuple[float, float]:
    if not isinstance(atom, Variable):
        return atom, atom
    return (-inf, inf) if atom.domain is None else ends(atom.domain)


def _width(atom: Atom) -> float:
    low, high = _reach(atom)
    return high - low + 1


def _name_for_sum(row: Row, found: Definitions) -> Variable | None:
    """A variable with room for whatever the rest of the equation comes to."""
    open_ = [v for v, weight in row.weights.items() if abs(weight) == 1 and v not in found]
    if not open_ or (name := max(reversed(open_), key=_width)).domain is None:
        return name if open_ else None
    sign = row.weights[name]
    low = high = sign * row.bound
    for v, weight in row.weights.items():
        if v is not name:
            if v.domain is None:
                return None
            parts = [-sign * weight * end for end in ends(v.domain)]
            low, high = low + min(parts), high + max(parts)
    least, most = ends(name.domain)
    return name if least <= low and high <= most else None


def _unfold_objective(
    model: Model,
    found: Definitions,
    equations: list[tuple[Constraint, Row]],
    tables: list[Constraint],
) -> None:
    """Goes down through its sums, and defines each part that has one likely definition."""
    if not isinstance(objective := model.goal.objective, Variable):
        return
    offers: dict[Variable, list[Constraint]] = defaultdict(list)
    for constraint, row in equations:
        first, second, *_ = *sorted(row.weights, key=_width, reverse=True), 0, 0
        widest = first if _width(first) > _width(second) else None
        for v in {widest, objective}:
            if isinstance(v, Variable) and abs(row.weights.get(v, 0)) == 1:
                offers[v].append(constraint)
    uses: dict[Variable, int] = defaultdict(int)
    for constraint in model.constraints:
        for v in constraint.variables():
            uses[v] += 1
    for table in tables:
        for v in table.inputs():
            offers[v] += [table] * (uses[v] <= 2)
    waiting, seen, taken = [objective], {objective}, set[int]()
    for v in waiting:
        if v not in found and (v is objective or uses[v] <= 2):
            unused = (own for own in offers[v] if id(own) not in taken)
            if offer := next(
                (c for c in unused if c.name != "costnet_table" or _gives(c, v)), None
            ):
                found[v] = offer
                taken.add(id(offer))
        if v in found and found[v].is_plain and (own := row_of(found[v])):
            waiting += [part for part in own.weights if part not in seen]
            seen.update(own.weights)


def _gives(table: Constraint, variable: Variable) -> bool:
    """Whether the other columns determine its own, and are few enough for an array."""
    columns = table.arguments[0].items
    at, tuples = columns.index(variable), tuples_of(table)
    keys = {own[:at] + own[at + 1 :] for own in tuples}
    entries = prod(max(column) - min(column) + 1 for column in zip(*keys, strict=True))
    is_once = len(columns) > 1 and columns.count(variable) == 1
    return is_once and 0 < len(keys) == len(tuples) and entries <= _MOST_LOOKED_UP


def _in_order(found: Definitions, objective: Atom) -> Definitions:
    """Depth first, from the objective. A variable that is met again on the way stays undefined."""
    ordered: Definitions = {}
    seen, circular = set[Variable](), set[Variable]()
    path: list[tuple[Variable, Iterator[Variable]]] = []
    for root in [objective, *found]:
        if isinstance(root, Variable) and root in found and root not in seen:
            seen.add(root)
            path.append((root, found[root].inputs()))
        while path:
            v, inputs = path[-1]
            for u in inputs:
                if u in found and u not in seen:
                    seen.add(u)
                    path.append((u, found[u].inputs()))
                    break
                if u in found and u is not v and u not in ordered:
                    circular.add(u)
            else:
                path.pop()
                if v not in circular:
                    ordered[v] = found[v]
    return ordered
