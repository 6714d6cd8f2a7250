"""Each native technique by itself against brute force: `python -m support.techniques COUNT SEED`.

A bound is cut off at the incumbent, so one that is too high hides behind an optimum found early.
Half the runs are therefore told that the optimum plus one can be reached, and given no solution.
"""

import sys
import time
from collections import Counter
from contextlib import closing
from dataclasses import replace

from costnet.base.errors import Refusal
from costnet.native import andor
from costnet.native._base import Control
from costnet.native.andor import AndOr
from costnet.native.andor_member import AndOrMember
from costnet.native.annealing import Annealing
from costnet.native.ceilings import Ceilings
from costnet.native.clusters import Clusters
from costnet.native.cores import Cores
from costnet.native.crew import Crew
from costnet.native.learning import Learning
from costnet.native.mirrors import Mirrors
from costnet.native.searches import Method, Options, Search
from support.flats import SHAPES, Maker, totals

MEMORY = 1 << 26
SUITED = {"cliques": "packing", "assignment": "permutation"}  # they decline most other shapes


def run(member, done=lambda: False, work=1e5, turns=10**6):
    control = member.control
    with closing(member):
        for _ in range(turns):
            if member.done or done() or control.bound >= control.upper:
                break
            member.advance(1, work)


def search(bound):
    def technique(flat, control, seed):
        """Its dives are cut short, and one run in four has two threads."""
        method, threads = Method(bound, Options(best_first=seed % 5 > 0), True), 1 + (seed % 4 == 0)
        if threads == 1:
            return run(Search(flat, control, method, 1, MEMORY), work=10 ** (seed % 5))
        with closing(Crew(flat, control)) as crew:
            crew.add(Search(flat, crew.control, method, threads, MEMORY))
            return crew.run(threads)

    return technique


def handed_over(flat, control, seed):
    """The open nodes of one search go on in another, as on a cluster."""
    upper, last = control.upper, ("arcs", "rows")[seed // 2 % 2]
    methods = (Method(bound, is_named=True) for bound in ("cliques", "assignment", last))
    method = next(method for method in methods if method.prepare(flat, upper) is not None)
    searches = [Search(flat, control, method, 1, MEMORY) for _ in "ab"]
    for own in searches:
        own.begin(upper)
        nodes = own.tree.take_nodes()
    while nodes and control.upper > 0:
        searches.reverse()
        searches[0].tree.give_nodes([nodes.pop()])
        searches[0].advance(1, 1)
        nodes += searches[0].tree.take_nodes()
    control.raise_bound(control.upper)


def clusters(flat, control, seed):
    """One pass, and then one kind of prover on the tightened network."""

    def provers(tight, view, derivation):
        if seed % 3 == 0:
            return [Search(tight, view, Method("arcs"), 1, MEMORY)]
        whole = AndOrMember(tight, view, andor.Options(), MEMORY)
        return [Cores(tight, view, MEMORY), whole] if seed % 3 == 1 else [whole]

    member = Clusters(flat, control, "dfbb", provers, MEMORY)
    member.is_forced = True
    run(member, lambda: member.recruits, 1e6, 200)
    for heir in member.recruits:
        run(heir)


def smoothing(flat, control, seed):
    options = andor.Options(entries=2 ** (1 + seed % 4), smoothing="on")
    AndOr(flat, control, options, MEMORY).advance(1)


def ceilings(flat, control, seed):
    run(Ceilings(Search(flat, control, Method("arcs"), 1, MEMORY), MEMORY))


def learning(flat, control, seed):
    member = Learning(flat, control)
    run(member, lambda: not member.share(control.upper, 1), work=10 ** (2 + seed % 3))


PROVERS = {
    **{bound: search(bound) for bound in ("arcs", "cliques", "assignment", "rows")},
    "handed over": handed_over,
    "smoothing": smoothing,
}
HELPERS = {
    "clusters": clusters,
    "ceilings": ceilings,
    "learning": learning,
    "annealing": lambda flat, control, seed: run(Annealing(flat, control), turns=1),
    "mirrors": lambda flat, control, seed: run(Mirrors(flat, control, MEMORY)),
}


def verdict(name, flat, costs, seed):
    optimum, control = int(costs.min()), Control(flat.top)
    if seed % 2:
        control.lower_upper(optimum + 1)
    try:
        (PROVERS | HELPERS)[name](flat, control, seed)
    except Refusal:
        assert name in ("cliques", "assignment")
        return "declined"
    cost, values = control.take_solution() or (flat.top, None)
    assert values is None or costs[tuple(values)] == cost, "a solution has another cost"
    assert control.bound <= optimum, "the bound is above the optimum"
    is_proved = control.bound == optimum == cost
    assert is_proved or name in HELPERS, "it ended with no proof"
    return "proved" if is_proved else "found" if cost == optimum < flat.top else "bounded"


def campaign(seeds, names):
    """Counts of the verdicts by technique, and the failures."""
    counts, failures = {name: Counter() for name in (*names, "whole rows")}, []
    for seed in seeds:
        maker = Maker(seed)
        flat = maker.flat(maker.rng.choice(SHAPES))
        cases = [(name, name, flat, costs) for costs in [totals(flat)] for name in names]
        if "rows" in names:
            whole = replace(flat, rows=maker.rows(flat.sizes.tolist()))
            cases.append(("whole rows", "rows", whole, totals(whole)))
        for name in SUITED.keys() & set(names):
            own = Maker(seed).flat(SUITED[name])
            cases.append((name, name, own, totals(own)))
        for title, name, own, costs in cases:
            try:
                counts[title][verdict(name, own, costs, seed)] += 1
            except Exception as error:
                failures.append(f"seed {seed}, {title}: {error!r}")
    return counts, failures


if __name__ == "__main__":
    began, count, first = time.monotonic(), *map(int, sys.argv[1:3])
    tally, failed = campaign(range(first, first + count), sys.argv[3:] or (*PROVERS, *HELPERS))
    print(*failed, sep="\n", end="\n" * bool(failed))
    for technique, counter in tally.items():
        print(f"{technique}: " + ", ".join(f"{n:,} {what}" for what, n in counter.most_common()))
    print(f"{len(failed)} failures in {time.monotonic() - began:.0f} s")
    sys.exit(bool(failed))
