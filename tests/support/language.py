"""Seeded random models that draw on every construct of the language. A new construct joins here.

A form is a template, and each `<kind>` in it is filled with a random form of that kind. The kinds
keep a model well typed, so that the compiler has no reason to refuse it but those in `REFUSALS`.
"""

import random
import re
from math import prod

REFUSALS = (
    "a list whose filter depends on variables",  # indexed or compared
    "this divisor takes too many values",
    "this is a division by zero",  # between constants, outside a cost
    "of nothing has no value",
    "costs span more than 2^63 units",
)

# The first group of a kind ends an expression, and the second nests. A number before a form is its
# weight. `<i>` is a loop index in 0..2. `<new>` is a fresh one, which every hole of the form can
# read but those marked `^`.
FORMS = {
    "var": (["a", "n", "b[<i>]", "x[1]", "g['p', <i> % 2 + 1]"], []),
    "constant": (
        ["0", "1", "2", "3", "-1", "True", "<i>", "k", "p[<i>]", "len(S)", "len('ab')"],
        ["(<constant> + <constant>)", "(<constant> * <constant> % 4)", "max(p)", "(2 ** <i>)"],
    ),
    "varying": (["<var>"], ["3: <var>", "(<var> + <whole>)", "(<var> - <var>)", "(1 - <var>)"]),
    "whole": (
        ["4: <var>", "3: <constant>", "p[<var>]", "q[w, <var>]", "b[<i> + 1]", "x[<i>]"],
        [
            "6: <flag>",
            "4: (<whole> + <whole>)",
            "2: (<whole> - <whole> + <whole>)",
            "3: (<whole> * <whole>)",
            "(0 * <whole>)",
            "2: (<whole> // <varying>)",
            "(<whole> % <varying>)",
            "(<whole> // 2)",
            "(<whole> % -3)",
            "(<whole> // <constant>)",
            "(<whole> ** 2)",
            "((<whole> % 3 - 1) ** (<whole> % 3))",
            "(<whole> & <whole>)",
            "(<whole> | <whole>)",
            "(<whole> ^ <whole>)",
            "(<whole> << <var>)",
            "(<whole> >> <var>)",
            "(-<whole>)",
            "(+<whole>)",
            "(~<whole>)",
            "abs(<whole>)",
            "3: (<whole> if <test> else <whole>)",
            "(<whole> and <whole>)",
            "(<whole> or <whole> or <whole>)",
            "min(<whole>, <whole>)",
            "max(<list>)",
            "2: sum(<items>)",
            "2: sum(<whole> for <new> in 0..2 if <test>)",
            "sum(<new> * u for <new>, u in [(0, <whole^>), (2, <whole^>)])",
            "sum(<whole> for <new> in <indices>)",
            "sum(sum(row) for row in g)",
            "sum(g[w])",
            "sum(<whole>, <whole>)",
            "2: len(<items>)",
            "len(T[<var>])",
            "2: <list>[<varying>]",
            "3: [<whole>, <whole>][<i> % 2]",
            "[<list>, <list>][<var>, 1]",
            "[[1, 2, 3], [<whole>]][<var>][<i>]",
            "(2..4)[<varying>]",
            "{'p': <whole>, 'q': <whole>}[<word>]",
            "{0: <whole>, 2: 5, 1: <whole>}[<varying>]",
            "{(0, 1): <whole>, (1, 1): 4}[(1, 1) if <test> else (0, 1)]",
            "2: b[<whole>]",
            "x[<whole>]",
            "p[<varying>]",
            "q[<word>, <varying>]",
            "g[<word>, <whole>]",
            "g['z', <whole>]",
            "g[<word>][<whole>]",
            "2: first(<whole>, <whole>)",
            "both(<whole>)",
            "total(<filtered>)",
            "total([<whole>, <whole>])",
            "part(<i>)",
            "9: <declared>",
        ],
    ),
    "declared": (  # sparse and computed arrays, slices, records and sets
        ["f[0, 1]", "e[1]", "h[<i>, 2]", "sum(f[:, <i>])", "R[<i> % 2].size"],
        [
            "2: f[<whole>, <whole>]",
            "f[<whole>][<whole>]",
            "f[(<whole>, 2)]",
            "f[<pair>]",
            "2: sum(f[u] * h[u] * <whole> for u in A)",
            "2: h[<varying>, <whole>]",
            "m[<varying>, <whole>]",
            "m[:, <whole>][<varying>]",
            "y[<whole>, <word>, <varying>]",
            "y[<pair>[0], 'q', 1]",
            "e[<varying>]",
            "3: sum(<slice>)",
            "len(<slice>)",
            "max([0] == [<whole>], sum(u * u for u in <slice>))",
            "q[:, <varying>][<word>]",
            "q[(<word>, <var>)]",
            "sum(z[:, <whole>]) + sum(z[<whole>, :]) + z[<whole>, 1]",
            "sum(Z[<whole>]) + Z[<pair>]",
            "2: R[<varying>].Size",
            "R[<i> % 2][['size', 'at row'][a]]",
            "2: sum(u.size * g[u.name, u.at_row] for u in R if <test>)",
            "2: sum(<set>)",
            "len(<set>)",
            "sum(<whole> for <new> in <set^> & (0..2))",
            "[u for u in (S | (0..<i>)) - {<constant>} | {5}][0]",
        ],
    ),
    "pair": (["(0, 1)"], ["(<whole>, <whole>)", "[(0, 1), (2, 0), (1, 2)][<varying>]"]),
    "slice": (
        ["f", "f[:, <i>]", "g[:, 1]"],
        [
            "2: f[:, <whole>]",
            "f[<whole>]",
            "h[<whole>, :]",
            "2: g[:, <whole>]",
            "g[<word>, :]",
            "q[:, <var>]",
            "y[:, <word>]",
            "y[<whole>, :, <whole>]",
            "e[:]",
        ],
    ),
    "set": (
        ["S", "(0..<i>)", "N[<i>]", "N[a]"],
        ["S", "N[a + b[<i>] % 2]", "(<set> | <set>)", "(<set> & <set>)", "(<set> - <set> - {k})"],
    ),
    "number": (
        ["3: <whole>", "c", "0.5", "1.25", "r[<i>]"],
        [
            "6: <whole>",
            "2: (<number> + <number>)",
            "(<number> - <number>)",
            "2: (<number> * <number>)",
            "(<number> / 4)",
            "(<number> / <var>)",
            "(<number> / c)",
            "(<number> // 0.75)",
            "(<number> % c)",
            "(2 ** <var>)",
            "(c ** -1)",
            "(1.5 ** <var>)",
            "abs(<number>)",
            "max(<number>, <number>)",
            "(<number> if <test> else <number>)",
            "[<number>, <number>][<var>]",
            "r[<varying>]",
            "4: min(max(<extended>, <number>), 7)",
            "4: max(min(<extended>, <number>), -7)",
            "(<unbounded> % 2)",
            "(<number> // <unbounded>)",
            "(<number> / <unbounded>)",
            "(<unbounded> + <number>)",
        ],
    ),
    "unbounded": (  # sometimes infinite, and never a constant
        ["d[<var>]"],
        [
            "d[<varying>]",
            "2: min(<extended> for <new> in 0..2 if b[<new>])",
            "max(<filtered>)",
            "max(<extended> for <new> in 0..1 if <var>)",
            "(<extended> if <var> else <extended>)",
            "[<extended>, <extended>][<var>]",
            "(inf * <varying>)",
            "(-inf / <varying>)",
        ],
    ),
    "extended": (
        ["inf", "-inf", "d[<i>]", "2: d[<var>]", "2: <number>"],
        [
            "5: <unbounded>",
            "3: <number>",
            "2: min(<extended>, <extended>)",
            "2: max(<extended>, <extended>)",
            "max([<extended>, <extended>, <number>])",
            "(-<extended>)",
            "abs(<extended>)",
            "2: (<extended> + <number>)",
            "(<extended> - <extended>)",
            "sum([<extended>, <number>])",
            "sum(<extended> for <new> in 0..1 if <test>)",
            "sum([d[<new>] for <new> in <indices>])",
            "sum([d, p][a])",
            "sum(d[u] for <new> in 0..1 if <new> or a for u in 1..<new>)",
            "(len([1 for u in 0..1 if b[u] if <constant> > 1]) + <extended>)",
            "(<extended> * <extended>)",
            "(<extended> / -2)",
            "(<extended> or <extended>)",
            "first(<extended>, <extended>)",
        ],
    ),
    "word": (
        ["3: w", "'p'", "'q'"],
        ["2: w", "(<word> if <test> else <word>)", "['q', 'p'][<var>]", "first(<word>, <whole>)"],
    ),
    "flag": (
        ["a", "b[<i>]", "(n > 0)", "(w == 'p')", "(<i> < 2)"],
        [
            "6: (<number> <compare> <number>)",
            "4: (<extended> <compare> <extended>)",
            "2: (<whole> <compare> <number> <compare> <whole>)",
            "2: (<word> <compare> <word>)",
            "3: (not <test>)",
            "3: (<flag> and <flag>)",
            "4: (<flag> or <flag>)",
            "(<flag> or <flag> and <flag> or <flag>)",
            "2: (<number> <in> <items>)",
            "(<extended> <in> [<extended>, 1])",
            "(<number> <in> 0..<constant>)",
            "(<whole> <in> S)",
            "(<whole> <in> <set>)",
            "(<whole> <in> <slice>)",
            "(R[a].name == <word>)",
            "(<whole> <in> T[<var>])",
            "(<whole> <in> {0: <whole>, 2: 1})",
            "(<whole^> <in> {<new> * 2 for <new> in 0..2 if <new> != k})",
            "(<word> <in> {'p', 'z'})",
            "((<whole>, <word>) <in> [(0, 'p'), (<whole>, 'q')])",
            "((<var>, <whole>) <in> {(0, 1), (1, 1), (1, 0)})",
            "(<list> == <list>)",
            "([<whole>, [<whole>]] != [<whole>, [<whole>]])",
            "any(<items>)",
            "all(<items>)",
            "any(<test>, <test>)",
            "all(<test>, <test>, <test>)",
            "2: any(<test> for <new> in 0..2 if <test>)",
            "2: all(<test> for <new> in <indices>)",
            "all((<test> for <new> in 0..1, u in <new>..1 if <test> if <test>))",
            "2: all_different(<items>)",
            "all_different(<extended>, <extended>, <number>)",
            "all_different(<word>, <word>)",
            "all_different((<whole>, <var>), (<whole>, <whole>))",
            "all_different(<whole> for <new> in 0..2 if <test>)",
            "<unreached>",
            "<wide>",
        ],
    ),
    "unreached": (  # an index or an operand that would be an error, were it ever reached
        [
            "all(<new> >= a + 1 or p[<new>] != p[<new> + 1] for <new> in 0..2)",
            "(p[3] if a + b[0] > 2 else a)",
            "(a and not a and inf % 2)",
            "any(p[<new> + 2] for <new> in 0..2 if <new> * (a + 1) == 0 * n)",
            "(2 < a < [0][1])",
        ],
        [],
    ),
    "wide": (
        [
            "(sum(b) + sum(g) + n <compare> <constant>)",
            "(sum((<new> + 2) * b[<new>] for <new> in 0..2) + 5 * n <compare> 7 * x[1] + 2)",
            "any(a, b[0], not b[1], b[2], x[1] == n)",
            "all_different(n, x[1], sum(b), 2 * a + 1)",
            "([b[0], b[1], b[2], x[1], a][n + a + 1] == 1)",
            "(max(b) + max(g) <compare> min(x) + n)",
        ],
        [],
    ),
    "test": (["<flag>"], ["12: <flag>", "2: <number>", "<extended>", "2: <filtered>", "<list>"]),
    "list": (
        ["[<whole>, <whole>]", "(<whole>, 2, <var>)"],
        [
            "[<whole>, <whole>]",
            "[<whole> for <new> in 0..2]",
            "([1, 0] if <test> else [<whole>, 2])",
        ],
    ),
    "filtered": (
        ["[<new> for <new> in 0..2 if b[<new>]]"],
        ["[<whole> for <new> in 0..2 if <varying>]", "[<whole> for <new> in 0..1 if <new> or a]"],
    ),
    "items": (
        ["<list>", "<filtered>", "b"],
        ["2: <list>", "3: <filtered>", "b", "g", "x", "f", "e"],
    ),
    "indices": (["0..1", "S", "[u for u in 0..2 if b[u]]", "[2, 0]", "N[a]"], []),
    "compare": (["==", "!=", "<", "<=", ">", ">="], []),
    "in": (["2: in", "not in"], []),
    "doubtful": (  # what the compiler may refuse, and must otherwise get right
        [
            "(<filtered> == [1])",
            "([0, 1, 2] != <filtered>)",
            "<filtered>[0]",
            "max([u for u in 0..1000 if u > 997 and a or b[u % 3] and u < 3 or u == n][0], -1)",
        ],
        [],
    ),
    "statement": (
        ["require <rule>", "<goal> <cost>"],
        [
            "4: require <rule>",
            "require named: <rule>",
            "5: <goal> <cost>",
            "<goal> 'a label': <cost> - <cost>",
            "<goal> sum(<cost> for <new> in <indices> if <test>)",
            "<goal> <constant^> * sum(<cost> for <new> in 0..1)",
            "<goal> <number> * abs(<number>)",
            "2: for <new> in <indices>:<block>",
            "for <new> in 0..2 if <test>:<block>",
            "if <test>:<block>",
            "if <test>:<block>\nelse:<block>",
            "if a > 1:\n    require p[7]\n    for u in T[5]: require u",
        ],
    ),
    "rule": (["<flag> or a"], ["4: <flag> or <flag>", "2: <flag>", "<number> != 1", "not <wide>"]),
    "cost": (["<number>"], ["20: <number>", "2: <extended>", "2: 3 * <wide>"]),
}

