"""Seeded random FlatZinc, against brute force: `python -m support.flatzinc COUNT SEED`."""

import random
import re
import sys
from itertools import product
from unittest.mock import patch

import costnet
from costnet.backends.contract.ledger import Ledger
from costnet.backends.drivers.enumeration import by_clauses, by_cpsat
from costnet.base.limits import DEFAULT_LIMITS
from costnet.base.text import Source
from costnet.compiler.evaluation.evaluate import level_values
from costnet.compiler.formats.flatzinc import substitution, translation
from costnet.compiler.formats.flatzinc.meanings import MEANINGS
from costnet.compiler.formats.flatzinc.signatures import CONDITIONS, FUNCTIONS
from support.networks import assignments

NAMES = (*CONDITIONS, *FUNCTIONS)
ENGINES = ("auto", "cpsat", "maxsat", "dfbb", "mip", "andor")
_CONNECTIVES = ("bool_and", "bool_or", "bool_xor", "array_bool_and", "array_bool_or")
_DOMAINS = [range(2), range(1, 4), range(-2, 2), range(3), {-3, 0, 2}, {1, 4}, range(2, 3)]
_RESULTS = [range(-99, 100), range(-99, 100), None, range(-1, 5), range(9), {-2, 0, 1, 2, 3, 6}]


