"""Each table kernel, on each instruction set and entry width, against a slow twin."""

import math
import random

import numpy as np
import pytest

from costnet.native import _base

ISAS = [isa for isa in _base.Isa if isa.value <= _base.best_isa().value]
GUARD = 0x5A


def padded(values, dtype):
    return np.concatenate([np.array(values, object).ravel(), [GUARD] * 64]).astype(dtype)


def random_table(rng, shape, top):
    choices = [0, 1, 2, 7, top // 2, top - 2, top - 1, top]
    entries = [rng.choice(choices) for _ in range(math.prod(shape))]
    return np.array(entries, object).reshape(shape)


def slow_move(table, take, give, top):
    def entry(t, a, b):
        return top if top in (t, b) else min(t - a + b, top - 1)

    return np.frompyfunc(entry, 3, 1)(table, take, give)


@pytest.mark.parametrize("bits", [8, 16, 32, 64])
@pytest.mark.parametrize("isa", ISAS, ids=str)
def test_kernels_match_their_twins(isa, bits):
    rng, dtype, top = random.Random(bits), f"uint{bits}", 2**bits - 1
    for _ in range(120):
        shape, palette = [1], rng.choice([[2], [1, 2, 3], [2, 3, 5, 7], [2, 11, 37, 70]])
        while math.prod(shape) * (size := rng.choice(palette)) <= 2100 and rng.random() < 0.95:
            shape.append(size)
        kept = [rng.random() < 0.55 for _ in shape]
        projection = getattr(_base, f"Projection{bits}")(list(zip(shape, kept, strict=True)), isa)
        table = random_table(rng, shape, top)
        least = table.min(tuple(i for i, keep in enumerate(kept) if not keep), keepdims=True)
        part = random_table(rng, least.shape, top)

        out = padded(part, dtype)
        projection.min_marginal(padded(table, dtype), out)
        assert out.tolist() == padded(least, dtype).tolist()
        reach, lift = rng.choice([(0, 0), (4, 9), (12, 40)])
        projection.soft_marginal(padded(table, dtype), out, reach, lift)
        assert out[least.size :].tolist() == [GUARD] * 64
        for soft, plain in zip(out.tolist(), least.ravel(), strict=False):
            raised = top if plain == top else min(plain + lift, top - 1)
            most_taken = 0 if plain == top else reach // 4 * 2 * (table.size // least.size - 1)
            assert raised - most_taken <= soft <= raised
        for kernel, parts, expected in [
            (projection.spread, [part], np.broadcast_to(part, shape)),
            (projection.add, [part], slow_move(table, 0, part, top)),
            (projection.take, [least], slow_move(table, least, 0, top)),
            (projection.move, [least, part], slow_move(table, least, part, top)),
        ]:
            out = padded(table, dtype)
            kernel(out, *(padded(p, dtype) for p in parts))
            assert out.tolist() == padded(expected, dtype).tolist()


@pytest.mark.parametrize("isa", ISAS, ids=str)
def test_the_smoothed_minimum_of_two(isa):
    table = np.random.default_rng(0).integers(0, 60, (2, 100))
    out = padded([0] * 100, "uint16")
    projection = _base.Projection16([(2, False), (100, True)], isa)
    projection.soft_marginal(padded(table, "uint16"), out, 20, 7)
    twin = [min(a, b) + 7 - max(20 - abs(a - b), 0) // 4 for a, b in table.T]
    assert out[:100].tolist() == twin
