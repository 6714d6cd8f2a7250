"""`auto`: picks or races the other engines."""

import math
from collections.abc import Iterator
from dataclasses import replace

from costnet.backends.engine import Engine, Monitor, Outcome, Request, Setting
from costnet.backends.job import default_settings
from costnet.backends.portfolio import parts, rules
from costnet.backends.portfolio.probe import Probe, tables_if_modest
from costnet.backends.portfolio.race import Race
from costnet.backends.portfolio.watch import Watch
from costnet.backends.registry import find_engine
from costnet.compiler.network import Network
from costnet.grammar.errors import Refusal

_FIRST_TURN = 2.0  # seconds
_WORK_PER_SECOND = 7e8


def _solve(network: Network, request: Request, monitor: Monitor) -> Outcome:
    if request.plan is not None:
        if request.best or request.all_optima:
            notes = ["help: leave out `--plan`: `andor` lists solutions, and finds its own order"]
            raise Refusal("no engine both follows a plan and lists solutions", notes=notes)
        return _hand_over("hyb" if request.plan.branch else "be", network, request, monitor)
    if request.count or request.best or request.all_optima:
        return _hand_over("andor", network, request, monitor)
    watch = Watch(monitor, network.ceiling)
    if network.ceiling == 0:
        monitor.infeasible()
    flat = tables_if_modest(network, request)
    probe = None if flat is None else Probe(flat, len(network.domains), request, watch)
    if probe and probe.structure.splits and (found := parts.split(probe.andor.smaller.flat)):
        return parts.solve_parts(
            found, probe.andor.smaller, watch, lambda part, own: _solve(part, request, own)
        )
    andor = probe.run() if probe else None
    entrants = rules.rivals(probe.structure if probe else None)
    if not request.settings["external"]:
        entrants = [entrant for entrant in entrants if find_engine(entrant.engine).native]
        if probe is None:
            return _hand_over("dfbb", network, request, monitor)
    race = Race(
        entrants, network, replace(request, memory=request.memory // (2 if andor else 1)), watch
    )
    try:
        _take_turns(race, probe, andor, request.threads, watch)
    finally:
        race.close()
        if probe:
            probe.andor.close()
    if not watch.stopped() and (flat is None or flat.capped) and race.refusal and not race.doubts:
        raise race.refusal
    warnings = race.warnings + ([] if watch.proved() else list(dict.fromkeys(race.doubts)))
    warnings += ["no engine could go on within the limits"] * (not watch.stopped())
    prover = watch.standing.prover if watch.proved() else None
    statistics = probe.andor.statistics if probe and prover == "andor" else {}
    return Outcome(statistics=statistics, engine=prover, warnings=tuple(warnings))


def _hand_over(name: str, network: Network, request: Request, monitor: Monitor) -> Outcome:
    engine = find_engine(name)
    outcome = engine.solve(network, replace(request, settings=default_settings(engine)), monitor)
    return replace(outcome, engine=name)


def _take_turns(
    race: Race, probe: Probe | None, andor: rules.Entrant | None, threads: int, watch: Watch
) -> None:
    """`andor` has all the cores for its turn, and the others share them for theirs."""
    seconds = _FIRST_TURN
    while probe and andor and probe.usable and not watch.stopped():
        if andor.share < 1:
            race.run(seconds)
        probe.advance(threads, andor.share * seconds * _WORK_PER_SECOND * math.sqrt(threads))
        if andor.share >= 1:
            race.run(seconds)
        seconds *= 2
    race.run(math.inf)


def explain_choice(
    network: Network, request: Request, monitor: Monitor
) -> Iterator[tuple[str, str]]:
    """Runs the probe, and names the engines that `auto` would go on with, each with its reason."""
    watch = Watch(monitor, network.ceiling)
    flat = tables_if_modest(network, request)
    probe = None if flat is None else Probe(flat, len(network.domains), request, watch)
    andor = probe.run() if probe else None
    if probe:
        probe.andor.close()
    if watch.proved():
        yield watch.standing.prover or "andor", "it has a proof within the probe"
        return
    entrants = rules.rivals(probe.structure if probe else None)
    if andor is not None:
        entrants.insert(0 if andor.share >= 1 else len(entrants), andor)
    yield from ((entrant.engine, entrant.reason) for entrant in entrants)


ENGINE = Engine(
    "auto",
    "simplifies, probes, and then races the engines that suit the network",
    _solve,
    frozenset({"count", "best", "all_optima", "plan"}),
    {"external": Setting(True, "let `cpsat` and `maxsat` join the race")},
)