class Case:
    """A few free variables, and a chain of constraints, most of which define one more."""

    def __init__(self, seed, names=NAMES):
        rng = self.rng = random.Random(seed)
        self.domains, self.bools, self.steps = {}, set(), []
        self.free = [self._new(rng.choice(_DOMAINS)) for _ in range(rng.randint(2, 3))]
        self.free += [self._new(range(2), True) for _ in range(rng.randint(1, 3))]
        for _ in range(rng.randint(0, 6)):
            self._constraint(rng.choice(names))
        self._constraint(names[seed % len(names)])
        self.sign, self.objective = rng.choice([0, 1, -1]), self._atom("i")
        if self.sign and rng.random() < 0.7:
            self.objective = self._sum()

    def _new(self, domain, is_bool=False):
        self.domains[name := f"v{len(self.domains)}"] = domain
        self.bools.update([name] * is_bool)
        return name

    def _atom(self, letter):
        rng = self.rng
        if letter == "s":
            return rng.choice([*_DOMAINS, set(), {-1, 0, 1, 3, 4}])
        if letter == "k" or rng.random() < 0.12:
            return rng.random() < 0.5 if letter == "b" else rng.randint(-2, 3)
        known = [v for v in self.domains if (v in self.bools) == (letter == "b")]
        return rng.choice(known + known[-2:])

    def _sum(self):
        """A variable that an equation defines, with or without a mark."""
        parts = [self._atom("i") for _ in range(self.rng.randint(1, 4))]
        weights = [self.rng.choice([-3, -1, 1, 1, 2]) for _ in parts]
        name, sign = self._new(self.rng.choice(_RESULTS)), self.rng.choice([1, -1])
        arguments = [[*weights, sign], [*parts, name], self._atom("k")]
        self.steps.append(("int_lin_eq", "", arguments, True, name))
        return name

    def _arguments(self, name, signature):
        rng, length = self.rng, self.rng.randint(name.startswith(("array_int_m", "costnet_t")), 3)
        if name == "costnet_regular":
            moves = [(q, s, rng.randint(1, 3)) for q in (1, 2, 3) for s in range(-1, 3)]
            columns = map(list, zip(*rng.sample(moves, 9), strict=True))
            return [[self._atom("i") for _ in range(length)], *columns, 2, rng.choice(_DOMAINS)]
        arguments = []
        for letter in signature:
            if name.startswith(("bool_clause", "costnet_lex")) or rng.random() < 0.1 * (
                "inverse" in name
            ):
                length = rng.randint(0, 3)
            count = length * (rng.randint(0, 12) if (name, letter) == ("costnet_table", "K") else 1)
            many = [self._atom(letter.lower()) for _ in range(count)]
            arguments.append(many if letter.isupper() else self._atom(letter))
        if name == "int_pow":
            arguments[1] = rng.choice([*self.free[:2], rng.randint(-2, 3)])
        if name.endswith("_element") and rng.random() < 0.5:
            arguments[1] = [
                rng.random() < 0.5 if "bool" in name else rng.randint(-3, 5) for _ in "abc"
            ]
        return arguments

    def _constraint(self, name):
        rng, signature = self.rng, CONDITIONS.get(name) or FUNCTIONS[name]
        if name == "int_lin_eq" and rng.random() < 0.5:
            return self._sum()
        if name == "costnet_table" and rng.random() < 0.5:
            keys = rng.sample(list(product(range(-1, 3), repeat=2)), rng.choice([12, 16]))
            cells = [number for key in keys for number in (key[0], rng.randint(0, 5), key[1])]
            first, last = self._atom("i"), self._atom("i")
            column = self._new(rng.choice(_RESULTS))
            return self.steps.append((name, "", [[first, column, last], cells], True, column))
        if name in ("bool2int", "bool_not", "int_plus", "int_eq") and rng.random() < 0.6:
            arguments, at = self._arguments(name, signature), rng.randrange(len(signature))
            domain = range(2) if "b" in signature else rng.choice(_RESULTS[:2] + _RESULTS[3:])
            arguments[at] = self._new(domain, signature[at] == "b")
            return self.steps.append((name, "", arguments, True, arguments[at]))
        if name in FUNCTIONS:
            inputs = signature[1:] if name.startswith("array_int_m") else signature[:-1]
            suffix, letter = "", signature[-1].lower()
        else:
            inputs, suffix, letter = signature, rng.choice(["_reif"] * 6 + ["_imp", ""]), "b"
        arguments, defined = self._arguments(name, inputs), None
        if name in CONDITIONS and not suffix:
            result = True
        elif suffix == "_imp" or rng.random() < 0.12:
            result = self._atom(letter)
        else:
            domain = range(2) if letter == "b" else rng.choice(_RESULTS)
            result = defined = self._new(domain, letter == "b")
        return self.steps.append((name, suffix, arguments, result, defined))

    def text(self):
        rng, lines = random.Random(len(self.domains)), []
        for name, domain in self.domains.items():
            kind = "bool" if name in self.bools else "int" if domain is None else _written(domain)
            lines.append(f"var {kind}: {name} :: output_var;")
        for name, suffix, arguments, result, defined in rng.sample(self.steps, len(self.steps)):
            listed = [*arguments, result] if suffix or name in FUNCTIONS else arguments
            listed = listed[::-1] if name.startswith("array_int_m") else listed
            if suffix == "_reif" and name in _CONNECTIVES:
                suffix = ""
            if name.endswith("_element") and any(type(own) is str for own in arguments[1]):
                name = name.replace("array_", "array_var_")
            hint = defined if rng.random() < 0.8 else rng.choice([None, *self.domains])
            mark = f" :: defines_var({hint})" if hint and rng.random() < 0.7 else ""
            lines.append(f"constraint {name}{suffix}({', '.join(map(_written, listed))}){mark};")
        goal = ["satisfy", f"minimize {self.objective}", f"maximize {self.objective}"][self.sign]
        return "\n".join([*lines, f"solve {goal};\n"])

    def solutions(self):
        """The objective of each, by the values of all variables."""
        found = [
            dict(zip(self.free, values, strict=True))
            for values in product(*(self.domains[v] for v in self.free))
        ]
        for step in self.steps:
            found = [own for values in found for own in self._extended(values, *step)]
        return {
            tuple(own[v] for v in self.domains): own.get(self.objective, self.objective)
            * abs(self.sign)
            for own in found
        }

    def _extended(self, values, name, suffix, arguments, result, defined):
        def meaning(known):
            return MEANINGS[name](*(_value(own, known) for own in arguments))

        if defined is None:
            wanted = _value(result, values)
            return [values] * ((suffix == "_imp" and not wanted) or meaning(values) == wanted)
        if defined is result:
            options = [meaning(values)]
        elif name == "int_lin_eq":
            weights, parts, bound = _value(arguments, values | {defined: 0})
            options = [weights[-1] * (bound - sum(map(int.__mul__, weights, parts)))]
        else:
            options = [
                k for k in self.domains[defined] or range(6) if meaning(values | {defined: k})
            ]
        domain = self.domains[defined]
        inside = [k for k in options if k is not None and (domain is None or k in domain)]
        return [values | {defined: int(k)} for k in inside]


