"""Certificates against brute force: `python -m support.certificates COUNT SEED`.

Every bound that a technique claims on a random network must be accepted. The proofs are then
altered, with their claims or their problems, and nothing that is false may be accepted.
"""

import io
import random
import sys
import time
from collections import Counter
from dataclasses import replace

import numpy as np

import costcheck
from costnet.backends.pipeline.certify import problem_of
from costnet.base.errors import Refusal
from costnet.base.limits import DEFAULT_LIMITS
from costnet.compiler.formats import wcsp
from costnet.compiler.formats.writing import as_tables
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.functions import Table
from costnet.native import andor, be, recorded_parts
from costnet.native._base import Control, Graph
from costnet.native.andor_member import AndOrMember
from costnet.native.ceilings import Ceilings
from costnet.native.clusters import Clusters
from costnet.native.proofs import Derivation, Proofs
from costnet.native.recorded_search import RecordedSearch
from costnet.native.searches import CONSISTENCIES, Method, Options, Search
from support.flats import SHAPES, Maker, totals
from support.networks import make_network
from support.techniques import MEMORY, run

CHECKER_MEMORY = 1 << 26


def network_of(flat):
    tables = [Table(s, np.where(c < flat.top, c, FORBIDDEN)) for s, c in flat.tables()]
    constant = Table((), np.array(flat.constant))
    return make_network(flat.sizes.tolist(), [constant, *tables], ceiling=flat.top)


def text_of(flat):
    return "".join(wcsp.write(as_tables(network_of(flat), DEFAULT_LIMITS))).encode()


def decoded(steps):
    stream = io.BytesIO(b"".join(steps))
    return [(kind, numbers.tolist()) for kind, numbers in costcheck.read_steps(stream, 1 << 40)]


def whole(flat, bound, solution, steps):
    claim = [bound - flat.constant, solution is not None, *(solution or ())]
    return [("claim", claim), *steps, ("close", [])]


def checked(problem, steps):
    """What the checker prints, or None if it refuses."""
    arrays = ((kind, np.array(numbers, np.int64)) for kind, numbers in steps)
    try:
        return costcheck.check(problem, arrays, CHECKER_MEMORY)
    except costcheck.Refused:
        return None


def is_true(verdict, flat, optimum):
    match verdict.replace(",", "").split():
        case ["infeasible"]:
            return optimum == flat.top
        case ["optimal", cost]:
            return optimum == int(cost) < flat.top
        case ["bound", bound, *_]:
            return int(bound) <= optimum or optimum == flat.top


# Each technique by itself -------------------------------------------------------------------------


