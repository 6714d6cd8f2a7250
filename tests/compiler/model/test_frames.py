import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

import costnet
from support.instances import MODELS
from support.models import user_costs

KNAPSACK = """param items: set
param weight[items]
param value[items]
var take[items]: bool
require sum(weight[i] * take[i] for i in items) <= 15
maximize sum(value[i] * take[i] for i in items)
"""
GEAR = {
    "item": ["tent", "stove", "rope", "lamp", "map"],
    "weight": [11, 7, 4, 3, 1],
    "value": [40, 25, 12, 11, 9],
}
ROWS = pd.DataFrame(GEAR)
BIG = 10**16 + 1


@pytest.fixture
def read(folder):
    """The entries of `p`, by their keys."""

    def entries(p, *axes, default=""):
        names = ["stores", "sites"][: len(axes)]
        text = "".join(f"param {n}: set = {axis}\n" for n, axis in zip(names, axes, strict=True))
        text += f"param p[{', '.join(names)}]{default}\n"
        text += "".join(f"var {name[:2]}: {name}\n" for name in names)
        text += f"minimize p[{', '.join(name[:2] for name in names)}]\n"
        return user_costs(costnet.load(folder("m.cost", text), p=p))

    return entries


def test_a_sorted_column_keeps_its_labels(folder):
    path, frame = folder("m.cost", KNAPSACK), ROWS.set_index("item")
    for given in (
        {"items": frame.index, "weight": frame.weight.sort_values(), "value": frame.value},
        {"weight": frame.weight.sort_values(), "value": frame.value},
        {"items": ROWS["item"], "weight": ROWS.weight.sort_values(), "value": ROWS.value},
        {name: pl.Series(GEAR[name.rstrip("s")]) for name in ("items", "weight", "value")},
    ):
        assert max(user_costs(costnet.load(path, **given)).values()) == 60


def test_a_label_that_is_both_a_row_and_a_member_is_refused(folder):
    frame = ROWS.assign(item=[4, 3, 2, 1, 0])
    with pytest.raises(costnet.InputError, match="may be that member of `items`, or the row"):
        costnet.load(folder("m.cost", KNAPSACK), items=frame["item"], weight=frame.weight, value=1)


@pytest.mark.parametrize("label", ["Total", "All"])
def test_margins_do_not_become_members(folder, label):
    weight = pd.Series({"a": 0.1, "b": 0.2, label: 0.1 + 0.2})
    with pytest.raises(costnet.InputError, match=f'"{label}" looks like a total'):
        costnet.load(folder("m.cost", KNAPSACK), weight=weight, value=1)


@pytest.mark.parametrize(
    ("p", "axis", "expected"),
    [
        (pd.Series([5, 6], [2, 1]), "1..2", [6, 5]),
        (pd.Series([5, 6], ["2", "1"]), "1..2", [6, 5]),
        (pd.Series([5, 6], [2.0, 1.0]), "1..2", [6, 5]),
        (pd.Series([6, 5]).sort_values(), "0..1", [6, 5]),
        (pd.Series([5, 6], pd.CategoricalIndex(["b", "a"])), '["a", "b"]', [6, 5]),
        (pd.Series([BIG, 1], dtype="Int64"), "0..1", [BIG, 1]),
        (pd.Series([BIG, 1], dtype="category"), "0..1", [BIG, 1]),
        (pd.Series([0.1], dtype="Float32"), "0..0", [Fraction(1, 10)]),
        (pd.Series([0.1], dtype="float32"), "0..0", [Fraction(1, 10)]),
        (pd.Series([Decimal(f"{BIG}.5")]), "0..0", [BIG + Fraction(1, 2)]),
        (pd.Index([5, 6]), "1..2", [5, 6]),
        (pl.Series([5, 6]), '["a", "b"]', [5, 6]),
        (pl.Series([Decimal(f"{BIG}.5")]), "1..1", [BIG + Fraction(1, 2)]),
        (pl.Series([2**100 + 1], dtype=pl.Int128), "1..1", [2**100 + 1]),
        (pl.Series([0.1], dtype=pl.Float32), "1..1", [Fraction(1, 10)]),
        (np.array([2**64 - 1], np.uint64), "1..1", [2**64 - 1]),
        ([BIG, np.float32(0.1), Fraction(1, 3)], "1..3", [BIG, Fraction(1, 10), Fraction(1, 3)]),
        (np.ma.array([5, 6]), "1..2", [5, 6]),
    ],
)
def test_one_axis(read, p, axis, expected):
    assert list(read(p, axis).values()) == expected


FRAME = pd.DataFrame({"south": [0.5, 2.0], "north": [BIG, 4]}, index=["inn", "mill"])
LONG = pd.concat({site: FRAME[site].astype(object) for site in FRAME})


@pytest.mark.parametrize(
    "p",
    [
        FRAME,
        LONG.swaplevel(),
        LONG.rename_axis(["Site", "Store"]),
        FRAME.astype(object).T.rename_axis(index="site"),
        dict(FRAME.astype(object).iterrows()),
        pl.DataFrame({"south": [2.0, 0.5], "north": [4, BIG]}),
        np.array([(2.0, 4), (0.5, BIG)], [("south", float), ("north", np.int64)]),
    ],
)
def test_two_axes(read, p):
    assert read(p, '["mill", "inn"]', '["north", "south"]') == {
        ("mill", "north"): 4,
        ("mill", "south"): 2,
        ("inn", "north"): BIG,
        ("inn", "south"): Fraction(1, 2),
    }


