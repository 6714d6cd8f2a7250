"""Join graphs of mini-buckets that fit in memory, and the plain mini-bucket bound."""

from collections.abc import Sequence

from costnet.base.errors import Refusal, Stopped
from costnet.base.sizes import show_bytes
from costnet.compiler.network.flat import Flat
from costnet.native._base import Control, Draft
from costnet.native._buckets import JoinGraph, Team

MOST_ENTRIES = 2**30  # of one table
_ANY_NUMBER = 2**30
_SCRATCH_TABLES = 4


def needed_bytes(graph: JoinGraph, threads: int) -> float:
    return graph.bytes + _SCRATCH_TABLES * threads * graph.largest * graph.entry_bytes


def lay_out(
    flat: Flat,
    order: Sequence[int],
    entries: float,
    memory: float,
    threads: int,
    *,
    ceiling: int,
    variables: int = _ANY_NUMBER,
    sides: Sequence[int] = (),
    exact: bool = False,
    draft: Draft | None = None,
) -> tuple[JoinGraph, float]:
    """A graph with tables of up to `entries`, or smaller where those do not fit, and that size."""
    entries = min(entries, MOST_ENTRIES)
    while True:
        graph = JoinGraph(flat, order, entries, variables, sides, exact, ceiling, draft)
        needed = needed_bytes(graph, threads)
        if needed <= memory:
            return graph, entries
        if entries <= 1:
            raise Refusal(
                f"even the smallest mini-buckets need {show_bytes(needed)}, "
                f"and may use {show_bytes(memory)}",
                notes=["help: raise `--memory-limit`"],
            )
        entries = min(entries, graph.largest) // max(2, min(needed / memory, 64))


def start(graph: JoinGraph, team: Team, control: Control, match: bool = True) -> None:
    """Fills the tables, and eliminates once."""
    if not (graph.load(team, control) and graph.forward(match, 0, team, control)):
        raise Stopped


def sweep(graph: JoinGraph, team: Team, control: Control, reach: float = 0) -> None:
    """Costs that are nearer than `reach` have a smoothed minimum."""
    if not (graph.backward(reach, team, control) and graph.forward(True, reach, team, control)):
        raise Stopped


def mini_bucket_bound(
    flat: Flat,
    control: Control,
    order: Sequence[int],
    size: int,
    sweeps: int,
    threads: int,
    memory: int,
) -> JoinGraph:
    """With no sweeps it is the bound of Dechter and Rish, for `size` variables to a mini-bucket."""
    graph, _ = lay_out(
        flat,
        order,
        MOST_ENTRIES,
        memory,
        threads,
        ceiling=flat.top,
        variables=min(size, _ANY_NUMBER),
        exact=True,
    )
    team = Team(threads)
    start(graph, team, control, match=sweeps > 0)
    control.raise_bound(graph.bound)
    for _ in range(sweeps):
        sweep(graph, team, control)
        control.raise_bound(graph.bound)
    return graph
