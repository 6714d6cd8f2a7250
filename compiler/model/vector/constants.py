"""Constants that numpy cannot work out: the scalar compiler does, once for each distinct case."""

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from costnet.base.errors import CostnetError
from costnet.compiler.model.context import Cell, Code, Context
from costnet.compiler.model.expressions import Expressions
from costnet.compiler.model.pieces import Unsuited
from costnet.compiler.model.values import Value, is_constant
from costnet.compiler.model.vector.columns import Column, column_of, repeated
from costnet.compiler.model.vector.steps import Steps
from costnet.compiler.network.rows import distinct_rows
from costnet.grammar import tree

_MOST_FAULTS = 1000  # an error is slow to word
_PLAIN = (int, str, Fraction)


class Constants:
    def __init__(self, context: Context, expressions: Expressions) -> None:
        self._context = context
        self._expressions = expressions
        self._known: dict[int, tuple[tree.Expr, Value]] = {}
        self._faults = 0

    def alone(self, node: tree.Expr, steps: Steps) -> Column:
        """Of what names no variable and no loop index."""
        if id(node) not in self._known:
            self._known[id(node)] = node, self._value(self._expressions.compile(node, {}))
        if (value := self._known[id(node)][1]) is None:
            steps.odd[:] = True
        return repeated(0 if value is None else value, steps.count)

    def applied(
        self,
        build: Callable[[list[tree.Expr]], tree.Expr],
        operands: Sequence[tuple[tree.Expr, Column]],
        steps: Steps,
    ) -> Column:
        """`build` makes the operation from operands, which then take the columns' values."""
        cells: dict[str, Cell] = {}
        parts, columns = [], []
        for node, column in operands:
            if tree.names_in(node):  # the rest stay as written, for the warnings about literals
                cells[name := str(len(cells))] = [None]
                node = tree.Name(node.at, name)
                columns.append(column)
            parts.append(node)
        code = self._expressions.compile(build(parts), cells)
        firsts, kinds = distinct_rows(steps.count, [steps.odd, *(c.codes for c in columns)])
        cases = zip(
            steps.odd[firsts].tolist(), *(c.take(firsts).listed() for c in columns), strict=True
        )
        results = []
        for odd, *case in cases:
            for cell, value in zip(cells.values(), case, strict=True):
                cell[0] = value
            results.append(None if odd else self._value(code))
            if len(results) % 4096 == 0:
                self._context.limits.poll()
        steps.odd |= np.array([result is None for result in results])[kinds]
        return column_of([0 if result is None else result for result in results]).take(kinds)

    def _value(self, code: Code) -> Value:
        """None for an error, or an undefined value."""
        try:
            value = code()
        except CostnetError:
            self._faults += 1
            if self._faults > _MOST_FAULTS:
                raise Unsuited from None
            return None
        return value if type(value) in _PLAIN or is_constant(value) else None
