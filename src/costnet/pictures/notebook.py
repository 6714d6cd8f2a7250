"""A result as Jupyter shows it."""

from html import escape

from costnet.backends.contract.result import Result
from costnet.pictures.board import board_svg, boards
from costnet.reports.result import result_lines, summary


def result_html(result: Result) -> str:
    facts = summary(result)
    rows = "".join(f"<tr><th>{name}</th><td>{escape(value)}</td></tr>" for name, value in facts)
    details = escape("\n".join(list(result_lines(result))[len(facts) :]).strip("\n"))
    picture = ""
    if result._network is not None and result._assignment is not None:
        grids = boards(result._network, result._assignment)
        picture = board_svg(grids) if grids else ""
    return f"<div><table>{rows}</table>{picture}<pre>{details}</pre></div>"
