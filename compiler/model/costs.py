"""Gathers a model's rules and terms, level by level."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from costnet.base.errors import InputError
from costnet.base.numbers import Exact
from costnet.compiler.model.context import Code, Context, Locals, fault
from costnet.compiler.model.expressions import Expressions
from costnet.compiler.model.loops import Guard
from costnet.compiler.model.operators import arithmetic, choose
from costnet.compiler.model.pieces import Piece, Pieces
from costnet.compiler.model.summands import Signed, Weighted, summands
from costnet.compiler.model.values import (
    COLLECTIONS,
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
from costnet.compiler.network import Level, terms
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.functions import Origin, Scope
from costnet.compiler.network.terms import Term, Truth, connect, negate
from costnet.grammar import tree

Emit: TypeAlias = Callable[[Guard, Exact], None]


class Sample(NamedTuple):
    """What one step of a rule or of a term adds."""

    rules: Sequence[Piece] = ()
    terms: Sequence[Piece] = ()
    constant: Exact = 0


def origin_of(node: tree.Cost) -> Origin:
    return Origin(node.label, node.body.at.span(), hard=node.keyword == "require")


class Costs:
    def __init__(self, context: Context, expressions: Expressions) -> None:
        self._context = context
        self._expressions = expressions
        self._deepest, self._most = context.limits["nesting"], context.limits["functions"]
        self.levels = [Pieces()]  # the first also has the rules
        self._functions = 0
        self._shapes: dict[terms.Shape, ex.Expr] = {}

    def compile(self, node: tree.Cost, names: Locals) -> Callable[[Guard], None]:
        context = self._context
        origin = origin_of(node)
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

    def sampler(self, body: tree.Expr, names: Locals, origin: Origin) -> Callable[[Guard], Sample]:
        """Compiles one step of a rule or of a single term, and adds it to no level."""
        context, code = self._context, self._expressions.compile(body, names)

        def run(guard: Guard) -> Sample:
            kept, functions = self.levels, self._functions
            self.levels = made = [Pieces() for _ in kept[:2]]
            context.in_cost = True
            if origin.hard:
                self._rule(code, guard, origin)
            else:
                self._term(code, guard, 1, origin)
            self.require_checks(origin)
            context.in_cost = False
            self.levels, self._functions = kept, functions
            pieces = [piece for level in made for piece in level.single]
            rules = sum(piece.origin.hard for piece in pieces)  # which come first
            return Sample(pieces[:rules], pieces[rules:], sum(made[-1].constants.values()))

        return run

    def _aim(self, node: tree.Cost) -> None:
        if node.opens_level:
            if self.levels[-1].goal is None:
                raise fault("`then` must follow a `minimize` or a `maximize`", node.at)
            self.levels.append(Pieces())
        level = self.levels[-1]
        goal = level.goal = level.goal or node
        if goal.keyword != node.keyword:
            notes = [f"`{goal.keyword}` is at {goal.at.span()}"]
            notes += [f"help: to rank this one after it, write `then {node.keyword}`"]
            raise fault("a model cannot both minimize and maximize at one level", node.at, *notes)

    def _split(self, node: tree.Expr, names: Locals, origin: Origin) -> Emit:
        """Follows a top-level sum in the tree, so that each term knows its loop indices."""
        match summands(node, self._context.definitions):
            case Signed(signed):
                parts = [(sign, self._split(part, names, origin)) for sign, part in signed]

                def each(guard: Guard, factor: Exact) -> None:
                    for sign, part in parts:
                        part(guard, sign * factor)

                return each
            case tree.Comprehension() as loop:
                steps, inner = self._expressions.clauses(loop.clauses, names)
                item = self._split(loop.item, inner, origin._replace(span=loop.item.at.span()))

                def unroll(guard: Guard, factor: Exact) -> None:
                    for inner_guard in steps(guard):
                        item(inner_guard, factor)

                return unroll
            case Weighted(left, right):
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
            self.levels[0].single.append(Piece(*self._function(cost, origin), origin))

    def _term(self, code: Code, guard: Guard, factor: Exact, origin: Origin) -> None:
        value = self._context.under(guard, code)
        self.require_checks(origin)
        if not isinstance(value, (Sum, Cases, *NUMBERS)):
            is_collection = isinstance(value, (*COLLECTIONS, Filtered))
            notes = ["help: to add the items up, write `sum(...)`"] * is_collection
            raise InputError(f"a cost must be a number, not {describe(value)}", origin.span, notes)
        self._add(choose(guard, value, 0), factor, origin)

    def _add(self, value: Value, factor: Exact, origin: Origin) -> None:
        level = self.levels[-1]
        value = value.constant if type(value) is Sum and not value.weights else value
        if type(value) in (int, Fraction):
            level.add_constant(origin, factor * value)
            return
        value = finite(value)
        if len(self.levels) > 1:
            self._require(defined(value), True, origin)
        constant = factor * value.constant
        origin = Origin(origin.label, origin.span, self._context.indices())
        for term, weight in value.weights.items():
            weight *= factor
            low, high = weight * term.low + constant, weight * term.high + constant
            if weight < 0:
                low, high = high, low
            scope, expr = self._function(term, origin)
            level.single.append(Piece(scope, expr, origin, weight, constant, low, high))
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

    def count(self, functions: int) -> None:
        """Of those that were added to `levels` from outside."""
        self._functions += functions
        self._context.limits.check("functions", self._functions, "the model")

    def finish(self) -> list[Level]:
        return [level.on_one_scale(self._context.limits) for level in self.levels]
