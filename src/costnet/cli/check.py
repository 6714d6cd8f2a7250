"""`costnet check` and `costnet lsp`."""

from typing import TYPE_CHECKING

import click

from costnet.base.errors import CostnetError, Refusal
from costnet.base.limits import Limits
from costnet.cli import options
from costnet.cli.console import Exit, complain, note, show, warn
from costnet.cli.options import PATH, Reading

if TYPE_CHECKING:
    from costnet.compiler.model.review import Finding, Review


@click.command()
@click.argument("file", type=PATH)
@options.reading_options
@options.json_option
def check(file: str, reading: Reading, as_json: bool) -> int:
    """Report every error and warning that can be found without solving. Data is optional."""
    from costnet.base.errors import Stopped
    from costnet.base.numerals import json_text
    from costnet.cli.watch import Watch
    from costnet.reports.text import plural

    with Watch() as watch, watch.enforcing(reading.limits) as limits:
        found = _review(file, reading, limits)
    if not found.is_whole:
        raise Stopped
    errors = sum(finding.severity == "error" for finding in found.findings)
    if as_json:
        findings = [_record(finding) for finding in found.findings]
        show(
            [
                json_text(
                    {"ok": not errors, "findings": findings, "without_data": found.without_data}
                )
            ]
        )
    else:
        for severity, message, span, notes in found.findings:
            (complain if severity == "error" else warn)(str(CostnetError(message, span, notes)))
        if found.without_data:
            names = ", ".join(f"`{name}`" for name in found.without_data)
            note(
                f"with no data for {names}, what needs it was checked only for its names and calls"
            )
        show([f"{plural(errors, 'error')}, {plural(len(found.findings) - errors, 'warning')}"])
    return Exit.BAD_INPUT if errors else Exit.PROVED


def _review(file: str, reading: Reading, limits: Limits) -> "Review":
    from costnet.base.text import read_source
    from costnet.compiler.formats.load import format_of
    from costnet.compiler.model.data.given import gather
    from costnet.compiler.model.review import Finding, Review, review

    try:
        if format_of(file, reading.format) != "cost" or reading.hard or reading.evidence:
            warnings = reading.load(file, limits).warnings
            return Review([Finding("warning", text) for text in warnings])
        source = read_source(file, limits)
    except CostnetError as error:
        return Review([Finding.of(error)])
    try:
        (given, sources), failures = gather(reading.params(), reading.data, limits), []
    except CostnetError as error:
        given, sources, failures = {}, [], [Finding.of(error)]
    found = review(source, given, limits)
    found.findings += [Finding("warning", text) for own in sources for text in own.warnings]
    found.findings[:0] = failures
    return found


def _record(finding: "Finding") -> dict[str, object]:
    severity, message, span, notes = finding
    file, line, column = (own or None for own in (span or (None,) * 3)[:3])
    place = {"file": file, "line": line, "column": column}
    return {"severity": severity, "message": message, **place, "notes": list(notes)}


@click.command()
@click.option("--stdio", is_flag=True, expose_value=False, hidden=True)  # some clients add it
def lsp() -> None:
    """Serve an editor over standard input and output, in the Language Server Protocol."""
    from importlib.util import find_spec

    if find_spec("pygls") is None:
        raise Refusal("the language server needs pygls", notes=["help: `pip install 'pygls>=2'`"])
    from costnet import __version__
    from costnet.editor.server import serve

    serve(__version__)
