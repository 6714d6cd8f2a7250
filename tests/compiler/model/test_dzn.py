import random
from fractions import Fraction
from math import inf

import pytest

import costnet
from support.data import values

GRID = "param p[1..2, 0..2]"
COLOURS = "param C: set\nparam p[C]"


@pytest.fixture
def read(folder):
    def given(model, text, **limits):
        path = folder("m.cost", model + "\n")
        return values(costnet.load(path, data=folder("d.dzn", text), limits=limits))

    return given


@pytest.mark.parametrize(
    ("model", "text", "expected"),
    [
        ("param p", "% a comment; with p = 2\np /* p = 3;\n */ = -0x1F", -31),
        ("param p", "p = [0.1, 1e-2, 2.5E3];", [Fraction(1, 10), Fraction(1, 100), 2500]),
        ("param p", "p = [true, false, -infinity, 0o17,];", [1, 0, -inf, 15]),
        ("param p", "p = 123456789012345678901234567890;", 123456789012345678901234567890),
        ("param p", r'p = ["a;%", "\"b\"\n"] ++ [c, ' + "'d e'];", ["a;%", '"b"\n', "c", "d e"]),
        ("param p: set", "p = {3, 1, 3} union 7..8;", [1, 3, 7, 8]),
        ("param p: set", "p = {red, green} ++ {blue};", ["red", "green", "blue"]),
        ("param p: set", "p = 2..n; n = 4;", range(2, 5)),
        ("param p[1..3]: set", "p = [{}, {2, 1}, 4..5];", [[], [1, 2], range(4, 6)]),
        (GRID, "p = [| 1, 2, 3, | 4, 5, 6 |];", [1, 2, 3, 4, 5, 6]),
        (GRID, "p = array2d(1..2, 0..2, [1, 2, 3, 4, 5, 6]);", [1, 2, 3, 4, 5, 6]),
        (GRID, "p = array2d(ROW, 0..m, [| 1, 2, 3 | 4, 5, 6 |]);", [1, 2, 3, 4, 5, 6]),
        ("param p", "p = array2d(E, 1..2, [1, 2, 3, 4]);", [(1, 2), (3, 4)]),
        ("param p", "p = [| |];", []),
        ("param p", "p = [(1, a), (2, b)];", [(1, "a"), (2, "b")]),
        ("param p[0..1]", "p = [0: 5, 6];", [5, 6]),
        (COLOURS, "p = array1d(C, [5, 6]); C = {b, a};", [5, 6]),
        (COLOURS, "p = array1d(1..2, [5, 6]); C = {b, a};", [5, 6]),
        (COLOURS, "p = [a: 6, b: 5]; C = {b, a};", [5, 6]),
        ('param p[["a", "b"]]', "p = array1d(C, [6, 5]); C = {b, a};", [5, 6]),
        ("param p[[2, 1]]", "p = array1d(1..2, [6, 5]);", [5, 6]),
    ],
)
def test_values(read, model, text, expected):
    assert read(model, text)["p"] == expected


def test_records(read):
    (record,) = read("param p: records", 'p = [(who: "Ann", day: 2)];')["p"]
    assert (record["who"], record["day"]) == ("Ann", 2)


def test_an_array_keeps_each_entry_at_its_index(read):
    rng = random.Random(2)
    for _ in range(10):
        starts = [rng.randint(-2, 2) for _ in range(rng.randint(1, 4))]
        axes = [range(start, start + rng.randint(1, 3)) for start in starts]
        sets = ", ".join(f"{axis[0]}..{axis[-1]}" for axis in axes)
        entries = [0]
        for axis in axes:
            entries = [10 * entry + index for entry in entries for index in axis]
        assert read(f"param p[{sets}]", f"p = array{len(axes)}d({sets}, {entries})")["p"] == entries


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("p = array2d(1..2, 1..3, [1, 2, 3, 4, 5, 6]);", "indexed by 1..3 here, but takes 0..2"),
        ("p = array2d(1..2, 1..m, [1, 2, 3, 4, 5, 6]);", "indexed by 1..3 here"),
        ("p = array2d(1..2, 0..2, [1, 2]);", "2 entries, but its index sets have 6"),
        ("p = array2d(1..2, [1, 2]);", "takes 2 index sets"),
        ("p = [| 1, 2, 3 | 4, 5 |];", "this row has 2 entries"),
        ("p = [| a: 1 |];", "with indices is not supported"),
        ("p = [i | i in 1..3];", "a comprehension is not supported"),
        ("p = 2 * 3;", r"the operator `\*` is not supported"),
        ("p = [1, <>];", "the absent value"),
        ("p = anon_enum(3);", "a call of `anon_enum`"),
        ("p = 0.5..1.5;", "a range of anything but integers"),
        ("p = 1..n;", "unknown end"),
        (r'p = "\(n)";', "in a string is not supported"),
        ("int: p = 3;", "only assignments"),
        ("p = 1 q = 2;", "expected `;`, found `q`"),
        ("p = 1; p = 2;", "given twice"),
        ("p = q; q = p;", "defined by itself"),
        ("p = 1; q = 2;", "no parameter `q`"),
        ('p = "a;', "string is never closed"),
        ("p = 1 /* ;", "comment is never closed"),
        ("p = [1, 2", "found the end"),
    ],
)
def test_a_refusal_names_the_line_and_the_cause(read, text, words):
    with pytest.raises(costnet.InputError, match=words) as error:
        read(GRID, f"% first\n{text}")
    assert error.value.span[:2] == ("d.dzn", 2)


@pytest.mark.parametrize("text", ["[" * 200, "1e99999", "9" * 2000, "1..99999999999 union {0}"])
def test_limits_hold(read, text):
    with pytest.raises(costnet.Refusal, match="too large"):
        read("param p", f"p = {text};")
