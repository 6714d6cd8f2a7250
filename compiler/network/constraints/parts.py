"""What a decomposition builds with.

Its expressions are never undefined and its conditions are 0 or 1, so whatever is decided already
may be left out.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.intervals import Interval


class Parts(ABC):
    tabular: bool
    """Whether the pieces will be tables, rather than clauses and linear rows."""

    @abstractmethod
    def bounds(self, expr: ex.Expr) -> Interval: ...

    @abstractmethod
    def values(self, expr: ex.Expr) -> Collection[int]:
        """Every value that it takes, and maybe more. This may be a range too long to go through."""

    @abstractmethod
    def entries(self, *exprs: ex.Expr) -> int:
        """The size of a table over their variables."""

    @abstractmethod
    def expect(self, count: int) -> None:
        """Refuses if so many pieces are beyond the limit."""

    @abstractmethod
    def define(self, expr: ex.Expr) -> ex.Expr:
        """The same value as a shallow expression of one variable, unless it has too many values."""

    @abstractmethod
    def look_up(self, expr: ex.Expr) -> ex.Expr:
        """As `define`, with a dense table for the tie."""

    @abstractmethod
    def variable(self, size: int) -> ex.Expr:
        """A helper from 0 up. In any solution, the rules must leave it exactly one value."""

    @abstractmethod
    def require(self, condition: ex.Expr) -> None: ...

    @abstractmethod
    def relate(self, condition: ex.Expr) -> None:
        """As `require`, with a dense table."""

    def equal(self, expr: ex.Expr, value: int) -> ex.Expr:
        if value not in self.values(expr):
            return ex.ZERO
        return ex.ONE if isinstance(expr, ex.Const) else ex.Compare("==", expr, ex.Const(value))

    def less(self, left: ex.Expr, right: ex.Expr) -> ex.Expr:
        return negated(self.at_most(right, left))

    def at_most(self, left: ex.Expr, right: ex.Expr) -> ex.Expr:
        first, second = self.bounds(left), self.bounds(right)
        if first.high <= second.low or left == right:
            return ex.ONE
        return ex.ZERO if first.low > second.high else ex.Compare("<=", left, right)

    def truth(self, expr: ex.Expr) -> ex.Expr:
        return negated(self.equal(expr, 0))

    def is_position(self, expr: ex.Expr, count: int) -> ex.Expr:
        return all_of((self.at_most(ex.ZERO, expr), self.less(expr, ex.Const(count))))

    def as_position(self, expr: ex.Expr, count: int) -> ex.Expr:
        """Itself where it is a position, and 0 elsewhere."""
        inside = self.is_position(expr, count)
        if inside == ex.ONE:
            return expr
        clamped = ex.Extreme("min", (ex.Extreme("max", (expr, ex.ZERO)), ex.Const(count - 1)))
        return self.define(ex.If(inside, clamped, ex.ZERO))


def negated(condition: ex.Expr) -> ex.Expr:
    match condition:
        case ex.Const():
            return ex.ZERO if condition.value else ex.ONE
        case ex.Compare(op="=="):
            return ex.Compare("!=", condition.left, condition.right)
        case ex.Compare(op="!="):
            return ex.Compare("==", condition.left, condition.right)
        case ex.Compare(op="<="):
            return ex.Compare("<", condition.right, condition.left)
    return ex.Not(condition)


def all_of(conditions: Iterable[ex.Expr]) -> ex.Expr:
    return _connected(ex.And, conditions, ex.ONE)


def any_of(conditions: Iterable[ex.Expr]) -> ex.Expr:
    return _connected(ex.Or, conditions, ex.ZERO)


def implies(condition: ex.Expr, consequence: ex.Expr) -> ex.Expr:
    return any_of((negated(condition), consequence))


def _connected(
    kind: type[ex.And | ex.Or], conditions: Iterable[ex.Expr], neutral: ex.Const
) -> ex.Expr:
    kept: list[ex.Expr] = []
    for condition in conditions:
        if not isinstance(condition, ex.Const):
            kept += condition.operands if isinstance(condition, kind) else (condition,)
        elif condition != neutral:
            return condition
    return kind(tuple(kept)) if len(kept) > 1 else kept[0] if kept else neutral


def total(terms: Iterable[tuple[int, ex.Expr]], constant: int = 0) -> ex.Expr:
    """A weighted sum, with no sum or constant among its terms."""
    kept: list[tuple[int, ex.Expr]] = []
    for weight, term in terms:
        if isinstance(term, ex.Const):
            constant += weight * term.value
        elif isinstance(term, ex.Linear):
            constant += weight * term.constant
            kept += [(weight * inner, operand) for inner, operand in term.terms]
        elif weight:
            kept.append((weight, term))
    if len(kept) == 1 and kept[0][0] == 1 and not constant:
        return kept[0][1]
    return ex.Linear(tuple(kept), constant) if kept else ex.Const(constant)


def plus(expr: ex.Expr, constant: int) -> ex.Expr:
    return total(((1, expr),), constant)


def picked(index: ex.Expr, values: Iterable[int]) -> ex.Expr:
    return ex.Element(index, tuple(map(ex.Const, values)))
