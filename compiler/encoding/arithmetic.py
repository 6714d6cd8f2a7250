"""Products, quotients and extremes as CP-SAT's own constraints.

Each defines a new variable from others, and holds under no guard. So the variable ranges over all
that its operands' forms can give, since off the guard they may leave their intervals.

Its element is left out. The presolve of 9.15 crashes on it, with a handful of variables, and it
would only be expanded into the rows that `Encoder` writes.
"""

from collections.abc import Sequence

from costnet.compiler.encoding import ranges
from costnet.compiler.encoding.formulas import Encoder
from costnet.compiler.encoding.program import Form, Literals, Whole, combined, minus
from costnet.compiler.network.intervals import Interval, binary


class ArithmeticEncoder(Encoder):
    def _affine(self, form: Form) -> Form:
        """The same value in one variable at most, as most of CP-SAT's constraints need."""
        return form if len(form.weights) < 2 else self._variable_for(form)

    def _variable_for(self, form: Form) -> Form:
        program = self._program
        if (key := ("=", form.key)) not in program.named:
            program.named[key] = program.whole(*program.bounds(form))
            program.require(minus(program.named[key], form), "==")
        return program.named[key]

    def _defined(self, kind: str, operands: Sequence[Form], low: int, high: int) -> Form:
        program = self._program
        if (key := (kind, low, high, *(form.key for form in operands))) not in program.named:
            target = program.named[key] = program.whole(low, high)
            program.wholes.append(Whole(kind, {"target": target, "exprs": operands}))
        return program.named[key]

    def _extreme(
        self, forms: Sequence[Form], op: str, guard: Literals, low: int, high: int
    ) -> Form:
        sign = 1 if op == ">=" else -1
        forms = [combined([(sign, form)]) for form in forms]
        least, most = map(max, zip(*map(self._program.bounds, forms), strict=True))
        if not guard:
            ends = sorted((sign * low, sign * high))
            least, most = max(least, ends[0]), min(most, ends[1])
        return combined([(sign, self._defined("lin_max", forms, least, most))])

    def _operation(self, op: str, left: Form, right: Form) -> Form | None:
        """None where its numbers are too large."""
        bounds = [Interval(*self._program.bounds(form)) for form in (left, right)]
        low, high, _ = binary(op, bounds[0], bounds[1], True)
        if max(-low, high, *map(self._program.reach, (left, right))) > ranges.CPSAT_PRODUCT:
            return None
        kind = {"*": "int_prod", "//": "int_div", "%": "int_mod"}[op]
        return self._defined(kind, [self._affine(left), self._affine(right)], low, high)

    def _product(self, left: Form, right: Form) -> Form:
        """A factor of two values is better as a switch, which keeps the other linear."""
        spans = [high - low for low, high in map(self._program.bounds, (left, right))]
        whole = self._operation("*", left, right) if min(spans) > 1 else None
        return super()._product(left, right) if whole is None else whole

    def _division(self, op: str, left: Form, right: Form, guard: Literals, ends: Interval) -> Form:
        """CP-SAT rounds towards 0, which is Python's way only without negative numbers."""
        is_plain = self._program.bounds(left)[0] >= 0 and self._program.bounds(right)[0] > 0
        whole = self._operation(op, left, right) if is_plain else None
        return super()._division(op, left, right, guard, ends) if whole is None else whole
