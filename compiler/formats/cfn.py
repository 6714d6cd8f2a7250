"""The .cfn format."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, prod

import numpy as np

from costnet.base.errors import CostnetError, InputError, Refusal
from costnet.base.limits import Limits
from costnet.base.numbers import read_decimal
from costnet.base.text import Source
from costnet.compiler.formats.cfn_names import Names
from costnet.compiler.formats.cfn_parameters import CfnParameters
from costnet.compiler.formats.cfn_tokens import CLOSE, NUMERAL, OPEN, Tokens
from costnet.compiler.formats.keywords import keyword_function
from costnet.compiler.formats.writing import Tables, exceptions, file_name
from costnet.compiler.network import Array, Domain, Network
from costnet.compiler.network.costs import FORBIDDEN, Costs, Objective
from costnet.compiler.network.functions import (
    Formula,
    Function,
    Origin,
    Scope,
    SparseTable,
    SparseTables,
    Table,
)

_BOUND = re.compile(r"([<>])([+-]?[0-9]{0,30}(?:\.([0-9]{0,18}))?)")
_PLAIN_COST = re.compile(r"(-?[0-9]{1,30})(?:\.([0-9]*))?")
_WRITABLE = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_LARGEST = 2**62


def read(source: Source, limits: Limits) -> Network:
    network = _Reader(tokens := Tokens(source), limits).network()
    if tokens.peek():
        raise tokens.fault("the file goes on after its object", tokens.at)
    return network


class _Reader:
    def __init__(self, tokens: Tokens, limits: Limits, depth: int = 0) -> None:
        self._tokens, self._depth = tokens, depth
        self._limits = limits
        self._digits, self._sign = 0, 1
        self._known: dict[str, int] = {}  # costs, by their text
        self._variables: dict[str, int] = {}
        self._names: list[str] = []
        self._domains: list[Domain] = []
        self._values: dict[int, Names] = {}  # by variable
        self._functions: list[Function | SparseTable] = []
        self._warnings: dict[str, Origin] = {}  # each where it first holds

    def network(self) -> Network:
        tokens = self._tokens
        tokens.bracket(OPEN, "the file's object")
        bound = self._problem()
        self._read_variables()
        self._read_functions()
        tokens.bracket(CLOSE, "the file's object")
        offset = sum(function.origin.shift for function in self._functions)
        ceiling = max(bound - offset, 0)

        def capped(costs: Costs) -> Costs:
            return np.where(costs >= min(ceiling, FORBIDDEN), FORBIDDEN, costs)

        dense = [f for f in self._functions if not isinstance(f, SparseTable)]
        sparse = [f for f in self._functions if isinstance(f, SparseTable)]
        return Network(
            tuple(self._domains),
            tuple(Array(name, (), v) for name, v in self._variables.items()),
            tuple(replace(f, costs=capped(f.costs)) if isinstance(f, Table) else f for f in dense),
            SparseTables.pack(sparse),
            ceiling,
            Objective(offset, Fraction(1, 10**self._digits), self._sign),
            warnings=tuple(f"{at.span}: {text}" for text, at in self._warnings.items() if text),
        )

    def _problem(self) -> int:
        tokens = self._tokens
        tokens.field("problem")
        words = tokens.words("the problem")
        match = _BOUND.fullmatch(
            "".join(words[-2:]) if words[-2:-1] in (["<"], [">"]) else "".join(words[-1:])
        )
        if not match or (bound := read_decimal(match[2])) is None:
            raise tokens.fault("the problem must end with `mustbe`, such as `<100.00` or `>0`")
        self._digits, self._sign = len(match[3] or ""), 1 if match[1] == "<" else -1
        return self._sign * int(bound * 10**self._digits)

    def _read_variables(self) -> None:
        tokens = self._tokens
        tokens.field("variables")
        tokens.bracket(OPEN, "the variables")
        while tokens.peek() != CLOSE:
            first = tokens.peek()
            unnamed = first == OPEN or (
                NUMERAL.fullmatch(first.strip('"'))
                and not (first[0] == '"' and tokens.peek(1) == OPEN)
                and not tokens.at_numeral_key()
            )
            name = f"x{len(self._domains)}" if unnamed else tokens.word("a variable's name")
            if self._variables.setdefault(name, len(self._domains)) != len(self._domains):
                raise tokens.fault(f"the variable `{name}` is declared twice")
            if tokens.peek() == OPEN:
                domain: Domain = tuple(tokens.words("a domain"))
            else:
                domain = range(abs(tokens.whole("a domain")))
            if len(domain) > self._limits["domain"]:
                self._limits.check("domain", len(domain), f"the domain of `{name}`", tokens.span())
            if not domain or (isinstance(domain, tuple) and len(set(domain)) < len(domain)):
                raise tokens.fault(f"the domain of `{name}` is empty or repeats a value")
            self._names.append(name)
            self._domains.append(domain)
        self._limits.check(
            "variables", len(self._domains), "the number of variables", tokens.span()
        )
        tokens.bracket(CLOSE, "the variables")

    def _read_functions(self) -> None:
        tokens = self._tokens
        tokens.field("functions")
        tokens.bracket(OPEN, "the functions")
        variables = Names(tokens, self._names, "there is no variable")
        named: dict[str, Function | SparseTable] = {}
        sharing: list[tuple[Scope, Origin, str]] = []
        while tokens.peek() != CLOSE:
            self._limits.poll()
            number = len(self._functions) + len(sharing) + 1
            name = f"function {number}" if tokens.peek() == OPEN else tokens.word("a function")
            tokens.bracket(OPEN, "a function")
            origin = Origin(name, tokens.span()._replace(text=""))
            tokens.field("scope")
            scope = tuple(variables.positions(tokens.quoted_words("a scope"), tokens.last_list))
            if len(set(scope)) < len(scope):
                raise tokens.fault("a variable is in this scope twice")
            body = self._body(scope, origin, variables)
            if isinstance(body, str):
                sharing.append((scope, origin, body))
            else:
                named[name] = body
                self._functions.append(body)
            tokens.bracket(CLOSE, "a function")
        tokens.bracket(CLOSE, "the functions")
        for scope, origin, name in sharing:
            other = named.get(name)
            if other is None or self._shape(other.scope) != self._shape(scope):
                error = tokens.fault(f"there is no function `{name}` over domains of these sizes")
                raise type(error)(error.message, origin.span)
            origin = origin._replace(shift=other.origin.shift)
            if isinstance(other, SparseTable):
                self._functions.append(other._replace(scope=scope, origin=origin))
            else:
                self._functions.append(replace(other, scope=scope, origin=origin))

    def _body(self, scope: Scope, origin: Origin, variables: Names) -> Function | SparseTable | str:
        """A string is the name of the function whose table this one shares."""
        tokens = self._tokens
        if tokens.field("type"):
            return self._keyword(scope, origin, variables)
        default = None
        if tokens.field("defaultcost") or (
            tokens.peek() != OPEN and self._is_cost(tokens.peek().strip('"'))
        ):
            default = tokens.word("a default cost")
        if (
            not tokens.field("costs")
            and default is None
            and tokens.peek() != OPEN
            and tokens.peek(1) != CLOSE
        ):
            return self._keyword(scope, origin, variables)
        if tokens.peek() != OPEN:
            return tokens.word("the costs")
        words, shape = tokens.quoted_words("the costs"), self._shape(scope)
        if default is None:
            if len(words) != prod(shape) or len(shape) > 64:
                raise tokens.fault(
                    f"`{origin.label}` needs {prod(shape):,} costs, not {len(words):,}"
                )
            costs, shift = self._costs(words)
            return Table(scope, costs.reshape(shape), origin._replace(shift=shift))
        width = len(scope) + 1
        if len(words) % width:
            raise tokens.fault(
                f"each tuple of `{origin.label}` needs {len(scope)} values and a cost"
            )
        columns = [
            self._values_of(v).positions(words[at::width], tokens.last_list[at::width])
            for at, v in enumerate(scope)
        ]
        rows = {row[:-1]: row[-1] for row in zip(*columns, words[len(scope) :: width], strict=True)}
        costs, shift = self._costs([default, *rows.values()])
        tuples = np.array(list(rows), np.int32).reshape(len(rows), len(scope))
        return SparseTable(scope, int(costs[0]), tuples, costs[1:], origin._replace(shift=shift))

    def _keyword(self, scope: Scope, origin: Origin, variables: Names) -> Formula:
        tokens, shape = self._tokens, self._shape(scope)
        keyword = tokens.word("a function's type")
        tokens.field("params")
        try:
            readers = variables, self._cost, self._inner_network
            parameters = CfnParameters(scope, shape, self._limits, tokens, *readers)
            parameters.unit = 10**self._digits if self._sign > 0 else None
            expr, shift = keyword_function(keyword, parameters)
            parameters.finish()
            self._warnings.setdefault(parameters.warning, origin)
        except CostnetError as error:
            raise type(error)(error.message, error.span or tokens.span(), error.notes) from None
        return Formula(scope, expr, origin._replace(shift=shift))

    def _inner_network(self) -> Network:
        self._limits.check("nesting", self._depth + 1, "problems within problems")
        inner = _Reader(self._tokens, self._limits, self._depth + 1)
        network = inner.network()
        if (inner._digits, inner._sign) != (self._digits, self._sign):
            raise InputError("an inner problem needs the sense and the digits of the outer one")
        return network

    def _shape(self, scope: Scope) -> list[int]:
        return [len(self._domains[v]) for v in scope]

    def _values_of(self, variable: int) -> Names:
        if variable not in self._values:
            missing = f"the variable `{self._names[variable]}` has no value"
            self._values[variable] = Names(self._tokens, self._domains[variable], missing)
        return self._values[variable]

    def _is_cost(self, word: str) -> bool:
        return word.lower().lstrip("+-") == "inf" or read_decimal(word, self._limits) is not None

    def _cost(self, word: str) -> int:
        """To be minimised, and cut towards zero at the file's precision."""
        if plain := _PLAIN_COST.fullmatch(word):
            cost = int(plain[1] + (plain[2] or "")[: self._digits].ljust(self._digits, "0"))
        elif (value := read_decimal(word, self._limits)) is not None:
            cost = int(value * 10**self._digits)
        elif self._is_cost(word):
            return FORBIDDEN
        else:
            raise self._tokens.fault(f"expected a cost, found `{word[:40]}`")
        if abs(cost) >= _LARGEST:
            raise Refusal(f"the cost `{word[:40]}` is beyond 2^62 units", self._tokens.span())
        return self._sign * cost

    def _costs(self, words: Sequence[str]) -> tuple[Costs, int]:
        """Less the least of them, and that."""
        known = self._known
        known.update(
            {
                word: self._cost(word.strip('"'))
                for word in dict.fromkeys(words)
                if word not in known
            }
        )
        costs = np.array([known[word] for word in words], np.int64)
        shift = int(costs.min()) if costs.min() < FORBIDDEN else 0
        return np.where(costs == FORBIDDEN, FORBIDDEN, costs - shift), shift


