"""`costnet compile`."""

import click

from costnet.cli import options
from costnet.cli.console import note, warn, write
from costnet.cli.options import PATH, Reading


@click.command("compile")
@click.argument("file", type=PATH)
@options.reading_options
@options.fix_option
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="OUT",
    required=True,
    help="The file to write, or - for standard output.",
)
@click.option(
    "--to",
    metavar="FORMAT",
    help="wcsp, cfn, uai, wcnf, wcnf-old, opb, wbo, pb, pbtxt, lp or mps. By default, its ending.",
)
def compile_(
    file: str, reading: Reading, fixes: tuple[str, ...], output: str, to: str | None
) -> None:
    """Write a model or an instance in another solver's format."""
    from costnet.base.files import check_output, is_stream, write_whole
    from costnet.compiler.formats.export import export, export_format
    from costnet.compiler.formats.solutions import parse_fixes
    from costnet.compiler.passes.fix import fix

    export_format(output, to)
    network = reading.load_and_warn(file)
    check_output(output, network.files)
    files, warnings = export(fix(network, parse_fixes(network, fixes)), output, to, reading.limits)
    for warning in warnings:
        warn(warning)
    if len(files) > 1 and (output == "-" or is_stream(output)):
        warn("this format keeps names, offset and scale in a second file, which was not written")
        files = {output: files[output]}
    if output == "-":
        write(files[output])
        return
    write_whole(files, network.files)
    note(f"wrote {' and '.join(files)}")