# Each name is a variable or, to keep brute force quick, the same thing with one value.
DOMAINS = {
    "a": [("bool", 2)],
    "n": [("-1..1", 3), ("0..2", 3), ("{2, 0}", 2), ("0..3", 4), ("1..1", 1)],
    "c": [("{0.5, 2, -1}", 3), ("{1.5, 0}", 2), ("{0.25}", 1)],
    "w": [("{'p', 'q'}", 2), ("['q', 'p']", 2), ("{'q'}", 1)],
    "b[0..2]": [("bool outside 0", 8), ("0..1 outside 1", 8), ("{1} outside 0", 1)],
    "x[1..2]": [("0..2 outside 1", 9), ("{1, 3} outside 0", 4), ("2..2 outside -1", 1)],
    "g[{'p', 'q'}, 1..2]": [("bool outside 0", 16), ("0..0 outside 1", 1)],
    "f[A]": [("bool outside 0", 8), ("{2, -1} outside 1", 8), ("1..1 outside 2", 1)],
    "e[u in 0..2 if u != 0]": [("0..u outside 0", 6), ("{u, -1}", 4), ("{3 - u} outside 1", 1)],
}
DEFINITIONS = """
def first(u, v) = u
def both(u) = first(u, 0) + first(1, u) * u
def total(items) = sum(u for u in items) if items else -1
def part(u) = [n // (a + u), u][1] + b[u]
"""
_HOLE = re.compile(r"<(\w+)(\^?)>")
_WEIGHT = re.compile(r"^(\d+): ")


