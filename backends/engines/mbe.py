"""`mbe`: the mini-bucket bound (paper, §2.3.5)."""

from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request, Setting
from costnet.backends.drivers.bridge import run_native
from costnet.compiler.network import Network
from costnet.compiler.passes.flatten import flatten
from costnet.native._base import Control
from costnet.native.minibuckets import mini_bucket_bound
from costnet.native.orders import ORDER_NAMES, named_order


def _solve(network: Network, request: Request, monitor: Monitor) -> Outcome:
    flat, settings = flatten(network, request.limits), request.settings
    size, sweeps = int(settings["size"]), int(settings["sweeps"])

    def work(control: Control) -> Outcome:
        order = named_order(flat, str(settings["order"]), control)
        memory = min(request.memory, int(settings["megabytes"]) << 20)
        graph = mini_bucket_bound(
            flat, control, order.variables, size, sweeps, request.threads, memory
        )
        return Outcome(
            statistics={
                "order": order.name,
                "width": order.width,
                "entries": graph.largest,
                "split_buckets": graph.split_buckets,
            }
        )

    return run_native(flat, len(network.domains), monitor, work)


ENGINE = Engine(
    "mbe",
    "the mini-bucket lower bound, with no solution",
    _solve,
    settings={
        "size": Setting(12, "the most variables in a mini-bucket", least=1),
        "megabytes": Setting(512, "tables shrink until they all fit in this", least=1),
        "sweeps": Setting(0, "sweeps that make the mini-buckets agree, as in `andor`"),
        "order": Setting("auto", "the order of elimination", ORDER_NAMES),
    },
)
