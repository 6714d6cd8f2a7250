"""Seeded random models of the global conditions and the roundings, written as `language` does."""

import random
import re

from support import forms, language

REFUSALS = ("a task's start cannot be", "cannot take `inf`")  # constants that are reached

FORMS = {
    "var": (["a", "n", "b[<i>]", "t[<i>]", "t[<i>]", "m[1, <i> % 2 + 1]"], []),
    "whole": (
        ["6: <var>", "0", "1", "2", "-1", "<i>", "p[<i>]", "e[5]"],
        [
            "8: <var>",
            "2: <i>",
            "2: (<whole> + <whole>)",
            "(2 - <var>)",
            "(2 * <var>)",
            "(<var> * <var>)",
            "(2 // <var>)",
            "p[<var>]",
            "t[<var> + 1]",
            "(<whole> if <test> else <whole>)",
            "<flag>",
            "<count>",
            "<rounded>",
        ],
    ),
    "number": (
        ["4: <whole>", "c", "0.5"],
        ["8: <whole>", "2: c", "(<whole> / 2)", "(<number> + 0.25)", "(c * <var>)", "1.5"],
    ),
    "extended": (["3: <number>", "d[<var>]"], ["8: <number>", "d[<var>]", "d[<i>]"]),
    "word": (
        ["4: w[<i>]", "'p'", "'q'", "u['p']"],
        ["4: w[<i>]", "'r'", "(<word> if <test> else <word>)", "['q', 'p'][<var>]", "w[<var>]"],
    ),
    "root": (
        ["sqrt(<i> + 1)", "sqrt(8)", "sqrt(2.25)", "sqrt(0.3)"],
        [
            "3: sqrt(p[<i>] ** 2 + <i>)",
            "(10 * <root>)",
            "(<root> / 3 + 0.5)",
            "(<root> - <root>)",
            "(<root> * <root>)",
            "(1 / (sqrt(5) + <i>))",
            "(-<root>)",
            "(<root> ** 2)",
            "abs(1 - <root>)",
            "max(<root>, 1.5)",
            "sum(sqrt(<new> + 2) for <new> in 0..2)",
            "hypot(<i>, 1)",
        ],
    ),
    "rounded": (
        ["<how>(<root>)", "<how>(<number> / 4)"],
        [
            "2: <how>(<root>)",
            "3: <how>(<number> * <number> / 2)",
            "<how>(<number> / 3)",
            "<how>(<extended>)",
            "<how>(<root> if <var> else 0.5)",
            "round(<number> * 5, -1)",
        ],
    ),
    "how": (["round", "floor", "ceil"], []),
    "count": (
        ["distinct(t)", "distinct(w)"],
        [
            "distinct(<values>)",
            "distinct(<words>)",
            "distinct(m)",
            "distinct(e)",
            "distinct(c, e[2], 2)",
            "distinct(<extended>, <extended>, <number>)",
            "2: distinct(<number> for <new> in 0..2 if <test>)",
            "distinct(<word> for <new> in 0..2 if <test>)",
            "distinct((<var>, <word>) for <new> in 0..2 if <test>)",
            "distinct([(<whole>, 1), (0, <whole>), (1, 1) if <test> else (0, 0)])",
        ],
    ),
    "values": (
        ["t", "b", "m[1]", "m[:, 2]", "[<whole>, <whole>]"],
        [
            "3: t",
            "2: b",
            "m[<var>]",
            "m[:, 1]",
            "[]",
            "[<number>]",
            "2: [<number>, <number>]",
            "2: [<extended> for <new> in 0..2]",
            "([<whole>, 1] if <test> else t)",
        ],
    ),
    "words": (["w", "[<word>, <word>]"], ["2: w", "u", "[<word> for <new> in 0..2]"]),
    "three": (  # successors, with three indices
        ["2: t", "2: s", "u", "e"],
        [
            "2: t",
            "2: s",
            "2: u",
            "2: e",
            "2: [t[0], <whole>, t[2]]",
            "[s[<new> + 1] - 1 for <new> in 0..2]",
            "[<extended>, <number>, <whole>]",
            "[1, 2, <i>]",
            "(t if <test> else [<var>, 0, 1])",
        ],
    ),
    "successors": (
        ["<three>"],
        ["8: <three>", "m[1]", "m[:, <var>]", "[<var>, <var>]", "[<whole>]", "[]", "[<word>, 0]"],
    ),
    "inverses": (
        ["t, s", "u, u", "s, s"],
        ["3: <three>, <three>", "t, t", "m[1], m[2]", "[<var>, <var>], [<whole>, 0]", "[], []"],
    ),
    "span": (
        ["(t[<i>], <whole>)"],
        [
            "3: (t[<i>], 1 + <i> % 2)",
            "3: (<number>, <number>)",
            "[<extended>, <whole>]",
            "((<var>, 2) if <test> else (1, <var>))",
            "m[<var>]",
        ],
    ),
    "task": (
        ["(t[<i>], 2, <whole>)"],
        [
            "3: (t[<i>], 1 + <i> % 2, p[<i>])",
            "3: (<number>, <number>, <number>)",
            "2: (<var>, 2, <whole>)",
            "(<extended>, <var>, 1)",
            "R[<var>]",
            "t",
        ],
    ),
    "tasks": (
        ["[<task> for <new> in 0..2]"],
        [
            "3: [<task> for <new> in 0..2]",
            "4: [<task> for <new> in 0..2 if <test>]",
            "[<task>, <task>]",
            "[]",
            "R",
            "([<task>] if <test> else [<task>, <task>])",
        ],
    ),
    "capacity": (["1", "2", "<var>"], ["2: 1", "3: 2", "3: <number>", "<extended>"]),
    "automaton": (
        ["A, 0, {1}"],
        ["3: A, <i>, {1, 2}", "2: A, 0, [<i>]", "R, 0, 1..2", "F, 'x', {'x'}", "[], 0, {0}"],
    ),
    "sifted": (
        ["<values>"],
        ["3: <values>", "2: [<number> for <new> in 0..2 if <test>]", "[j for j in 0..2 if b[j]]"],
    ),
    "row": (
        ["t", "(<var>, <var>, <var>)"],
        ["t", "b", "2: (<whole>, <i>, <var>)", "3: (<extended>, <number>, <whole>)", "(1, <i>, 0)"],
    ),
    "rows": (
        ["A", "R"],
        [
            "3: A",
            "2: R",
            "{row for row in A}",
            "{(0, 1, 0): 5, (1, 1, 2): a}",
            "[R[0], R[1]]",
            "[(0.5, 1, 0), (2, 0.5, 1), (inf, 1, 1), (1, 1)]",
            "[(0, <var>, 1), t]",
            "[row for row in A if a]",
            "(A if <test> else R)",
            "[]",
        ],
    ),
    "global": (
        ["circuit(<three>)", "(t <compare> b)", "(<row> in <rows>)"],
        [
            "3: circuit(<successors>)",
            "3: subcircuit(<successors>)",
            "3: inverse(<inverses>)",
            "2: no_overlap(<span> for <new> in 0..2)",
            "2: no_overlap(<span> for <new> in 0..2 if <test>)",
            "no_overlap(<span>, <span>)",
            "no_overlap([<span> for <new> in 0..2 if b[<new>]] if a else [<span^>, (0, 1)])",
            "5: cumulative(<tasks>, <capacity>)",
            "4: regular(<sifted>, <automaton>)",
            "2: regular(<words>, W, 'go', {'go', (1, 2)})",
            "regular([<word> for <new> in 0..2 if <test>], W, 'go', ['stop'])",
            "5: (<row> <in> <rows>)",
            "2: ((<word>, <number>, <word>) <in> V)",
            "((e[2], c) <in> {(2, 0.5), (3, 2), (5, 1.5), (5, 2), (4, 0)})",
            "(m[<var>] <in> m)",
            "4: (<values> <compare> <values>)",
            "2: (<words> <compare> <words>)",
            "([<word>, <values>, <whole>] <compare> [<word>, <values>, <whole>])",
            "(m <compare> [[1, <var>], m[1]])",
            "([<var>, <i>, <var>] <compare> [<var>, 1, <var>] <compare> t)",
            "(<root> <compare> <extended>)",
            "(<number> <compare> <root>)",
            "(<root> <compare> <root>)",
            "2: (<count> <compare> <whole>)",
            "all_different(<words>)",
            "all_different(e[5], c, p[<var>], 2)",
            "all_different([<whole> for <new> in 0..2 if b[<new>]] if <test^> else t)",
        ],
    ),
    "flag": (["a", "b[<i>]"], ["6: <global>", "(not <global>)", "(<test> or <global>)"]),
    "test": (["a", "2: b[<i>]", "<var>", "(<i> != 1)"], ["5: b[<i>]", "2: <var>", "a", "<flag>"]),
    "compare": forms.FORMS["compare"],
    "in": forms.FORMS["in"],
    "statement": (
        ["require <global>"],
        [
            "6: require <rule>",
            "4: <goal> <cost>",
            "if <test>: require <rule>",
            "for <new> in 0..1: <goal> <cost>",
        ],
    ),
    "rule": (["<global>"], ["4: <global>", "2: not <global>", "<global> == a", "<flag> or a"]),
    "cost": (
        ["<number>"],
        [
            "5: 3 * <global>",
            "2: <count>",
            "2: <rounded>",
            "round(<number> / 8, 1)",
            "round(<root>, 2) * <var>",
            "min(<global> + inf, 1)",
        ],
    ),
}