def _weighted(forms):
    weights = [int(match[1]) if (match := _WEIGHT.match(form)) else 1 for form in forms]
    return [form for form, weight in zip(forms, weights, strict=True) for _ in range(weight)]


def choices_of(forms):
    return {
        kind: (_weighted(ends), _weighted(nests or ends)) for kind, (ends, nests) in forms.items()
    }


_CHOICES = choices_of(FORMS)


class _Writer:
    def __init__(self, rng, choices=_CHOICES):
        self.rng = rng
        self.choices = choices
        self.used = set()
        self.goal = rng.choice(["minimize", "maximize"])

    def write(self, kind, depth, indices=()):
        rng = self.rng
        if kind == "i":
            return rng.choice([*indices, *indices, rng.choice("012")])
        if kind == "goal":
            return self.goal
        if kind == "block":
            lines = [self.write("statement", depth, indices) for _ in range(rng.randint(1, 2))]
            return "\n    " + "\n".join(lines).replace("\n", "\n    ")
        self.used.add(form := rng.choice(self.choices[kind][depth > 0]))
        form = _WEIGHT.sub("", form)
        fresh = f"i{len(indices)}"
        inner = (*indices, fresh) if "<new>" in form else indices
        below = depth if _HOLE.fullmatch(form) or kind in ("rule", "cost") else depth - 1

        def fill(hole):
            if hole[1] == "new":
                return fresh
            return self.write(hole[1], below - (rng.random() < 0.25), indices if hole[2] else inner)

        return _HOLE.sub(fill, form)


