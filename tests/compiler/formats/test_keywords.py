"""toulbar2's keyword functions: their meanings, their decompositions, and bad parameters."""

import csv
import itertools

import pytest

import costnet
from costnet.compiler.evaluation.evaluate import total_cost
from costnet.compiler.passes.lower import lower
from support.engines import check_engine, run_engine
from support.instances import instance
from support.keywords import MAKERS, Case
from support.models import user_costs
from support.networks import assignments, optimum_and_count


@pytest.mark.parametrize(
    ("function", "cost"),
    [
        (">= 1 2", lambda x, y: max(y + 1 - x, 0) if y + 1 - x <= 2 else None),
        ("> 1 2", lambda x, y: max(y + 2 - x, 0) if y + 2 - x <= 2 else None),
        ("<= 1 1", lambda x, y: max(x - 1 - y, 0) if x - 1 - y <= 1 else None),
        ("< -1 0", lambda x, y: 0 if x < y - 1 else None),
        ("= 1 2", lambda x, y: abs(y + 1 - x) if abs(y + 1 - x) <= 2 else None),
        ("disj 1 2 7", lambda x, y: 0 if x >= y + 2 or y >= x + 1 else 7),
        ("disj 1 2 99", lambda x, y: 0 if x >= y + 2 or y >= x + 1 else None),
        (
            "sdisj 1 2 3 4 5 6",
            lambda x, y: (
                5 * (x == 3) + 6 * (y == 4)
                if x <= 3 and (x == 3 or y == 4 or x >= y + 2 or y >= x + 1)
                else None
            ),
        ),
        ("salldiff dec 3", lambda x, y: 3 * (x == y)),
    ],
)
def test_keyword_functions(folder, function, cost):
    network = costnet.load(folder("k.wcsp", f"k 2 5 1 99\n5 -5\n2 0 1 -1 {function}\n"))
    pairs = itertools.product(range(5), repeat=2)
    assert user_costs(network) == {p: cost(*p) for p in pairs if cost(*p) is not None}


@pytest.mark.parametrize("keyword", MAKERS)
def test_each_has_its_meaning_in_both_formats(folder, keyword):
    seen = set()
    for seed, kind in itertools.product(range(6), ("wcsp", "cfn")):
        case = Case(keyword, seed)
        network = costnet.load(folder(f"k.{kind}", case.text(kind)))
        for values in assignments(network.sizes):
            assert total_cost(network, values) == case.cost(values), (case.text(kind), values)
            seen.add(case.cost(values))
    assert len(seen) > 1


@pytest.mark.parametrize("keyword", MAKERS)
def test_each_is_taken_apart_with_the_same_solutions(folder, keyword):
    for seed in range(10, 13):
        case = Case(keyword, seed)
        words = case.text("wcsp").split()
        words[3] = "6"
        for v, size in enumerate(case.all_sizes()):
            costs = (f"{a} {case.rng.randint(0, 4)}" for a in range(size))
            words += [f"1 {v} 0 {size}", *costs]
        network = costnet.load(folder("k.wcsp", " ".join(words)))
        optimum, count = optimum_and_count(network)
        run = run_engine("be", lower(network, small=4), count=True)
        assert (run.cost, run.outcome.count or 0) == (optimum, count)
        check_engine(("dfbb", "cpsat", "maxsat")[seed % 3], network)


def cfn(function, bound="<99.0"):
    return f"{{[p {bound}] [x 2 y 2 cost 2] [f {{scope [x y cost] type {function}}}]}}"


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        (cfn("knapsack params [3 1 1 2]"), {(0, 1, 1): 0, (1, 0, 1): 0, (1, 1, 1): 0}),
        (cfn("knapsackv params [2 [[cost 0 1] [x 1 1]]]"), {(1, 0, 0): 0, (1, 1, 0): 0}),
        (
            cfn("wregular params [1 [[0 0.5]] [[0 -2]] [[0 1 0 -1.5] [0 0 0 inf]]]"),
            {(1, 1, 1): -6},
        ),
        (cfn("wregular params [2 [] [[1 0]] [[0 0 1 1] [1 1 1 2]]]"), {(0, 1, 1): 5, (1, 1, 1): 6}),
        (
            cfn("wsum params [lin -2 >= 3]", ">-3"),
            {(0, 1, 1): -2, (1, 0, 1): -2, (1, 1, 0): -2, (1, 1, 1): 0},
        ),
    ],
)
def test_gains_names_and_bare_lists(folder, text, costs):
    assert user_costs(costnet.load(folder("k.cfn", text))) == costs


def test_a_transition_beyond_the_states_is_read_as_toulbar2_does(folder):
    network = costnet.load(folder("k.wcsp", "p 1 3 1 9 3\n1 0 -1 wregular 2 1 0 0 1 0 0 1 0 1 2 5"))
    assert user_costs(network) == {(2,): 5}
    assert network.warnings[0].startswith("k.wcsp:2: a transition goes to a state that is not")


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        ("wamung params []", "did you mean `wamong`"),
        ("wamong params [cubic 1 [0] 1 2]", "found `cubic`"),
        ("wamong params {metric lin cost 1 values [0] max 2 min 1}", "expected `min`, found `max`"),
        ("wamong params [lin 1 0 1 2]", "the start of a list of values"),
        ("wamong params [lin 1 [0] 1]", "end where an upper bound should be"),
        ("wamong params [lin 1 [0] 1 2 3]", "too many parameters"),
        ("wamong params [lin -1 [0] 1 2]", "cannot be a gain"),
        ("wgcc params [lin 1 [[0 1 1] [1 1]]]", "end where an upper bound should be"),
        ("wsame params [lin 1]", "two lists of variables of one length"),
        ("wdiverse params [1 [0 0 0 0]]", "too many parameters"),
        ("knapsackv params [1 [[z 0 1]]]", "there is no variable `z`"),
        ("sregular params [var 1 2 [0] [2] []]", "there is no state 2"),
        ("cfnconstraint params [[[q <9.0] [x 2] []] 0 1 0 0]", "the variables of this scope"),
        ("cfnconstraint params [[[q <9] [a 2 b 2 c 2] []] 0 1 0 0]", "the digits of the outer one"),
    ],
)
def test_bad_parameters(folder, function, cause):
    with pytest.raises(costnet.CostnetError, match=r"k\.cfn:1") as caught:
        costnet.load(folder("k.cfn", cfn(function)))
    assert cause in str(caught.value)


def test_problems_within_problems_are_held_to_the_limit_on_nesting(folder):
    with pytest.raises(costnet.Refusal, match="problems within problems"):
        costnet.load(folder("k.wcsp", "p 1 2 1 9 2 1 0 -1 wcsp 0 9 0 0 " * 2000))


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["auto", "dfbb", "cpsat"])
def test_toulbar2s_own_files(engine):
    with instance("keywords.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    for row in rows:
        result = costnet.solve(costnet.load(instance(row["file"])), engine)
        assert (result.status, result.cost) == ("optimal", float(row["optimum"])), row["file"]
