"""Random keyword functions, each with its words in both formats and its meaning in plain Python.

A maker gets a `Case`, whose variables are its scope, and returns the cost of their values.
"""

import itertools
import math
import operator
import random
from collections import Counter

TOP = 200
INF = math.inf
OPS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
OPS |= {">": operator.gt, ">=": operator.ge}


class Case:
    """The problem has one variable more, before those of the scope, which are shuffled."""

    def __init__(self, keyword, seed):
        self.rng = rng = random.Random(seed)
        self.keyword, self.metric = [*keyword.split(), ""][:2]
        sizes = [2] if self.keyword in ("knapsack", "knapsackc") else [2, 3, 3]
        sizes = [3, 4, 4] if "alldiff" in keyword else sizes
        self.sizes = [rng.choice(sizes) for _ in range(4)]
        self.scope = rng.sample(range(1, 5), 4)
        self.wcsp, self.cfn = [], []
        self.price = rng.choice([1, 3, 3, INF])
        self._cost = MAKERS[keyword](self)

    def say(self, field, word):
        self.wcsp.append(TOP if word == INF else word)
        self.cfn += [f"{field}:" * bool(field), f'"{word}"']
        return word

    def heading(self):
        self.say("metric", self.metric), self.say("cost", self.price)

    def rows(self, field, rows, length=True):
        self.wcsp += [len(rows)] * length + [TOP if w == INF else w for row in rows for w in row]
        items = (str(row[0]) if len(row) == 1 else f"[{' '.join(map(str, row))}]" for row in rows)
        self.cfn += [f"{field}:" * bool(field), "[", *items, "]"]
        return rows

    def values(self, field="values"):
        return [v for (v,) in self.rows(field, [(v,) for v in self.some(range(3))])]

    def some(self, items, least=1):
        return self.rng.sample(list(items), self.rng.randint(least, len(items)))

    def bounds(self, *weights):
        rows = []
        for value in sorted(self.some(range(max(self.sizes)))):
            least = self.rng.choice([0, 0, 1])
            extra = [self.rng.choice(own) for own in weights]
            rows.append((value, least, least + self.rng.randint(0, 2), *extra))
        return self.rows("bounds", rows)

    def penalty(self, gap):
        amount = {"hard": 1, "quad": gap * gap}.get(self.metric, gap)
        return amount * self.price if gap else 0

    def all_sizes(self):
        return [2, *(self.sizes[self.scope.index(v)] for v in range(1, 5))]

    def cost(self, assignment):
        cost = self._cost([assignment[v] for v in self.scope])
        return cost if cost < TOP else None

    def text(self, kind):
        sizes, scope = self.all_sizes(), " ".join(map(str, self.scope))
        if kind == "wcsp":
            words = ["p", 5, max(sizes), 1, TOP, *sizes, 4, scope, -1, self.keyword, *self.wcsp]
            return " ".join(map(str, words)) + "\n"
        variables = " ".join(f"x{v}: {size}" for v, size in enumerate(sizes))
        return (
            f"{{problem: {{name: p, mustbe: <{TOP}}}\nvariables: {{{variables}}}\nfunctions: {{f: "
            f"{{scope: [{scope}] type: {self.keyword}\nparams: {{{' '.join(self.cfn)}}}}}}}}}\n"
        )


def gap_to(count, least, most):
    return max(least - count, count - most, 0)


def all_different(c):
    c.heading()
    if c.metric in ("dec", "decbi"):
        return lambda x: c.penalty(sum(a == b for a, b in itertools.combinations(x, 2)))
    return lambda x: sum(c.penalty(n - 1) for n in Counter(x).values())


def hard(maker):
    def make(c):
        c.price = INF
        return maker(c)

    return make


def cardinality(c):
    c.heading()
    bounds = c.bounds()
    return lambda x: sum(c.penalty(gap_to(x.count(v), *ends)) for v, *ends in bounds)


def cardinality_by_changes(c):
    c.heading()
    bounds = c.bounds()

    room = sum(most for _, _, most in bounds) if len(bounds) == max(c.sizes) else 4

    def cost(x):
        if room < 4:
            return INF
        under = sum(max(least - x.count(v), 0) for v, least, _ in bounds)
        return c.penalty(max(under, sum(max(x.count(v) - most, 0) for v, _, most in bounds)))

    return cost


def weighted_cardinality(c):
    c.heading()
    bounds = c.bounds([1, 2, 5], [1, 3])
    return lambda x: sum(
        max(least - x.count(v), 0) * under + max(x.count(v) - most, 0) * over
        for v, least, most, under, over in bounds
    )


def among(c):
    c.heading()
    values = c.values() if c.keyword == "wamong" else None
    least = c.say("min", c.rng.randint(0, 3))
    most = c.say("max", c.rng.randint(least, 4))
    values = values or c.values()
    return lambda x: c.penalty(gap_to(sum(a in values for a in x), least, most))


def among_to_variable(c):
    c.heading()
    values = c.values()
    return lambda x: c.penalty(abs(sum(a in values for a in x[:-1]) - x[-1]))


