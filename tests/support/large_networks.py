"""Seeded networks whose numbers strain a solver's arithmetic, and brute force over them."""

import random
from dataclasses import replace
from math import prod

import numpy as np

from costnet.compiler.evaluation.evaluate import expression_value
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.functions import Formula, SparseTable, Table
from support.networks import assignments, make_network

_NEVER = 2**100  # beyond any total


def large_network(seed, cost, row):
    """No cost is above `cost`, and the terms of a sum in a rule add up to about `row` at most."""
    return _Maker(random.Random(seed), cost, row).network()


def covering(seed, cost, row):
    """Items to choose, whose prices nearly tie, as do their weights, and a weight to reach."""
    rng = random.Random(seed)
    count = rng.randint(6, 13)
    price, share = cost - rng.randrange(cost // 2), row // count
    spread = rng.choice([5, 20, 20, 100])
    parts = [
        Table((v,), np.array([0, max(price - rng.randint(0, spread), 1)]))
        for v in range(count)
        if rng.random() < 0.85
    ]
    for _ in range(rng.randint(0, 5)):
        costs = np.zeros((2, 2), np.int64)
        costs[rng.randrange(2), rng.randrange(2)] = rng.choice([FORBIDDEN, *range(1, 10)])
        parts.append(Table(tuple(rng.sample(range(count), 2)), costs))
    for _ in range(rng.choice([1, 1, 2])):
        weights = [
            rng.choice([share - rng.randint(0, 9)] * 3 + [rng.randint(1, share), rng.randint(1, 5)])
            for _ in range(count)
        ]
        reached = sum(rng.sample(weights, rng.randint(2, count // 2 + 1))) + rng.randint(-3, 3)
        total = ex.Linear(tuple(zip(weights, map(ex.Slot, range(count)), strict=True)))
        test = ex.Compare(
            ">=", total, ex.Const(rng.choice([reached, rng.randint(share, 2 * share)]))
        )
        parts.append(Formula(tuple(range(count)), ex.requirement(test)))
    return make_network([2] * count, parts)


def optimum_of(network):
    """By adding up every assignment in Python's integers. None if there is no solution."""
    sizes = network.sizes
    totals = np.zeros(sizes, object)
    for function in (*network.functions, *network.sparse):
        shape = [sizes[v] for v in function.scope]
        costs = _entries(function, shape).astype(object)
        costs[costs == FORBIDDEN] = _NEVER
        axes = [size if v in function.scope else 1 for v, size in enumerate(sizes)]
        totals = totals + costs.transpose(np.argsort(function.scope)).reshape(axes)
    least = totals.min()
    return least if least < (_NEVER if network.ceiling is None else network.ceiling) else None


def _entries(function, shape):
    if isinstance(function, Table):
        return function.costs
    if isinstance(function, Formula):
        values = (expression_value(function.expr, t) for t in assignments(shape))
        return np.array([FORBIDDEN if v is None else v for v in values], np.int64).reshape(shape)
    costs = np.full(shape, function.default, np.int64)
    costs[tuple(function.tuples.T)] = function.costs
    return costs


class _Maker:
    def __init__(self, rng, cost, row):
        self.rng, self.most, self.row = rng, cost, row
        self.large = rng.choice([cost, rng.randint(cost // 2, cost)])
        self.styles = rng.choice(
            [
                ["tie"],
                ["tie", "tiny"],
                ["tie", "tiny", "tiny", "tiny"],
                ["any"],
                ["tie", "part", "tiny"],
                ["tie", "part", "tiny", "any", "digits"],
            ]
        )
        self.hardness = rng.choice([0, 0, 0.05, 0.2])
        palette = rng.choice([[2], [2], [2, 2, 3], [1, 2, 3, 4], [2, 2, 7]])
        space, self.sizes = rng.choice([40, 150, 150, 600, 600, 2500]), []
        while prod(self.sizes) * (size := rng.choice(palette)) <= space:
            self.sizes.append(size)

    def network(self):
        rng, count = self.rng, len(self.sizes)
        if rng.random() < 0.5:  # a choice of items, at prices that nearly tie
            parts = [self.price(v) for v in range(count) if rng.random() < 0.8]
            parts += [self.rule() for _ in range(rng.choice([1, 1, 2, 3]))]
            parts += [self.clause(rng.randint(1, 9)) for _ in range(rng.randint(0, 5))]
        else:
            kinds = [self.table] * 5 + [self.sparse, self.clause, self.formula]
            parts = [rng.choice(kinds)() for _ in range(rng.randint(1, 2 * count))]
            parts += [self.rule()] * (rng.random() < 0.3)
        sparse = [part for part in parts if isinstance(part, SparseTable)]
        dense = [part for part in parts if not isinstance(part, SparseTable)]
        network = make_network(self.sizes, dense, sparse)
        if rng.random() < 0.2 and (optimum := optimum_of(network)) is not None:
            return replace(network, ceiling=optimum + rng.choice([0, 1, 1, 5, self.large]))
        return network

    def scope(self, arity):
        return tuple(self.rng.sample(range(len(self.sizes)), min(arity, len(self.sizes))))

    def cost(self):
        rng, tiny = self.rng, self.rng.randint(0, 12)
        match rng.choice(self.styles):
            case "tie":
                return max(self.large - tiny, 0)
            case "part":
                return self.large // rng.randint(2, 4) + tiny
            case "any":
                return rng.randint(0, self.most)
            case "digits":
                return self.large >> rng.randrange(self.large.bit_length())
        return tiny

    def costs(self, count):
        hard = (self.rng.random() < self.hardness for _ in range(count))
        return np.array([FORBIDDEN if is_hard else self.cost() for is_hard in hard], np.int64)

    def price(self, v):
        return Table((v,), np.array([0, *(self.cost() for _ in range(self.sizes[v] - 1))]))

    def table(self):
        scope = self.scope(self.rng.choice([1, 2, 2, 2, 3]))
        shape = [self.sizes[v] for v in scope]
        return Table(scope, self.costs(prod(shape)).reshape(shape))

    def rows(self, scope, count):
        rows = {tuple(self.rng.randrange(self.sizes[v]) for v in scope) for _ in range(count)}
        return np.array(sorted(rows), np.int32)

    def sparse(self):
        scope = self.scope(self.rng.choice([2, 3, 4, 12]))
        rows = self.rows(scope, self.rng.randint(1, 8))
        return SparseTable(scope, int(self.costs(1)[0]), rows, self.costs(len(rows)))

    def clause(self, cost=None):
        scope = self.scope(2 if cost else self.rng.randint(1, 5))
        return SparseTable(scope, 0, self.rows(scope, 1), np.array([cost or self.cost()]))

    def formula(self):
        scope = self.scope(self.rng.randint(2, 8))
        slots = tuple(map(ex.Slot, range(len(scope))))
        share = sum(self.sizes[v] for v in scope)
        total = ex.Linear(tuple((self.cost() // share, slot) for slot in slots))
        apart = ex.Abs(ex.Linear(((1, slots[0]), (-1, slots[-1]))))
        options = [
            total,
            ex.Linear(((self.cost() // share, apart),)),
            ex.Linear(((self.cost() // share, ex.Extreme("max", slots)),)),
            ex.If(self.comparison(scope), ex.Const(self.cost()), ex.Const(self.cost())),
            ex.Abs(ex.Linear(total.terms, -self.cost() // 4)),
        ]
        return Formula(scope, self.rng.choice(options))

    def rule(self):
        rng, scope = self.rng, self.scope(self.rng.choice([4, 6, 12, 12]))
        test = self.comparison(scope)
        if rng.random() < 0.3:
            test = ex.Or((ex.Compare("==", ex.Slot(rng.randrange(len(scope))), ex.ZERO), test))
        return Formula(scope, ex.requirement(test))

    def comparison(self, scope):
        """A sum against a number that some assignment reaches, or misses by very little."""
        rng, terms = self.rng, []
        share = max(self.row // sum(max(self.sizes[v] - 1, 1) for v in scope), 1)
        signs = rng.choice([[1], [1], [1, 1, -1]])

        def weight():
            near = max(share - rng.randint(0, 9), 0)
            return rng.choice(signs) * rng.choice(
                [near, near, near, rng.randint(0, share), rng.randint(1, 5)]
            )

        for at, v in enumerate(scope):
            if self.sizes[v] > 2 and rng.random() < 0.5:
                options = tuple(ex.Const(weight()) for _ in range(self.sizes[v]))
                terms.append((1, ex.Element(ex.Slot(at), options)))
            else:
                terms.append((weight(), ex.Slot(at)))
        total = ex.Linear(tuple(terms))
        reached = expression_value(total, [rng.randrange(self.sizes[v]) for v in scope])
        op = rng.choice([">=", ">=", ">=", ">=", ">", "<=", "==", "!="])
        miss = 0 if op == "==" else rng.choice([0, 1, -1, rng.randint(-9, 9), -share // 3])
        return ex.Compare(op, total, ex.Const(reached + miss))
