"""One solve on a cluster: by the open nodes of a search where one leads, and else by a cutset."""

from contextlib import closing, suppress

from costnet.backends.cluster.connection import Cluster, connect
from costnet.backends.cluster.cutset import Subproblems, cutset
from costnet.backends.cluster.nodes import Dealer
from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request
from costnet.backends.drivers.bridge import run_native
from costnet.backends.engines import dfbb
from costnet.backends.portfolio.probe import tables_if_modest
from costnet.base.errors import Refusal
from costnet.compiler.network import Network
from costnet.native._base import Control
from costnet.native.clusters import Clusters
from costnet.native.crew import Crew, Statistics
from costnet.native.lineup import Lineup
from costnet.native.searches import Search

_PARTS_PER_SLOT = 8
_MOST_PARTS = 1 << 16
_FIRST_WORK = 4e8
_MOST_FIRST_WORK = 1e10


def solve_on_cluster(
    address: str,
    parts: int | None,
    engine: Engine,
    network: Network,
    request: Request,
    monitor: Monitor,
) -> Outcome:
    if request.best or request.all_optima or engine.name == "mbe":
        notes = ["a cluster proves an optimum, and with `--count` counts the optima"]
        what = "`mbe`" if engine.name == "mbe" else "listing solutions"
        raise Refusal(f"{what} cannot be spread over a cluster", notes=notes)
    with connect(address, request.threads) as cluster:
        may_deal = parts is None and not (request.count or request.plan)
        outcome = _begin(cluster, may_deal, engine, network, request, monitor)
        if outcome is not None:
            return outcome
        wanted = min(parts or _PARTS_PER_SLOT * cluster.slots(), _MOST_PARTS)
        variables = cutset(network, request, wanted)
        return Subproblems(cluster, variables, engine, network, request, monitor).run()


def _begin(
    cluster: Cluster,
    may_deal: bool,
    engine: Engine,
    network: Network,
    request: Request,
    monitor: Monitor,
) -> Outcome | None:
    """A short try here finds an incumbent. If a search leads it, the cluster goes on with that.

    Otherwise it returns nothing, and the cutset is still to be searched.
    """
    is_dfbb = may_deal and engine.name == "dfbb" and not request.settings["greedy"]
    may_deal = is_dfbb or (may_deal and engine.name == "auto")
    run = dfbb.Run(network, request) if is_dfbb else None
    if (flat := run.flat if run else tables_if_modest(network, request)) is None:
        return None

    def work(control: Control) -> Outcome | None:
        with closing(run.crew(control) if run else Crew(flat, control)) as crew:
            if run is None:
                Lineup(flat, crew, request.threads, request.memory).everything()
            crew.run(request.threads, _FIRST_WORK)
            while may_deal and not crew.is_over and _is_unsettled(crew, is_dfbb):
                crew.run(request.threads, _FIRST_WORK)
            leader, search = crew.leader, crew.leader.inner
            if may_deal and control.bound >= control.upper:
                statistics: Statistics = {"subproblems": 0, "subproblem_seconds": ""}
                return Outcome(statistics=leader.statistics | statistics, engine=leader.engine)
            if not (may_deal and isinstance(search, Search) and search.tree):
                return None
            dealer = Dealer(cluster, leader, search, request.memory)
            return Outcome(statistics=dealer.run(), engine="dfbb")

    if is_dfbb:
        return run_native(flat, len(network.domains), monitor, work)
    with suppress(Refusal):
        return run_native(flat, len(network.domains), monitor, work)
    return None


def _is_unsettled(crew: Crew, wants_search: bool) -> bool:
    """Whether the leader is still at its root, which is best done once, and here."""
    leader = crew.leader.inner
    if crew.spent > _MOST_FIRST_WORK:
        return False
    if isinstance(leader, Search) and leader.tree is not None:
        return not leader.tree.is_settled
    return wants_search or isinstance(leader, Clusters)
