"""`cpsat`: OR-Tools CP-SAT."""

from collections.abc import Callable
from typing import Any

from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request, Setting
from costnet.backends.drivers.cpsat import LINEARIZATION, CpSat
from costnet.backends.drivers.interrupts import interrupting
from costnet.backends.drivers.relay import relaying
from costnet.backends.drivers.rounds import Ending, Values, minimise
from costnet.backends.processes.machine import cores
from costnet.base.errors import Refusal
from costnet.compiler.encoding import encode, ranges
from costnet.compiler.encoding.program import Program
from costnet.compiler.network import Network
from costnet.compiler.passes.leaders import break_symmetries
from costnet.compiler.passes.survey import survey

_FULL_PORTFOLIO = 8  # with fewer workers, CP-SAT leaves out searches that it needs here
_MANY_WEIGHTS = 32  # then the LP gives the bound, and a core is better spent on good solutions


def _solve(network: Network, request: Request, monitor: Monitor) -> Outcome:
    if request.settings["break_symmetries"]:
        if not network.symmetries:
            raise Refusal("`break_symmetries` needs a model that declares a symmetry")
        network = break_symmetries(network)
    statistics = {"nodes": 0, "conflicts": 0}

    def run(
        program: Program, on_solution: Callable[[Values], None], on_bound: Callable[[int], None]
    ) -> Ending:
        solver = CpSat(program)
        _configure(solver.parameters, request, network, program)
        if (guide := monitor.guide()) is not None:
            solver.hint(variables.hint(guide))
        # CP-SAT's own time limit ends early, by the longest gap between two looks at its clock.
        with interrupting(monitor, solver.stop), relaying(on_solution, solver.stop) as relay:
            ending = solver.solve(relay, on_bound)
        statistics["nodes"] += solver.branches
        statistics["conflicts"] += solver.conflicts
        return ending

    variables = encode(network, "cpsat", request.limits)
    warnings = minimise(network, variables, monitor, ranges.CPSAT, run)
    return Outcome(statistics=statistics, warnings=warnings)


def _configure(parameters: Any, request: Request, network: Network, program: Program) -> None:
    search, relaxation = request.settings["search"], LINEARIZATION.get(str(request.settings["lp"]))
    parameters.num_workers = threads = request.threads
    parameters.random_seed ^= request.seed
    if search == "local":
        parameters.num_workers, parameters.use_lns_only = 1, True
        parameters.interleave_search = True
        parameters.linearization_level = 1 if relaxation is None else relaxation
    elif search != "mixed" or relaxation is not None:
        parameters.num_workers, parameters.optimize_with_core = 1, search == "core"
        parameters.linearization_level = int(search != "core") if relaxation is None else relaxation
    elif threads < _FULL_PORTFOLIO and survey(network).has_structure:
        is_priced = len(set(program.objective.values())) > _MANY_WEIGHTS
        _mix(parameters, ["max_lp", "no_lp", "core", "quick_restart"], spare=int(is_priced))
    elif threads >= min(cores(), _FULL_PORTFOLIO):
        # More workers than cores only take turns, so they are allowed when all cores are.
        parameters.num_workers = max(threads, _FULL_PORTFOLIO)
    else:
        _mix(parameters, ["core", "default_lp", "max_lp", "quick_restart"])


def _mix(parameters: Any, searches: list[str], spare: int = 0) -> None:
    """The first two take turns on one core. Cores beyond the searches look for solutions."""
    count = 2 if parameters.num_workers == 1 else min(parameters.num_workers - spare, len(searches))
    parameters.subsolvers.extend(searches[:count])
    if parameters.num_workers == 1:
        parameters.interleave_search = True
    else:
        parameters.num_full_subsolvers = count


ENGINE = Engine(
    "cpsat",
    "OR-Tools CP-SAT, which takes global constraints whole",
    _solve,
    settings={
        "lp": Setting(
            "auto",
            "one search with the LP relaxation on or off, or the usual mix",
            ("auto", "on", "off"),
        ),
        "search": Setting(
            "mixed",
            "one search, by branching, by cores or near the best solution; or several at once",
            ("mixed", "branch", "core", "local"),
        ),
        "break_symmetries": Setting(False, "keep only the first of a solution and its images"),
    },
    native=False,
)
