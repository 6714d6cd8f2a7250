"""Seeded random models that are mostly loops, for the unrolling over arrays.

Each `<kind>` in a form is filled with a random form of that kind. `<i>` is a loop index in force.
"""

import random
import re
from contextlib import contextmanager
from unittest import mock

from costnet.compiler.model import vector
from costnet.compiler.model.vector import tables

HEADER = """param n = 5
param w[0..6] outside 1 = {w}
param r[0..6] outside 0.5 = {r}
param c[0..5, 0..2] = {c}
param far[0..6] outside 2 = [0, inf, 3, 1, 2 ** 40, 1, 0]
param word[0..6] outside "up" = {word}
param near[0..5]: set = {near}
param rows = {c}
param pairs = {pairs}
param arcs: set = {{(0, 1), (1, 2), (2, 2), (3, 0)}}
param length[(a, b) in arcs] outside 4 = a * b - 1
param jobs: records = [{{"at": u, "pay": r[u], "way": word[u]}} for u in 0..4]
var x[0..5]: 0..2
var b[0..5]: bool outside 0
var g[0..1, 0..2]: {{-1, 2}} outside 1
var s[0..5]: {{"up", "down"}} outside "up"
var d[u in 0..5]: 0..u % 3 outside 0
var f[arcs]: 0..1 outside 0
var y: 0..1
def gap(u, v) = abs(u - v)
def twice(u) = b[u] + b[u + 1]
def first(u, v) = u
def of(array, u) = array[u]
"""
FORMS = {
    "at": ["<i>", "<i>", "<i>", "(<i> + 1) % 6", "<i> // 2", "(<i> * <i>) % 6", "n - <i>", "2"],
    "off": ["<at>", "<at>", "<i> + 1", "<i> - 2", "<i> + <i>"],
    "whole": [
        *("<i> % 2", "<i>", "w[<off>]", "2", "-1", "c[<at>, <i> % 3]", "rows[<at>][1]", "len(x)"),
        *("length[<i>, <i>]", "len(near[<at>])", "sum(w[u] for u in 0..<i>)", "max(<i>, 2)"),
        *("(<whole> if <known> else <whole>)", "(<whole> - <whole>)", "gap(<i>, <whole>)"),
        *("(<known> and <whole>)", "(6 // <i>)", "2 ** <i>", "sum(c[<at>])", "(<i> << 1)"),
    ],
    "weight": ["<whole>", "<whole>", "r[<off>]", "far[<off>]", "0.25", "(<whole> / 3)"],
    "known": [
        *("<i> < <i>", "<whole> > 1", "<i> != 3", 'word[<off>] == "up"', "<i> in near[<at>]"),
        *("(<i>, <i>) in arcs", "not <i> % 3", "(<known> or <known>)", "<i> in 1..3"),
        *("any(w[u] > <i> for u in near[<at>])", "0 < <i> <= 4", 'word[<i>] != "dwon"'),
    ],
    "var": [
        *("x[<at>]", "x[<at>]", "x[<at>]", "b[<off>]", "b[<off>]", "g[<i> % 2, <off>]", "y"),
        *("g[<i>][1]", "d[<off>]", "f[<i>, <i>]", "f[(<i>, 2)]", "of(b, <off>)"),
    ],
    "term": [
        *("<var>", "<var>", "<test>", "<test>", "(<term> - <var> + <whole>)", "<weight> * <term>"),
        *("<var> * <weight> * <var>", "(<var> - <whole>) ** 2", "gap(<term>, <var>)", "<weight>"),
        *("c[<at>, x[<at>]]", "rows[<at>][<var>]", "w[<var> + <i>]", "far[x[<at>]]", "twice(<i>)"),
        *("min(<var>, <weight>)", "(<term> if <known> else <term>)", "<term> / 2", "b[x[<at>]]"),
        *("(<weight> if <test> else <term>)", "sum(g[<i> % 2])", "g[<i> % 2, x[<at>]]", "x[<off>]"),
        *("first(<i>, 2 // <var>)", "max(b[u] * w[u] for u in <i>..<i> + 2)", "length[<i>, <var>]"),
        *("sum(<var> for u in near[<at>] if b[u])", "sum(f[<i>, :])", "sum(g[:, <i> % 3])"),
        *("g[(y, 1) if b[<i>] else (0, <i>)]", "sum(v * v for v in [<var>, <var>])"),
    ],
    "test": [
        *("(<var> == <var>)", "(<term> <= <whole>)", "(<var> != <whole>)", '(s[<off>] == "down")'),
        *("(s[<off>] != word[<off>])", "(<test> or <test>)", "(<known> or <test>)", "(not <test>)"),
        *("(<test> and <known>)", "all_different(x[u] for u in near[<at>])", "(d[<off>] != 2)"),
        *("(<var> in near[<at>])", "any(b[u] for u in 0..<i> if <known>)", '(s[<i>] != "dwon")'),
        *("(sum(x) > <whole>)", "(distinct([<var>, <var>]) > 1)", "(y or x[<off>] > 0)"),
        *("(sum(<weight> * b[u] + <var> for u in 0..n) > 2)", "(sum(x[u] for u in 0..n) != 3)"),
    ],
    "filter": ["<known>", "<known>", "<known>", "<test>"],
}
# With the loop indices that each gives, `$` being a fresh name.
BINDERS = [
    *[("$ in 0..n", ["$"])] * 4,
    ("$ in <i> + 1..n", ["$"]),
    ("$ in near[<at>]", ["$"]),
    ("$, $2 in pairs", ["$", "$2"]),
    ("$ in arcs", ["$[0]", "$[1]"]),
    ("$ in jobs", ["$.at"]),
    ('$ in {"up", "down"}', ["len($)"]),
    ("$ in b", ["1"]),
]


