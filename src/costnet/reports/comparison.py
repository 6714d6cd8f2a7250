"""Comparisons and validations as text and as CSV."""

import csv
import io
from collections.abc import Iterator, Sequence

from costnet.backends.compare.certifying import CHECKER
from costnet.backends.compare.comparison import Comparison, Row
from costnet.backends.compare.validation import Validation
from costnet.backends.contract.result import Standing
from costnet.base.sizes import show_bytes
from costnet.reports.result import assignment_lines, numbers, open_bounds, term_lines
from costnet.reports.text import columns, number, plural, printable, section

HEADINGS = ("instance", "engine", "status", "cost", "bound", "seconds", "memory", "note")

_FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r", "\n")


def cells(row: Row) -> tuple[str, ...]:
    memory = show_bytes(row.peak_memory) if row.peak_memory else "-"
    return (
        row.instance,
        row.engine,
        row.status,
        numbers(row.costs),
        numbers(open_bounds(Standing(row.costs, row.bounds))),
        f"{row.seconds:.2f}",
        memory,
        row.message,
    )


def _table(rows: Sequence[Row], first: int = 0) -> list[str]:
    last = len(HEADINGS) - (not any(row.message for row in rows))
    lines = [line[first:last] for line in (HEADINGS, *map(cells, rows))]
    return columns(lines, right=range(3 - first, 7 - first))


def verdict(comparison: Comparison) -> str:
    if not comparison.agreed:
        return "THE ENGINES DISAGREE"
    proved = sum(row.proved for row in comparison.rows)
    runs = plural(len(comparison.rows), "run")
    return f"No engine contradicts another. {proved:,} of {runs} ended with a proof."


def comparison_lines(comparison: Comparison) -> Iterator[str]:
    yield from (*_table(comparison.rows), "", verdict(comparison))
    yield from (f"  {printable(sentence)}" for sentence in comparison.disagreements)


def comparison_csv(comparison: Comparison) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(Row("", "", "unknown").to_json())
    for row in comparison.rows:
        costs = ",".join(map(number, row.costs)) if row.costs and row.costs[1:] else row.cost
        values = (row.to_json() | {"costs": costs}).values()
        writer.writerow(
            f"'{v}" if isinstance(v, str) and v.lstrip(" ").startswith(_FORMULA_MARKS) else v
            for v in values
        )
    return text.getvalue()


def validation_lines(validation: Validation, has_solution: bool) -> Iterator[str]:
    rows = validation.rows
    if rows:
        yield from (*_table(rows, first=1), "")
    if validation.problems:
        yield from (f"FAILED: {printable(problem)}" for problem in validation.problems)
    elif not rows:
        yield f"The solution is valid, and costs {numbers(validation.given_costs)}."
    elif validation.ok:
        claim = (
            "there is no solution"
            if validation.cost is None
            else f"the optimum is {numbers(validation.costs)}"
        )
        yield f"Confirmed by {', '.join(validation.confirmed_by) or 'a bound'}: {claim}."
        if len(validation.confirmed_by) < 2 and CHECKER not in validation.confirmed_by:
            yield "No second engine has confirmed it."
    elif validation.status in ("optimal", "infeasible"):
        yield f"Proved by {', '.join(validation.confirmed_by) or 'a bound'}, but not certified."
    else:
        best = (
            ""
            if validation.cost is None
            else f" The best solution costs {numbers(validation.costs)}."
        )
        yield f"Not proved by any engine.{best}"
    outcomes = {
        "Ran out of time or memory": ("feasible", "unknown"),
        "Refused": ("refused",),
        "Crashed": ("crashed",),
    }
    for heading, statuses in outcomes.items():
        if names := [row.engine for row in rows if row.status in statuses]:
            yield f"{heading}: {', '.join(names)}."
    yield from section("broken rules", term_lines(validation.violated))
    where = " at level 1" * (len(validation.given_costs or ()) > 1)
    yield from section(f"costliest terms{where}", term_lines(validation.costliest))
    if has_solution and validation._network is not None and validation._assignment is not None:
        yield from assignment_lines(validation._network, validation._assignment)
