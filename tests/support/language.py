"""Seeded random models that draw on every construct of the language."""

import random
import re
from math import prod

from support import forms
from support.forms import DEFINITIONS, DOMAINS, FORMS

REFUSALS = forms.REFUSALS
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
