"""One solve as many subproblems, by branching on a cutset, with a shared incumbent."""

from collections import Counter
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from itertools import product
from math import prod

from costnet.backends.cluster.connection import Cluster
from costnet.backends.cluster.orders import packed
from costnet.backends.cluster.subproblem import Answer, solve_part
from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request
from costnet.compiler.network import Network

_SECONDS_TO_ANSWER = 0.2


def cutset(network: Network, request: Request, parts: int) -> list[int]:
    """The plan's, if there is one, and then the variables that are in most functions."""
    degrees = Counter(
        v for function in network.functions if len(function.scope) > 1 for v in function.scope
    )
    degrees.update(network.sparse.scopes.tolist())
    planned = [v for cluster in request.plan.branch for v in cluster] if request.plan else []
    chosen: list[int] = []
    for v in dict.fromkeys([*planned, *(v for v, _ in degrees.most_common())]):
        count = prod(network.sizes[u] for u in chosen)
        if count >= parts:
            break
        if 1 < network.sizes[v] <= 8 * parts // count:
            chosen.append(v)
    return chosen


class Subproblems:
    def __init__(
        self,
        cluster: Cluster,
        variables: list[int],
        engine: Engine,
        network: Network,
        request: Request,
        monitor: Monitor,
    ) -> None:
        self._cluster, self._request, self._monitor = cluster, request, monitor
        if request.plan is not None:  # fixing variables breaks a symmetry
            request = replace(request, plan=replace(request.plan, symmetry=None))
        # As a task's result, the network is sent once, and made again if its worker is lost.
        self._data = cluster.client.submit(bytes, packed(engine, network, request), pure=False)
        guide = monitor.guide()
        values = product(*(range(network.sizes[v]) for v in variables))
        self._waiting = [dict(zip(variables, own, strict=True)) for own in values]
        if guide is not None:  # the last is the first to run: begin near the incumbent
            self._waiting.sort(key=lambda part: sum(guide[v] == value for v, value in part.items()))
        self._total = len(self._waiting)
        self._answers: list[Answer] = []
        self._running: set[Future[Answer]] = set()

    def run(self) -> Outcome:
        monitor, told = self._monitor, None
        while (self._waiting or self._running) and not monitor.stopped():
            while self._waiting and len(self._running) <= self._cluster.slots():
                left = monitor.remaining()
                seconds = None if left is None else max(left - _SECONDS_TO_ANSWER, 0)
                part = (self._data, self._waiting.pop(), monitor.incumbent(), seconds)
                self._running.add(self._cluster.submit(solve_part, *part))
            self._collect(0.05, FIRST_COMPLETED)
            if told != (told := monitor.incumbent()):
                self._cluster.announce(told, False)
        self._cluster.announce(told, True)
        self._collect(_SECONDS_TO_ANSWER, "ALL_COMPLETED")
        return self._outcome()

    def _collect(self, seconds: float, until: str) -> None:
        done, self._running = wait(self._running, seconds, until)
        for answer in (future.result() for future in done):
            if answer.best is not None:
                self._monitor.solution(*answer.best)
            if answer.error is not None:
                raise answer.error
            self._answers.append(answer)
        if len(self._answers) == self._total:
            bounds = [answer.bound for answer in self._answers if answer.bound is not None]
            if (upper := self._monitor.incumbent()) is not None:
                self._monitor.bound(min([upper, *bounds]))
            elif all(answer.finished for answer in self._answers):
                self._monitor.infeasible()
            else:
                self._monitor.bound(min(bounds))

    def _outcome(self) -> Outcome:
        answers, upper, count = self._answers, self._monitor.incumbent(), None
        if self._request.count and len(answers) == self._total and all(a.finished for a in answers):
            count = sum(a.optima or 0 for a in answers if a.best is not None and a.best[0] == upper)
        seconds = " ".join(f"{answer.seconds:.3f}" for answer in answers)
        return Outcome(
            count,
            statistics={"subproblems": self._total, "subproblem_seconds": seconds},
            warnings=next((answer.warnings for answer in answers if answer.warnings), ()),
        )