def same(c):
    c.heading()
    bounds = c.bounds() if c.keyword == "wsamegcc" else []

    def cost(x):
        halves = x[:2], x[2:]
        gaps = [gap_to(half.count(v), *ends) for v, *ends in bounds for half in halves]
        return sum(map(c.penalty, [*gaps, *(abs(x[:2].count(v) - x[2:].count(v)) for v in set(x))]))

    return cost


def soft_same(c):
    c.say("cost", c.price)
    order = c.rng.sample(range(4), 4)
    c.wcsp += [2, 2]
    for field, half in (("vars1", order[:2]), ("vars2", order[2:])):
        c.rows(field, [(c.scope[at],) for at in half], length=False)
    return lambda x: c.penalty(
        (Counter(x[at] for at in order[:2]) - Counter(x[at] for at in order[2:])).total()
    )


def comparison(c):
    c.heading()
    op = c.say("comparator", c.rng.choice(list(OPS)))
    to = None if c.keyword == "wvarsum" else c.say("to", c.rng.randint(0, 3))

    def cost(x):
        left, right = (sum(x[:-1]), x[-1]) if to is None else (sum(x), to)
        if c.keyword == "woverlap":
            left = sum(a == b != 0 for a, b in zip(x[:2], x[2:], strict=True))
        return c.penalty(min(abs(left - own) for own in range(-2, 12) if OPS[op](own, right)))

    return cost


def diverse(c):
    distance = c.say("distance", c.rng.randint(1, 4))
    other = c.rows("values", [(c.rng.randrange(size),) for size in c.sizes], length=False)
    return lambda x: 0 if sum(a != b for a, (b,) in zip(x, other, strict=True)) >= distance else INF


def clique(c):
    c.say("rhs", 1)
    c.cfn.append("values: [")
    sets = [c.rows("", [(v,) for v in c.some(range(1, size))]) for size in c.sizes]
    c.cfn.append("]")
    return lambda x: 0 if sum((a,) in own for a, own in zip(x, sets, strict=True)) <= 1 else INF


def knapsack(c):
    capacity, groups = c.say("capacity", c.rng.randint(-3, 6)), []
    weights = [{v: c.rng.randint(-4, 6) for v in c.some(range(size))} for size in c.sizes]
    if c.keyword == "knapsackv":
        triples = [(c.scope[at], *item) for at, own in enumerate(weights) for item in own.items()]
        c.rows("weightedvalues", triples)
    elif c.keyword != "knapsack":
        c.cfn.append("weights: [")
        for own in weights:
            c.rows("", list(own.items()))
        c.cfn.append("]")
    else:
        weights = [{1: c.rng.randint(-4, 6)} for _ in c.sizes]
        c.rows("weights", [(own[1],) for own in weights], length=False)
    if c.keyword == "knapsackc":
        groups = [[(at, c.rng.randrange(2)) for at in c.some(range(4), 2)]]
        c.wcsp.append(1), c.cfn.append("[")
        c.rows("", [(c.scope[at], value) for at, value in groups[0]]), c.cfn.append("]")

    def cost(x):
        clashes = any(sum(x[at] == value for at, value in group) > 1 for group in groups)
        weight = sum(own.get(a, 0) for a, own in zip(x, weights, strict=True))
        return 0 if weight >= capacity and not clashes else INF

    return cost


def largest(c):
    default = c.say("defaultcost", c.rng.randint(0, 9))
    pairs = c.some([(at, value) for at, size in enumerate(c.sizes) for value in range(size)])
    costs = {pair: c.rng.randint(0, 9) for pair in pairs}
    c.rows("tuples", [(c.scope[at], value, cost) for (at, value), cost in costs.items()])
    return lambda x: max(costs.get(pair, default) for pair in enumerate(x))


def _automaton(c, weights):
    """The least weight of a word."""
    states = range(c.say("nb_states", 3))

    def listed(field, keys):
        rows = c.rows(field, [(*key, *[c.rng.choice(weights)] * bool(weights[-1])) for key in keys])
        return {key: row[-1] * bool(weights[-1]) for key, row in zip(keys, rows, strict=True)}

    starts = listed("starts", [(s,) for s in c.rng.sample(states, c.rng.choice([1, 1, 2]))])
    ends = listed("ends", [(s,) for s in c.some(states)])
    keys = [(s, a, c.rng.choice(states)) for s in states for a in (0, 1) if c.rng.random() < 0.85]
    keys += [(0, a, t) for s, a, _ in keys[:1] for t in states if s == 0 and c.rng.random() < 0.2]
    moves = listed("transitions", list(dict.fromkeys(keys)))

    def weight(word):
        reached = {s: cost for (s,), cost in starts.items()}
        for a in word:
            ways = [(t, reached.get(s, INF) + cost) for (s, b, t), cost in moves.items() if a == b]
            reached = {t: min(cost for u, cost in ways if u == t) for t, _ in ways}
        return min(reached.get(s, INF) + cost for (s,), cost in ends.items())

    return weight


