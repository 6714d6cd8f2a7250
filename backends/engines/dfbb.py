"""`dfbb`: branch and bound with soft consistency and elimination at every node (paper, §6)."""

from dataclasses import replace
from typing import Any

from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request, Setting
from costnet.backends.drivers.bridge import run_native
from costnet.base.numerals import plain
from costnet.compiler.network import Network
from costnet.compiler.passes.flatten import flatten
from costnet.native import dfbb

_DEFAULT = dfbb.DEFAULT_OPTIONS
_SETTINGS = {
    "consistency": Setting(
        _DEFAULT.consistency, "the lower bound: NC*, DAC*, FDAC* or EDAC*", dfbb.CONSISTENCIES
    ),
    "order": Setting(
        _DEFAULT.order,
        "the next variable: by domain size over degree weighted by conflicts, "
        "over plain degree, or as declared",
        dfbb.ORDERS,
    ),
    "eliminate": Setting(_DEFAULT.eliminate, "eliminate variables of degree below 3 at every node"),
    "dominance": Setting(_DEFAULT.dominance, "remove dominated values (dead-end elimination)"),
    "split": Setting(_DEFAULT.split, "branch on halves of a large domain"),
    "best_first": Setting(
        _DEFAULT.best_first, "dive from the open node of least bound, so that the bound rises"
    ),
    "neighbourhoods": Setting(
        _DEFAULT.neighbourhoods, "search near the best solution between dives"
    ),
    "greedy": Setting(
        _DEFAULT.greedy,
        "fix this many variables greedily and solve the rest, which proves no bound on the whole",
    ),
}


def _solve(network: Network, request: Request, monitor: Monitor) -> Outcome:
    settings: dict[str, Any] = dict(request.settings)
    options = replace(_DEFAULT, **settings)
    flat = flatten(network, request.limits)
    report = run_native(
        flat,
        len(network.sizes),
        monitor,
        lambda control: dfbb.solve(flat, control, options, memory=request.memory),
    )
    statistics: dict[str, int | float | str] = {
        "nodes": report.nodes,
        "eliminations": report.eliminations,
    }
    if options.greedy and report.best is None:
        proved = report.finished and not flat.capped
        statistics["restricted_status"] = "infeasible" if proved else "unknown"
    elif options.greedy and report.best is not None:
        statistics["restricted_status"] = "optimal" if report.finished else "feasible"
        statistics["restricted_cost"] = plain(network.objective.value(report.best))
    return Outcome(statistics=statistics)


ENGINE = Engine(
    "dfbb",
    "branch and bound with soft consistency, eliminating variables of low degree at every node",
    _solve,
    settings=_SETTINGS,
)
