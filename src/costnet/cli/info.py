"""`costnet info`."""

import click

from costnet.cli import options
from costnet.cli.console import show
from costnet.cli.options import PATH, Reading


@click.command()
@click.argument("file", type=PATH)
@options.reading_options
@options.plan_option
@click.option(
    "--graph", type=PATH, metavar="OUT", help="Draw the constraint graph, as .svg or .png."
)
@options.json_option
def info(file: str, reading: Reading, plan: str | None, graph: str | None, as_json: bool) -> None:
    """Show size, induced width, predicted memory, and what `auto` would run."""
    import json

    from costnet.backends.contract.engine import Request
    from costnet.backends.contract.job import declared
    from costnet.backends.processes import machine
    from costnet.base.files import write_whole
    from costnet.reports.info import gather, info_lines

    network = reading.load_and_warn(file)
    if graph:
        from costnet.pictures.canvas import picture_format
        from costnet.pictures.graph import graph_picture

        write_whole({graph: graph_picture(network, picture_format(graph))}, network.files)
    chosen = None if plan is None else declared("plan", plan, network.plans)
    request = Request(
        plan=chosen, threads=machine.cores(), memory=machine.default_memory(), limits=reading.limits
    )
    facts = gather(network, request)
    show([json.dumps(facts)] if as_json else info_lines(facts))
