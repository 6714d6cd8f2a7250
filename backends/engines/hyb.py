"""`hyb`: search on some variables, and elimination of the rest under each branch (paper, §4)."""

from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request, Setting
from costnet.backends.drivers.bridge import run_native
from costnet.compiler.network import Network, Symmetry
from costnet.compiler.passes.flatten import flatten
from costnet.compiler.passes.symmetric import symmetric
from costnet.native import andor, hyb
from costnet.native._base import Control

_DEFAULT = hyb.Options()
_SYMMETRIC_WORK = 3e10


def _solve(network: Network, request: Request, monitor: Monitor) -> Outcome:
    settings, plan = request.settings, request.plan
    symmetry = network.symmetries[plan.symmetry] if plan and plan.symmetry else None
    if symmetry and settings["upper_bound"]:
        _first_upper_bound(network, symmetry, request, monitor)
    flat = flatten(network, request.limits)
    image: tuple[int, ...] = ()
    if symmetry and settings["mirror"]:
        # Helper variables have no image: -1 ends the comparison of a branch with its mirror.
        image = (*symmetry.image, *[-1] * (len(flat.sizes) - len(symmetry.image)))
    options = hyb.Options(
        bool(settings["lookahead"]),
        int(settings["entries"]),
        int(settings["sweeps"]),
        image,
        request.count,
    )
    result = run_native(
        flat,
        len(network.domains),
        monitor,
        lambda control: hyb.solve(flat, control, plan, options, request.threads, request.memory),
    )
    return Outcome(result.optima, statistics=result.statistics)


def _first_upper_bound(
    network: Network, symmetry: Symmetry, request: Request, monitor: Monitor
) -> None:
    """The best symmetric solution. Its bounds are about another problem, and are not passed on."""
    restricted, restore = symmetric(network, symmetry)
    flat = flatten(restricted, request.limits)

    def work(control: Control) -> None:
        andor.try_for(_SYMMETRIC_WORK, flat, control, request.threads, request.memory)

    run_native(flat, len(network.domains), monitor, work, restricted=restore)


ENGINE = Engine(
    "hyb",
    "search on a cutset, with elimination of the rest under each branch",
    _solve,
    frozenset({"count", "plan"}),
    {
        "lookahead": Setting(True, "bound each branch by static mini-buckets (§4.1)"),
        "upper_bound": Setting(True, "start from the optimum under the plan's symmetry (§4.2)"),
        "mirror": Setting(True, "prune the branches that the plan's symmetry mirrors (§4.3)"),
        "entries": Setting(_DEFAULT.entries, "the most entries in a mini-bucket", least=1),
        "sweeps": Setting(
            _DEFAULT.sweeps, "sweeps that make the mini-buckets agree; the paper has 0"
        ),
    },
)
