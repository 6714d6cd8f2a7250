"""Proves one optimum on independent engines, and checks a claimed cost or solution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from threading import Event
from typing import Any, ClassVar, Literal

from costnet.backends.compare.batch import jobs_for
from costnet.backends.compare.certifying import CHECKER, certified_row
from costnet.backends.compare.claims import Claim
from costnet.backends.compare.comparison import Row, best_row, contradictions
from costnet.backends.compare.rows import run_row
from costnet.backends.contract.job import Job
from costnet.backends.contract.result import LevelCosts, Term, costliest_terms, show_costs, term_of
from costnet.backends.pipeline.audit import Audit
from costnet.base.errors import Refusal
from costnet.base.numerals import Number, exact, plain
from costnet.compiler.evaluation.levels import Ranking, explain_levels
from costnet.compiler.formats.solutions import in_original, solution_json
from costnet.compiler.network import Assignment, Network

EXTERNAL_ENGINES = ("cpsat", "maxsat", "mip")
_LARGE_DOMAIN = 12
_GIVEN = "the given solution"


@dataclass(frozen=True)
class Validation:
    """`verdict` is "failed" if anything is certainly wrong, and "unproved" if time ran out."""

    format_version: ClassVar[int] = 1

    verdict: Literal["confirmed", "unproved", "failed"]
    status: str  # as for a result
    cost: Number | None
    rows: tuple[Row, ...] = ()
    problems: tuple[str, ...] = ()
    given_cost: Number | None = None  # of the solution that was checked, unless it is forbidden
    violated: tuple[Term, ...] = ()
    costliest: tuple[Term, ...] = field(default=(), repr=False)
    interrupted: bool = False
    costs: LevelCosts | None = None
    given_costs: LevelCosts | None = None
    _network: Network | None = field(default=None, repr=False, compare=False)
    _assignment: Assignment | None = field(default=None, repr=False)

    @property
    def ok(self) -> bool:
        return self.verdict == "confirmed"

    @property
    def confirmed_by(self) -> tuple[str, ...]:
        own = _exactly(self.costs or (() if self.cost is None else (self.cost,)))
        return tuple(row.engine for row in self.rows if row.proved and _exactly(row.costs) == own)

    @property
    def solution(self) -> dict[str, Any] | None:
        """The one that was checked, or else the best found. An export's is in its model's terms."""
        if self._network is None or self._assignment is None:
            return None
        return solution_json(*in_original(self._network, self._assignment))

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "status": self.status,
            "cost": self.cost,
            "costs": self.costs and list(self.costs),
            "confirmed_by": list(self.confirmed_by),
            "problems": list(self.problems),
            "rows": [row.to_json() for row in self.rows],
            "given_cost": self.given_cost,
            "given_costs": self.given_costs and list(self.given_costs),
            "violated": [term.to_json() for term in self.violated],
            "costliest": [term.to_json() for term in self.costliest],
            "solution": self.solution,
            "format_version": self.format_version,
        }


def _exactly(costs: LevelCosts | None) -> list[Fraction]:
    return list(map(exact, costs or ()))


def default_engines(network: Network) -> tuple[str, ...]:
    """`dfbb` is the stronger native engine on large domains, and `andor` elsewhere."""
    dense = sum(network.sizes) > _LARGE_DOMAIN * len(network.sizes)
    return ("dfbb" if dense else "andor", *EXTERNAL_ENGINES)


def validate(
    network: Network,
    engines: Sequence[str] | None,
    job: Job,
    expect: str | None = None,
    given: Assignment | None = None,
    cancel: Event | None = None,
    on_row: Callable[[Row], None] = lambda row: None,
    certify: bool = False,
) -> Validation:
    """A given solution is checked by itself, unless it is also to be proved optimal."""
    claim = None if expect is None else Claim(expect, network)
    checked = None if given is None else _check_solution(network, given)
    if checked and engines is None and not certify:
        problems = checked.problems
        if claim and checked.costs and not claim.matches(checked.costs):
            problems = (f"the solution costs {show_costs(checked.costs)}, not {claim.text}",)
        return replace(checked, verdict="failed" if problems else "confirmed", problems=problems)
    cancel, runs = cancel or Event(), []
    for own in jobs_for(default_engines(network) if engines is None else engines, job):
        if not cancel.is_set():
            runs.append(run_row(network.name, network, own, cancel=cancel))
            on_row(runs[-1][0])
    if certify and not cancel.is_set():
        runs.append(certified_row(network, job, cancel))
        on_row(runs[-1][0])
    rows = [row for row, _ in runs]
    if rows and all(row.status == "refused" for row in rows):
        raise Refusal(
            "every engine refused", notes=[f"{row.engine}: {row.message}" for row in rows]
        )
    found, facts = best_row(rows), list(rows)
    if checked and given is not None and checked.costs:
        total, costs = Ranking(network).total(given), checked.costs
        facts.append(Row(network.name, _GIVEN, "feasible", costs[0], total=total, costs=costs))
    best = best_row(facts)
    problems = (
        *(checked.problems if checked else ()),
        *(text for _, text in contradictions(facts)),
    )
    if checked and checked.costs and best and best.total != facts[-1].total:
        theirs, better = show_costs(checked.costs), show_costs(best.costs or ())
        problems += (f"the given solution costs {theirs}, and {best.engine} found {better}",)
    proved = any(row.proved or (best and row.total_bound == best.total) for row in rows)
    is_confirmed = proved and (not certify or (rows[-1].engine == CHECKER and rows[-1].proved))
    if claim:
        problems += claim.refutations(rows, best)
    status = ("optimal" if best else "infeasible") if proved else "feasible" if best else "unknown"
    result = next((result for row, result in runs if row is found), None)
    return replace(
        checked
        or Validation(
            "failed",
            status,
            None,
            _network=network,
            _assignment=result._assignment if result else None,
        ),
        verdict="failed" if problems else "confirmed" if is_confirmed else "unproved",
        status="unknown" if any(contradictions(facts)) else status,
        cost=best.cost if best else None,
        costs=best.costs if best else None,
        rows=tuple(rows),
        problems=problems,
        interrupted=cancel.is_set(),
    )


def _check_solution(network: Network, given: Assignment) -> Validation:
    Audit(network).solution(given)
    why, *later = explain_levels(network, given, rules=None)
    costs = tuple(plain(own.cost) for own in (why, *later) if own.cost is not None) or None
    cost = costs[0] if costs else None
    violated = tuple(
        term_of(origin) for origin in dict.fromkeys(term.origin for term in why.violated)
    )
    problems = [f"the solution breaks {len(violated):,} rule{'s' * (len(violated) > 1)}"] * bool(
        violated
    )
    problems += ["the solution's total reaches the file's upper bound"] * why.over_ceiling
    return Validation(
        "failed",
        "unknown" if problems else "feasible",
        cost,
        problems=tuple(problems),
        given_cost=cost,
        violated=violated,
        costliest=costliest_terms(why),
        costs=costs,
        given_costs=costs,
        _network=network,
        _assignment=given,
    )
