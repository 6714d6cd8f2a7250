"""Runs an engine directly, and checks all that it says against brute force."""

from costnet.backends.contract.engine import Request
from costnet.backends.pipeline.catalogue import find_engine
from costnet.backends.pipeline.turns import merges, take_turns
from costnet.compiler.evaluation.levels import Ranking
from support.networks import optimum_and_count


class Recorder:
    """A monitor that costs every solution again."""

    def __init__(self, network, known=None):
        self.network = network
        self.ranking = Ranking(network)
        self.cost = known
        self.assignment = None
        self.lower = 0
        self.no_solution = False
        self.listing = []
        self.outcome = None

    def solution(self, cost, assignment):
        assert self.ranking.total(assignment) == cost
        if self.cost is None or cost <= self.cost:
            self.cost, self.assignment = cost, tuple(assignment)

    def bound(self, cost):
        self.lower = max(self.lower, cost)
        if self.network.ceiling is not None and cost >= self.network.ceiling:
            self.no_solution = True

    def infeasible(self):
        self.no_solution = True

    def listed(self, cost, assignment):
        assert self.ranking.total(assignment) == cost
        self.listing.append((cost, tuple(assignment)))

    def incumbent(self):
        return self.cost

    def guide(self):
        return self.assignment

    def stopped(self):
        return False

    def remaining(self):
        return None


def run_engine(name, network, settings=None, known=None, merging=None, **request):
    """`known` is the cost of a solution that someone else has found.

    Levels are merged or taken in turn as `merging` says, or else as the pipeline would have it.
    """
    engine = find_engine(name)
    assert set(settings or {}) <= set(engine.settings)
    settings = {key: setting.default for key, setting in engine.settings.items()} | (settings or {})
    recorder, request = Recorder(network, known), Request(settings=settings, **request)
    if network.later:
        merging = merges(name, network, request) if merging is None else merging
        recorder.outcome = take_turns(engine.solve, merging, network, request, recorder)
    else:
        recorder.outcome = engine.solve(network, request, recorder)
    return recorder


def check_engine(name, network, settings=None, **request):
    """The engine proves brute force's optimum, and its count if asked."""
    optimum, count = optimum_and_count(network)
    run = run_engine(name, network, settings, **request)
    assert run.cost == optimum
    assert run.no_solution == (optimum is None)
    if optimum is not None:
        assert run.lower == optimum
    if request.get("count"):
        assert run.outcome.count == count
    return run