def test_a_default_fills_the_labels_that_are_left_out(read):
    assert read(pd.Series({2: 7}), "1..2", default=" = 3") == {(1,): 3, (2,): 7}


def test_sets_come_from_the_labels_of_a_frame():
    network = costnet.load(MODELS / "warehouses.cost", delivery=FRAME, rent=1)
    assert costnet.solve(network).solution["source"] == {"inn": "south", "mill": "south"}


class Tagged:
    columns = ("b", "a")

    def __array__(self, dtype=None, copy=None):
        return np.array([1, 2])


@pytest.mark.parametrize(
    ("p", "axes", "words"),
    [
        (pd.Series([5, 6]), ["1..2"], "0 is not an index of `p`.*set_index.*to_numpy"),
        (pd.Series([5, 6]), ['["a", "b"]'], "0 is not an index of `p`"),
        (pd.Series({1: 5}), ["1..2"], r"`p\[2\]` is missing"),
        (pd.Series([5, 6, 7], [1, 2, 1]), ["1..2"], "the label 1 twice"),
        (pd.Series([5, 6], [1, "1"]), ["1..2"], "twice"),
        (pd.Series([5, 6], [1, None]), ["1..2"], "the label `nan`"),
        (pd.Series([5], pd.to_datetime(["2026-01-05"])), ["1..1"], "the label `2026-01-05"),
        (pd.Series([5, None], [1, 2]), ["1..2"], "holds nan.*it is at `2`"),
        (pd.Series([5, None], [1, 2], "Int64"), ["1..2"], "holds <NA>.*it is at `2`"),
        (pl.Series([5, None]), ["1..2"], "holds null"),
        (LONG, ["1..4"], "labels of 2 levels"),
        (FRAME, ['["north", "south"]', '["mill", "inn"]'], '"inn" is not an index'),
        (pl.DataFrame({"a": [1], "c": [2]}), ["1..1", '["a", "b"]'], '"c" is not an index'),
        (pl.DataFrame({"a": [1], "b": [2]}), ["1..2", '["a", "b"]'], "has 1 entries"),
        (pl.DataFrame({"key": ["b", "a"], "p": [1, 2]}), ['["a", "b"]'], "such as `key`"),
        (Tagged(), ['["a", "b"]'], "`columns` cannot be matched"),
        (np.ma.array([5, 1], mask=[0, 1]), ["1..2"], r"masked entry, at \[1\]"),
        ([5, np.ma.masked], ["1..2"], "masked entry"),
        ([np.ma.array([5, 1], mask=[0, 1])], ["1..1", "1..2"], "masked entry"),
        (np.array([5], "timedelta64[D]"), ["1..1"], "5 days, which is not a number"),
    ],
)
def test_a_refusal_names_the_label_at_fault(read, p, axes, words):
    with pytest.raises(costnet.InputError, match=f"(?s){words}"):
        read(p, *axes)


@pytest.mark.parametrize(
    ("kind", "p", "expected"),
    [
        ("", pd.Series([5, 6]), "[5, 6]"),
        ("", pd.DataFrame({"to": ["a"], "n": [BIG], "f": [0.5]}), f'[("a", {BIG}, 0.5)]'),
        ("", pl.DataFrame({"n": [BIG], "f": [0.5]}), f"[({BIG}, 0.5)]"),
        (": set", pd.Series(["a", "b"], ["x", "x"]), '{"a", "b"}'),
        (": set", pl.Series(["a", "b"], dtype=pl.Categorical), '{"a", "b"}'),
        (": set", pd.MultiIndex.from_tuples([(1, "a")]), '{(1, "a")}'),
        (": set", ROWS[ROWS.weight == 4], '{("rope", 4, 12)}'),
    ],
)
def test_no_axis(folder, kind, p, expected):
    path = folder("m.cost", f"param p{kind}\nvar x: 0..0\nminimize x + (p == {expected})\n")
    assert user_costs(costnet.load(path, p=p)) == {(0,): 1}


@pytest.mark.parametrize(
    ("kind", "p", "label"),
    [
        ("", pd.Series([6, 5]).sort_values(), 1),
        ("", [pd.Series({"a": 1})], "a"),
        ("", pd.DataFrame({1: [5], 0: [6]}), 1),
        (": set", ROWS.set_index("item"), "tent"),
    ],
)
def test_labels_with_no_axis_to_match_are_refused(folder, kind, p, label):
    with pytest.raises(costnet.InputError, match=f"no axis to match the label `{label}`"):
        costnet.load(folder("m.cost", f"param p{kind}\n"), p=p)


def test_neither_library_is_imported():
    program = f"""import sys, costnet
costnet.load({str(MODELS / "warehouses.cost")!r}, rent={{"a": 1}}, delivery={{"b": [2]}})
costnet.Builder().table([], 1)
print(sorted({{"pandas", "polars"}} & set(sys.modules)))"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"
