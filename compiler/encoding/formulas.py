"""An expression by its structure: linear rows, clauses, elements and at-most-ones.

A *guard* is the literals under which an expression is evaluated. Where they all hold it must be
defined, and its form has its value. Elsewhere its constraints can always be met.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from costnet.base.limits import Limits
from costnet.compiler.encoding.program import Form, Literals, combined, minus, of_literal
from costnet.compiler.encoding.quantities import MOST_LISTED_VALUES
from costnet.compiler.encoding.variables import Variables
from costnet.compiler.evaluation.tabulate import Tabulator
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.intervals import Interval, Intervals

_OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
_CONDITIONS = (ex.Compare, ex.And, ex.Or, ex.Not)


class Encoder:
    def __init__(self, scope: Sequence[int], variables: Variables, limits: Limits) -> None:
        self._scope = scope
        self._variables = variables
        self._program = variables.program
        self._limits = limits
        self._sizes = sizes = tuple([variables.sizes[v] for v in scope])
        self._intervals = variables.intervals.setdefault(sizes, Intervals(sizes))
        self._known: dict[ex.Expr, Form] = {}

    def cost(self, expr: ex.Expr, guard: Literals) -> None:
        """Under a guard, only what it forbids is encoded."""
        if (condition := ex.condition_of(expr)) is not None:
            self.require(condition, guard)
        elif guard:
            self.form(expr, guard)
        else:
            self._pay(expr, 1)

    def _pay(self, expr: ex.Expr, weight: int) -> None:
        """A `max` that is paid for needs only to be high enough, which is linear."""
        program = self._program
        if isinstance(expr, ex.Linear):
            program.offset += weight * expr.constant
            for factor, operand in expr.terms:
                self._pay(operand, weight * factor)
            return None
        low, high, _ = self._intervals(expr)
        sign = -1 if isinstance(expr, ex.Extreme) and expr.op == "min" else 1
        is_convex = isinstance(expr, ex.Extreme | ex.Abs) and sign * weight > 0
        if not is_convex or low > high or self._is_listed(expr):
            return program.pay(self.form(expr, ()), weight)
        forms = [self.form(operand, ()) for operand in ex.operands(expr)]
        result = program.whole(low, high)
        for form in forms + [combined([(-1, forms[0])])] * isinstance(expr, ex.Abs):
            program.require(minus(result, form), ">=" if sign > 0 else "<=")
        return program.pay(result, weight)

    def _clause(self, guard: Literals, *literals: int) -> None:
        self._program.clauses.append([*(-literal for literal in guard), *literals])

    def require(self, expr: ex.Expr, guard: Literals, holds: bool = True) -> None:
        """Under the guard, the expression's truth is `holds`."""
        match expr:
            case _ if self._is_listed(expr) or isinstance(expr, ex.Slot):
                self._clause(guard, self.literal(expr, guard) * (1 if holds else -1))
            case ex.Not():
                self.require(expr.operand, guard, not holds)
            case ex.And() | ex.Or() if isinstance(expr, ex.And) == holds:
                for operand in expr.operands:
                    self.require(operand, guard, holds)
            case ex.And() | ex.Or():
                *others, last = expr.operands
                self.require(last, (*guard, *self._passed(expr, others, guard)), holds)
            case ex.If() | ex.Element():
                for literal, option in self._options(expr, guard):
                    self.require(option, (*guard, literal), holds)
            case ex.Compare():
                difference = minus(self.form(expr.left, guard), self.form(expr.right, guard))
                self._program.require(
                    difference, expr.op if holds else _OPPOSITE[expr.op], 0, guard
                )
            case ex.AllDifferent() if holds:
                self._all_different(expr.operands, guard)
            case _:
                self._program.require(self.form(expr, guard), "!=" if holds else "==", 0, guard)

    def _passed(
        self, expr: ex.And | ex.Or, operands: Sequence[ex.Expr], guard: Literals
    ) -> list[int]:
        """For each operand, a literal that says that evaluation goes on past it."""
        passed: list[int] = []
        for operand in operands:
            is_total = self._value_test(operand) or self._intervals(operand).total
            own = () if is_total else (*guard, *passed)
            passed.append(self.literal(operand, own) * (1 if isinstance(expr, ex.And) else -1))
        return passed

    def _options(self, expr: ex.If | ex.Element, guard: Literals) -> list[tuple[int, ex.Expr]]:
        """Under the guard, exactly one literal holds, and its option is the value."""
        if isinstance(expr, ex.If):
            literal = self.literal(expr.condition, guard)
            return [(literal, expr.then), (-literal, expr.otherwise)]
        low, high, _ = self._intervals(expr.index)
        reached = range(max(low, 0), min(high + 1, len(expr.options)))
        if isinstance(expr.index, ex.Slot):
            literals = self._variables.literals(self._scope[expr.index.position])[: len(reached)]
        else:
            tests = (ex.Compare("==", expr.index, ex.Const(k)) for k in reached)
            literals = [self.literal(test, guard) for test in tests]
        self._clause(guard, *literals)
        return [(literal, expr.options[k]) for literal, k in zip(literals, reached, strict=True)]

    def _all_different(self, operands: Sequence[ex.Expr], guard: Literals) -> None:
        if not all(map(self._can_be_listed, operands)):
            self._limits.check("functions", len(operands) ** 2 // 2, "this all-different")
            for left, right in combinations([self.form(e, guard) for e in operands], 2):
                self._program.require(minus(left, right), "!=", 0, guard)
            return
        takers: dict[int, list[int]] = {}
        for operand in operands:
            self._limits.poll()
            for literal, value in self._listing(operand, guard):
                takers.setdefault(value, []).append(literal)
        groups = self._program.at_most_one
        if len(takers) == len(operands):  # a permutation, which takes every value
            groups = self._program.exactly_one
        for literals in takers.values():
            if guard:
                taken = combined((1, of_literal(literal)) for literal in literals)
                self._program.require(taken, "<=", 1, guard)
            elif len(literals) > 1:
                groups.append(literals)

    def _size(self, expr: ex.Expr) -> int:
        return self._sizes[ex.slots(expr)[0]]

    def _is_quantity(self, slot: int) -> bool:
        v = self._scope[slot]
        return v in self._variables.quantities and not self._variables.has_literals(v)

    def _can_be_listed(self, expr: ex.Expr) -> bool:
        return len(ex.slots(expr)) == 1 and self._size(expr) <= 8 * MOST_LISTED_VALUES

    def _is_listed(self, expr: ex.Expr) -> bool:
        """Whether it is of one variable, and best taken value by value."""
        if len(ex.slots(expr)) != 1 or isinstance(expr, ex.Slot | ex.Linear):
            return False
        if isinstance(expr, _CONDITIONS) and self._is_quantity(ex.slots(expr)[0]):
            return False
        is_look_up = isinstance(expr, ex.Element) and len(expr.options) >= self._size(expr)
        return is_look_up or self._size(expr) <= MOST_LISTED_VALUES

    def _values(self, expr: ex.Expr, guard: Literals) -> list[int | None]:
        """By value of its one variable. The guard bars those that leave it undefined."""
        (slot,) = ex.slots(expr)
        key = (ex.rename(expr, {slot: 0}), self._sizes[slot])
        if (values := self._variables.listings.get(key)) is None:
            taken, codes = Tabulator([key[1]]).distinct(key[0])
            values = self._variables.listings[key] = [taken[code] for code in codes.tolist()]
        if None in values:
            self._clause(
                guard, self._variables.among(self._scope[slot], [v is not None for v in values])
            )
        return values

    def _listing(self, expr: ex.Expr, guard: Literals) -> list[tuple[int, int]]:
        literals = self._variables.literals(self._scope[ex.slots(expr)[0]])
        pairs = zip(literals, self._values(expr, guard), strict=True)
        return [(literal, value) for literal, value in pairs if value is not None]

    def literal(self, expr: ex.Expr, guard: Literals) -> int:
        """Its truth."""
        if literal := self._value_test(expr):
            return literal
        if self._is_listed(expr):
            chosen = [bool(value) for value in self._values(expr, guard)]
            return self._variables.among(self._scope[ex.slots(expr)[0]], chosen)
        match expr:
            case ex.Not():
                return -self.literal(expr.operand, guard)
            case ex.And() | ex.Or():
                return self._all(self._passed(expr, expr.operands, guard)) * (
                    1 if isinstance(expr, ex.And) else -1
                )
            case ex.Compare():
                return self._test(
                    minus(self.form(expr.left, guard), self.form(expr.right, guard)), expr.op
                )
            case ex.AllDifferent():
                pairs = combinations([self.form(operand, guard) for operand in expr.operands], 2)
                return self._all([self._test(minus(*pair), "!=") for pair in pairs])
        form = self.form(expr, guard)
        return self._as_literal(form) or self._test(form, "!=")

    def _value_test(self, expr: ex.Expr) -> int | None:
        """The short way for the commonest condition, `x == c` or `x != c`."""
        if type(expr) is not ex.Compare or type(expr.right) is not ex.Const:
            return None
        left, value = expr.left, expr.right.value
        if type(left) is ex.Linear and len(left.terms) == 1 and left.terms[0][0] == 1:
            value -= left.constant
            left = left.terms[0][1]
        if (
            type(left) is not ex.Slot
            or expr.op not in ("==", "!=")
            or self._is_quantity(left.position)
        ):
            return None
        if not 0 <= value < self._sizes[left.position] <= MOST_LISTED_VALUES:
            return None
        literal = self._variables.literals(self._scope[left.position])[value]
        return literal if expr.op == "==" else -literal

    def _as_literal(self, form: Form) -> int | None:
        if len(form.weights) != 1 or self._program.bounds(form) != (0, 1):
            return None
        (variable,) = form.weights
        return -variable if form.constant else variable

    def _all(self, literals: Literals) -> int:
        program = self._program
        if (result := program.gates.get(key := frozenset(literals))) is None:
            result = program.gates[key] = program.variable()
            self._clause(literals, result)
            program.clauses += [[-result, literal] for literal in literals]
        return result

    def _test(self, form: Form, op: str) -> int:
        self._limits.poll()
        program = self._program
        if (key := (op, form.key)) not in program.named:
            program.named[key] = of_literal(result := program.variable())
            program.require(form, op, 0, (result,))
            program.require(form, _OPPOSITE[op], 0, (-result,))
        return next(iter(program.named[key].weights))

    def form(self, expr: ex.Expr, guard: Literals) -> Form:
        if type(expr) is ex.Const:
            return Form({}, expr.value)
        if literal := self._value_test(expr):
            return of_literal(literal)
        if type(expr) is ex.If and (literal := self._value_test(expr.condition)):
            then, otherwise = expr.then, expr.otherwise
            if type(then) is ex.Const and type(otherwise) is ex.Const:
                step = then.value - otherwise.value
                return combined([(step, of_literal(literal))], otherwise.value)
        if type(expr) is ex.Linear:
            return combined([(w, self.form(e, guard)) for w, e in expr.terms], expr.constant)
        if not self._intervals(expr).total:
            return self._form(expr, guard)
        if (form := self._known.get(expr)) is None:
            form = self._known[expr] = self._form(expr, ())
        return form

    def _form(self, expr: ex.Expr, guard: Literals) -> Form:
        low, high, _ = self._intervals(expr)
        if low > high:
            self._clause(guard)
            return Form({})
        if self._is_listed(expr):
            return self._by_value(self._listing(expr, guard))
        match expr:
            case ex.Slot():
                return self._variables.number(self._scope[expr.position])
            case ex.If() | ex.Element():
                return self._selection(expr, guard, low, high)
            case ex.Abs():
                form = self.form(expr.operand, guard)
                return self._extreme([form, combined([(-1, form)])], ">=", guard, low, high)
            case ex.Extreme():
                forms = [self.form(operand, guard) for operand in expr.operands]
                return self._extreme(forms, ">=" if expr.op == "max" else "<=", guard, low, high)
            case ex.Binary():
                return self._binary(expr, guard, low, high)
        return of_literal(self.literal(expr, guard))

    def _selection(self, expr: ex.If | ex.Element, guard: Literals, low: int, high: int) -> Form:
        options = [(on, self.form(e, (*guard, on))) for on, e in self._options(expr, guard)]
        return self._choice(options, guard, low, high)

    def _by_value(self, listing: Sequence[tuple[int, int]]) -> Form:
        """One of the literals holds, so those of a value that most of them give can be left out."""
        common, count = (
            Counter(value for _, value in listing).most_common(1)[0] if listing else (0, 0)
        )
        base = common if 2 * count > len(listing) else 0
        return combined(((v - base, of_literal(on)) for on, v in listing if v != base), base)

    def _choice(
        self, options: Sequence[tuple[int, Form]], guard: Literals, low: int, high: int
    ) -> Form:
        if not any(form.weights for _, form in options):
            return combined((form.constant, of_literal(literal)) for literal, form in options)
        result = self._program.whole(low, high)
        for literal, form in options:
            self._program.require(minus(result, form), "==", 0, (*guard, literal))
        return result

    def _extreme(
        self, forms: Sequence[Form], op: str, guard: Literals, low: int, high: int
    ) -> Form:
        result, reached = self._program.whole(low, high), []
        for form in forms:
            reached.append(self._program.variable())
            self._program.require(minus(result, form), op, 0, guard)
            self._program.require(minus(form, result), op, 0, (reached[-1],))
        self._clause(guard, *reached)
        return result

    def _binary(self, expr: ex.Binary, guard: Literals, low: int, high: int) -> Form:
        left, right = self.form(expr.left, guard), self.form(expr.right, guard)
        if expr.op == "*":
            return self._product(left, right)
        if expr.op == "**":
            return self._power(expr, left, right, guard, low, high)
        return self._division(expr.op, left, right, guard, Interval(low, high))

    def _division(self, op: str, left: Form, right: Form, guard: Literals, ends: Interval) -> Form:
        program = self._program
        (least, most), reach = program.bounds(right), program.reach(left)
        quotient = program.whole(*ends[:2]) if op == "//" else program.whole(-reach, reach)
        remainder = program.whole(min(least + 1, 0), max(most - 1, 0))
        parts = ((1, self._product(quotient, right)), (1, remainder), (-1, left))
        program.require(combined(parts), "==", 0, guard)
        program.require(right, "!=", 0, guard)
        # The remainder has the divisor's sign, and is nearer to 0.
        positive = self._test(right, ">")
        for literal, sign, gap in ((positive, ">=", "<"), (-positive, "<=", ">")):
            program.require(remainder, sign, 0, (*guard, literal))
            program.require(minus(remainder, right), gap, 0, (*guard, literal))
        return quotient if op == "//" else remainder

    def _power(
        self, expr: ex.Binary, base: Form, exponent: Form, guard: Literals, low: int, high: int
    ) -> Form:
        least, most, _ = self._intervals(expr.right)
        self._limits.check("bits", most, "this exponent")
        self._program.require(exponent, ">=", 0, guard)
        options, power = [], Form({}, 1)
        for k in range(most + 1):
            if k >= least:
                options.append((self._test(minus(exponent, Form({}, k)), "=="), power))
            power = self._product(power, base) if k < most else power
        return self._choice(options, guard, low, high)

    def _product(self, left: Form, right: Form) -> Form:
        """The narrower factor is split into bits, and each bit switches the other on or off."""
        program = self._program
        left, right = sorted(
            (left, right), key=lambda form: (bounds := program.bounds(form))[1] - bounds[0]
        )
        least, most = program.bounds(left)
        if len(left.weights) > 1 or any(program.highs[x] > 1 for x in left.weights):
            bits = {program.variable(): 1 << k for k in range((most - least).bit_length())}
            program.require(minus(left, Form(bits, least)), "==")
            left = Form(bits, least)
        low, high = program.bounds(right)
        parts = [(left.constant, right)]
        for bit, weight in left.weights.items():
            part = self._choice([(bit, right), (-bit, Form({}))], (), min(low, 0), max(high, 0))
            parts.append((weight, part))
        return combined(parts)