def _body(seed):
    writer = _Writer(rng := random.Random(seed))
    body = [writer.write("statement", rng.choice([2, 3, 3, 4])) for _ in range(rng.randint(1, 3))]
    body.append(f"{writer.goal} {writer.write('cost', 2)}")
    if seed % 25 == 0:
        body.append(f"{writer.goal} 9 * {writer.write('doubtful', 0)}")
    if seed % 5 == 2:  # these lie too deep in the forms to come up often by themselves
        body.append(f"{writer.goal} sum({writer.write(rng.choice(['slice', 'set']), 2)})")
    return "\n".join(body), writer


def random_source(seed):
    """The text of a model, and the values to give for some of its parameters."""
    text, writer = _body(seed)
    parameters, given = _parameters(writer.rng, text)
    variables = _variables(writer.rng, text, 2000 if seed % 100 == 1 else 100)
    return f"{parameters}{variables}{DEFINITIONS}{text}\n", given


def forms_used(seeds):
    return {form for seed in seeds for form in _body(seed)[1].used}


def _parameters(rng, text):
    """It leaves out the larger declarations that the text has no use for."""

    def some(*values):
        return [rng.choice(values) for _ in range(3)]

    p, d = some(-1, 0, 1, 2, 5), ", ".join(some("inf", "inf", "-inf", "0", "2", "4.5"))
    shapes = [p, dict(enumerate(p)), 2, "1..3", dict(zip("012", p, strict=True))]
    lines = [
        f"param k = {rng.randint(0, 2)}",
        f"param S: set = {rng.choice(['{2, 0}', '1..2', '[1]', '{u for u in 0..2 if u != k}'])}",
        f"param T[0..1]: set = {rng.choice(['[[1, 2], [0]]', '{1: 0..2, 0: {3}}'])}",
        f"param p[0..2] = {rng.choice(shapes)}",
        "param r[0..2] outside 0.1 = [(u + k) / 2 for u in 0..2]",
        f"param d[0..2] outside {rng.choice(['inf', '3'])} = [{d}]",
        "param q[{'p', 'q'}, 0..1] = "
        + rng.choice(["[[1, 2], [0, -2]]", "{('p', 0): 1, ('q', 1): 3, ('p', 1): 0, ('q', 0): 2}"]),
    ]
    arcs = rng.sample([(0, 1), (1, 2), rng.choice([(0, 2), (2, 0), (2, 2), (40, 1)])], 3)
    rows = [{"name": rng.choice("pq"), "Size": size, "at row": rng.randint(1, 2)} for size in p]
    lines.append(f"param A: set = {arcs}")
    larger = [
        f"param h[{rng.choice(['(u, v) in A', 'u in 0..2, v in u..2'])}] outside 4 = u - v + k",
        "param m[u in A] = u[0] - 2 * u[1]",
        "param y[u in 0..1, v in {'q', 'p'}, j in 0..2 if j > u or v == 'q'] outside 0 = j - u",
        "param N[u in 0..2]: set = [v for v in 0..2 if (u + v + k) % 3]",
        f"param R: records = {rows[: rng.randint(2, 3)]}",
        "param z[A - A] outside 1 = 0",
        "param Z[(u, v) in A - A] outside 2 = u",
    ]
    lines += [line for line in larger if re.search(rf"\b{line[6]}\b", text)]
    given = {"k": rng.randint(0, 2), "p": tuple(some(0, 3, -2))} if rng.random() < 0.3 else {}
    if given and any(line.startswith("param h") for line in lines):
        given["h"] = {(1, 2): 7}
    return "".join(f"{line}\n" for line in lines), given


def _variables(rng, text, most, domains=DOMAINS):
    """Those that the text uses most get the largest domains that keep within `most` assignments."""
    chosen = {name: options[-1] for name, options in domains.items()}
    uses = {name: len(re.findall(rf"\b{name[0]}\b", text)) for name in domains}
    for name in sorted(domains, key=lambda name: -uses[name] * rng.random()):
        others = prod(size for other, (_, size) in chosen.items() if other != name)
        fitting = [option for option in domains[name] if 1 < option[1] <= most // others]
        chosen[name] = rng.choice(fitting) if fitting and uses[name] else chosen[name]
    return "".join(f"var {name}: {domain}\n" for name, (domain, _) in chosen.items())