DOMAINS = {
    "a": [("bool", 2), ("1..1", 1)],
    "n": [("-1..1", 3), ("0..3", 4), ("{2, 0}", 2), ("1..1", 1)],
    "c": [("{0.5, 2, -1}", 3), ("{1.5, 0}", 2), ("{2}", 1)],
    "b[0..2]": [("bool", 8), ("{1}", 1)],
    "t[0..2]": [("0..2", 27), ("0..3", 64), ("{2, 0, 1}", 27), ("-1..1", 27), ("1..1", 1)],
    "s[1..3]": [("1..3", 27), ("{3, 1, 2}", 27), ("2..2", 1)],
    "e[{5, 2, 3}]": [("{5, 2, 3}", 27), ("{2, 3, 5}", 27), ("2..5", 64), ("{3}", 1)],
    "u[{'p', 'q', 'r'}]": [("{'p', 'q', 'r'}", 27), ("{'r', 'q', 'p'}", 27), ("{'q'}", 1)],
    "w[0..2]": [("{'p', 'q'}", 8), ("{'q', 'r', 'p'}", 27), ("{'p'}", 1)],
    "m[1..2, 1..2]": [("1..2", 16), ("bool", 16), ("1..1", 1)],
}
_CHOICES = language.choices_of(FORMS)


