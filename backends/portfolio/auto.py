"""`auto`: carries out the decision about a network."""

from dataclasses import replace

from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request, Setting
from costnet.backends.contract.ledger import Ledger
from costnet.backends.contract.settings import default_settings
from costnet.backends.engines.registry import engine_named
from costnet.backends.portfolio import thresholds
from costnet.backends.portfolio.decision import (
    Contest,
    HandOver,
    Proved,
    Reasons,
    Split,
    decide,
    proof,
)
from costnet.backends.portfolio.parts import owners_of, solve_parts
from costnet.backends.portfolio.race import Race
from costnet.backends.portfolio.watch import Watch
from costnet.base.errors import Refusal
from costnet.compiler.network import Network
from costnet.native._base import Control
from costnet.native.proofs import Derivation


def _solve(network: Network, request: Request, monitor: Monitor) -> Outcome:
    watch = Watch(monitor, network.ceiling)
    with decide(network, request, watch) as decision:
        match decision:
            case HandOver(name):
                engine = engine_named(name)
                request = replace(request, settings=default_settings(engine))
                return replace(engine.solve(network, request, monitor), engine=name)
            case Proved(outcome):
                return outcome
            case Split(parts, smaller):
                return solve_parts(parts, smaller, watch, lambda p, own: _solve(p, request, own))
            case Contest():
                return _hold(decision, network, request, watch)


def _certify(derivation: Derivation, request: Request, control: Control) -> Outcome:
    """A crew of all that writes steps, for each independent part; or `be` for a plan."""
    from costnet.native import recorded_lineup, recorded_parts

    if request.plan is not None:
        from costnet.backends.engines import be

        if request.plan.branch:
            notes = ["help: leave out `--plan`, or give it to `--engine be`"]
            raise Refusal(
                "`hyb` would follow this plan, and it cannot give a certificate", notes=notes
            )
        request = replace(request, settings=default_settings(be.ENGINE))
        return replace(be.certify(derivation, request, control), engine="be")
    sizes = request.threads, int(request.memory * thresholds.CREW_MEMORY)
    (flat, restore), smaller = derivation.simplified(control)
    if owners := owners_of(flat):
        leader = recorded_parts.certify(smaller, restore, owners, control, *sizes)
        return Outcome(statistics={"parts": len(set(owners))}, engine=leader.engine)
    leader = recorded_lineup.certify(derivation, control, *sizes, lambda it: it.everything())
    return Outcome(statistics=leader.statistics, engine=leader.engine)


def reasons(network: Network, request: Request) -> Reasons:
    """Of the decision that a solve with the default settings would carry out."""
    watch = Watch(Ledger(network), network.ceiling)
    with decide(network, replace(request, settings=default_settings(ENGINE)), watch) as decision:
        return decision.reasons()


def _hold(contest: Contest, network: Network, request: Request, watch: Watch) -> Outcome:
    probe = contest.probe
    memory = request.memory * (1 - thresholds.CREW_MEMORY if probe else 1)
    race = Race(contest.rivals, network, replace(request, memory=int(memory)), watch, probe)
    try:
        race.run()
    finally:
        race.close()
    is_beyond_tables = probe is None or probe.structure.capped
    if not watch.stopped() and is_beyond_tables and race.refusal and not race.doubts:
        raise race.refusal
    warnings = race.warnings + ([] if watch.proved() else list(dict.fromkeys(race.doubts)))
    warnings += ["no engine could go on within the limits"] * (not watch.stopped())
    return replace(proof(watch, probe) if watch.proved() else Outcome(), warnings=tuple(warnings))


ENGINE = Engine(
    "auto",
    "simplifies, probes, and then races the engines that suit the network",
    _solve,
    frozenset({"count", "best", "all_optima", "plan"}),
    {"external": Setting(True, "let `cpsat` and `maxsat` join the race")},
    certify=_certify,
)
