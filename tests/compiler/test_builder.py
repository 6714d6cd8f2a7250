from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

import costnet
from support.models import user_costs

BIG, INF = 10**16, float("inf")


def costs_of(table, *domains):
    builder = costnet.Builder()
    scope = [builder.variable(name, domain) for name, domain in zip("xy", domains, strict=False)]
    builder.table(scope, table)
    return user_costs(builder.build())


def test_integers_beside_an_infinity_keep_their_one_optimum():
    builder = costnet.Builder()
    builder.table([builder.variable("v", 3)], [BIG + 1, BIG, INF])
    result = costnet.solve(builder.build(), count=True)
    assert (result.solution, result.cost, result.count) == ({"v": 1}, BIG, 1)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ([BIG + 1, 0.5], [BIG + 1, Fraction(1, 2)]),
        ([BIG, float(BIG), BIG + 1], [BIG, BIG, BIG + 1]),
        ([np.uint64(2**63 + 1), np.int64(2**63 - 1)], [2**63 + 1, 2**63 - 1]),
        ([2**63 + 1, 2**63 - 1], [2**63 + 1, 2**63 - 1]),
        (np.array([2**64 - 1, 2**64 - 2], np.uint64), [2**64 - 1, 2**64 - 2]),
        (np.array([BIG + 1, 1.5], object), [BIG + 1, Fraction(3, 2)]),
        ([Fraction(1, 3), Fraction(np.int64(2**60), np.int64(7))], None),
        ([Decimal("1e-12"), Decimal("2e-12")], [Fraction(1, 10**12), Fraction(2, 10**12)]),
        ([np.float32(0.1), 0.1 + 0.2], [Fraction(1, 10), Fraction(3, 10)]),
        (np.array([2**30, 1e12], np.float32), [2**30, 10**12]),
        ([2.0**60, 2**60 + 1], [2**60, 2**60 + 1]),
        ([1e23, 10**23 + 1], [10**23, 10**23 + 1]),
        (pd.Series([BIG + 1, BIG], dtype="Int64"), [BIG + 1, BIG]),
        (pl.Series([0.1, 2], dtype=pl.Float32), [Fraction(1, 10), 2]),
        (np.ma.array([5, 1], mask=[0, 0]), [5, 1]),
    ],
)
def test_no_number_loses_a_digit(table, expected):
    expected = expected or [Fraction(1, 3), Fraction(2**60, 7)]
    assert list(costs_of(table, len(table)).values()) == expected


def test_rows_and_columns_of_different_kinds_stay_exact():
    expected = [BIG + 1, BIG, Fraction(1, 10), 2]
    rows = [np.array([BIG + 1, BIG]), np.array([0.1, 2], np.float32)]
    assert list(costs_of(rows, 2, 2).values()) == expected
    frame = pd.DataFrame({0: [BIG + 1, BIG], 1: [0.1, 2]}).rename_axis(index="y")
    assert list(costs_of(frame, 2, 2).values()) == expected


def test_a_domain_is_exact():
    domain = [BIG + 1, Decimal("1e-12"), Decimal("2e-12")]
    assert list(costs_of([1, 2, 3], pd.Series(domain, index=list("abc")))) == [(v,) for v in domain]


MASKED = np.ma.array([5, 1], mask=[0, 1])


@pytest.mark.parametrize(
    "add",
    [
        lambda builder: builder.table(["x"], MASKED),
        lambda builder: builder.table(["x"], list(MASKED)),
        lambda builder: builder.table(["x", "y"], [[1, 2], MASKED]),
        lambda builder: builder.function(["x"], lambda x: MASKED[x]),
        lambda builder: builder.require(["x"], lambda x: MASKED[x] > 0),
        lambda builder: builder.variable("z", MASKED),
    ],
)
def test_a_masked_entry_is_refused(add):
    builder = costnet.Builder()
    builder.variable("x", 2)
    builder.variable("y", 2)
    with pytest.raises(costnet.InputError, match="masked entry"):
        add(builder)


def test_series_and_frames_go_by_label():
    colours, sizes = ["red", "blue"], [4, 1]
    frame = pd.DataFrame({"blue": [1, 2], "red": [3, INF]}, index=[1, 4])
    expected = {(1, "blue"): 1, (4, "blue"): 2, (1, "red"): 3}
    for table in (
        frame,
        frame.stack(),
        frame.T.rename_axis(index="y", columns="x"),
        [frame.loc[4], frame.loc[1]],
        pl.DataFrame({"blue": [2, 1], "red": [INF, 3]}),
    ):
        assert costs_of(table, sizes, colours) == expected


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (pd.Series([1, 2]), "0 is not an index"),
        (pd.Series({"red": 1, "bleu": 2}), "did you mean `blue`"),
        (pd.Series({"red": 1}), r'costs\["blue"\]` is missing'),
        (pd.Series([1, 2, 3], ["red", "blue", "red"]), '"red" twice'),
        (pd.Series({"red": 1, "blue": None}), "it is at `blue`"),
        (pl.Series([1, None]), "not a number"),
        ([1, [2, 3]], "not a number"),
        ([1, 2, 3], "shape"),
        (7, "shape"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(table, words):
    with pytest.raises(costnet.InputError, match=words):
        costs_of(table, ["red", "blue"])
