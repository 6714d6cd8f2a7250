"""`andor`: AND/OR search on mini-buckets that agree with each other."""

from contextlib import closing

from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request, Setting
from costnet.backends.drivers.bridge import run_native
from costnet.backends.engines.helpers import HELPERS
from costnet.base.errors import Refusal
from costnet.compiler.network import Network
from costnet.compiler.network.flat import Flat
from costnet.compiler.passes.flatten import flatten
from costnet.native._base import Control
from costnet.native.andor import AndOr, Options
from costnet.native.crew import Crew, Statistics
from costnet.native.lineup import CHOICES, Lineup, without_auto
from costnet.native.orders import ORDER_NAMES
from costnet.native.proofs import Derivation

_LISTED_AT_ONCE = 256


def _settings_of(request: Request) -> tuple[Options, dict[str, str]]:
    settings = request.settings
    options = Options(
        request.count or request.all_optima,
        min(request.best or 0, 2**62),
        str(settings["order"]),
        int(settings["entries"]),
        int(settings["beam"]),
        str(settings["smoothing"]),
    )
    choices = {name: str(settings[name]) for name in (*HELPERS, "symmetries")}
    if (options.order, options.entries, options.beam) != ("auto", 0, 0):
        choices = without_auto(choices)
    if options.ties or options.best:  # a tightened network would leave out ties and runners-up
        choices["clusters"] = "off"
    return options, choices


def solve(network: Network, request: Request, monitor: Monitor) -> Outcome:
    flat, (options, choices) = flatten(network, request.limits), _settings_of(request)

    def work(control: Control) -> tuple[AndOr, Statistics, int | None]:
        with closing(Crew(flat, control)) as crew:
            lineup = Lineup(flat, crew, request.threads, request.memory, seed=request.seed)
            search = lineup.for_andor(options, choices)
            crew.run(request.threads)
            statistics = search.statistics | crew.leader.statistics
        if search.found is None or not request.count:
            return search, statistics, None
        digits = search.found.count(control) if search.found.cost < flat.top else "0"
        return search, statistics, None if digits is None else int(digits, 16)

    search, statistics, count = run_native(flat, len(network.domains), monitor, work)
    whole = _list(search, flat, len(network.domains), request, monitor)
    return Outcome(count, whole, statistics)


def certify(derivation: Derivation, request: Request, control: Control) -> Outcome:
    from costnet.native import recorded_lineup

    sizes, settings = (request.threads, request.memory), _settings_of(request)
    leader = recorded_lineup.certify(
        derivation, control, *sizes, lambda it: it.for_andor(*settings)
    )
    return Outcome(statistics=leader.statistics)


def _list(search: AndOr, flat: Flat, variables: int, request: Request, monitor: Monitor) -> bool:
    found = search.found
    if found is None or found.cost >= flat.top:
        return found is not None
    if request.best:
        best = found.best(min(request.best, 2**62), Control(flat.top))
        if flat.capped and len(best) < request.best:
            raise Refusal("some of these solutions may cost 2^62 units or more")
        for cost, values in best:
            monitor.listed(cost, search.restore(values)[:variables])
    while request.all_optima and (optima := found.next_optima(_LISTED_AT_ONCE)):
        for values in optima:
            if monitor.stopped():
                return False
            monitor.listed(found.cost, search.restore(values)[:variables])
    return True


ENGINE = Engine(
    "andor",
    "AND/OR search on mini-buckets that agree: for networks of moderate width",
    solve,
    frozenset({"count", "best", "all_optima"}),
    {
        "order": Setting("auto", "the order of elimination", ORDER_NAMES),
        "entries": Setting(0, "the most entries in a mini-bucket; 0 grows them as needed"),
        "beam": Setting(0, "the most contexts in a layer; 0 widens it as needed"),
        "smoothing": Setting("auto", "smooth the sweeps, so that they do not stall", CHOICES),
        "symmetries": Setting("auto", "find symmetries, and solutions that have them", CHOICES),
        **HELPERS,
    },
    certify=certify,
)
