"""`andor`: AND/OR search on mini-buckets that agree with each other."""

from contextlib import closing, suppress

from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request, Setting
from costnet.backends.drivers.bridge import run_native
from costnet.base.errors import Refusal, Stopped
from costnet.compiler.network import Network
from costnet.compiler.network.flat import Flat
from costnet.compiler.passes.flatten import flatten
from costnet.native._base import Control
from costnet.native.andor import AndOr, Options
from costnet.native.orders import ORDER_NAMES

_LISTED_AT_ONCE = 256


def solve(network: Network, request: Request, monitor: Monitor) -> Outcome:
    flat, settings = flatten(network, request.limits), request.settings
    options = Options(
        request.count or request.all_optima,
        min(request.best or 0, 2**62),
        str(settings["order"]),
        int(settings["entries"]),
        int(settings["beam"]),
    )

    def work(control: Control) -> tuple[AndOr, int | None]:
        search = AndOr(flat, control, options, request.memory)
        with closing(search), suppress(Stopped):
            search.advance(request.threads)
        if search.found is None or not request.count:
            return search, None
        digits = search.found.count(control) if search.found.cost < flat.top else "0"
        return search, None if digits is None else int(digits, 16)

    search, count = run_native(flat, len(network.domains), monitor, work)
    whole = _list(search, flat, len(network.domains), request, monitor)
    return Outcome(count, whole, search.statistics)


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
    },
)
