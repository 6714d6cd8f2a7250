"""Each constraint of FlatZinc as a term."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from costnet.base.limits import Limits
from costnet.compiler.formats.flatzinc.algebra import (
    FALSE,
    TRUE,
    among,
    at_least,
    between,
    chosen,
    compare,
    connected,
    difference,
    flat,
    negated,
    picked,
    shifted,
)
from costnet.compiler.formats.flatzinc.model import Atom, Constraint, Variable
from costnet.compiler.formats.flatzinc.rows import row_of, tuples_of
from costnet.compiler.formats.flatzinc.signatures import CONDITIONS, FUNCTIONS
from costnet.compiler.network import expressions as ex
from costnet.compiler.network import terms
from costnet.compiler.network.terms import Term, constant

REPEATING = ("int_div", "int_mod", "int_pow", "set_in")
"""These write an operand more than once."""


class Builtins:
    """`needs` gains the conditions without which a term that was made has no value."""

    def __init__(self, value_of: Callable[[Variable], Term], limits: Limits) -> None:
        self._value_of, self._limits = value_of, limits
        self._globals: dict[ex.Global, ex.Global] = {}
        self.needs: list[Term] = []

    def atom(self, atom: Atom) -> Term:
        if not isinstance(atom, Variable):
            return constant(int(atom))
        term = self._value_of(atom)
        return compare("!=", term, 0) if atom.is_bool and term.op == "linear" else flat(term)

    def holds(self, constraint: Constraint) -> Term:
        value, result = self.value(constraint), self.atom(constraint.result)
        if constraint.is_half:
            return connected("or", (negated(result), value))
        return compare("==", difference(value, result), 0)

    def definition(self, variable: Variable, constraint: Constraint) -> Term:
        if constraint.result is variable:
            return self.value(constraint)
        if (row := row_of(constraint)) is None:
            return self._column(variable, constraint)
        sign = row.weights.pop(variable)
        factors = [-sign * weight for weight in row.weights.values()]
        return terms.linear(factors, [*map(self._value_of, row.weights)], sign * row.bound)

    def value(self, constraint: Constraint) -> Term:
        if row := row_of(constraint):
            total = terms.linear([*row.weights.values()], [*map(self._value_of, row.weights)], 0)
            return compare(row.op, total, row.bound)
        name, arguments = constraint.name, constraint.arguments
        if name.endswith("_element"):
            index, options = self.atom(arguments[0]), arguments[1]
            self.needs.append(between(index, 1, len(options.items)) if options.items else FALSE)
            listed = self._all(options.items) if options.variables else options.items
            return picked(shifted(index, -1), listed)
        if name == "costnet_table":
            return self._table(self._all(arguments[0].items), tuples_of(constraint))
        if name in ("array_int_maximum", "array_int_minimum"):
            return terms.extreme(name[10:13], self._all(arguments[0].items))
        letters = zip(CONDITIONS.get(name) or FUNCTIONS[name], arguments, strict=False)
        operands = [self._operand(*pair) for pair in letters]
        if name.startswith("costnet_"):
            return self._global(name.removeprefix("costnet_"), *operands)
        return self._plain(name, *operands)

    def _all(self, atoms: Sequence[Atom]) -> list[Term]:
        return [self.atom(atom) for atom in atoms]

    def _operand(self, letter: str, argument: Any) -> Any:
        if letter in "ib":
            return self.atom(argument)
        if letter in "IB":
            return self._all(argument.items)
        return argument.items if letter == "K" else argument

    def _plain(self, name: str, a: Any, b: Any = None) -> Term:
        match name:
            case "bool_clause":
                return connected("or", [*a, *map(negated, b)])
            case "array_bool_and" | "array_bool_or":
                return connected(name[11:], a)
            case "bool_and" | "bool_or":
                return connected(name[5:], (a, b))
            case "bool_le" | "bool_lt":
                return connected("or" if name == "bool_le" else "and", (negated(a), b))
            case "array_bool_xor":
                return terms.arithmetic("%", flat(terms.linear([1] * len(a), a, 0)), constant(2))
            case "set_in":
                return among(a, b)
            case "int_abs":
                return _magnitude(a)
            case "int_max" | "int_min":
                return terms.extreme(name[4:], (a, b))
            case "int_times":
                return self._product(a, b)
            case "int_pow":
                return self._power(a, b)
        return self._division("//" if name == "int_div" else "%", a, b)

    def _product(self, a: Term, b: Term) -> Term:
        self._limits.check("bits", _bits(a) + _bits(b), "this product")
        if a.op == "const" or b.op == "const":
            return shifted(b, 0, a.payload) if a.op == "const" else shifted(a, 0, b.payload)
        return terms.arithmetic("*", a, b)

    def _division(self, op: str, a: Term, b: Term) -> Term:
        """FlatZinc rounds towards 0."""
        self.needs.append(compare("!=", b, 0))
        if b.low == b.high == 0:
            return FALSE
        size, is_negative = terms.arithmetic(op, _magnitude(a), _magnitude(b)), compare("<=", a, -1)
        if op == "//":
            is_negative = compare("!=", difference(is_negative, compare("<=", b, -1)), 0)
        return chosen(is_negative, shifted(size, 0, -1), size)

    def _power(self, base: Term, exponent: Term) -> Term:
        """Below 0, an exponent gives the whole part of the reciprocal."""
        self._limits.check("bits", max(_bits(base), 1) * exponent.high, "this power")
        is_plain = at_least(exponent, 0)
        self.needs.append(connected("or", (is_plain, compare("!=", base, 0))))
        is_odd = terms.arithmetic("%", exponent, constant(2))
        below = chosen(compare("==", _magnitude(base), 1), chosen(is_odd, base, TRUE), FALSE)
        if is_plain is FALSE:
            return below
        return chosen(is_plain, terms.arithmetic("**", _clamped(base), _clamped(exponent)), below)

    def _applied(self, name: str, operands: Sequence[Term], payload: Hashable = None) -> Term:
        node = self._globals.setdefault(own := ex.Global(name, (), payload), own)
        return terms.applied(node, operands, 0, len(operands) // 2 if name == "distinct" else 1)

    def _global(self, name: str, *arguments: Any) -> Term:
        first, *rest = arguments
        match name:
            case "all_different":
                return terms.test("all_different", first) if len(first) > 1 else TRUE
            case "circuit" | "subcircuit":
                return self._applied(name, [shifted(own, -rest[0]) for own in first])
            case "inverse":
                second, first_start, second_start = rest
                places = [shifted(own, -second_start) for own in first]
                places += [shifted(own, -first_start) for own in second]
                return self._applied(name, places) if len(first) == len(second) else FALSE
            case "no_overlap":
                return self._applied(name, _side_by_side(*arguments))
            case "cumulative":
                return self._applied(name, [arguments[-1], *_side_by_side(*arguments[:-1])])
            case "regular":
                return self._regular(*arguments)
            case "nvalue":
                return self._applied("distinct", _side_by_side([TRUE] * len(first), first))
            case "lex_less" | "lex_lesseq":
                count, longer = min(len(first), len(rest[0])), len(first) - len(rest[0])
                is_strict = longer > 0 or (longer == 0 and name == "lex_less")
                return self._applied("lex", [*first[:count], *rest[0][:count]], is_strict)
        return self._first_case(*arguments)

    def _first_case(self, conditions: list[Term], values: list[Term], otherwise: Term) -> Term:
        if len(conditions) < 2:
            return chosen(conditions[0], values[0], otherwise) if conditions else otherwise
        half = len(conditions) // 2  # a chain would nest as deep as it is long
        early = self._first_case(conditions[: half - 1], values[: half - 1], values[half - 1])
        late = self._first_case(conditions[half:], values[half:], otherwise)
        return chosen(connected("or", conditions[:half]), early, late)

    def _regular(self, symbols: list[Term], *automaton: Any) -> Term:
        sources, values, targets, start, accepting = automaton
        numbers = {state: at for at, state in enumerate(dict.fromkeys((start, *sources, *targets)))}
        moves = zip(map(numbers.get, sources), values, map(numbers.get, targets), strict=True)
        final = tuple(at for state, at in numbers.items() if state in accepting)
        return self._applied("regular", symbols, (tuple(moves), final))

    def _table(self, columns: Sequence[Term], tuples: Sequence[tuple[int, ...]]) -> Term:
        return self._applied("table", columns, tuple(tuples))

    def _column(self, variable: Variable, table: Constraint) -> Term:
        """One column of a table, looked up by the others."""
        atoms = table.arguments[0].items
        at = atoms.index(variable)
        columns = self._all(atoms[:at] + atoms[at + 1 :])
        found = {own[:at] + own[at + 1 :]: own[at] for own in tuples_of(table)}
        axes = [range(min(own), max(own) + 1) for own in zip(*found, strict=True)]
        strides, entries = list[int](), 1
        for axis in reversed(axes):
            strides.insert(0, entries)
            entries *= len(axis)
        start = sum(stride * axis.start for stride, axis in zip(strides, axes, strict=True))
        values = [min(found.values())] * entries
        for key, value in found.items():
            values[sum(map(int.__mul__, strides, key)) - start] = value
        if len(columns) == 1:
            self.needs.append(among(columns[0], frozenset(key for (key,) in found)))
        elif len(found) == entries:
            self.needs += map(among, columns, axes)
        else:
            self.needs.append(self._table(columns, list(found)))
        return picked(flat(terms.linear(strides, columns, -start)), tuple(values))


def _magnitude(term: Term) -> Term:
    if term.low >= 0 or term.high <= 0:
        return term if term.low >= 0 else shifted(term, 0, -1)
    return terms.absolute(term)


def _clamped(term: Term) -> Term:
    """The network works out its own bounds, which for a power of a power could be vast."""
    if term.op in ("const", "var") or (term.op, term.size) == ("linear", 2):
        return term
    return terms.extreme(
        "max", (terms.extreme("min", (term, constant(term.high))), constant(term.low))
    )


def _bits(term: Term) -> int:
    return max(term.high, -term.low).bit_length()


def _side_by_side(*arrays: Sequence[Term]) -> list[Term]:
    return [own for entry in zip(*arrays, strict=True) for own in entry]
