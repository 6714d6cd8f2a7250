"""The reader of .opb and .wbo: linear and polynomial constraints on Booleans, hard or weighted."""

import re
from collections.abc import Iterator
from math import ceil
from typing import Literal, NamedTuple

from costnet.base.errors import InputError, Span
from costnet.base.limits import Limits
from costnet.base.numbers import Exact, read_decimal
from costnet.base.text import Source
from costnet.compiler.formats.products import Product, common_unit, in_units, packed
from costnet.compiler.network import Array, Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import all_of, total
from costnet.compiler.network.costs import Objective
from costnet.compiler.network.functions import Formula, Origin

_NAME = r"[A-Za-z_][A-Za-z0-9_]*+"
_TOKEN = re.compile(
    rf"(?:min|max|soft)\s*:|~?{_NAME}|[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[<>=]=|\S"
)
_LITERAL = re.compile(rf"~?{_NAME}")
_NUMBERED = re.compile(r"x([1-9][0-9]{0,17})")
_HEADER = re.compile(r"\s*\*\s*#variable=\s*([0-9]{1,30})(?:\s+#constraint=\s*([0-9]{1,30}))?")
_OPS: dict[str, Literal[">=", "<=", "=="]] = {">=": ">=", "<=": "<=", "=": "==", "==": "=="}
_LINES_PER_POLL = 5000

_Term = tuple[Exact, dict[str, int]]  # a weight, and the value that each of its variables needs


class _Constraint(NamedTuple):
    terms: list[_Term]
    op: Literal[">=", "<=", "=="]
    bound: Exact
    weight: Exact | None  # None if it is hard
    line: int


def read(source: Source, limits: Limits) -> Network:
    if not source.text.strip():
        raise InputError("the file is empty", Span(source.file))
    reader = _Reader(source, limits)
    for line, words in _statements(source, limits):
        reader.statement(line, words)
    return reader.network()


def _statements(source: Source, limits: Limits) -> Iterator[tuple[int, list[str]]]:
    """Each with its first line."""
    words, first = list[str](), 0
    for number, line in enumerate(source.lines, 1):
        if number % _LINES_PER_POLL == 0:
            limits.poll()
        for word in () if line.lstrip().startswith("*") else _TOKEN.findall(line):
            first = first or number
            if word == ";":
                yield first, words
                words, first = [], 0
            else:
                words.append(word)
    if words:
        raise InputError("this statement does not end with `;`", source.line(first))