def _value(argument, values):
    if isinstance(argument, list):
        return [_value(own, values) for own in argument]
    return values[argument] if isinstance(argument, str) else argument


def _written(value):
    if isinstance(value, list | set):
        return ("[{}]" if isinstance(value, list) else "{{{}}}").format(
            ",".join(map(_written, value))
        )
    return f"{value.start}..{value[-1]}" if isinstance(value, range) else str(value).lower()


def translated(text, seed):
    """These models are so small that, as a rule, no defined variable would stay."""
    sizes = {"_SMALL_SIZE": (48, 2, 0)[seed % 3], "_DEEPEST": (24, 24, 2, 3, 24)[seed % 5]}
    with patch.multiple(substitution, **sizes):
        return translation.read(Source("case.fzn", text), DEFAULT_LIMITS)


def check(seed, engine=None):
    """Returns how many solutions it has, or None if it is too large to go through."""
    case = Case(seed)
    expected = case.solutions()
    try:
        network = translated(case.text(), seed)
    except costnet.Refusal as refusal:
        assert None in case.domains.values(), refusal
        return None
    if engine:
        result = costnet.solve(network, engine, threads=1)
        best = min(expected.values(), key=lambda cost: case.sign * cost, default=None)
        assert (result.complete, result.cost) == (True, best)
        assert best is None or expected[tuple(result.solution.values())] == best
    if sum(size.bit_length() - 1 for size in network.sizes) > 11:
        return None
    found = {}
    for assignment in assignments(network.sizes):
        network.text.check(network, assignment)
        if (costs := level_values(network, assignment)) is not None:
            names, _ = network.outputs.shown(network, assignment, True)
            values = tuple(domain[0] for domain in names.domains)
            assert values not in found
            found[values] = costs[0]
    assert found == expected
    return len(found)


def check_listing(seed, way):
    """With only some variables in the output, and no objective."""
    case = Case(seed)
    case.sign, shown = 0, [name for name in case.domains if case.rng.random() < 0.6]
    text = re.sub(r"(\w+) :: output_var", lambda m: m[0] if m[1] in shown else m[1], case.text())
    try:
        network = translated(text, seed)
    except costnet.Refusal:
        assert None in case.domains.values()
        return
    found, deciding = [], network.outputs.deciding()
    assert way(
        network,
        deciding,
        DEFAULT_LIMITS,
        Ledger(network, on_listed=lambda _, own: found.append(own)),
    )
    assert len({tuple(own[v] for v in deciding) for own in found}) == len(found)
    values = (network.outputs.shown(network, own, True)[0].domains[: len(shown)] for own in found)
    places = [list(case.domains).index(name) for name in shown]
    assert {tuple(domain[0] for domain in own) for own in values} == {
        tuple(own[at] for at in places) for own in case.solutions()
    }


if __name__ == "__main__":
    count, first = map(int, sys.argv[1:3])
    failures = 0
    for number in range(first, first + count):
        try:
            check(number, ENGINES[number // 20 % len(ENGINES)] if number % 20 == 0 else None)
            check_listing(number, (by_clauses, by_cpsat)[number // len(NAMES) % 2])
        except Exception as error:
            failures += 1
            print(f"seed {number}: {error!r}"[:300])
    print(f"{count:,} models, {failures} failures")
    sys.exit(bool(failures))
