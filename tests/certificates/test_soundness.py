"""The checker accepts what the techniques prove, and nothing that brute force refutes."""

import copy
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import costcheck
from costnet.base.errors import Refusal
from support import certificates as c
from support.flats import Maker, totals


@pytest.mark.parametrize("name", c.TECHNIQUES)
def test_every_claim_of_a_technique_is_accepted(name):
    counts, failures = c.campaign(range(60), [name], 0)
    assert failures == []
    assert counts[name]["genuine"] > 60


def test_moves_are_written_before_a_variable_that_they_isolate_is_settled():
    counts, failures = c.campaign([454, 788, 826, 922], ["arcs"], 0)
    assert failures == []
    assert counts["arcs"]["genuine"] >= 4


@pytest.mark.slow
@pytest.mark.parametrize("first", [100, 200])
def test_no_altered_certificate_or_problem_proves_anything_false(first):
    counts, failures = c.campaign(range(first, first + 100), c.TECHNIQUES, 8)
    words = sum(counts.values(), Counter())
    assert failures == []
    assert words["altered and refused"] > 2500
    assert words["altered and still true"] > 500
    assert words["altered and refused"] + words["altered and still true"] > 5000


@pytest.mark.parametrize("name", ["be", "mini-buckets", "arcs", "cliques", "rows"])
def test_a_technique_that_overcharges_the_optimum_is_caught(name):
    """Its bound reads one entry as dearer than it is, and so proves the runner-up optimal."""
    caught = 0
    for seed in range(60):
        flat = c.random_problem(seed, name)
        costs, wrong = totals(flat), flat.costs.copy()
        best = np.unravel_index(costs.argmin(), costs.shape)
        if not len(wrong) or costs.min() == flat.top:
            continue
        scope, table = next(flat.tables())
        wrong[np.ravel_multi_index([best[v] for v in scope], table.shape)] += 1
        faulty = replace(flat, costs=wrong)
        if (claimed := int(totals(faulty).min())) == costs.min():
            continue
        try:
            proofs, _ = c.proofs_of(name, faulty, claimed, seed)
        except Refusal:
            continue
        steps = c.whole(flat, claimed, None, c.decoded(proofs[-1].steps))
        assert c.checked(costcheck.Problem(c.text_of(faulty), c.CHECKER_MEMORY), steps)
        assert not c.checked(costcheck.Problem(c.text_of(flat), c.CHECKER_MEMORY), steps)
        caught += 1
    assert caught > 10


def test_layers_find_an_assignment_exactly_when_one_is_within_the_gap():
    branching = 0
    for seed in range(200):
        flat, rng = Maker(seed, most=9).flat("general"), random.Random(seed)
        flat = flat.only(np.flatnonzero([rng.random() < 0.6 for _ in flat.table_start]))
        problem, optimum = costcheck.Problem(c.text_of(flat), c.CHECKER_MEMORY), totals(flat).min()
        order = rng.sample(range(len(flat.sizes)), len(flat.sizes))
        for bound in (optimum, optimum + 1)[: 1 + (optimum < flat.top)]:
            case = costcheck.Tables(problem, int(bound) - 1 - problem.constant, c.CHECKER_MEMORY)
            layers = costcheck.Layers(case, order) if case.gap >= 0 else None
            assert bool(layers and layers.finds_any()) == (bound > optimum), seed
        branching += bool(layers) and max(map(len, layers.children.values())) > 1
    assert branching > 50


def holds(case, values, root):
    """Whether the case has the assignment, within its gap. Rows keep the tables that they read."""
    if case.gap < 0:
        return False
    if isinstance(case, costcheck.Rows):
        if not holds(root, values, None):
            return False
        places = [root.domains[x].tolist().index(a) for x, a in enumerate(values)]
        return all(case.alive[case.first[x] + place] for x, place in enumerate(places))
    if any(a not in case.domains[x] for x, a in enumerate(values)):
        return False
    entries = []
    for (scope, costs), domains in case.tables.values():
        assert costs.min() >= 0
        places = (own.tolist().index(values[x]) for x, own in zip(scope, domains, strict=True))
        entries.append(int(costs[tuple(places)]))
    return sum(entries) <= case.gap


def copy_of(case):
    own = copy.copy(case)
    own.domains, own.tables = case.domains.copy(), case.tables.copy()
    return own


@pytest.mark.parametrize("name", ["mini-buckets", "arcs", "cliques", "rows", "clusters", "parts"])
def test_no_step_loses_a_rival(name):
    """The invariant itself, which a flaw breaks long before it lets a whole forgery through."""
    followed = 0
    for seed in range(0, 80, 2):
        flat, rng = c.random_problem(seed, name), random.Random(seed)
        costs, problem = totals(flat), costcheck.Problem(c.text_of(flat), c.CHECKER_MEMORY)
        if (optimum := int(costs.min())) == flat.top or flat.top > 2**39:
            continue
        try:
            steps = c.decoded(c.proofs_of(name, flat, optimum, seed)[0][-1].steps)[:150]
        except Refusal:
            continue
        rival = [int(a) for a in np.unravel_index(costs.argmin(), costs.shape)]
        for _ in range(4):
            cases = [(costcheck.Tables(problem, optimum - flat.constant, c.CHECKER_MEMORY), None)]
            for kind, numbers in c.altered_steps(rng, steps):
                case, root = cases[-1]
                if kind == "close" and holds(case, rival, root):
                    break
                try:
                    if kind == "close":
                        cases.pop()
                    elif kind in ("branch", "part"):
                        other = getattr(case, kind)(*numbers) if case.gap >= 0 else case
                        cases.insert(-1, (other, root))
                    else:
                        root = root or (copy_of(case) if kind == "rows" else None)
                        cases[-1] = case.follow(kind, np.array(numbers, np.int64)), root
                except (costcheck.Refused, AttributeError, LookupError, TypeError, ValueError):
                    break
                assert any(holds(case, rival, root) for case, root in cases), (seed, kind, numbers)
                followed += 1
    assert followed > 200
