"""Seeded random networks, and brute force over them."""

import itertools
import random
from functools import lru_cache

import numpy as np

from costnet.compiler.evaluation.evaluate import expression_value, total_cost
from costnet.compiler.network import Array, Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.functions import Formula, SparseTable, SparseTables, Table

ALL_KINDS = ("table", "sparse", "clause", "rule", "formula")


def make_network(sizes, functions=(), sparse=(), **fields):
    arrays = (Array("x", (range(len(sizes)),), 0),)
    domains = tuple(range(size) for size in sizes)
    return Network(domains, arrays, tuple(functions), SparseTables.pack(list(sparse)), **fields)


def assignments(sizes):
    return itertools.product(*map(range, sizes))


@lru_cache(maxsize=4096)
def brute_force(network):
    """Every solution as (cost, assignment), best first."""
    costed = ((total_cost(network, a), a) for a in assignments(network.sizes))
    return sorted(pair for pair in costed if pair[0] is not None)


def optimum_and_count(network):
    costs = [cost for cost, _ in brute_force(network)]
    return (costs[0], costs.count(costs[0])) if costs else (None, 0)


def random_expression(rng, slots, depth=3):
    def some(least=1):
        return tuple(sub() for _ in range(rng.randint(least, 4)))

    def sub():
        return random_expression(rng, slots, depth - rng.randint(1, 2))

    if depth <= 0:
        if slots and rng.random() < 0.8:
            return ex.Slot(rng.randrange(slots))
        return ex.FORBID if rng.random() < 0.05 else ex.Const(rng.randint(-2, 3))
    return rng.choice(
        [
            lambda: ex.Linear(tuple((rng.randint(-3, 3), e) for e in some()), rng.randint(-2, 2)),
            lambda: ex.Binary(rng.choice(["*", "//", "%"]), sub(), sub()),
            lambda: ex.Binary("**", sub(), random_expression(rng, slots, 0)),
            lambda: ex.Abs(sub()),
            lambda: ex.Extreme(rng.choice(["min", "max"]), some()),
            lambda: ex.Compare(rng.choice(["==", "!=", "<", "<=", ">", ">="]), sub(), sub()),
            lambda: ex.Not(sub()),
            lambda: rng.choice([ex.And, ex.Or])(some()),
            lambda: ex.If(sub(), sub(), sub()),
            lambda: ex.Element(sub(), some(2)),
            lambda: ex.AllDifferent(some()),
        ]
    )()


def random_network(seed, max_cost=None, kinds=ALL_KINDS, max_space=300):
    """Infeasible, disconnected, constant, empty and one-value cases all occur."""
    rng = random.Random(seed)
    max_cost = max_cost or rng.choice([1, 3, 9, 1000])
    hardness = rng.choice([0, 0, 0.1, 0.3])
    sizes, palette = [], rng.choice([[2], [1, 2, 2, 3], [2, 3, 4, 5]])
    for _ in range(rng.choice([0, 1, 2, 4, 6, 9, 9, 9, 12, 12])):
        size = rng.choice(palette)
        if np.prod(sizes) * size <= max_space:
            sizes.append(size)

    def cost():
        return FORBIDDEN if rng.random() < hardness else rng.randint(0, max_cost)

    functions, sparse = [], []
    for _ in range(rng.randint(0, 2 * len(sizes) + 1)):
        arity = min(len(sizes), rng.choice([0, 1, 1, 2, 2, 2, 2, 3, 3, 4]))
        scope = tuple(rng.sample(range(len(sizes)), arity))
        shape = [sizes[v] for v in scope]
        tuples = list(assignments(shape))
        kind = rng.choice(kinds)
        if kind == "table":
            costs = np.array([cost() for _ in tuples], np.int64).reshape(shape)
            functions.append(Table(scope, costs))
        elif kind in ("sparse", "clause"):
            rows = rng.sample(tuples, 1 if kind == "clause" else rng.randint(0, len(tuples)))
            listed = np.array(rows, np.int32).reshape(len(rows), arity)
            costs = np.array([cost() for _ in rows], np.int64)
            sparse.append(SparseTable(scope, 0 if kind == "clause" else cost(), listed, costs))
        else:
            functions.append(Formula(scope, _random_cost(rng, kind, tuples, arity)))
    ceiling = rng.randint(0, max_cost * len(sizes)) if rng.random() < 0.15 else None
    return make_network(sizes, functions, sparse, ceiling=ceiling)


def _random_cost(rng, kind, tuples, arity):
    """A formula that is never negative, and seldom forbids everything."""
    while True:
        expr = random_expression(rng, arity)
        if kind == "rule":
            expr = ex.requirement(expr)
        values = [v for t in tuples if (v := expression_value(expr, t)) is not None]
        if 2 * len(values) < len(tuples) and rng.random() < 0.97:
            continue
        if max(map(abs, values), default=0) <= 1000:
            least = min(values, default=0)
            return ex.Linear(((1, expr),), -least) if least < 0 else expr
