"""Proves one optimum on independent engines, and checks a claimed cost or solution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from threading import Event
from typing import Any, ClassVar, Literal

from costnet.backends.compare.batch import jobs_for
from costnet.backends.compare.comparison import Row, best_row, contradictions
from costnet.backends.compare.rows import run_row
from costnet.backends.contract.job import Job
from costnet.backends.contract.result import Term, term_of
from costnet.backends.pipeline.audit import Audit
from costnet.base.errors import InputError, Refusal
from costnet.base.numerals import Number, exact, plain, read_exact
from costnet.compiler.evaluation.evaluate import total_cost
from costnet.compiler.evaluation.explain import explain
from costnet.compiler.formats import uai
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
    _network: Network | None = field(default=None, repr=False, compare=False)
    _assignment: Assignment | None = field(default=None, repr=False)

    @property
    def ok(self) -> bool:
        return self.verdict == "confirmed"

    @property
    def confirmed_by(self) -> tuple[str, ...]:
        agreeing = (row for row in self.rows if row.proved and _same(row.cost, self.cost))
        return tuple(row.engine for row in agreeing)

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
            "confirmed_by": list(self.confirmed_by),
            "problems": list(self.problems),
            "rows": [row.to_json() for row in self.rows],
            "given_cost": self.given_cost,
            "violated": [term.to_json() for term in self.violated],
            "costliest": [term.to_json() for term in self.costliest],
            "solution": self.solution,
            "format_version": self.format_version,
        }


def _same(left: Number | None, right: Number | None) -> bool:
    return left is right if left is None or right is None else exact(left) == exact(right)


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
) -> Validation:
    """A given solution is checked by itself, unless engines are named to prove it optimal too."""
    claim = None if expect is None else _Claim(expect, network)
    checked = None if given is None else _check_solution(network, given)
    if checked and engines is None:
        wrong = claim and not checked.problems and not claim.matches(checked.given_cost)
        problems = (
            (f"the solution costs {checked.cost}, not {expect}",) if wrong else checked.problems
        )
        return replace(checked, verdict="failed" if problems else "confirmed", problems=problems)
    cancel, runs = cancel or Event(), []
    for own in jobs_for(default_engines(network) if engines is None else engines, job):
        if not cancel.is_set():
            runs.append(run_row(network.name, network, own, cancel=cancel))
            on_row(runs[-1][0])
    rows = [row for row, _ in runs]
    if rows and all(row.status == "refused" for row in rows):
        raise Refusal(
            "every engine refused", notes=[f"{row.engine}: {row.message}" for row in rows]
        )
    found, facts = best_row(rows), list(rows)
    if checked and given is not None and checked.given_cost is not None:
        facts.append(
            Row(network.name, _GIVEN, "feasible", checked.cost, total=total_cost(network, given))
        )
    best = best_row(facts)
    problems = (
        *(checked.problems if checked else ()),
        *(text for _, text in contradictions(facts)),
    )
    if checked and checked.given_cost is not None and best and best.total != facts[-1].total:
        problems += (
            f"the given solution costs {checked.cost}, and {best.engine} found {best.cost}",
        )
    proved = any(row.proved or (best and row.total_bound == best.total) for row in rows)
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
        verdict="failed" if problems else "confirmed" if proved else "unproved",
        status="unknown" if any(contradictions(facts)) else status,
        cost=best.cost if best else None,
        rows=tuple(rows),
        problems=problems,
        interrupted=cancel.is_set(),
    )


def _check_solution(network: Network, given: Assignment) -> Validation:
    Audit(network).solution(given)
    why = explain(network, given, rules=None)
    cost = None if why.cost is None else plain(why.cost)
    violated = tuple(
        term_of(origin) for origin in dict.fromkeys(term.origin for term in why.violated)
    )
    problems = [f"the solution breaks {len(violated):,} rule{'s' * (len(violated) > 1)}"] * bool(
        violated
    )
    problems += ["the solution's total reaches the file's upper bound"] * why.over_ceiling
    costliest = tuple(term_of(term.origin, term.value) for term in why.costliest)
    status = "unknown" if problems else "feasible"
    return Validation(
        "failed",
        status,
        cost,
        (),
        tuple(problems),
        cost,
        violated,
        costliest,
        False,
        network,
        given,
    )


class _Claim:
    """A claimed cost. Where costs are finer than 0.00001, it is judged to its own digits."""

    def __init__(self, text: str, network: Network) -> None:
        self._text, self._sign, self._unit = text, network.objective.sign, network.objective.unit
        self._value = None if text == "infeasible" else read_exact(text)
        if self._value is None and text != "infeasible":
            raise InputError(f"the expected cost must be a number or `infeasible`, not `{text}`")
        digits = len(text.partition(".")[2]) if "e" not in text.lower() else 0
        unit, self._slack = self._unit, Fraction(0)
        if digits >= 3 and (unit < Fraction(1, 10**5) or (unit * 10**18).denominator > 1):
            rounding = unit * len(network.functions) if unit == uai.UNIT else 0
            self._slack = Fraction(1, 2 * 10**digits) + rounding

    def _excess(self, cost: Number) -> Fraction:
        """How much worse than the claim it is."""
        excess = self._sign * (exact(cost) - (self._value or 0))
        # A float, such as Python's 2 / 3, names the cost wherever it is nearest to no other.
        if isinstance(cost, float) and self._value == exact(float(cost)):
            return Fraction(0) if 2 * abs(excess) < self._unit else excess
        return excess

    def matches(self, cost: Number | None) -> bool:
        if cost is None or self._value is None:
            return cost is None and self._value is None
        return abs(self._excess(cost)) <= self._slack

    def refutations(self, rows: Sequence[Row], best: Row | None) -> tuple[str, ...]:
        expected = f"expected {self._text}, but"
        for row in rows:
            if row.proved and not self.matches(row.cost):
                truth = "that there is no solution" if row.cost is None else row.cost
                return (f"{expected} {row.engine} proved {truth}",)
            if (
                self._value is not None
                and row.bound is not None
                and self._excess(row.bound) > self._slack
            ):
                return (f"{expected} {row.engine} proved the bound {row.bound}",)
        if (
            best
            and best.cost is not None
            and (self._value is None or self._excess(best.cost) < -self._slack)
        ):
            return (f"{expected} {best.engine} has the cost {best.cost}",)
        return ()
