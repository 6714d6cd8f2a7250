"""One run of `costnet flatzinc`: solutions, a status and statistics, as MiniZinc reads them."""

import json

import click

from costnet.backends.contract.job import Job
from costnet.backends.contract.result import Result, Solution
from costnet.backends.pipeline.choose import checked_engine
from costnet.backends.pipeline.news import Listener
from costnet.backends.pipeline.solve import solve
from costnet.base.errors import Stopped
from costnet.cli.console import show, warn
from costnet.cli.watch import Watch
from costnet.compiler.formats.flatzinc.outputs import Outputs
from costnet.compiler.formats.load import load
from costnet.compiler.network import Assignment, Network

_SOLUTION, _COMPLETE = "----------", "=========="
_UNSATISFIABLE, _UNKNOWN = "=====UNSATISFIABLE=====", "=====UNKNOWN====="


class Protocol:
    _network: Network
    _outputs: Outputs

    def __init__(
        self, job: Job, watch: Watch, wants_all: bool, most: int | None, improving: bool
    ) -> None:
        self._job, self._watch = job, watch
        self._wants_all, self._most, self._improving = wants_all, most or None, improving
        self._printed: set[object] = set()  # each solution's text, or in an optimisation its cost
        self._closed: click.exceptions.Exit | None = None

    def run(self, file: str, statistics: bool) -> None:
        watch = self._watch
        checked_engine(self._job)
        try:
            with watch.enforcing(self._job.limits) as limits:
                network = self._network = load(file, format="fzn", limits=limits)
        except Stopped:
            return show([_UNKNOWN])
        assert isinstance(network.outputs, Outputs)
        self._outputs, began = network.outputs, watch.elapsed()
        is_live = (self._wants_all or self._improving) and not self._outputs.is_satisfaction
        listener = Listener(save=self._hear_best if is_live else None, seconds_between_saves=0)
        result = solve(network, self._job, listener, watch.started, watch.cancel)
        for warning in result.warnings:
            warn(warning)
        is_last_shown = self._hear_best(result)
        if result._assignment is None:
            show([_UNSATISFIABLE if result.status == "infeasible" else _UNKNOWN])
        elif self._list() if self._outputs.is_satisfaction else result.complete and is_last_shown:
            show([_COMPLETE])
        if statistics:
            self._statistics(result, began)
        return None

    def _is_full(self) -> bool:
        return len(self._printed) == self._most

    def _hear_best(self, result: Result) -> bool:
        return result._assignment is not None and self._print(result._assignment, result.cost)

    def _print(self, assignment: Assignment, cost: object) -> bool:
        """Whether it stands in the output, from now or from before."""
        if cost in self._printed:
            return True
        text = "\n".join([*self._outputs.lines(self._network, assignment), _SOLUTION])
        key = text if self._outputs.is_satisfaction else cost
        if key not in self._printed and not self._is_full():
            self._printed.add(key)
            show([text])
            if self._is_full():
                self._watch.cancel.set()
        return key in self._printed

    def _list(self) -> bool:
        """The rest of the solutions, if they are wanted. True if there are no others."""
        watch = self._watch
        if not self._wants_all or watch.stopped():
            return False
        from costnet.backends.pipeline.listing import list_solutions

        def hear(solution: Solution) -> None:
            try:
                self._print(solution._assignment, solution.cost)
            except click.exceptions.Exit as closed:  # it would be lost on this thread
                self._closed = closed
                watch.cancel.set()

        is_whole, causes = list_solutions(
            self._network, self._outputs.deciding(), self._job, hear, watch.started, watch.cancel
        )
        for cause in causes:
            warn(f"there may be more solutions: {cause}")
        if self._closed:
            raise self._closed
        return is_whole and not self._is_full()

    def _statistics(self, result: Result, began: float) -> None:
        figures: dict[str, object] = {
            "initTime": round(began, 3),
            "solveTime": round(self._watch.elapsed() - began, 3),
            "variables": len(self._network.domains),
            "propagators": len(self._network.functions),
            "nodes": result.statistics.get("nodes"),
            "failures": result.statistics.get("conflicts"),
            "solutions": len(self._printed),
            "engine": json.dumps(result.engine),
        }
        if not self._outputs.is_satisfaction:
            figures |= {"objective": result.cost, "objectiveBound": result.bound}
        lines = [f"%%%mzn-stat: {name}={own}" for name, own in figures.items() if own is not None]
        show([*lines, "%%%mzn-stat-end"])
