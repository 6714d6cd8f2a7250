"""Networks with costs from 2^40 to 2^62, against brute force: `python -m support.large_costs N`.

Engines may be named after N.
"""

import random
import sys
import time
from collections import Counter
from unittest.mock import patch

from costnet.backends.contract.engine import Request
from costnet.backends.contract.ledger import Ledger
from costnet.backends.contract.settings import default_settings
from costnet.backends.pipeline.catalogue import find_engine
from costnet.backends.processes.children import run_engine
from costnet.base.errors import CostnetError, Refusal
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.functions import Formula
from support.large_networks import covering, large_network, optimum_of
from support.networks import make_network

ENGINES = ("auto", "cpsat", "maxsat", "mip")
EXACT = ("auto", "maxsat")  # these must prove every one
RIGHT = ("proved", "unproved with a reason", "refused")
SEARCHES = ({}, {"search": "branch"}, {"search": "core"}, {"lp": "on"})
HUNG_SECONDS = 20


def verdict(name, network, optimum, settings=None, fork=False):
    """One of RIGHT or else what is wrong, and the engine that gave the proof."""
    engine, ledger = find_engine(name), Ledger(network, time.monotonic() + HUNG_SECONDS)
    request = Request(settings=default_settings(engine) | (settings or {}), fork=fork)
    try:
        try:
            outcome = run_engine(engine, network, request, ledger)
        except Refusal:
            outcome = None
        status, _, bound = ledger.verdict()
    except CostnetError as error:
        return f"failed check: {error.message}", None
    if optimum is not None and (status == "infeasible" or bound > optimum):
        return f"wrong: {status} with the bound {bound}, but the optimum is {optimum}", None
    if outcome is None:
        return "refused", None
    if status in ("optimal", "infeasible"):
        return "proved", outcome.engine
    if ledger.stopped():
        return "out of time", None
    return "unproved with a reason" if outcome.warnings else "silent: no proof or reason", None


def beyond_tables(network):
    """The same optimum, with a rule over domains so large that no native engine takes it."""
    total = ex.Linear(((1, ex.Slot(0)), (-2, ex.Slot(1))))
    scope = (len(network.sizes), len(network.sizes) + 1)
    rule = Formula(scope, ex.requirement(ex.Compare("==", total, ex.Const(12345))))
    sizes, functions = [*network.sizes, 100_000, 100_000], (*network.functions, rule)
    return make_network(sizes, functions, network.sparse, ceiling=network.ceiling)


def case(seed):
    rng = random.Random(f"sizes {seed}")
    cost, row = 2 ** rng.randint(40, 62), 2 ** rng.choice([6, 14, 22, 22, 22, 34, 48, 60])
    return (covering if rng.random() < 0.25 else large_network)(seed, cost, row)


def attempt(name, seed, network, optimum, fork):
    """The probe settles whatever brute force can, so one network in five is sent on to the race."""
    if name == "auto" and seed % 10 == 3:
        return verdict(name, beyond_tables(network), optimum, fork=fork)
    if name == "auto" and seed % 10 == 7:
        with patch("costnet.backends.portfolio.probe.Probe.run", return_value=None):
            return verdict(name, network, optimum, fork=fork)
    return verdict(name, network, optimum, search(name, seed), fork)


def search(name, seed):
    return SEARCHES[seed % len(SEARCHES)] if name == "cpsat" else {}


def campaign(seeds, engines=ENGINES, fork=False):
    """Counts of the verdicts by engine, counts of who proved for `auto`, and the failures."""
    counts, provers, failures = {name: Counter() for name in engines}, Counter(), []
    for seed in seeds:
        optimum = optimum_of(network := case(seed))
        for name in engines:
            said, prover = attempt(name, seed, network, optimum, fork)
            counts[name][said.partition(":")[0]] += 1
            provers.update([prover] if prover else [])
            if said not in (("proved",) if name in EXACT else RIGHT):
                failures.append(f"seed {seed}, {name}: {said}")
    return counts, provers, failures


if __name__ == "__main__":
    import ortools.sat.python.cp_model  # noqa: F401  (once, and not in every forked worker)

    began = time.monotonic()
    tally, by, failed = campaign(range(int(sys.argv[1])), sys.argv[2:] or ENGINES, fork=True)
    print(*failed, sep="\n", end="\n" * bool(failed))
    for title, counter in (*tally.items(), ("proofs for auto", by)):
        print(f"{title}: " + ", ".join(f"{n:,} {what}" for what, n in counter.most_common()))
    print(f"{len(failed)} failures in {time.monotonic() - began:.0f} s")
    sys.exit(bool(failed))
