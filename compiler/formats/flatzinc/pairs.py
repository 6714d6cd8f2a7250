"""Rules on two variables that leave one of them no choice, as `abs(x - y) = 238` may.

Each is a definition too, and takes a variable out of the search.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from costnet.base.limits import Limits
from costnet.compiler.evaluation.tabulate import Tabulator
from costnet.compiler.formats.flatzinc.definitions import Definitions
from costnet.compiler.formats.flatzinc.model import Atoms, Constraint, Model
from costnet.compiler.formats.flatzinc.substitution import Substituted
from costnet.compiler.network import expressions as ex
from costnet.compiler.network import terms
from costnet.compiler.network.terms import Term

_MOST_VALUES = 256
_WIDEST = 10_000  # the values index an array
_MOST_SIZE = 48


def paired(
    model: Model, definitions: Definitions, done: Substituted, limits: Limits
) -> Definitions:
    """They read only variables that nothing defines."""
    found: Definitions = {}
    sources, allowed_by = set(), cache(_allowed)
    for condition, label, line in done.rules:
        if condition.size > _MOST_SIZE or not _may_pair(condition):
            continue
        limits.poll()
        slots: dict[int, int] = {}
        shape = terms.shape_of(condition, slots)
        scope = [model.variables[number] for number in slots]
        domains = [done.domains[v] for v in scope]
        if len(scope) != 2 or any(len(d) > _MOST_VALUES or d[-1] - d[0] > _WIDEST for d in domains):
            continue
        if any(v in definitions or v in found for v in scope):
            continue
        allowed = allowed_by(shape, *map(len, domains))
        for own in (1, 0):
            if scope[own] not in sources and 0 < len(allowed) == len({p[1 - own] for p in allowed}):
                cells = Atoms([domains[at][pair[at]] for pair in allowed for at in (0, 1)])
                arguments = (Atoms(scope), cells)
                found[scope[own]] = Constraint(
                    "costnet_table", arguments, 1, False, None, label, line
                )
                sources.add(scope[1 - own])
                break
    return found


def _allowed(shape: terms.Shape, *sizes: int) -> list[list[int]]:
    costs = Tabulator(sizes).table(ex.requirement(terms.expression_of(shape)))
    pairs: list[list[int]] = np.argwhere(costs == 0).tolist()
    return pairs


def _may_pair(condition: Term) -> bool:
    """A linear equation is better left as it is, since the solvers of sums take it whole."""
    if condition.op == "global":
        return condition.payload.name == "table" and len(condition.payload.payload) <= _MOST_VALUES
    is_equation = (condition.op, condition.payload) == ("compare", "==")
    return is_equation and not {*_operations(condition.operands[0])} <= {"linear", "var"}


def _operations(term: Term) -> Iterator[str]:
    yield term.op
    for operand in term.operands:
        yield from _operations(operand)