def obstacle(tables: Tables) -> str | None:
    """Why the costs cannot be written in the model's own terms, if they cannot."""
    objective = tables.network.objective
    if _precision(objective) is None:
        return "these costs have more than nine decimal places"
    if tables.binding and _is_misread(objective.value(tables.top)):
        return "toulbar2 drops the sign of a `mustbe` between -1 and 0"
    return None


def _is_misread(bound: Fraction) -> bool:
    return -1 < bound < 0


def _precision(objective: Objective) -> int | None:
    return next((d for d in range(10) if (objective.unit * 10**d).denominator == 1), None)


def _factor(objective: Objective) -> int:
    """One unit of cost, counted in the last digit that is written."""
    return int(objective.unit * 10 ** (_precision(objective) or 0))


def largest(tables: Tables, objective: Objective) -> int:
    return (tables.top + abs(objective.offset)) * _factor(objective)


def write(tables: Tables, objective: Objective, comment: str) -> Iterator[str]:
    """`objective` gives the costs as they are to be written."""
    digits, network = _precision(objective) or 0, tables.network
    factor = objective.sign * _factor(objective)
    if largest(tables, objective) >= _LARGEST:
        raise Refusal("a .cfn cannot hold totals beyond 2^62 units", notes=["help: use .wcsp"])

    def shown(cost: int) -> str:
        if cost == FORBIDDEN:
            return '"inf"'
        whole, rest = divmod(abs(cost * factor), 10**digits)
        return "-" * (cost * factor < 0) + (f"{whole}.{rest:0{digits}}" if digits else str(whole))

    # No total reaches a bound that is misread, or there would be an obstacle. So it can be eased.
    eased = tables.top + ceil(1 / objective.unit) * _is_misread(objective.value(tables.top))
    bound = ("<" if objective.sign > 0 else ">") + shown(eased + objective.offset)
    yield f'{comment}{{\n"problem": {{"name": "{file_name(network)}", "mustbe": "{bound}"}},\n'
    names = [
        re.sub(r"\W+", "_", network.variable_name(v), flags=re.ASCII).rstrip("_")
        for v in range(len(network.domains))
    ]
    if len(set(names)) < len(names) or not all(map(_WRITABLE.fullmatch, names)):
        names = [f"x{v}" for v in range(len(names))]
    variables = (
        f'  "{name}": {_written_domain(domain)}'
        for name, domain in zip(names, network.domains, strict=True)
    )
    yield '"variables": {\n' + ",\n".join(variables) + '\n},\n"functions": {\n'
    constant = shown(min(tables.constant, tables.top) + objective.offset)
    yield f'  "constant": {{"scope": [], "costs": [{constant}]}}'
    for number, (scope, costs) in enumerate(tables.tables, 1):
        default, tuples, listed = exceptions(costs)
        yield f',\n  "f{number}": {{"scope": {json.dumps([names[v] for v in scope])}, '
        if len(scope) <= 3 and len(listed) * (len(scope) + 1) >= costs.size:
            yield f'"costs": [{", ".join(map(shown, costs.ravel().tolist()))}]}}'
        else:
            rows = (
                f"{str(row)[1:-1]}, {shown(c)}"
                for row, c in zip(tuples.tolist(), listed.tolist(), strict=True)
            )
            yield f'"defaultcost": {shown(default)}, "costs": [{", ".join(rows)}]}}'
    yield "\n}\n}\n"


def _written_domain(domain: Domain) -> str:
    labelled = isinstance(domain, tuple) and all(
        isinstance(label, str) and _WRITABLE.fullmatch(label) for label in domain
    )
    return json.dumps(domain if labelled else len(domain))