class _Reader:
    def __init__(self, source: Source, limits: Limits) -> None:
        self._source, self._limits, self._line = source, limits, 0
        self._names: dict[str, None] = {}
        self._heading = ""  # `min`, `max` or `soft`
        self._objective: list[_Term] = []
        self._objective_line = 0
        self._top: Exact | None = None
        self._constant_line = 0  # the first with a number that no variable follows
        self._constraints: list[_Constraint] = []

    def _fault(self, message: str) -> InputError:
        return InputError(message, self._source.line(self._line))

    def _number(self, words: list[str], what: str) -> Exact:
        text = "".join(words) if words[:1] in (["+"], ["-"]) else " ".join(words)
        if (
            number := read_decimal(text, self._limits, Span(self._source.file, self._line))
        ) is None:
            raise self._fault(
                f"expected {what}, found `{text[:40]}`" if text else f"expected {what}"
            )
        return number

    def statement(self, line: int, words: list[str]) -> None:
        self._line = line
        if words and words[0] != ":" and words[0].endswith(":"):
            if self._heading or self._constraints:
                raise self._fault(f"`{words[0]}` can only be the first statement")
            self._heading, self._objective_line = words[0][:-1].strip(), line
            if self._heading != "soft":
                self._objective = self._terms(words[1:])
            elif words[1:]:
                self._top = self._number(words[1:], "the top cost")
        elif words:
            self._constraints.append(self._constraint(words))
            self._limits.check("functions", len(self._constraints), "the number of constraints")

    def _constraint(self, words: list[str]) -> _Constraint:
        weight = None
        if words[0] == "[":
            if "]" not in words or self._heading != "soft":
                raise self._fault("a weight is `[COST]`, in a file that begins with `soft:`")
            end = words.index("]")
            weight, words = self._number(words[1:end], "a weight"), words[end + 1 :]
            if weight < 0:
                raise self._fault("a constraint's weight cannot be negative")
        at = next((at for at, word in enumerate(words) if word in _OPS), None)
        if at is None:
            raise self._fault("a constraint needs `>=`, `=` or `<=`")
        bound = self._number(words[at + 1 :], "one number on the right")
        return _Constraint(self._terms(words[:at]), _OPS[words[at]], bound, weight, self._line)

    def _terms(self, words: list[str]) -> list[_Term]:
        """A weight may be left out, or stand apart from its sign, or have no variable."""
        terms, at = [], 0
        while at < len(words):
            sign = words[at] if words[at] in ("+", "-") else ""
            start = at = at + len(sign)
            has_number = at < len(words) and not _LITERAL.fullmatch(words[at])
            weight = self._number([words[at]], "a weight or a variable") if has_number else 1
            at, values = at + has_number, dict[str, int]()
            while at < len(words) and _LITERAL.fullmatch(words[at]):
                name, value, at = words[at].lstrip("~"), int(words[at][0] != "~"), at + 1
                self._names[name] = None
                weight *= values.setdefault(name, value) == value
            if at == start:
                raise self._fault("a sign has no term after it")
            if not values:
                self._constant_line = self._constant_line or self._line
            if weight:
                terms.append((-weight if sign == "-" else weight, values))
        return terms

    def _variables(self) -> tuple[dict[str, int], int, tuple[Array, ...]]:
        """By name; how many there are; and one array if all are `x1`, `x2` and so on."""
        header, names = _HEADER.match(self._source.text), self._names
        numbers = {name: int(m[1]) - 1 for name in names if (m := _NUMBERED.fullmatch(name))}
        count = max(int(header[1]) if header else 0, max(numbers.values(), default=-1) + 1)
        if len(numbers) < len(names):
            numbers, count = {name: v for v, name in enumerate(names)}, len(names)
            arrays = tuple(Array(name, (), v) for name, v in numbers.items())
        else:
            arrays = (Array("x", (range(1, count + 1),), 0),)
        self._limits.check("variables", count, "the number of variables", Span(self._source.file))
        return numbers, count, arrays

    def network(self) -> Network:
        (numbers, count, arrays), file = self._variables(), self._source.file
        sign, constraints = -1 if self._heading == "max" else 1, self._constraints
        weights = [*(weight for weight, _ in self._objective), *(c.weight for c in constraints)]
        unit = common_unit(weights, self._limits)

        def product(values: dict[str, int], weight: Exact | None, label: str, line: int) -> Product:
            return Product(
                tuple(map(numbers.__getitem__, values)), [[*values.values()]], weight, label, line
            )

        products = [
            product(values, sign * weight, "objective", self._objective_line)
            for weight, values in self._objective
        ]
        formulas = []
        for number, own in enumerate(constraints, 1):
            self._limits.poll()
            label, span = f"constraint {number}", Span(file, own.line)
            if (broken := _only_breach(own)) is not None:
                products.append(product(broken, own.weight, label, own.line))
                continue
            names, cost = _condition(own, self._limits)
            if own.weight is None:
                cost = ex.requirement(cost)
            else:
                cost = ex.Linear(((in_units(own.weight, unit, span), ex.Not(cost)),))
            origin = Origin(label, span, hard=own.weight is None)
            formulas.append(Formula(tuple(map(numbers.__getitem__, names)), cost, origin))
        tables, offset = packed(products, unit, file)
        return Network(
            (range(2),) * count,
            arrays,
            tuple(formulas),
            tables,
            None if self._top is None else max(ceil(self._top / unit), 0),
            Objective(offset, unit, sign),
            warnings=tuple(self._doubts()),
        )

    def _doubts(self) -> Iterator[str]:
        header, found = _HEADER.match(self._source.text), len(self._constraints)
        if header and header[2] and int(header[2]) != found:
            declared = f"the header declares {int(header[2]):,} constraints"
            yield f"{self._source.file}: {declared}, and the file has {found:,}"
        if self._constant_line:
            place = f"{self._source.file}:{self._constant_line}"
            yield f"{place}: a number with no variable after it is read as a constant"


def _only_breach(constraint: _Constraint) -> dict[str, int] | None:
    """For a clause, the values that break it."""
    terms, op, bound, *_ = constraint
    if op == "==" or any(len(values) != 1 for _, values in terms):
        return None
    sign, breach = 1 if op == ">=" else -1, {}
    for weight, values in terms:
        ((name, value),) = values.items()
        breach[name] = value if sign * weight < 0 else 1 - value
    short = sign * bound - sum(min(sign * weight, 0) for weight, _ in terms)
    is_clause = len(breach) == len(terms) and all(0 < short <= max(w, -w) for w, _ in terms)
    return breach if is_clause and terms else None


def _condition(constraint: _Constraint, limits: Limits) -> tuple[list[str], ex.Expr]:
    terms, op, bound, *_ = constraint
    scale = common_unit([bound, *(weight for weight, _ in terms)], limits).denominator
    slots: dict[str, int] = {}
    parts: list[tuple[int, ex.Expr]] = []
    for weight, values in terms:
        factors = [(ex.Slot(slots.setdefault(name, len(slots))), v) for name, v in values.items()]
        if len(factors) == 1:
            slot, value = factors[0]
            parts.append((int(weight * scale), slot if value else total([(-1, slot)], 1)))
        else:
            holds = all_of(slot if value else ex.Not(slot) for slot, value in factors)
            parts.append((int(weight * scale), holds))
    return list(slots), ex.Compare(op, total(parts), ex.Const(int(bound * scale)))
