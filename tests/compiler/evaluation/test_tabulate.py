import random

import pytest

from costnet.base.errors import Refusal
from costnet.compiler.evaluation.evaluate import expression_value, function_costs
from costnet.compiler.evaluation.tabulate import Tabulator, tabulate, tabulate_function
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.functions import Formula, Origin
from support.networks import assignments, random_expression, random_network


def magnified(expr, rng):
    """Some constants and weights made so large that int64 would wrap. Powers are left alone."""
    factor = rng.choice([1, 1, 2**31, 2**61, 2**70])
    if isinstance(expr, ex.Const):
        return ex.Const(expr.value * factor)
    if isinstance(expr, ex.Binary) and expr.op == "**":
        return ex.Binary("**", magnified(expr.left, rng), expr.right)
    if isinstance(expr, ex.Linear):
        return ex.Linear(tuple((w * factor, magnified(e, rng)) for w, e in expr.terms))
    return ex.with_operands(expr, [magnified(e, rng) for e in ex.operands(expr)])


@pytest.mark.parametrize("huge", [False, True])
def test_agrees_with_the_evaluator(huge):
    for seed in range(1200):
        rng = random.Random(seed)
        sizes = [rng.randint(1, 3) for _ in range(rng.randint(0, 3))]
        expr = random_expression(rng, len(sizes), 4)
        expr = magnified(expr, rng) if huge else expr
        expected = [expression_value(expr, a) for a in assignments(sizes)]
        values, codes = Tabulator(sizes).distinct(expr)
        assert [values[code] for code in codes.flat] == expected, seed
        if all(v is None or -FORBIDDEN <= v < FORBIDDEN for v in expected):
            table = tabulate(expr, sizes)
            assert table.shape == tuple(sizes)
            assert table.ravel().tolist() == [FORBIDDEN if v is None else v for v in expected]
        else:
            with pytest.raises(OverflowError):
                tabulate(expr, sizes)


def test_every_kind_of_function():
    for seed in range(100):
        network = random_network(seed, max_space=30)
        functions = [*network.functions, *network.sparse]
        tables = [tabulate_function(f, network.sizes) for f in functions]
        for a in assignments(network.sizes):
            at = [tuple(a[v] for v in f.scope) for f in functions]
            assert [t[i] for t, i in zip(tables, at, strict=True)] == function_costs(network, a)


def test_a_table_beyond_the_limit_is_refused_by_name():
    formula = Formula((0, 1), ex.Slot(0), Origin("gap"))
    with pytest.raises(Refusal, match=r"(?s)`gap`.*--limit table"):
        tabulate_function(formula, [10**5, 10**5])
