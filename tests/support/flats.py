"""Seeded flat networks of the shapes that the native techniques look for, and all their totals."""

import itertools
import random

import numpy as np

from costnet.compiler.network.flat import Flat, Rows

HARD = 2**62 - 1


def totals(flat):
    """The cost of every assignment, with an axis for each variable; `top` where it is forbidden."""
    sizes = flat.sizes.tolist()
    total = np.full(sizes, flat.constant, np.int64)

    def spread(scope, table):
        shape = [size if v in scope else 1 for v, size in enumerate(sizes)]
        return table.transpose(np.argsort(scope)).reshape(shape)

    for scope, costs in flat.tables():
        total = np.minimum(total + spread(scope, costs), flat.top)
    starts, variables, values, weights, capacities = flat.rows
    for r, capacity in enumerate(capacities):
        load = np.zeros(sizes, np.int64)
        for at in range(starts[r], starts[r + 1]):
            own = weights[at] * (np.arange(sizes[variables[at]]) == values[at])
            load += spread((variables[at],), own)
        total = np.where(load > capacity, flat.top, total)
    return total


class Maker:
    """Each shape is a method that gives the sizes and the tables."""

    def __init__(self, seed, most=None):
        self.rng, self.np = random.Random(seed), np.random.default_rng(seed)
        self.most = most or self.rng.choice([1, 1, 3, 9, 9, 1000, 1000, 2**20, 2**34, 2**45, 2**57])
        self.step = 1 if most or self.most > 2**34 else self.rng.choice([1, 1, 1, 2, 15])

    def flat(self, shape, ceiling=True):
        sizes, tables = getattr(self, shape)()
        top = 1 + sum(int(costs[costs < HARD].max(initial=0)) for _, costs in tables)
        constant = self.rng.choice([0, 0, 5])
        if ceiling and self.rng.random() < 0.15:
            top = self.rng.randint(1, top)
        return Flat.pack(sizes, tables, constant, min(top + constant, HARD))

    def costs(self, shape, hardness=0.0):
        costs = self.step * self.np.integers(0, self.most + 1, shape)
        if self.most > 2**34 and self.rng.random() < 0.7:  # large costs that nearly tie
            costs = costs % 2 * self.most + costs % 3
        return np.where(self.np.random(shape) < hardness, HARD, costs)

    def sizes(self, palette, space=2500):
        sizes = []
        while np.prod(sizes) * (size := self.rng.choice(palette)) <= space and len(sizes) < 12:
            sizes.append(size)
        return sizes

    def pairs(self, count, density):
        pairs = itertools.combinations(range(count), 2)
        return [tuple(self.rng.sample(p, 2)) for p in pairs if self.rng.random() < density]

    def unary(self, sizes, hardness=0.0):
        return [((v,), self.costs([size], hardness)) for v, size in enumerate(sizes)]

    def general(self):
        sizes = self.sizes(self.rng.choice([[2], [1, 2, 2, 3], [2, 3, 4], [5, 12]]))
        sizes = sizes[: self.rng.choice([0, 1, 2, *[12] * 12])]
        hardness, tables = self.rng.choice([0, 0, 0.05, 0.2]), []
        for _ in range(self.rng.randint(0, 4 * len(sizes))):
            arity = min(self.rng.choice([1, 2, 2, 2, 2, 2, 3, 3, 4, 5]), len(sizes))
            scope = tuple(self.rng.sample(range(len(sizes)), arity))
            tables.append((scope, self.costs([sizes[v] for v in scope], hardness)))
        return sizes, tables

    def frustrated(self):
        sizes, tables = self.sizes(self.rng.choice([[2], [2], [2, 3]])), []
        for x, y in self.pairs(len(sizes), self.rng.choice([0.45, 0.7, 1])):
            differ = np.arange(sizes[x])[:, None] != np.arange(sizes[y])
            tables.append(((x, y), self.costs([1, 1]) * (differ == (self.rng.random() < 0.4))))
        return sizes, tables + self.unary(sizes)[: self.rng.choice([0, 2, 12])]

    def packing(self, arities=(2,)):
        """The last value of each variable is in no conflict."""
        sizes = self.sizes(self.rng.choice([[2], [2], [1, 2, 3, 4]]))
        tables, density = self.unary(sizes, 0.02), self.rng.choice([0.2, 0.5, 0.8])
        for arity in arities:
            for scope in itertools.combinations(range(len(sizes)), arity):
                if self.rng.random() < density ** (arity - 1):
                    costs = np.zeros([sizes[v] for v in scope], np.int64)
                    busy = costs[(slice(-1),) * arity]
                    busy[...] = HARD * (self.np.random(busy.shape) < 0.8)
                    tables.append((scope, costs))
        for _, costs in tables[: len(sizes)]:
            costs.sort()
        return sizes, tables

    def triples(self):
        return self.packing((2, 3))

    def permutation(self):
        count = self.rng.randint(2, 5)
        sizes = [count + self.rng.choice([0, 0, 0, 0, 1, -1]) for _ in range(count)]
        sizes, hardness = [max(size, 2) for size in sizes], self.rng.choice([0, 0, 0.15])
        tables = self.unary(sizes, hardness)
        for x, y in self.pairs(count, 1):
            same = np.arange(sizes[x])[:, None] == np.arange(sizes[y])
            tables.append(((x, y), np.where(same, HARD, self.costs(same.shape, hardness))))
        return sizes, tables

    def clauses(self):
        sizes, tables = self.sizes([2] * 5 + [3], 5000), []
        weight = self.rng.choice([HARD, HARD, 1])
        for _ in range(int(len(sizes) * self.rng.uniform(3, 8))):
            scope = tuple(self.rng.sample(range(len(sizes)), self.rng.choice([2, 3, 3, 3, 3])))
            costs = np.zeros([sizes[v] for v in scope], np.int64)
            costs.flat[self.rng.randrange(costs.size)] = weight
            tables.append((scope, costs))
        return sizes, tables

    def mirrored(self):
        """Each table has its image under the reversal of the variables."""
        half = self.sizes([2, 2, 3], 50)
        sizes, tables = half + half[::-1], []
        for scope in [*self.pairs(len(sizes), 0.35), *((v,) for v in range(len(half)))]:
            costs = self.costs([sizes[v] for v in scope], 0.03)
            tables += [(scope, costs), (tuple(len(sizes) - 1 - v for v in scope), costs)]
        return sizes, tables

    def separable(self):
        """Tables that are sums or maxima of unary costs, so that moves often leave nothing."""
        sizes, tables = self.sizes([2, 3, 4]), []
        for _ in range(self.rng.randint(1, len(sizes))):
            scope = tuple(self.rng.sample(range(len(sizes)), self.rng.randint(2, 4)))
            parts = np.meshgrid(*(self.costs([sizes[v]]) // 4 for v in scope), indexing="ij")
            tables.append((scope, self.rng.choice([np.sum, np.max])(parts, axis=0)))
        return sizes, tables + self.unary(sizes)

    def sparse(self):
        """Too large for brute force, and loose enough for all that a search does on its way."""
        palette = self.rng.choice([[2], [2, 3], [2, 3, 4], [3, 12]])
        sizes = [self.rng.choice(palette) for _ in range(self.rng.randint(12, 24))]
        hardness, tables = self.rng.choice([0, 0.03, 0.1]), []
        for _ in range(int(len(sizes) * self.rng.uniform(1, 2.5))):
            scope = tuple(self.rng.sample(range(len(sizes)), self.rng.choice([2, 2, 2, 3])))
            shape = [sizes[v] for v in scope]
            is_paid = self.np.random(shape) < self.rng.choice([0.2, 0.6, 1])
            tables.append((scope, self.costs(shape, hardness) * is_paid))
        return sizes, tables + self.unary(sizes)[: self.rng.choice([0, 24])]

    def rows(self, sizes):
        terms, starts, capacities = [], [0], []
        heaviest = self.rng.choice([1, 5, 1000, 2**35])
        for _ in range(self.rng.randint(1, 4)):
            literals = [(v, a) for v, size in enumerate(sizes) for a in range(size)]
            own = [(v, a, self.rng.randint(1, heaviest)) for v, a in literals]
            terms += (own := self.rng.sample(own, self.rng.randint(0, len(own))))
            starts.append(len(terms))
            mean = sum(weight / sizes[v] for v, _, weight in own)
            capacities.append(int(mean * self.rng.uniform(0.4, 1.2)))
        columns = np.array(terms, np.int64).reshape(-1, 3).T
        variables, values = columns[:2].astype(np.int32, order="C")
        return Rows(np.array(starts), variables, values, columns[2].copy(), np.array(capacities))


SHAPES = ("general", "frustrated", "packing", "triples", "permutation", "clauses", "mirrored")
