"""Models from text, and random ones beside Python's own value for them."""

import itertools
import random
from fractions import Fraction

from costnet.base.text import Source
from costnet.compiler.evaluation.levels import Ranking
from costnet.compiler.formats.load import load
from costnet.compiler.model import compile_model
from costnet.compiler.model.data.given import Given
from support.instances import MODELS


def model(text, **params):
    return compile_model(Source("m.cost", text), {k: Given(v) for k, v in params.items()})


def still_life(n):
    return load(str(MODELS / "still_life_paper.cost"), {"n": n})


def one_or_all(costs):
    """A number for one level, and a tuple for several."""
    return tuple(costs) if len(costs) > 1 else costs[0]


def user_costs(network):
    """By tuple of labels: the cost in the user's terms, for each assignment that is allowed."""
    costs, ranking = {}, Ranking(network)
    for assignment in itertools.product(*map(range, network.sizes)):
        if (total := ranking.total(assignment)) is not None:
            labels = tuple(d[k] for d, k in zip(network.domains, assignment, strict=True))
            costs[labels] = one_or_all(ranking.objective.values(total))
    return costs


DOMAINS = {"a": range(2), "b": range(-2, 2), "c": (5, 2, 3), "d": range(2)}
HEADER = "var a: bool\nvar b: -2..1\nvar c: {5, 2, 3}\nvar d: bool\n"


def random_text(rng, depth, whole=False):
    """An expression as the language and as Python write it. Python's numbers are exact."""
    if depth <= 0:
        if rng.random() < 0.7:
            return (rng.choice(list(DOMAINS)),) * 2
        number = rng.choice(["0", "1", "2", "3"] + ["0.5", "1.25"] * (not whole))
        return number, f"F('{number}')" if "." in number else number
    forms = [
        f"({{}} {op} {{}})"
        for op in ["+", "-", "*", "//", "%", "and", "or", "==", "!=", "<", "<=", ">", ">="]
    ]
    forms += ["(-{})", "(not {})", "({} if {} else {})", "({} < {} <= {})", "abs({})"]
    forms += ["min({}, {})", "max([{}, {}, {}])", "({} + {} * {} - {})", "({} ** 2)"]
    forms += ["any([{}, {}])", "all([{}, {}])", "({} in [{}, {}])", "({} not in {{1, 3}})"]
    pairs = [
        (form, form)
        for form in forms
        if "any" not in form and "all" not in form and " in [" not in form
    ]
    pairs += [
        ("any({}, {})", "bool({} or {})"),
        ("all({}, {})", "bool({} and {})"),
        ("[{}, {}, 7][{}]", "pick([{}, {}, 7], {})"),
        ("({} in 0..2)", "({} in (0, 1, 2))"),
        ("all_different({}, {}, {})", "(len({{{}, {}, {}}}) == 3)"),
        ("sum(k * {} for k in 1..2 if {} != k)", "sum(k * {} for k in (1, 2) if {} != k)"),
    ]
    bitwise = [(f"({{}} {op} {{}})",) * 2 for op in "&|^"] + [("(~{})", "(~int({}))")]
    form = rng.choice(pairs + bitwise + [("({} / {})", "(F({}) / {})")] * (not whole))
    whole = whole or form in bitwise
    parts = [random_text(rng, depth - rng.randint(1, 2), whole) for _ in range(form[0].count("{}"))]
    return tuple(form[side].format(*(part[side] for part in parts)) for side in (0, 1))


def _pick(options, index):
    return options[(0, 1, 2).index(index)]


def random_model(seed):
    """The text, and by tuple of labels the cost that Python gives each allowed assignment."""
    rng = random.Random(seed)
    goal = rng.choice(["minimize", "maximize"])
    rule, first, second = (random_text(rng, depth) for depth in (2, 3, 2))
    text = f"{HEADER}require {rule[0]} or d\n{goal} {first[0]}\n{goal} more: {second[0]}\n"
    code = compile(f"{first[1]} + {second[1]} if {rule[1]} or d else None", "model", "eval")
    costs = {}
    for labels in itertools.product(*DOMAINS.values()):
        try:
            cost = eval(
                code, {"F": Fraction, "pick": _pick, **dict(zip(DOMAINS, labels, strict=True))}
            )
        except (ZeroDivisionError, ValueError):
            continue
        if cost is not None:
            costs[labels] = cost
    return text, costs
