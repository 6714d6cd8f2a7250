"""A table by its forbidden or its allowed tuples, whichever is smaller, and by its costs."""

from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from costnet.base.limits import Limits
from costnet.compiler.encoding.program import Form, Literals, of_literal
from costnet.compiler.encoding.variables import Variables
from costnet.compiler.evaluation.tabulate import tabulate_function
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN, Costs
from costnet.compiler.network.functions import Formula, Function, Scope, SparseTable, SparseTables
from costnet.compiler.network.intervals import Intervals
from costnet.compiler.passes.segments import select, starts, table_entries

Cube: TypeAlias = Sequence[tuple[int, int]]
"""Some axes of a table, each with a value."""

_TINY = 16
_SMALL = 4096
_MOST_DENSE_AXES = 6  # of a table that lists few of its tuples
_LARGE_COEFFICIENT = 10**5


class _Layout(NamedTuple):
    """What is the same for every function that has this table."""

    least: int
    unary: list[list[int]]  # by axis and value: costs taken out of the table
    forbidden: list[Cube]
    levels: dict[int, list[Cube]]  # by cost
    allowed: list[tuple[list[int], int]] | None  # tuples and costs, if it goes by those


class TableEncoder:
    def __init__(self, variables: Variables, target: str, limits: Limits) -> None:
        self._variables = variables
        self._program = variables.program
        self._target = target
        self._limits = limits
        self._layouts: dict[object, _Layout] = {}
        self._suited: dict[tuple[ex.Expr, Scope], bool] = {}

    def _shape(self, scope: Scope) -> Scope:
        return tuple([self._variables.sizes[v] for v in scope])

    def suits(self, function: Formula) -> bool:
        """Whether a table encodes the expression better than its structure does."""
        key = (function.expr, self._shape(function.scope))
        if prod(key[1]) > _SMALL:
            return False
        if key not in self._suited:
            entries, intervals = prod(key[1]), Intervals(key[1])
            nodes = list(_nodes(function.expr))
            is_linear = all(isinstance(node, ex.Linear | ex.Slot) for node in nodes)
            awkward = any(
                isinstance(node, ex.Binary)
                or max(map(abs, intervals(node)[:2])) > _LARGE_COEFFICIENT
                for node in nodes
            )
            most = _SMALL if awkward or self._target == "maxsat" else _TINY
            self._suited[key] = entries <= most and not is_linear
        return self._suited[key]

    def function(self, function: Function | SparseTable, guard: Literals = ()) -> None:
        """Under a guard, only what the function forbids is encoded."""
        shape = self._shape(function.scope)
        most = _SMALL if len(shape) <= _MOST_DENSE_AXES else 0
        if isinstance(function, SparseTable) and prod(shape) > max(most, 20 * len(function.costs)):
            return self._listed_rows(function, guard)
        if isinstance(function, Formula):
            key: object = (function.expr, shape, bool(guard))
            costs = None
        else:
            costs = tabulate_function(function, self._variables.sizes, self._limits)
            key = (costs.tobytes(), shape, bool(guard))
        if (layout := self._layouts.get(key)) is None:
            if costs is None:
                costs = tabulate_function(function, self._variables.sizes, self._limits)
            if guard:
                costs = np.where(costs == FORBIDDEN, FORBIDDEN, 0)
            layout = self._layouts[key] = _lay_out(costs, self._target, not guard)
        self._emit(layout, [self._variables.literals(v) for v in function.scope], guard)
        return None

    def _emit(self, layout: _Layout, literals: Sequence[Literals], guard: Literals) -> None:
        program, off = self._program, [-literal for literal in guard]
        program.offset += layout.least
        for own, costs in zip(literals, layout.unary, strict=False):
            for literal, cost in zip(own, costs, strict=True):
                if cost:
                    program.pay_unless(cost, (-literal,))
        if layout.allowed is not None:
            return self._choose_tuple(layout.allowed, literals)
        program.clauses += [
            [*off, *[-literals[a][k] for a, k in cube]] for cube in layout.forbidden
        ]
        for cost, cubes in layout.levels.items():
            clauses = [[-literals[a][k] for a, k in cube] for cube in cubes]
            if len(clauses) > 1:  # no two tuples hold at once, so one variable pays for any
                program.objective[paid := program.variable()] = cost
                program.clauses += [[*clause, paid] for clause in clauses]
            else:
                program.pay_unless(cost, clauses[0])
        return None

    def _choose_tuple(
        self, allowed: Sequence[tuple[list[int], int]], literals: Sequence[Literals]
    ) -> None:
        """A variable for each tuple. Those with a value add up to that value's literal."""
        program = self._program
        supports: list[list[list[int]]] = [[[] for _ in own] for own in literals]
        for values, cost in allowed:
            chosen = program.variable()
            program.pay(Form({chosen: cost} if cost else {}))
            for axis, value in enumerate(values):
                supports[axis][value].append(chosen)
        for own, by_value in zip(literals, supports, strict=True):
            for literal, chosen_with in zip(own, by_value, strict=True):
                if program.integers:
                    program.exactly_one.append([-literal, *chosen_with])
                else:
                    program.clauses.append([-literal, *chosen_with])
                    program.clauses += [[-chosen, literal] for chosen in chosen_with]

    def _listed_rows(self, table: SparseTable, guard: Literals) -> None:
        """Too wide to be dense: a literal for each listed tuple says whether it is the one."""
        program, off = self._program, [-literal for literal in guard]
        literals = [self._variables.literals(v) for v in table.scope]
        base, matches = 0 if table.default == FORBIDDEN or guard else table.default, []
        program.offset += base
        for row, cost in zip(table.tuples.tolist(), table.costs.tolist(), strict=True):
            parts = [own[value] for own, value in zip(literals, row, strict=True)]
            if cost == FORBIDDEN:
                program.clauses.append([*off, *(-part for part in parts)])
                continue
            matches.append(match := program.variable())
            program.clauses += [
                [match, *(-part for part in parts)],
                *([-match, part] for part in parts),
            ]
            program.pay(of_literal(match), 0 if guard else cost - base)
        if table.default == FORBIDDEN:
            program.clauses.append([*off, *matches])

    def sparse(self, tables: SparseTables) -> None:
        """Those that list a few costly tuples are clauses already, and are taken all at once."""
        variables, program = self._variables, self._program
        arity, rows = np.diff(tables.scope_start), np.diff(tables.cost_start)
        sizes = np.array(variables.sizes, np.int32)
        few = (rows <= 8) | (8 * rows <= table_entries(tables, sizes))
        plain = (tables.defaults == 0) & (few if self._target != "mip" else rows <= 1)
        for table in select(tables, ~plain):
            self._limits.poll()
            self.function(table)
        used = np.flatnonzero(
            np.bincount(tables.scopes[np.repeat(plain, arity)], minlength=len(sizes))
        )
        first = np.zeros(len(sizes), np.int64)
        first[used] = starts(sizes[used])[:-1]
        numbers = np.array(
            [literal for v in used.tolist() for literal in variables.literals(v)], np.int64
        )
        owner = np.repeat(np.arange(len(tables)), rows)
        ends = starts(arity[owner])
        slots = np.arange(ends[-1]) + np.repeat(tables.scope_start[owner] - ends[:-1], arity[owner])
        wanted = np.repeat(plain[owner], arity[owner])
        flat = (-numbers[(first[tables.scopes[slots]] + tables.values)[wanted]]).tolist()
        start = 0
        for end, cost in zip(
            np.cumsum(arity[owner][plain[owner]]).tolist(),
            tables.costs[plain[owner]].tolist(),
            strict=True,
        ):
            if cost == FORBIDDEN:
                program.clauses.append(flat[start:end])
            elif cost:
                program.pay_unless(cost, flat[start:end])
            start = end