def _body(seed):
    writer = language._Writer(rng := random.Random(seed), _CHOICES)
    body = [writer.write("statement", rng.choice([3, 4, 4])) for _ in range(rng.choice([1, 1, 2]))]
    return "\n".join(body), writer


def random_source(seed):
    """The text of a model, and no values for its parameters."""
    text, writer = _body(seed)
    rng = writer.rng
    variables = language._variables(rng, text, 220, DOMAINS)
    weights = [rng.randint(-2, 2) for _ in range(4)]
    tail = "{} * t[0] + {} * s[2] + {} * b[1] + {} * (w[2] == 'q')".format(*weights)
    return f"{_parameters(rng, text)}{variables}{text}\n{writer.goal} {tail}\n", {}


def forms_used(seeds):
    return {form for seed in seeds for form in _body(seed)[1].used}


def _parameters(rng, text):
    def rows(count, *columns):
        return [tuple(map(rng.choice, columns)) for _ in range(count)]

    three, states = range(3), ["go", "stop", (1, 2)]
    lines = [
        f"param p[0..2] = {[rng.choice([-1, 0, 1, 1, 2]) for _ in three]}",
        f"param d[0..2] outside 1 = [{', '.join(rng.choices(['inf', '-inf', '0', '2'], k=3))}]",
        f"param A = {rows(rng.randint(5, 12), three, three, three)}",
        f"param R[0..3, 1..3] = {rows(4, three, three, three)}",
        f"param F = {rows(8, 'xy', [0, 1, 0.5, 2, 1.5], 'xy')}",
        f"param W = {{row for row in {rows(rng.randint(5, 10), states, 'pqr', states)}}}",
        f"param V = {rows(12, 'pqr', [0, 1, 1, 0.5, 2], 'pq')}",
        "def hypot(x, y) = sqrt(x * x + y * y)",
    ]
    used = set(re.findall(r"\w+", text))
    return "".join(f"{line}\n" for line in lines if re.findall(r"\w+", line)[1] in used)