@contextmanager
def unrolling(long_loop, many_kinds=tables.MANY_KINDS):
    """With 0 every loop goes over arrays, and with 0 kinds every small term becomes a table."""
    with (
        mock.patch.object(vector, "LONG_LOOP", long_loop),
        mock.patch.object(tables, "MANY_KINDS", many_kinds),
    ):
        yield


class _Writer:
    def __init__(self, rng):
        self.rng, self.names = rng, 0

    def fill(self, form, indices, depth=3):
        def filled(match):
            if match[1] == "i":
                return self.rng.choice(indices[-3:] or ["1"])
            forms = FORMS[match[1]]
            return self.fill(self.rng.choice(forms if depth > 0 else forms[:2]), indices, depth - 1)

        return re.sub(r"<([a-z]+)>", filled, form)

    def clauses(self, indices):
        binders = []
        for _ in range(self.rng.choice((1, 1, 2))):
            (form, new), self.names = self.rng.choice(BINDERS), self.names + 1
            name = f"k{self.names}_"
            binders.append(self.fill(form, indices).replace("$", name))
            indices = indices + [index.replace("$", name) for index in new]
        filter_ = self.fill(" if <filter>", indices) if self.rng.random() < 0.35 else ""
        return ", ".join(binders) + filter_, indices

    def total(self, indices):
        clauses, inner = self.clauses(indices)
        form = self.rng.choice(["{}", "{}", "<weight> * {}", "{} / 4", "<term> - {}", "-{}"])
        item = self.total(inner) if self.rng.random() < 0.1 else self.fill("<term>", inner)
        return self.fill(form, indices).replace("{}", f"sum({item} for {clauses})")

    def statement(self, indices, goal, depth):
        draw, label = self.rng.random(), self.rng.choice(["", "one: ", "two: "])
        if draw < 0.25:
            return [f"{goal} {label}{self.total(indices)}"]
        if depth == 0 or (draw < 0.35 and depth < 3):
            clauses, inner = self.clauses(indices)
            return [f"for {clauses}:", *self.block(inner, goal, depth)]
        if draw < 0.5 and depth < 3:
            then, otherwise = (self.block(indices, goal, depth) for _ in range(2))
            return [self.fill("if <filter>:", indices), *then, "else:", *otherwise]
        if draw < 0.62:
            return [self.fill(f"require {label}<test> or <test>", indices)]
        return [self.fill(f"{goal} {label}<term>", indices)]

    def block(self, indices, goal, depth):
        parts = [self.statement(indices, goal, depth + 1) for _ in range(self.rng.choice((1, 2)))]
        return [f"    {line}" for part in parts for line in part]


def random_text(seed):
    rng = random.Random(seed)

    def some(count, *values):
        return [rng.choice(values) for _ in range(count)]

    header = HEADER.format(
        w=some(7, -2, 0, 1, 1, 3),
        r=some(7, 0.5, 1.25, -0.1, 0, 2),
        c=[some(3, 0, 1, 7) for _ in range(6)],
        word=some(7, "up", "down", "left"),
        near=[rng.sample(range(6), rng.randint(0, 3)) for _ in range(6)],
        pairs=[some(2, *range(6)) for _ in range(6)],
    )
    writer, goal = _Writer(rng), rng.choice(["minimize", "maximize"])
    lines = writer.statement([], goal, 0)
    if rng.random() < 0.2:
        lines += [f"{goal} y", "then minimize y", *writer.statement([], "minimize", 0)]
    return header + "\n".join(lines) + "\n"
