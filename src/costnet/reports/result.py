"""A result as a person reads it."""

from collections.abc import Iterable, Iterator

from costnet.backends.contract.result import (
    LevelCosts,
    Result,
    Solution,
    Standing,
    Term,
    costliest_terms,
    show_costs,
)
from costnet.base.numerals import Number, exact
from costnet.compiler.formats.solutions import in_original
from costnet.compiler.network import Assignment, Network
from costnet.reports.solution import solution_lines
from costnet.reports.text import columns, duration, number, printable, section

_TERMS_SHOWN = 5


def gap(cost: Number | None, bound: Number | None) -> str:
    if cost is None or bound is None:
        return "-"
    upper, lower = exact(cost), exact(bound)
    return f"{float(abs(upper - lower) / (max(abs(upper), abs(lower)) or 1)):.2%}"


def numbers(costs: LevelCosts | None) -> str:
    return "-" if costs is None else show_costs(map(number, costs))


def open_bounds(standing: Standing) -> LevelCosts | None:
    """Up to the first level that is not proved: a bound says nothing of those after it."""
    costs, bounds = standing
    if costs is None or bounds is None:
        return bounds and bounds[:1]
    pairs = enumerate(zip(costs, bounds, strict=True), 1)
    unproved = (count for count, (cost, bound) in pairs if exact(cost) != exact(bound))
    return bounds[: next(unproved, None)]


def standing_rows(standing: Standing) -> list[tuple[str, str]]:
    costs, bounds = standing.costs, open_bounds(standing)
    apart = "-"
    if costs and bounds:
        apart = gap(costs[len(bounds) - 1], bounds[-1])
        apart += f" at level {len(bounds)}" * (len(costs) > 1)
    return [("cost", numbers(costs)), ("bound", numbers(bounds)), ("gap", apart)]


def summary(result: Result) -> list[tuple[str, str]]:
    status: str = result.status
    if result.symmetric is not None:
        status += (
            f" for the problem restricted by the symmetry `{result.symmetric}`, not for the whole"
        )
    rows = [("status", status + " (interrupted)" * (result.interrupted and not result.complete))]
    cost, bound, apart = standing_rows(Standing(result.costs, result._bounds))
    if result.cost is not None:
        rows.append(cost)
    if result.status in ("feasible", "unknown"):
        rows.append(bound)
    if result.status == "feasible":
        rows.append(apart)
    if result.count is not None:
        rows.append(("optima", number(result.count)))
    elif result.status == "optimal" and not result.complete:
        rows.append(("optima", "not all counted or listed before the stop"))
    rows.append(("engine", result.engine))
    shown = ("nodes", "restricted_status", "restricted_cost")
    rows += [
        (name.replace("_", " "), str(v)) for name, v in result.statistics.items() if name in shown
    ]
    return [*rows, ("time", duration(result.seconds))]


def result_lines(result: Result) -> Iterator[str]:
    yield from columns(summary(result))
    if result.conflict == ():
        yield from ("", "The rules can all hold, but no total is within the file's bound.")
    yield from section(
        "these rules cannot all hold, and any fewer can", term_lines(result.conflict or ())
    )
    levels = result.by_level
    for level, (by_label, why) in enumerate(zip(levels, result._explanations, strict=True), 1):
        where = f" at level {level}" * (len(levels) > 1)
        parts = [(label, number(value)) for label, value in by_label.items()]
        terms = costliest_terms(why)[:_TERMS_SHOWN]
        yield from section(f"cost by label{where}", columns(parts, right=[1]))
        yield from section(f"costliest terms{where}", term_lines(terms))
    if result.solutions:
        for rank, solution in enumerate(result.solutions, 1):
            yield from listed_lines(rank, solution)
    elif result._network is not None and result._assignment is not None:
        yield from assignment_lines(result._network, result._assignment)


def assignment_lines(network: Network, assignment: Assignment) -> list[str]:
    if network.outputs is not None:
        return solution_lines(*network.outputs.shown(network, assignment, whole=False))
    return solution_lines(*in_original(network, assignment))


def listed_lines(rank: int, solution: Solution) -> list[str]:
    heading = f"solution {rank}: cost {numbers(solution.costs)}"
    return ["", heading, *assignment_lines(solution._network, solution._assignment)[1:]]


def term_lines(terms: Iterable[Term]) -> list[str]:
    """A rule comes with its source line, the first time that the line comes up."""
    listed, lines, seen = list(terms), [], set()
    places = [f"{term.file}:{term.line}" if term.file else "" for term in listed]
    rows = [
        (str(t), "" if t.cost is None else number(t.cost), p)
        for t, p in zip(listed, places, strict=True)
    ]
    for term, place, line in zip(listed, places, columns(rows, right=[1]), strict=True):
        lines.append(line)
        if term.cost is None and term.text and place not in seen:
            seen.add(place)
            lines.append(f"  | {printable(term.text[:200])}")
    return lines
