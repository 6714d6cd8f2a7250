"""The `be` engine: bucket elimination."""

from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request, Setting
from costnet.backends.drivers.bridge import run_native
from costnet.compiler.network import Network
from costnet.compiler.passes.flatten import flatten
from costnet.native import be
from costnet.native._base import Control
from costnet.native.orders import ORDER_NAMES
from costnet.native.proofs import Derivation


def solve(network: Network, request: Request, monitor: Monitor) -> Outcome:
    flat = flatten(network, request.limits)
    result = run_native(
        flat,
        len(network.domains),
        monitor,
        lambda control: be.solve(
            flat,
            control,
            str(request.settings["order"]),
            request.plan,
            request.count,
            request.threads,
            request.memory,
        ),
    )
    return Outcome(count=result.optima, statistics=result.statistics)


def certify(derivation: Derivation, request: Request, control: Control) -> Outcome:
    order, sizes = str(request.settings["order"]), (request.threads, request.memory)
    return Outcome(
        statistics=be.certify(derivation, control, order, request.plan, *sizes).statistics
    )


ENGINE = Engine(
    name="be",
    summary="bucket elimination: exact, in time and memory exponential in the induced width",
    solve=solve,
    features=frozenset({"count", "plan"}),
    settings={
        "order": Setting(
            "auto", "the order of elimination, for the variables that no plan orders", ORDER_NAMES
        ),
    },
    certify=certify,
)