def distance(x, word, edits):
    if not edits:
        return sum(map(operator.ne, x, word)) if len(x) == len(word) else INF
    row = list(range(len(word) + 1))
    for a in x:
        last, row = row, [row[0] + 1]
        for at, b in enumerate(word):
            row.append(min(last[at] + (a != b), last[at + 1] + 1, row[-1] + 1))
    return row[-1]


def nearest(c, x, words):
    changes = min((distance(x, word, c.metric == "edit") for word in words), default=INF)
    return INF if changes == INF else c.penalty(changes)


def soft_regular(c):
    c.heading()
    weight = _automaton(c, [0])
    lengths = range(8) if c.metric == "edit" else [4]
    words = [w for n in lengths for w in itertools.product((0, 1), repeat=n) if weight(w) < INF]
    return lambda x: nearest(c, x, words)


def grammar(c):
    c.heading()
    c.say("nb_symbols", 3), c.say("nb_values", 3), c.say("start", 0)
    is_weighted = c.metric == "weight"

    def weighed(rules):
        return [(*rule, *[c.rng.randint(0, 4)] * is_weighted) for rule in rules]

    leaves = weighed(c.rng.sample(list(itertools.product(range(3), range(2))), 3))
    pairs = weighed([(0, 1, 2), *c.rng.sample(list(itertools.product(range(3), repeat=3))[6:], 5)])
    wcsp = [*c.wcsp, 9, *(w for r in leaves for w in (2 * is_weighted, *r))]
    c.rows("terminals", leaves), c.rows("non_terminals", pairs)
    c.wcsp = [*wcsp, *(w for rule in pairs for w in (2 * is_weighted + 1, *rule))]

    def weight(symbol, word):
        ways = [sum(w) for s, a, *w in leaves if s == symbol and [a] == list(word)]
        for (s, left, right, *w), cut in itertools.product(pairs, range(1, len(word))):
            if s == symbol:
                ways.append(sum(w) + weight(left, word[:cut]) + weight(right, word[cut:]))
        return min(ways, default=INF)

    if is_weighted:
        return lambda x: weight(0, x)
    words = [word for word in itertools.product((0, 1), repeat=4) if weight(0, word) < INF]
    return lambda x: nearest(c, x, words)


def inner_problem(c):
    least, beyond, top = c.rng.randint(0, 4), c.rng.randint(4, 9), c.rng.choice([7, 99])
    costs = [[c.rng.randint(0, 3) for _ in range(size)] for size in c.sizes]
    c.wcsp += [least, beyond, 0, 0, "inner", 4, 3, 5, top, *c.sizes]
    for at, own in enumerate(costs):
        c.wcsp += [1, at, 0, len(own), *(word for item in enumerate(own) for word in item)]
    c.wcsp += [2, 3, 0, 0, 1, 1, 1, 2]
    unary = " ".join(f"{{scope: [{at}] costs: {own}}}" for at, own in enumerate(costs))
    c.cfn += [
        f"cfn: {{problem: {{name: q, mustbe: <{top}}} variables: {c.sizes} functions: [{unary}",
        f"{{scope: [3 0] defaultcost: 0 costs: [1 1 2]}}]}} lb: {least} ub: {beyond}",
        "duplicatehard: 0 strongduality: 0",
    ]

    def cost(x):
        total = sum(own[a] for a, own in zip(x, costs, strict=True)) + 2 * (x[3] == x[0] == 1)
        return 0 if least <= total < min(beyond, top) else INF

    return cost


def _each(keywords, metrics, maker):
    return {f"{k} {m}".strip(): maker for k in keywords.split() for m in metrics.split() or [""]}


SOFT = "hard lin quad"
MAKERS = {
    **_each("salldiff", "var dec decbi", all_different),
    "salldiffdp var": all_different,
    "salldiffkp hard": hard(all_different),
    **_each("walldiff", SOFT, all_different),
    "sgcc var": cardinality_by_changes,
    "sgcc dec": cardinality,
    "sgcc wdec": weighted_cardinality,
    "sgccdp var": cardinality,
    "sgcckp hard": hard(cardinality),
    **_each("wgcc", SOFT, cardinality),
    **_each("samong samongdp", "var", among),
    **_each("wamong", SOFT, among),
    "wvaramong hard": among_to_variable,
    "ssame": soft_same,
    **_each("wsame wsamegcc", SOFT, same),
    **_each("wsum wvarsum woverlap", SOFT, comparison),
    **_each("wdiverse whdiverse wtdiverse", "", diverse),
    "clique": clique,
    **_each("knapsack knapsackc knapsackp knapsackv", "", knapsack),
    **_each("max smaxdp", "", largest),
    **_each("sregular", "var edit", soft_regular),
    "sregulardp var": soft_regular,
    "wregular": lambda c: _automaton(c, [0, 1, 2, 5]),
    **_each("sgrammar sgrammardp", "var weight", grammar),
    "wcsp": inner_problem,
}
