from dataclasses import replace

import pytest

from costnet.base.limits import DEFAULT_LIMITS
from costnet.compiler.evaluation.symmetry import broken_function
from costnet.compiler.network import Level
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import Objective
from costnet.compiler.network.functions import Formula
from support.networks import make_network

X, Y, Z = map(ex.Slot, range(3))
ONE, TWO = ex.ONE, ex.Const(2)


def test_each_level_is_held_to_it_by_itself():
    first, second = Formula((0,), X), Formula((1,), X)
    both = make_network([3, 3], [first, second])

    def broken(network, *later):
        network = replace(network, later=(Level(later, Objective()),))
        return broken_function(network, (1, 0), DEFAULT_LIMITS)

    assert broken(both, second, first) is None
    assert broken(both, second) is second
    assert broken(make_network([3, 3], [first]), second) is first


@pytest.mark.parametrize("size", [4, 50], ids=["as tables", "by structure"])
@pytest.mark.parametrize(
    ("name", "operands", "payload", "holds"),
    [
        ("no_overlap", (ONE, X, TWO, ONE, Y, TWO, ONE, Z, ONE), None, True),
        ("no_overlap", (ONE, X, TWO, ONE, Y, ONE, ONE, Z, TWO), None, False),
        ("cumulative", (Z, ONE, X, TWO, ONE, ONE, Y, TWO, ONE), None, True),
        ("cumulative", (X, ONE, Z, TWO, ONE, ONE, Y, TWO, ONE), None, False),
        ("distinct", (ONE, X, ONE, Y, ONE, Z), None, True),
        ("circuit", (X, Y, Z), None, False),
        ("table", (X, Y, Z), ((0, 1, 2),), False),
        ("lex", (X, Z, Y, Z), True, False),
    ],
)
def test_a_swap_of_two_operands_of_a_global(name, operands, payload, holds, size):
    network = make_network([size] * 3, [Formula((0, 1, 2), ex.Global(name, operands, payload))])
    assert (broken_function(network, (1, 0, 2), DEFAULT_LIMITS) is None) == holds
