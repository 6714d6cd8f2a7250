"""One formula without its globals: the helpers and functions that its decompositions add."""

from collections.abc import Collection, Sequence

import numpy as np

from costnet.base.limits import Limits
from costnet.compiler.evaluation.tabulate import Tabulator
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints import constraint_named, impose
from costnet.compiler.network.constraints.parts import Parts, all_of, plus
from costnet.compiler.network.costs import Costs
from costnet.compiler.network.functions import Formula, Origin, Scope
from costnet.compiler.network.intervals import Interval
from costnet.compiler.passes.helpers import Helpers, local
from costnet.compiler.passes.narrowing import Narrower
from costnet.compiler.passes.totality import check, made_total

_MOST_LISTED = 256  # values of a variable, for an expression of it to become a look-up
_MOST_HELPER_VALUES = 4096


class Pieces(Parts):
    """Slots are the formula's own, and then its helpers."""

    def __init__(
        self, sizes: Sequence[int], origin: Origin, limits: Limits, small: int | None
    ) -> None:
        self.tabular = small is not None
        self.helpers = Helpers(sizes, limits, small or 0)
        self.helpers.origin = origin
        self._own = len(sizes)
        self._narrower = Narrower(self.helpers)
        self._plain: dict[ex.Expr, ex.Expr] = {}
        self._defined: dict[ex.Expr, ex.Expr] = {}
        self._values: dict[ex.Expr, Collection[int]] = {}
        self._relations: dict[tuple[ex.Expr, Scope], Costs] = {}

    def add(self, cost: ex.Expr) -> None:
        if (condition := ex.condition_of(cost)) is not None:
            return self.require(condition)
        cost = self._without_globals(cost)
        if max(ex.slots(cost), default=-1) >= self._own:
            return self.helpers.add_cost(cost)
        # With no helper it has the formula's own values, and needs no guard that hides a sum.
        return self._add_formula(cost)

    def require(self, condition: ex.Expr) -> None:
        if isinstance(condition, ex.And):
            for operand in condition.operands:
                self.require(operand)
        elif isinstance(condition, ex.Global):
            defined, operands = self._operands(condition)
            self.require(defined)
            impose(condition.name, operands, condition.payload, self)
        elif condition != ex.ONE:
            self._add_formula(ex.requirement(self._without_globals(condition)))

    def _add_formula(self, cost: ex.Expr) -> None:
        self.helpers.limits.poll()
        self.helpers.functions.append(Formula(ex.slots(cost), local(cost), self.helpers.origin))

    def _without_globals(self, expr: ex.Expr) -> ex.Expr:
        if not ex.has_global(expr):
            return expr
        if (plain := self._plain.get(expr)) is None:
            if isinstance(expr, ex.Global):
                defined, operands = self._operands(expr)
                plain = constraint_named(expr.name).expression(operands, expr.payload, self)
                if defined != ex.ONE:
                    plain = ex.If(defined, plain, ex.FORBID)
            else:
                plain = ex.with_operands(expr, [*map(self._without_globals, ex.operands(expr))])
            self._plain[expr] = plain
        return plain

    def _operands(self, expr: ex.Global) -> tuple[ex.Expr, list[ex.Expr]]:
        """The check that all are defined, and each in a form that is cheap to repeat."""
        plain = [self._without_globals(operand) for operand in expr.operands]
        operands = []
        for operand in plain:
            operand = made_total(operand, self)
            low, high, _ = self.bounds(operand)
            is_simple = len(ex.slots(operand)) == 1 and low < high
            operands.append(operand if is_simple else self.define(operand))
        return all_of(check(operand, self) for operand in plain), operands

    def bounds(self, expr: ex.Expr) -> Interval:
        self.helpers.limits.poll()
        return self.helpers.intervals(expr)

    def values(self, expr: ex.Expr) -> Collection[int]:
        self.helpers.limits.poll()
        if (values := self._values.get(expr)) is None:
            low, high, _ = self.bounds(expr)
            values = range(low, high + 1)
            if not isinstance(expr, ex.Slot | ex.Const) and self._is_listed(expr):
                taken, _ = Tabulator(self._shape(expr)).distinct(local(expr))
                values = dict.fromkeys(value for value in taken if value is not None)
            self._values[expr] = values
        return values

    def entries(self, *exprs: ex.Expr) -> int:
        return self.helpers.entries(*exprs)

    def expect(self, count: int) -> None:
        what = f"the decomposition of {self.helpers.origin.name()}"
        self.helpers.limits.check("functions", count, what, self.helpers.origin.span)

    def define(self, expr: ex.Expr) -> ex.Expr:
        if (defined := self._defined.get(expr)) is None:
            defined = self._defined[expr] = self._definition(expr)
        return defined

    def _definition(self, expr: ex.Expr) -> ex.Expr:
        low, high, _ = self.bounds(expr)
        if low == high:
            return ex.Const(low)
        if isinstance(expr, ex.Slot):
            return expr
        if self._is_listed(expr):
            return self._narrower.shallow(expr)
        if self.tabular and len(ex.slots(expr)) > 1:
            return self._narrower.single(expr)
        if high - low >= max(_MOST_HELPER_VALUES, self._own):
            return expr
        helper = plus(self.variable(high - low + 1), low)
        self.require(ex.Compare("==", helper, expr))
        return helper

    def look_up(self, expr: ex.Expr) -> ex.Expr:
        return self._narrower.shallow(self.helpers.name(expr))

    def variable(self, size: int) -> ex.Expr:
        return ex.Slot(self.helpers.variable(size)) if size > 1 else ex.ZERO

    def relate(self, condition: ex.Expr) -> None:
        key = (ex.requirement(local(condition)), self._shape(condition))
        if (costs := self._relations.get(key)) is None:
            costs = self._relations[key] = self.helpers.new_table(key[1], 0)
            np.copyto(costs, Tabulator(key[1], self.helpers.limits).table(key[0]))
        self.helpers.add_table(ex.slots(condition), costs)

    def _shape(self, expr: ex.Expr) -> Scope:
        return tuple(self.helpers.sizes[v] for v in ex.slots(expr))

    def _is_listed(self, expr: ex.Expr) -> bool:
        return len(ex.slots(expr)) < 2 and self.entries(expr) <= _MOST_LISTED
