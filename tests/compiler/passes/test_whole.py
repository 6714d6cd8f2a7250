import random

import pytest

from costnet.base.limits import DEFAULT_LIMITS, Limits
from costnet.compiler.passes.whole import better_whole
from support.engines import run_engine
from support.large_networks import optimum_of
from support.models import model


def knapsacks(items, rules, heaviest, more=""):
    rng, each = random.Random(items), f"for i in 0..{items - 1}"
    text = f"var x[0..{items - 1}]: bool\nminimize sum((i + 5) * x[i] {each})\n"
    for rule in range(rules):
        weights = [rng.randint(1, heaviest) for _ in range(items)]
        text += f"param w{rule} = {weights}\n"
        text += f"require sum(w{rule}[i] * x[i] {each}) >= {sum(weights) // 3}\n"
    return model(text + more)


@pytest.mark.parametrize(("items", "rules", "heaviest"), [(13, 1, 10**14), (11, 12, 20)])
def test_few_variables_under_wide_rules_need_little_memory(items, rules, heaviest):
    network = knapsacks(items, rules, heaviest)
    optimum = optimum_of(network)
    for name in ("be", "andor", "hyb", "dfbb"):
        run = run_engine(name, network, memory=8 << 20)
        assert run.cost == run.lower == optimum


def test_a_rule_among_many_variables_is_judged_by_itself():
    more = "var y[1..30]: bool\n"
    more += "".join(f"require x[0] + sum(y[i] for i in {k}..{k + 14}) <= 3\n" for k in (1, 16))
    (kept,) = better_whole(knapsacks(13, 1, 10**14, more), DEFAULT_LIMITS)
    assert len(kept.scope) == 13


def test_a_sum_of_small_weights_is_still_taken_apart():
    assert not better_whole(knapsacks(20, 1, 3), DEFAULT_LIMITS)


def test_whole_tables_keep_to_the_limit():
    assert not better_whole(knapsacks(13, 1, 10**14), Limits({"table": 10_000}))