def search(bound):
    def technique(root, control, seed):
        options = Options(
            CONSISTENCIES[-1 - seed // 2 % 8 // 2 * (seed % 3 == 0)], eliminate=seed % 5 > 0
        )
        run(
            RecordedSearch(root, control, Method(bound, options, True), MEMORY),
            work=10 ** (seed % 5),
        )

    return technique


def mini_buckets(root, control, seed):
    smoothing, beam = "on" if seed % 3 == 0 else "off", seed % 5 // 3
    options = andor.Options(entries=2 ** (seed // 2 % 6), beam=beam, smoothing=smoothing)
    run(AndOrMember(root.flat, control, options, MEMORY, root))


def clusters(root, control, seed):
    def provers(tight, view, derivation):
        if seed % 3 == 0:
            return [RecordedSearch(derivation, view, Method("arcs"), MEMORY)]
        options = andor.Options(entries=4 * (seed % 3 - 1))
        return [AndOrMember(tight, view, options, MEMORY, derivation)]

    member = Clusters(root.flat, control, "dfbb", provers, MEMORY, root)
    member.is_forced = True
    run(member, lambda: member.recruits, 1e6, 200)
    for heir in member.recruits:
        run(heir)


def parts(root, control, seed):
    (_, restore), smaller = root.simplified(control) if seed % 4 == 1 else ((None, list), root)
    if len(smaller.flat.scopes):
        owners = Graph(smaller.flat).components([])
        recorded_parts.certify(smaller, restore, owners, control, 1, 16 * MEMORY)


def ceilings(root, control, seed):
    run(Ceilings(RecordedSearch(root, control, Method("arcs"), MEMORY), MEMORY))


TECHNIQUES = {
    "be": lambda root, control, seed: be.certify(root, control, "auto", None, 1, MEMORY),
    "mini-buckets": mini_buckets,
    **{bound: search(bound) for bound in ("arcs", "cliques", "rows")},
    "clusters": clusters,
    "ceilings": ceilings,
    "parts": parts,
}
DEEP = ("arcs", "clusters", "ceilings", "mini-buckets")
HELPERS = ("clusters", "ceilings", "parts")  # they need not end in a proof


class AllProofs(Proofs):
    def __init__(self, constant):
        super().__init__(constant)
        self.offered = [self.best]

    def offer(self, proof):
        self.offered.append(proof)
        super().offer(proof)


def random_problem(seed, name):
    maker = Maker(seed)
    maker.most = min(maker.most, 2**45)
    flat = maker.flat(
        "packing"
        if name == "cliques"
        else "clauses"
        if name == "parts" and seed % 2
        else maker.rng.choice([*SHAPES, "separable", "separable"])
    )
    if name == "parts":  # of two halves, with no table across them
        half = len(flat.sizes) // 2
        inside = [f for f, (s, _) in enumerate(flat.tables()) if max(s) < half or min(s) >= half]
        flat = flat.only(np.array(inside, int))
    return problem_of(as_tables(network_of(flat), DEFAULT_LIMITS))


def proofs_of(name, flat, optimum, seed):
    """Those that the technique claims on its way, and its solution."""
    control, root = Control(flat.top), replace(Derivation.of(flat), proofs=AllProofs(flat.constant))
    if seed % 2:
        control.lower_upper(optimum + 1)
    TECHNIQUES[name](root, control, seed)
    assert control.bound <= root.proofs.best.bound, "it has a bound with no steps"
    assert root.proofs.best.bound == optimum or name in HELPERS, "it ended with no proof"
    return root.proofs.offered, (control.take_solution() or (None, None))[1]


# Alterations --------------------------------------------------------------------------------------


def altered_steps(rng, steps):
    steps = [(kind, list(numbers)) for kind, numbers in steps]
    for _ in range(rng.choice([0, 1, 1, 1, 2, 4]) * bool(steps)):
        at, other = rng.randrange(len(steps)), rng.randrange(len(steps))
        kind, numbers = steps[at]
        how, place = rng.randrange(10), rng.randrange(len(numbers) or 1)
        if how == 0 and len(steps) > 1:
            del steps[at]
        elif how == 1:
            steps.insert(other, (kind, list(numbers)))
        elif how == 2:
            steps[at], steps[other] = steps[other], steps[at]
        elif how == 3:
            steps[at] = rng.choice(costcheck.KINDS), numbers
        elif how == 4:
            numbers += numbers[-rng.randint(1, 2) :]
        elif how == 5:
            del numbers[place:]
        elif numbers:
            old, edge = numbers[place], rng.choice([2**61, 2**62, 2**63 - 1])
            choices = [old + 1, old - 1, 2 * old, -old, 0, -1, rng.choice(numbers), edge, -edge - 1]
            numbers[place] = max(min(rng.choice(choices), 2**63 - 1), -(2**63))
    return steps


def altered_problem(rng, flat):
    """Mostly cheaper, since a dearer one leaves every bound true."""
    costs, how = flat.costs.copy(), rng.randrange(4)
    if how == 0:
        more = rng.choice([1, flat.top])
        return replace(
            flat, top=flat.top + more, costs=costs + more * (costs == flat.top) * rng.randrange(2)
        )
    for _ in range(rng.choice([1, 3, len(costs) // 3]) * bool(len(costs))):
        at = rng.randrange(len(costs))
        costs[at] = min(max(costs[at] + rng.choice([-1, -1, -flat.top, 1]), 0), flat.top)
    return replace(flat, costs=costs)


def forgeries(rng, flat, costs, steps, count):
    """Each with the problem that it is about, and that one's optimum."""
    optimum, problem = int(costs.min()), costcheck.Problem(text_of(flat), CHECKER_MEMORY)
    for _ in range(count):
        if rng.random() < 0.25:
            other = altered_problem(rng, flat)
            best = np.unravel_index(costs.argmin(), costs.shape) if rng.random() < 0.5 else None
            forged = whole(
                flat, optimum, best, altered_steps(rng, steps) if rng.random() < 0.3 else steps
            )
            yield (
                costcheck.Problem(text_of(other), CHECKER_MEMORY),
                forged,
                other,
                int(totals(other).min()),
            )
            continue
        second = int(costs.min(where=costs > optimum, initial=flat.top))
        bound = rng.choice([optimum, optimum + 1, optimum + 1, second, second, flat.top])
        solution = np.unravel_index(abs(costs - bound).argmin(), costs.shape)
        forged = whole(flat, bound, solution if rng.random() < 0.7 else None, steps)
        forged = (
            altered_steps(rng, forged)
            if rng.random() < 0.3
            else [forged[0], *altered_steps(rng, forged[1:])]
        )
        yield problem, forged, flat, optimum


def examine(name, seed, count):
    """A word for each certificate that the checker was given."""
    flat, rng = random_problem(seed, name), random.Random(seed)
    costs, problem = totals(flat), costcheck.Problem(text_of(flat), CHECKER_MEMORY)
    try:
        proofs, solution = proofs_of(name, flat, int(costs.min()), seed)
    except Refusal:
        assert name == "cliques" or flat.top > 2**39
        return ["declined"]
    proofs = [*rng.sample(proofs[:-1], min(len(proofs) - 1, 2)), proofs[-1]]
    for bound, steps in proofs:
        verdict = checked(problem, whole(flat, bound, solution, decoded(steps)))
        assert verdict, f"its steps for the bound {bound} are refused"
        assert is_true(verdict, flat, costs.min())
    words = ["genuine"] * len(proofs)
    for own, forged, about, optimum in forgeries(rng, flat, costs, decoded(steps), count):
        verdict = checked(own, forged)
        assert not verdict or is_true(verdict, about, optimum), f"`{verdict}` is false: {forged}"
        words.append("altered and still true" if verdict else "altered and refused")
    return words


def examine_larger(name, seed):
    """Beyond brute force, where a search goes deep: the checker must accept each claim."""
    maker = Maker(seed, most=(1, 9, 1000, 2**20)[seed // 2 % 4])
    flat = problem_of(as_tables(network_of(maker.flat("sparse")), DEFAULT_LIMITS))
    problem, control = costcheck.Problem(text_of(flat), 1 << 30), Control(flat.top)
    run(Search(flat, control, Method("arcs"), 1, MEMORY))
    proofs, solution = proofs_of(name, flat, control.bound, seed)
    for bound, steps in proofs[-2:]:
        assert checked(problem, whole(flat, bound, solution, decoded(steps))), f"{bound} is refused"
    return ["larger"]


def campaign(seeds, names, forgeries_of_each):
    counts, failures = {name: Counter() for name in names}, []
    for seed in seeds:
        for name in names:
            try:
                counts[name].update(examine(name, seed, forgeries_of_each))
                if seed % 5 == 0 and name in DEEP:
                    counts[name].update(examine_larger(name, seed // 5))
            except Exception as error:
                failures.append(f"seed {seed}, {name}: {error!r}")
    return counts, failures


if __name__ == "__main__":
    began, count, first = time.monotonic(), *map(int, sys.argv[1:3])
    tally, failed = campaign(range(first, first + count), sys.argv[3:] or TECHNIQUES, 4)
    print(*failed, sep="\n", end="\n" * bool(failed))
    for technique, counter in tally.items():
        print(f"{technique}: " + ", ".join(f"{n:,} {what}" for what, n in counter.most_common()))
    print(f"{len(failed)} failures in {time.monotonic() - began:.0f} s")
    sys.exit(bool(failed))
