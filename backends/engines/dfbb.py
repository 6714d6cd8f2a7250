"""`dfbb`: branch and bound, by the bounds that suit the network (for `arcs`, see the paper, §6)."""

from contextlib import closing, suppress
from dataclasses import fields
from typing import Any

from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request, Setting
from costnet.backends.drivers.bridge import run_native
from costnet.backends.engines.helpers import HELPERS
from costnet.base.errors import Refusal
from costnet.base.numerals import plain
from costnet.compiler.network import Network
from costnet.compiler.network.flat import Flat
from costnet.compiler.passes.flatten import flatten
from costnet.compiler.passes.rows import flatten_with_rows
from costnet.native import searches
from costnet.native._base import Control
from costnet.native.crew import Crew, Statistics
from costnet.native.lineup import CHOICES, Lineup, without_auto
from costnet.native.proofs import Derivation
from costnet.native.searches import Method, Options, Search

_DEFAULT = Options()
_WORK_BETWEEN_NEWS = 1e8
_MOST_ENTRIES_BESIDE_ROWS = 10_000_000  # more take longer to fill than they are likely to be worth
_SETTINGS = {
    "bound": Setting(
        "auto",
        "at each node: soft arc consistency, a cover by cliques, assignments, or linear rows",
        ("auto", *searches.BOUNDS),
    ),
    **HELPERS,
    "ceilings": Setting("auto", "raise the bound by searches below a rising ceiling", CHOICES),
    "learning": Setting("auto", "learn clauses while only hard constraints matter", CHOICES),
    "consistency": Setting(
        _DEFAULT.consistency, "the bound on arcs: NC*, DAC*, FDAC* or EDAC*", searches.CONSISTENCIES
    ),
    "order": Setting(
        _DEFAULT.order,
        "the next variable: by domain size over degree weighted by conflicts, "
        "over plain degree, or as declared",
        searches.ORDERS,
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


def _settings_of(request: Request) -> tuple[Options, dict[str, str]]:
    settings: dict[str, Any] = dict(request.settings)
    options = Options(**{field.name: settings.pop(field.name) for field in fields(Options)})
    if (bound := settings.pop("bound")) != "auto" or options != _DEFAULT:
        settings, bound = without_auto(settings), "arcs" if bound == "auto" else bound
    if options.greedy and (bound != "arcs" or "on" in settings.values()):
        raise Refusal("`greedy` goes with no other bound than `arcs`, and with no helper")
    return options, settings | {"bound": bound}


def _forms_of(
    network: Network, request: Request, settings: dict[str, str]
) -> tuple[Flat, Flat | None]:
    """The network as tables, and with whole rows if it has any. The first may have them instead."""
    limits = request.limits
    rows = flatten_with_rows(network, limits) if settings["bound"] in ("auto", "rows") else None
    if rows is None:
        return flatten(network, limits), None
    if settings["bound"] == "auto":
        with suppress(Refusal):
            return flatten(network, limits.at_most("table", _MOST_ENTRIES_BESIDE_ROWS)), rows
    return rows, None


class Run:
    """A network in the forms that these settings need."""

    def __init__(self, network: Network, request: Request) -> None:
        self.options, self._choices = _settings_of(request)
        self.flat, self._with_rows = _forms_of(network, request, self._choices)
        self._request, self._variables = request, len(network.sizes)

    def crew(self, control: Control) -> Crew:
        crew, request = Crew(self.flat, control), self._request
        sizes = request.threads, request.memory
        lineup = Lineup(
            self.flat, crew, *sizes, self._with_rows, self._variables, seed=request.seed
        )
        lineup.for_dfbb(self.options, self._choices)
        return crew


def _solve(network: Network, request: Request, monitor: Monitor) -> Outcome:
    run = Run(network, request)

    def work(control: Control) -> Statistics:
        if run.options.greedy:
            return _restricted(network, run.flat, control, run.options, request)
        with closing(run.crew(control)) as crew:
            crew.run(request.threads)
            return {"nodes": 0, "eliminations": 0} | crew.leader.statistics

    return Outcome(statistics=run_native(run.flat, len(network.sizes), monitor, work))


def _certify(derivation: Derivation, request: Request, control: Control) -> Outcome:
    from costnet.native import recorded_lineup

    sizes, settings = (request.threads, request.memory), _settings_of(request)
    if settings[0].greedy:
        raise Refusal("`greedy` proves nothing about the whole, so it cannot give a certificate")
    leader = recorded_lineup.certify(derivation, control, *sizes, lambda it: it.for_dfbb(*settings))
    return Outcome(statistics=leader.statistics)


def _restricted(
    network: Network, flat: Flat, control: Control, options: Options, request: Request
) -> Statistics:
    """Its solutions are real, but its bounds are about another problem, and are kept apart."""
    own = Control(flat.top, control)
    with closing(Crew(flat, own)) as crew:
        method = Method("arcs", options)
        crew.add(search := Search(flat, crew.control, method, request.threads, request.memory))
        while not crew.is_over:
            crew.run(request.threads, _WORK_BETWEEN_NEWS)
            if (found := own.take_solution()) is not None:
                control.offer(*found)
        statistics, finished = search.statistics, own.bound >= own.upper
    if own.upper == flat.top:
        status = "infeasible" if finished and not flat.capped else "unknown"
        return statistics | {"restricted_status": status}
    return statistics | {
        "restricted_status": "optimal" if finished else "feasible",
        "restricted_cost": plain(network.objective.value(own.upper)),
    }


ENGINE = Engine(
    "dfbb",
    "branch and bound, by soft arc consistency, cliques, assignments or linear rows",
    _solve,
    settings=_SETTINGS,
    certify=_certify,
)
