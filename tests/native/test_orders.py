import itertools
import math
import random

import numpy as np
import pytest

from costnet.compiler.network.flat import Flat
from costnet.native._base import Control, Graph
from costnet.native.andor_member import _band_bits
from costnet.native.orders import candidate_orders, measure_order, named_order
from support.flats import Maker


def flat_of(sizes, scopes):
    tables = [(scope, np.zeros([sizes[v] for v in scope], np.int64)) for scope in scopes]
    return Flat.pack(sizes, tables, 0, 1)


def random_graph(seed, least_size=1):
    rng = random.Random(seed)
    sizes = [rng.randint(least_size, 4) for _ in range(rng.randint(3, 25))]
    count = rng.randint(0, 2 * len(sizes))
    scopes = [tuple(rng.sample(range(len(sizes)), rng.randint(1, 3))) for _ in range(count)]
    neighbours = {v: set() for v in range(len(sizes))}
    for scope in scopes:
        for a, b in itertools.permutations([v for v in scope if sizes[v] > 1], 2):
            neighbours[a].add(b)
    return sizes, flat_of(sizes, scopes), neighbours


def eliminate(neighbours, variable):
    around = neighbours.pop(variable)
    for other in around:
        neighbours[other] = (neighbours[other] | around) - {other, variable}
    return around


def test_every_order_is_measured_as_elimination_goes():
    for seed in range(200):
        sizes, flat, graph = random_graph(seed)
        shuffled = random.Random(seed).sample(range(len(sizes)), len(sizes))
        for order in [measure_order(flat, shuffled), *candidate_orders(flat)]:
            neighbours = dict(graph)
            scopes = [{v} | eliminate(neighbours, v) for v in order.variables]
            entries = [math.prod(sizes[v] for v in scope) for scope in scopes]
            assert not neighbours
            assert order.width == max(map(len, scopes)) - 1
            assert (order.entries, order.largest) == pytest.approx((sum(entries), max(entries)))


def test_a_band_is_measured_at_least_as_wide_as_it_is():
    for seed in range(100):
        flat = Maker(seed).flat("general")
        if len(flat.scopes):
            largest = measure_order(flat, range(len(flat.sizes))).largest
            assert 2 ** _band_bits(flat) * flat.sizes.max() * 1.001 >= largest
    chain = Flat.pack([4] * 9, [((v, v + 1), np.eye(4, dtype=int)) for v in range(8)], 0, 9)
    assert _band_bits(chain) == 2


def test_min_fill_always_takes_a_variable_of_least_fill():
    for seed in range(100):
        _, flat, neighbours = random_graph(seed, least_size=2)
        for variable in Graph(flat).greedy_order(True, seed, math.inf, Control(1)):
            fill = {
                v: sum(b not in neighbours[a] for a, b in itertools.combinations(around, 2))
                for v, around in neighbours.items()
            }
            assert fill[variable] == min(fill.values())
            eliminate(neighbours, variable)


@pytest.mark.parametrize(("rows", "columns"), [(16, 16), (12, 30), (40, 5)])
@pytest.mark.parametrize(
    "window",
    [[[(0, 0), (0, 1)], [(0, 0), (1, 0)]], [list(itertools.product(range(3), repeat=2))]],
    ids=["pairs", "three-by-three"],
)
def test_a_sweep_is_found_along_a_shuffled_grid(rows, columns, window):
    cells = list(itertools.product(range(rows), range(columns)))
    random.Random(rows).shuffle(cells)
    number = {cell: v for v, cell in enumerate(cells)}
    places = [[(i + a, j + b) for a, b in shape] for i, j in cells for shape in window]
    scopes = [tuple(map(number.get, place)) for place in places if set(place) <= number.keys()]
    flat = flat_of([2] * len(cells), scopes)
    by_hand = sorted(cells, key=lambda cell: cell if columns <= rows else cell[::-1])
    wanted = measure_order(flat, [number[cell] for cell in by_hand])
    assert named_order(flat, "sweep").width <= wanted.width
