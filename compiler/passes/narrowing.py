"""Rewrites a wide expression as a narrow one, by giving its parts helper variables."""

from collections.abc import Callable, Sequence
from itertools import accumulate, combinations
from math import gcd

from costnet.compiler.evaluation.tabulate import Tabulator
from costnet.compiler.network import expressions as ex
from costnet.compiler.passes.helpers import Helpers, labelled

_STEP = 64  # entries that one link of a chain gathers before its sum gets a helper
_MOST_CHAIN_ENTRIES = 4_000_000
_BASE = 4

_Terms = Sequence[tuple[int, ex.Expr]]


class Narrower:
    def __init__(self, helpers: Helpers) -> None:
        self._helpers = helpers
        self._step = min(_STEP, helpers.small)

    def single(self, expr: ex.Expr) -> ex.Expr:
        """The same value, as an expression of one variable at most."""
        return self._helpers.name(self.narrow(expr))

    def narrow(self, expr: ex.Expr) -> ex.Expr:
        """The same value, as a small expression or one of three variables at most."""
        if self._helpers.is_small(expr):
            return expr
        match expr:
            case ex.Linear() if len(expr.terms) > 1:
                return self._sum(expr.terms, expr.constant, clamp=False)
            case ex.Compare() if isinstance(expr.left, ex.Linear) or isinstance(
                expr.right, ex.Linear
            ):
                return self._comparison(expr)
            case ex.And() | ex.Or() | ex.Extreme() if len(expr.operands) > 2:
                return self._chain(expr.operands, lambda a, b, _: ex.with_operands(expr, (a, b)))
            case ex.AllDifferent() if len(expr.operands) > 2:
                count = len(expr.operands) ** 2 // 2
                self._helpers.limits.check("functions", count, "this all-different")
                pairs = combinations(map(self.single, expr.operands), 2)
                return self.narrow(ex.Extreme("min", tuple(ex.Compare("!=", *p) for p in pairs)))
            case ex.Element() if any(map(ex.slots, expr.options)):
                return self._element(expr)
        parts = [self.narrow(operand) for operand in ex.operands(expr)]
        for at in sorted(range(len(parts)), key=lambda at: -self._helpers.entries(parts[at])):
            if len(parts) > 1 and self._helpers.entries(*parts) > self._helpers.small:
                parts[at] = self._helpers.name(parts[at])
        return ex.with_operands(expr, parts)

    def _chain(
        self, operands: Sequence[ex.Expr], join: Callable[[ex.Expr, ex.Expr, int], ex.Expr]
    ) -> ex.Expr:
        """Folds from the left. `join` also takes the position of its second operand."""
        helpers = self._helpers
        total, joined = self.narrow(operands[0]), 0
        for at in range(1, len(operands)):
            operand = self.narrow(operands[at])
            # A long run of operands over the same few variables would nest too deeply.
            if joined > 12:
                total = self.shallow(total)
            if helpers.entries(total, operand) > self._step or joined > 12:
                total, joined = helpers.name(total), 0
            if helpers.entries(total, operand) > helpers.small:
                operand = helpers.name(operand)
            total, joined = join(total, operand, at), joined + 1
        return total

    def shallow(self, expr: ex.Expr) -> ex.Expr:
        """An expression of one variable, or none, as a look-up."""
        return expr if len(ex.slots(expr)) > 1 else self._recoded(expr, lambda value: value)

    def _recoded(self, expr: ex.Expr, code: Callable[[int | None], int | None]) -> ex.Expr:
        """`code` of the value, or of None where undefined, for an expression of one variable."""
        scope = ex.slots(expr)
        sizes = [self._helpers.sizes[v] for v in scope]
        values, places = Tabulator(sizes).distinct(ex.rename(expr, dict.fromkeys(scope, 0)))
        codes = list(map(code, values))
        look_up = labelled(scope[0] if scope else 0, [codes[at] for at in places.ravel().tolist()])
        return look_up if scope else look_up.options[0]

    def _sum(self, terms: _Terms, constant: int, clamp: bool) -> ex.Expr:
        """With `clamp` only the sum's sign is kept, so partial sums stop once that is settled."""
        parts = [ex.Linear((term,)) for term in terms]
        parts[0] = ex.Linear((terms[0],), constant)
        bounds = [self._helpers.intervals(part) for part in reversed(parts)]
        lows = list(accumulate((b.low for b in bounds), initial=0))[::-1]
        highs = list(accumulate((b.high for b in bounds), initial=0))[::-1]

        def join(total: ex.Expr, part: ex.Expr, at: int) -> ex.Expr:
            both: ex.Expr = ex.Linear(((1, total), (1, part)))
            if clamp:
                both = ex.Extreme("max", (both, ex.Const(-highs[at + 1] - 1)))
                both = ex.Extreme("min", (both, ex.Const(-lows[at + 1] + 1)))
            return both

        return self._chain(parts, join)

    def _comparison(self, expr: ex.Compare) -> ex.Expr:
        terms: list[tuple[int, ex.Expr]] = []
        constant = 0
        for sign, side in ((1, expr.left), (-1, expr.right)):
            if isinstance(side, ex.Linear):
                terms += [(sign * weight, operand) for weight, operand in side.terms]
                constant += sign * side.constant
            elif isinstance(side, ex.Const):
                constant += sign * side.value
            else:
                terms.append((sign, side))
        if (
            self._chain_entries(terms, constant)
            <= _MOST_CHAIN_ENTRIES * self._helpers.small // 1024
        ):
            return ex.Compare(expr.op, self._sum(terms, constant, clamp=True), ex.ZERO)
        return ex.Compare(expr.op, self._sign_by_digits(terms, constant), ex.ZERO)

    def _chain_entries(self, terms: _Terms, constant: int) -> int:
        """About how large the tables of a clamped chain of partial sums would be."""
        bounds = [self._helpers.intervals(ex.Linear((term,))) for term in terms]
        step = gcd(*(weight for weight, _ in terms)) or 1
        least, most = constant + sum(b.low for b in bounds), constant + sum(b.high for b in bounds)
        widest = max(min(-least, most), 0) // step + 3
        entries, states, reach = 0, 1, 0
        for (weight, _), bound in zip(terms, bounds, strict=True):
            values = max(bound.high - bound.low, 0) // max(abs(weight), 1) + 1
            reach += max(bound.high - bound.low, 0) // step
            before, states = states, min(states * values, reach + 1, widest)
            entries += before * values * states if states > _BASE**2 else 0
        return entries

    def _sign_by_digits(self, terms: _Terms, constant: int) -> ex.Expr:
        """A ripple-carry adder: each helper is one digit of a partial sum, with its carry."""
        helpers, base = self._helpers, ex.Const(_BASE)
        cells: list[ex.Expr] = []
        reach = 0
        for weight, operand in terms:
            part = ex.Linear(((weight, self.single(operand)),))
            low, high, _ = helpers.intervals(part)
            constant += low
            reach += max(high - low, 0)
            carry: ex.Expr = ex.ZERO
            for place in range(max(1, (reach.bit_length() + 1) // 2)):
                shifted = ex.Binary("//", ex.Linear(part.terms, -low), ex.Const(_BASE**place))
                digit: ex.Expr = ex.Binary("%", shifted, base)
                if place and _BASE**place > high - low:
                    digit = ex.ZERO
                elif helpers.entries(digit) > 4 * _BASE:
                    digit = self._coarse(digit)
                cells += [ex.ZERO] * (place == len(cells))
                kept = ex.Binary("%", cells[place], base)
                cell = helpers.name(ex.Linear(((1, kept), (1, digit), (1, carry))))
                cells[place] = cell = self.shallow(cell)
                carry = ex.Binary("//", cell, base)
        # The highest digit that differs from the target's decides.
        target, count = -constant, len(cells)
        signs: list[ex.Expr] = []
        for place, cell in enumerate(cells):
            wanted = (
                target // _BASE**place if place == count - 1 else target // _BASE**place % _BASE
            )
            signs.append(ex.Linear(((1, ex.Binary("%", cell, base)),), -wanted))

        def join(lower: ex.Expr, higher: ex.Expr, _: int) -> ex.Expr:
            return ex.Linear(((1, ex.If(higher, higher, lower)), (0, lower)))

        return self._chain(signs, join)

    def _coarse(self, expr: ex.Expr) -> ex.Expr:
        """An expression of one variable that takes few values, as one of a small helper."""
        return self._helpers.name(ex.Linear(((1, expr), (0, ex.Slot(self._helpers.variable(1))))))

    def _element(self, expr: ex.Element) -> ex.Expr:
        """One helper holds the result, and each option is tied to it where the index picks that."""
        helpers = self._helpers
        index, options = self.single(expr.index), [self.single(o) for o in expr.options]
        values: dict[int | None, int] = {}
        picked: set[int] = set()

        def place(k: int | None) -> int:
            """An index that is undefined or out of range picks one more option, which forbids."""
            picked.add(k := k if k is not None and 0 <= k < len(options) else len(options))
            return k

        pick, padded = self._recoded(index, place), (*options, ex.FORBID)
        codes = {
            k: self._recoded(padded[k], lambda value: values.setdefault(value, len(values)))
            for k in sorted(picked)
        }
        result = helpers.variable(len(values))
        for k, code in codes.items():
            tied = (ex.Compare("!=", pick, ex.Const(k)), ex.Compare("==", ex.Slot(result), code))
            helpers.add_cost(ex.requirement(ex.Or(tied)))
        return labelled(result, list(values))
