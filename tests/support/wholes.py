"""Random rules for which CP-SAT has constraints of its own, against brute force.

python -m support.wholes COUNT [FIRST_SEED]
"""

import random
import re
import sys
from unittest import mock

from costnet.base.limits import DEFAULT_LIMITS
from costnet.compiler.encoding import encode
from costnet.compiler.encoding.tables import TableEncoder
from support.engines import check_engine
from support.models import model

_TASKS = "(x[i], <d>) for i in 0..3 if <p>"
RULES = {
    "all_diff": [
        "all_different(x[i] - x[(i + 1) % 4] * <n> for i in 0..3)",
        "all_different(<e>, <e>, <e>)",
    ],
    "circuit": [
        "<circuit>([x[i] + <n> % 2 for i in 0..3])",
        "<circuit>([<x>, <e>, <x>])",
    ],
    "inverse": [
        "inverse([x[0], x[1] - x[2]], [x[2], x[3] + <n> % 2])",
        "inverse([<x>, <x>, <e>], [<x>, <x>, <x>])",
    ],
    "no_overlap": [f"no_overlap({_TASKS})", "no_overlap([(<e>, <e>), (<e>, 2), (<x>, <u>)])"],
    "cumulative": [
        "cumulative([(x[i], <d>, <u>) for i in 0..3 if <p>], <u> + <n>)",
        "cumulative([(<e>, <e>, <u>), (<e>, 2, <u>), (<x>, <u>, 1)], <e>)",
    ],
    "automaton": [
        "regular(x, [(s, v, (s * <n> + v) % 3) for s in 0..2, v in 0..2], 0, {1})",
        "regular([<e>, <x>, <e>], [(s, v, (s + v * <n>) % 3) for s in 0..2, v in -1..3], 0, {0})",
    ],
    "table": [
        "(x[0], x[1] + x[2], x[3]) <in> {<r>, <r>, <r>, <r>}",
        "(<e>, <x>, <e>) <in> {<r>, <r>, <r>, <r>, <r>, <r>, <r>}",
    ],
    "element": [
        "[<e>, <e>, <e>, <e>, <e>][<x> + 1] <op> <e>",
        "[3, 1, <n>, 0, 5, 2, <n>, 4, 1][<x> + <x> + 2] <op> <e>",
    ],
    "int_prod": ["(x[0] - <n>) * (x[1] + x[2]) <op> x[3] - <n>", "(<e>) * (<e>) <op> <e>"],
    "int_div": ["(x[0] + x[1] + 4) // (x[2] + 2) <op> <e>", "(<e> + 7) // (<x> + 2) <op> <e>"],
    "int_mod": ["(x[0] * 3 + x[1] + 9) % (x[2] + 3) <op> <e>", "(<e> + 7) % (<x> + 2) <op> <e>"],
    "lin_max": [
        "max(x[0] + <n>, x[1]) == abs(x[2] - x[3]) + min(x)",
        "max(<e>, <e>, <e>) <op> <e>",
        "abs(<e>) <op> min(<e>, <e>)",
    ],
}
_HOLES = {
    "x": ["x[0]", "x[1]", "x[2]", "x[3]"],
    "n": ["0", "1", "2", "3"],
    "e": ["<x>", "<x>", "<n>", "<x> - <x>", "<n> * <x> - <n>", "<n> - <x>", "<x> + <x> + 1"],
    "d": ["1", "2", "i % 3", "x[3 - i]", "x[0] - x[1]"],
    "u": ["1", "2", "x[2] + 1"],
    "p": ["True", "x[i] > 0", "x[0] + x[i] != 2"],
    "r": ["(<n> - 1, <n> - 1, <n> - 1)"],
    "op": ["<=", ">=", "==", "!="],
    "in": ["in", "not in"],
    "circuit": ["circuit", "subcircuit"],
    "any": ["<e> <op> <e>", *(rule for rules in RULES.values() for rule in rules)],
}


def _filled(form, rng):
    return re.sub(r"<([a-z]+)>", lambda hole: _filled(rng.choice(_HOLES[hole[1]]), rng), form)


def random_text(rules, seed):
    rng = random.Random(f"{seed} {rules}")
    lines = [f"var x[0..3]: {-(seed % 2)}..{3 - seed % 2}", f"require {rng.choice(rules)}"]
    lines += ["require <any>"] * (rng.random() < 0.2)
    lines += ["minimize " + " + ".join(f"{rng.randint(-3, 3)} * x[{i}]" for i in range(4))]
    return _filled("\n".join(lines), rng)


def check(text):
    """Returns the kinds of constraint that CP-SAT got. Nothing goes to it as a small table."""
    with mock.patch.object(TableEncoder, "suits", lambda *_: False):
        check_engine("cpsat", network := model(text))
        return {whole.kind for whole in encode(network, "cpsat", DEFAULT_LIMITS).program.wholes}


def main(count, first=0):
    """CP-SAT can crash, so the last line printed says how far it came."""
    wrong = 0
    for seed in range(first, first + count):
        if seed % 100 == 0:
            print(f"from seed {seed}", flush=True)
        for rules in RULES.values():
            try:
                check(text := random_text(rules, seed))
            except AssertionError:
                wrong += 1
                print(f"wrong on seed {seed}:\n{text}", flush=True)
    print(f"{wrong} wrong of {count * len(RULES)}")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3])))
