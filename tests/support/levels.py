"""Seeded random models with two or three levels, written from `forms`."""

import random

from support import forms, language

REFUSALS = forms.REFUSALS

# A level leaves ties for the next only if it takes few values, as a condition does.
_COARSE = ["<flag>", "<flag>", "<flag> + <flag>", "<var>", "<whole> % 2", "<var> > 0", "0"]
_WEIGHTS = [1, 1, 1, 1, 0.25, 1000]
_HUGE_WEIGHTS = [1, 10**6 + 3, 2**31 - 1, 2**45 + 1, 2**57 + 1]


def random_source(seed):
    """The text of a model, and the values to give for some of its parameters."""
    writer = language._Writer(rng := random.Random(seed))
    lines = [f"require {writer.write('rule', 2)}"] * rng.randint(0, 1)
    count, weights = rng.choice([2, 2, 3]), rng.choice([_WEIGHTS, _WEIGHTS, _HUGE_WEIGHTS])
    for level in range(count):
        writer.goal = rng.choice(["minimize", "maximize"])
        form = "<cost>" if level == count - 1 or rng.random() < 0.2 else rng.choice(_COARSE)
        cost = language._HOLE.sub(lambda hole: writer.write(hole[1], 2), form)
        lines.append(f"{'then ' * (level > 0)}{writer.goal} {rng.choice(weights)} * ({cost})")
        if rng.random() < 0.3:
            lines.append(writer.write("statement", 2))
    text = "\n".join(lines)
    parameters, given = language._parameters(rng, text)
    variables = language._variables(rng, text, 100)
    return f"{parameters}{variables}{forms.DEFINITIONS}{text}\n", given
