import pytest

from costnet.compiler.formats.load import load
from support.instances import MODELS, example_data
from support.models import model

SHIFT = 'var w: {"early", "night"}\n'
KEYS = 'param key[1..3] = ["Yes", "No", "Yes"]\nvar x[1..3]: bool\n'
MANY = 'param key[i in 1..999] = "Yes" if i % 9 else "no"\nvar x[1..999]: bool\n'
DAYS = 'var x[{"2026-03-05", "2026-03-06"}]: bool\nfor d in {"2026-03-05", "2026-03-06"}:\n'


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        (SHIFT + 'require w != "nigth"', "2:14", 'never "nigth"; did you mean `night`?'),
        (SHIFT + 'require w in {"early", "nigth"}', "2:24", "did you mean `night`?"),
        (SHIFT + 'require (w, 1) not in [("nigth", 1)]', "2:25", "did you mean `night`?"),
        (SHIFT + 'require "noon" != w', "2:9", 'never "noon"'),
        (SHIFT + 'def on(s) = w == s\nrequire on("nigth")', "2:13", "did you mean `night`?"),
        (SHIFT + 'param off = "Night"\nrequire w != off', "3:9", "did you mean `night`?"),
        ('var w: {"1", "2"}\nrequire w != 1', "2:14", "never 1"),
        ("var c: {2, 3, 5}\nrequire c != 4", "2:14", "never 4"),
        (
            'var x: bool\nfor d in {"sat", "sunday"} if d != "sundy": require x',
            "2:36",
            "did you mean `sunday`?",
        ),
        (SHIFT + 'require w == "early" or "night"', "2:25", "use `in`"),
        ("param c = [5, 1, 9]\nvar x: 1..3\nminimize c[x]", "3:12", "lists start at 0"),
        ("var x: 0..2\nminimize [5, 1, 9][x - 1]", "2:20", "can leave 0..2"),
        ("param c[1..2] = 1\nvar x: 0..2\nminimize c[x]", "3:12", "can leave 1..2"),
        (SHIFT + 'minimize {"early": 1, "nigth": 2}[w]', "2:35", "can leave"),
        ("var x: bool\nminimize {0: 1, 1: 2, 0: 3}[x]", "2:23", "in this table twice"),
        ("var x: bool\nminimize min(x + inf, 5)", "2:14", "a sum with `inf` in it forbids"),
        ("var x: bool\nminimize 1 // 0 if x else 4", "2:10", "a division by zero forbids"),
        (KEYS + "require any(x[p] for p in 1..3 if key[p])", "3:35", '"No", which counts as true'),
        (KEYS + "for p in 1..3: require key[p] and x[p]", "3:24", "counts as true"),
        (KEYS + "def may(p) = x[p] if key[p] else 0\nminimize may(2)", "3:22", "counts as true"),
        (MANY + "minimize sum(x[p] for p in 1..999 if not key[p])", "3:42", '"no", which counts'),
        (KEYS + "minimize sum(x[p] for p in 1..3 if key[p] == 1)", "3:36", "is not a number"),
        (
            'param rs: records = [{"on": "FALSE"}]\nvar x: bool\nfor r in rs if r.On: require x',
            "3:16",
            "counts as true",
        ),
        (
            'var x: bool\nfor k in ["Yes", "yes", "No"] if k == "Yes": require x',
            "2:39",
            'also meets "yes"',
        ),
        ("var x: 0..9\nminimize (x - 3)^2 + 1", "2:18", "write `**`"),
        (DAYS + '    require x[d] or "05/03/2026" <= d', "3:21", "as in 2026-01-31"),
        (
            'param rs: records = [{"from": "5/3/2026"}]\nvar x: bool\n'
            'for r in rs, d in {"2026-03-05"} if r.from <= d: require x',
            "3:37",
            '"5/3/2026" is compared with "2026-03-05" as text',
        ),
        (DAYS + '    require x[d] or d != "5.3.2026"', "3:21", "as text"),
        ('var t: {"8:30", "15:00"}\nrequire t < "12:00"', "2:9", "as in 08:30"),
        ("", "1", "the model has no variables"),
    ],
)
def test_a_likely_mistake_gets_one_warning_with_its_place(text, place, words):
    (warning,) = model(text).warnings
    assert warning.startswith(f"m.cost:{place}: ") and words in warning


@pytest.mark.parametrize(
    "text",
    [
        SHIFT + 'var v: {"early", "late"}\nfor u in [w, v]: require u != "night"',
        SHIFT + 'var v: {"nights"}\nfor s in {"early", "nights"}: require w != s or v == s',
        SHIFT + 'param mode = "case1"\nif mode == "case2": require w == "early"',
        "param c = [5, 1, 9]\nvar x: 0..3\nminimize c[x] if x < 3 else 0",
        "param c = [5, 1, 9]\nvar x: 0..3\nif x > 0: minimize c[x - 1]",
        "param c[1..2] outside 0 = 1\nvar x: 0..2\nminimize c[x]",
        "var x: 0..2\nvar y[0..2]: bool\nrequire y[x + 1]",
        "var x: bool\nvar t: 0..3\nif x: require t + inf < 9",
        "var x: 1..3\nfor k in 0..5: minimize x == k",
        KEYS + 'require any(x[p] for p in 1..3 if key[p] == "Yes")',
        'param mark[1..2] = ["x", ""]\nvar x: bool\nfor p in 1..2 if mark[p]: require x',
        "var x: 0..9\nvar y: bool\nminimize (x ^ 1) + (x ^ y)",
        DAYS + '    require x[d] or "2026-03-06" <= d',
        'var t: {"5/3/26", "6/3/26"}\nrequire t != "5/3/26"',
    ],
)
def test_what_may_well_be_meant_gets_none(text):
    assert model(text).warnings == ()


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.cost")), ids=lambda path: path.stem)
def test_the_examples_get_none(path):
    assert load(str(path), data=example_data(path.stem)).warnings == ()
