"""Gathers a model's rules and terms, and makes them cost functions on one integer scale."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from math import lcm
from typing import NamedTuple, TypeAlias

from costnet.base.errors import InputError, Refusal
from costnet.base.numbers import Exact
from costnet.compiler.model import terms
from costnet.compiler.model.context import Code, Context, Locals, fault
from costnet.compiler.model.expressions import Expressions
from costnet.compiler.model.loops import Guard
from costnet.compiler.model.operators import arithmetic, choose
from costnet.compiler.model.terms import Term, Truth, connect, negate
from costnet.compiler.model.values import (
    NUMBERS,
    Cases,
    Filtered,
    Sum,
    Value,
    defined,
    describe,
    finite,
    truth,
)
from costnet.compiler.network import Level
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN, Objective
from costnet.compiler.network.functions import Formula, Origin, Scope
from costnet.grammar import tree

Emit: TypeAlias = Callable[[Guard, Exact], None]


class _Piece(NamedTuple):
    """`weight * expr + constant`, which lies between `low` and `high`."""

    scope: Scope
    expr: ex.Expr
    origin: Origin
    weight: Exact = 1
    constant: Exact = 0
    low: Exact = 0
    high: Exact = 0


@dataclass
class _Level:
    goal: tree.Cost | None = None
    pieces: list[_Piece] = field(default_factory=list)
    constants: dict[Origin, Exact] = field(default_factory=dict)


class Costs:
    def __init__(self, context: Context, expressions: Expressions) -> None:
        self._context = context
        self._expressions = expressions
        self._deepest, self._most = context.limits["nesting"], context.limits["functions"]
        self._levels = [_Level()]  # the first also has the rules
        self._functions = 0
        self._shapes: dict[terms.Shape, ex.Expr] = {}

    def compile(self, node: tree.Cost, names: Locals) -> Callable[[Guard], None]:
        context = self._context
        origin = Origin(node.label, node.body.at.span(), hard=node.keyword == "require")
        if origin.hard:
            condition = self._expressions.compile(node.body, names)
            emit: Emit = lambda guard, _: self._rule(condition, guard, origin)  # noqa: E731
        else:
            self._aim(node)
            emit = self._split(node.body, names, origin)

        def run(guard: Guard) -> None:
            context.in_cost = True
            emit(guard, -1 if node.keyword == "maximize" else 1)
            self.require_checks(origin)
            context.in_cost = False

        return run

    def _aim(self, node: tree.Cost) -> None:
        if node.opens_level:
            if self._levels[-1].goal is None:
                raise fault("`then` must follow a `minimize` or a `maximize`", node.at)
            self._levels.append(_Level())
        level = self._levels[-1]
        goal = level.goal = level.goal or node
        if goal.keyword != node.keyword:
            notes = [f"`{goal.keyword}` is at {goal.at.span()}"]
            notes += [f"help: to rank this one after it, write `then {node.keyword}`"]
            raise fault("a model cannot both minimize and maximize at one level", node.at, *notes)

    def _split(self, node: tree.Expr, names: Locals, origin: Origin) -> Emit:
        """Follows a top-level sum in the tree, so that each term knows its loop indices."""
        match node:
            case tree.Chain(operators=("+" | "-", *_)):
                signs = [1, *(1 if op == "+" else -1 for op in node.operators)]
                parts = [self._split(part, names, origin) for part in node.operands]

                def each(guard: Guard, factor: Exact) -> None:
                    for sign, part in zip(signs, parts, strict=True):
                        part(guard, sign * factor)

                return each
            case tree.Call(
                function=tree.Name(name="sum"), arguments=(tree.Comprehension() as loop,)
            ) if "sum" not in self._context.definitions:
                steps, inner = self._expressions.clauses(loop.clauses, names)
                item = self._split(loop.item, inner, origin._replace(span=loop.item.at.span()))

                def unroll(guard: Guard, factor: Exact) -> None:
                    for inner_guard in steps(guard):
                        item(inner_guard, factor)

                return unroll
            case tree.Chain(operators=("*",), operands=(left, tree.Call() as right)):
                scale = self._expressions.compile(left, names)
                rest = self._split(right, names, origin)
                whole = self._expressions.compile(node, names)

                def weighted(guard: Guard, factor: Exact) -> None:
                    weight = self._context.under(guard, scale)
                    if type(weight) in (int, Fraction) and weight:
                        rest(guard, arithmetic("*", factor, weight, self._context.limits))
                    else:
                        self._term(whole, guard, factor, origin)

                return weighted
        code = self._expressions.compile(node, names)
        return lambda guard, factor: self._term(code, guard, factor, origin)

    def require_checks(self, origin: Origin) -> None:
        while self._context.checks:
            self._require(self._context.checks.pop(), True, origin)

    def _rule(self, code: Code, guard: Guard, origin: Origin) -> None:
        value = self._context.under(guard, code)
        if not isinstance(value, (*NUMBERS, Sum, Cases)):
            notes = ["help: to require each item, write `all(...)`"] * isinstance(
                value, tuple | Filtered
            )
            raise InputError(
                f"a rule must be a condition, not {describe(value)}", origin.span, notes
            )
        self._require(truth(value), guard, origin)

    def _require(self, holds: Truth, guard: Guard, origin: Origin) -> None:
        origin = Origin(origin.label, origin.span, self._context.indices(), hard=True)
        for part in holds.operands if isinstance(holds, Term) and holds.op == "and" else (holds,):
            if part is True or (isinstance(part, Term) and part.low == 1 and part.total):
                continue
            rule = part if guard is True else connect("or", (negate(guard), part))
            cost = terms.FORBID
            if isinstance(rule, Term):
                cost = terms.conditional(rule, terms.constant(0), terms.FORBID)
            self._levels[0].pieces.append(_Piece(*self._function(cost, origin), origin))

    def _term(self, code: Code, guard: Guard, factor: Exact, origin: Origin) -> None:
        value = self._context.under(guard, code)
        self.require_checks(origin)
        if not isinstance(value, (Sum, Cases, *NUMBERS)):
            notes = ["help: to add the items up, write `sum(...)`"] * (not isinstance(value, str))
            raise InputError(f"a cost must be a number, not {describe(value)}", origin.span, notes)
        self._add(choose(guard, value, 0), factor, origin)

    def _add(self, value: Value, factor: Exact, origin: Origin) -> None:
        level = self._levels[-1]
        value = value.constant if type(value) is Sum and not value.weights else value
        if type(value) in (int, Fraction):
            level.constants[origin] = level.constants.get(origin, 0) + factor * value
            return
        value = finite(value)
        if len(self._levels) > 1:
            self._require(defined(value), True, origin)
        constant = factor * value.constant
        origin = Origin(origin.label, origin.span, self._context.indices())
        for term, weight in value.weights.items():
            weight *= factor
            low, high = weight * term.low + constant, weight * term.high + constant
            if weight < 0:
                low, high = high, low
            scope, expr = self._function(term, origin)
            level.pieces.append(_Piece(scope, expr, origin, weight, constant, low, high))
            constant = 0

    def _function(self, term: Term, origin: Origin) -> tuple[Scope, ex.Expr]:
        limits = self._context.limits
        self._functions += 1
        if term.depth > self._deepest or self._functions > self._most:
            limits.check("nesting", term.depth, "the depth of this expression", origin.span)
            limits.check("functions", self._functions, "the model", origin.span)
        self._context.spend(term.size // 4 + 1)
        slots: dict[int, int] = {}
        shape = terms.shape_of(term, slots)
        if (expr := self._shapes.get(shape)) is None:
            expr = self._shapes[shape] = terms.expression_of(shape)
        return tuple(slots), expr

    def finish(self) -> list[Level]:
        return [self._on_one_scale(level) for level in self._levels]

    def _on_one_scale(self, level: _Level) -> Level:
        pieces = level.pieces + [
            _Piece((), ex.ZERO, origin, 1, constant, constant, constant)
            for origin, constant in level.constants.items()
            if constant
        ]
        scale = lcm(*{n.denominator for piece in pieces for n in (piece.weight, piece.constant)})
        functions, offset = [], 0
        shifted: dict[tuple[int, int, int], ex.Expr] = {}
        for at, (scope, expr, origin, weight, constant, low, high) in enumerate(pieces):
            if at % 4096 == 0:
                self._context.limits.poll()
            if not origin.hard:
                if (high - low) * scale >= FORBIDDEN:
                    raise _too_large(origin, scale)
                shift = int(low * scale)
                key = (id(expr), int(weight * scale), int(constant * scale) - shift)
                if key[1:] != (1, 0):
                    expr = shifted.get(key) or shifted.setdefault(
                        key, ex.Linear(((key[1], expr),), key[2])
                    )
                origin = Origin(origin.label, origin.span, origin.indices, shift)
                offset += shift
            functions.append(Formula(scope, expr, origin))
        sign = -1 if level.goal is not None and level.goal.keyword == "maximize" else 1
        return Level(tuple(functions), Objective(offset, Fraction(1, scale), sign))


def _too_large(origin: Origin, scale: int) -> Refusal:
    notes = []
    if scale > 1:
        shown = f"{scale:,}" if scale < 10**30 else f"2^{scale.bit_length()}"
        notes = [f"costs are exact, in units of 1/{shown}", "help: round the data to fewer digits"]
    return Refusal("this term's costs span more than 2^63 units", origin.span, notes)