def _nodes(expr: ex.Expr) -> Iterator[ex.Expr]:
    yield expr
    for operand in ex.operands(expr):
        yield from _nodes(operand)


def _lay_out(costs: Costs, target: str, may_choose: bool) -> _Layout:
    barred = costs == FORBIDDEN
    if barred.all():
        return _Layout(0, [], [()], {}, None)
    least, unary = int(costs.min()), []
    costs = np.where(barred, FORBIDDEN, costs - least)
    for axis in range(costs.ndim):
        lows = costs.min(axis=tuple(a for a in range(costs.ndim) if a != axis), keepdims=True)
        lows[lows == FORBIDDEN] = 0
        costs = np.where(barred, FORBIDDEN, costs - lows)
        unary.append(lows.ravel().tolist())
    costly = ~barred & (costs > 0)
    forbidden, allowed = int(barred.sum()), int((~barred).sum())
    # A variable for each tuple also gives the tightest relaxation, which the MIP lives on.
    tight = target == "mip" and costly.any()
    if may_choose and costs.ndim > 1 and (tight or 4 * allowed < forbidden):
        listing = zip(np.argwhere(~barred).tolist(), costs[~barred].tolist(), strict=True)
        return _Layout(least, unary, [], {}, list(listing))
    levels: dict[int, list[Cube]] = {}
    for values, cost in zip(np.argwhere(costly).tolist(), costs[costly].tolist(), strict=True):
        levels.setdefault(cost, []).append(list(enumerate(values)))
    return _Layout(least, unary, cubes(barred), levels, None)


def cubes(marked: NDArray[np.bool_]) -> list[Cube]:
    """Covers the marked tuples and no others, leaving out the axes that do not matter."""
    tuples = np.argwhere(marked).tolist()
    if marked.ndim < 3 or marked.size > _SMALL:
        return [list(enumerate(values)) for values in tuples]
    covered, found = np.zeros_like(marked), []
    for values in tuples:
        if covered[tuple(values)]:
            continue
        region: list[int | slice] = list(values)
        for axis in range(marked.ndim):
            region[axis] = slice(None)
            if not marked[tuple(region)].all():
                region[axis] = values[axis]
        covered[tuple(region)] = True
        found.append([(axis, k) for axis, k in enumerate(region) if isinstance(k, int)])
    return list(found)
