"""Global constraints as CP-SAT's own. It takes them as rules, but not under a condition."""

from collections.abc import Iterator, Sequence
from typing import Any

from costnet.compiler.encoding import ranges
from costnet.compiler.encoding.arithmetic import ArithmeticEncoder
from costnet.compiler.encoding.program import Form, Literals, Whole, combined, minus
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.functions import Formula
from costnet.compiler.network.intervals import Intervals

_TAKEN = ("circuit", "subcircuit", "inverse", "no_overlap", "cumulative", "regular", "table")


def takes_whole(formula: Formula, sizes: Sequence[int]) -> bool:
    condition = ex.condition_of(formula.expr)
    if isinstance(condition, ex.Not) and getattr(condition.operand, "name", "") == "table":
        condition = condition.operand
    if not isinstance(condition, ex.Global) or condition.name not in _TAKEN:
        return False
    name, operands, payload = condition.name, condition.operands, condition.payload
    intervals = Intervals([sizes[v] for v in formula.scope])
    bounds = list(map(intervals, operands))
    numbers = [end for low, high, _ in bounds for end in (low, high)]
    numbers += [max(map(abs, row), default=0) for row in _rows(name, payload)]
    return (
        len(operands) > 1
        and max(map(abs, numbers)) <= ranges.CPSAT_GLOBAL
        and not any(map(ex.has_global, operands))
        and (payload is None or len(_rows(name, payload)) > 0)
        and (name != "cumulative" or all(use.low >= 0 for use in bounds[4::4]))
    )


def _rows(name: str, payload: Any) -> Sequence[Sequence[int]]:
    rows: Sequence[Sequence[int]] = payload[0] if name == "regular" else payload or ()
    return rows


class WholeEncoder(ArithmeticEncoder):
    def require(self, expr: ex.Expr, guard: Literals, holds: bool = True) -> None:
        if not isinstance(expr, ex.Global):
            return super().require(expr, guard, holds)
        assert not guard
        operands = expr.operands
        payload: Any = expr.payload
        match expr.name:
            case "circuit" | "subcircuit":
                self._circuit(operands, loops=expr.name == "subcircuit")
            case "inverse":
                self._inverse(operands)
            case "no_overlap":
                self._add("no_overlap", intervals=list(self._tasks(operands, 3)))
            case "cumulative":
                capacity, *demands = self._affines(operands[::4])
                self._program.require(capacity, ">=", 0)
                tasks = list(self._tasks(operands[1:], 4))
                self._add("cumulative", capacity=capacity, intervals=tasks, demands=demands)
            case "regular":
                tails, labels, heads = map(list, zip(*payload[0], strict=True))
                self._add(
                    "automaton",
                    exprs=self._affines(operands),
                    final_states=list(payload[1]),
                    transition_tail=tails,
                    transition_label=labels,
                    transition_head=heads,
                )
            case _:
                values = [value for row in payload for value in row]
                self._add("table", exprs=self._affines(operands), values=values, negated=not holds)
        return None

    def _add(self, kind: str, **fields: Any) -> None:
        self._program.wholes.append(Whole(kind, fields))

    def _affines(self, operands: Sequence[ex.Expr]) -> list[Form]:
        return [self._affine(self.form(operand, ())) for operand in operands]

    def _all_different(self, operands: Sequence[ex.Expr], guard: Literals) -> None:
        """Where costs or rules have made a literal for each value, it is said in those."""
        if guard or all(map(self._has_literals, operands)):
            return super()._all_different(operands, guard)
        return self._add("all_diff", exprs=self._affines(operands))

    def _has_literals(self, expr: ex.Expr) -> bool:
        return self._can_be_listed(expr) and (
            self._is_listed(expr) or self._variables.has_literals(self._scope[ex.slots(expr)[0]])
        )

    def _circuit(self, successors: Sequence[ex.Expr], loops: bool) -> None:
        arcs: list[tuple[int, int, int]] = []
        for tail, successor in enumerate(successors):
            self._limits.poll()
            heads = [head for head in range(len(successors)) if loops or head != tail]
            own = [(tail, head, literal) for head, literal in self._equalities(successor, heads)]
            self._clause((), *(literal for *_, literal in own))  # CP-SAT overlooks a node with none
            arcs += own
        if arcs:
            tails, heads, literals = map(list, zip(*arcs, strict=True))
            self._add("circuit", tails=tails, heads=heads, literals=literals)

    def _equalities(self, expr: ex.Expr, values: Sequence[int]) -> list[tuple[int, int]]:
        """For each of these values that it may take, a literal that says whether it does."""
        if self._can_be_listed(expr):
            literals = {value: literal for literal, value in self._listing(expr, ())}
            if len(literals) == self._size(expr):
                return [(value, literals[value]) for value in values if value in literals]
        form = self.form(expr, ())
        low, high = self._program.bounds(form)
        return [(v, self._test(minus(form, Form({}, v)), "==")) for v in values if low <= v <= high]

    def _inverse(self, operands: Sequence[ex.Expr]) -> None:
        """In clauses: CP-SAT's own is wrong where presolve finds two operands to be one."""
        count = len(operands) // 2
        takes = [dict(self._equalities(operand, range(count))) for operand in operands]
        for at, own in enumerate(takes):
            self._limits.poll()
            others = takes[count:] if at < count else takes[:count]
            self._clause((), *own.values())
            for value, literal in own.items():
                back = others[value].get(at % count)
                self._clause((literal,), *([] if back is None else [back]))

    def _tasks(self, operands: Sequence[ex.Expr], step: int) -> Iterator[int]:
        """An interval for each (present, start, duration). One of no duration is absent."""
        program = self._program
        for at in range(0, len(operands), step):
            present, start, size = self._affines(operands[at : at + 3])
            conditions = [form for form in (present, size) if program.bounds(form)[0] <= 0]
            literals = [self._positive(form) for form in conditions]
            if program.bounds(size)[0] < 0:
                size = self._defined(
                    "lin_max", [size, Form({})], 0, max(program.bounds(size)[1], 0)
                )
            end = self._affine(combined([(1, start), (1, size)]))
            enforced = [self._all(literals)] if len(literals) > 1 else literals
            program.wholes.append(
                Whole("interval", {"start": start, "size": size, "end": end}, enforced)
            )
            yield len(program.wholes) - 1

    def _positive(self, form: Form) -> int:
        return self._as_literal(form) or self._test(form, ">")
