"""Orders of elimination. The order decides the size of every table, so several are tried."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from costnet.compiler.network.flat import Flat
from costnet.native._base import Control, Graph

ORDER_NAMES = ("auto", "declared", "reverse", "min-fill", "min-degree", "sweep")

_GREEDY_STEPS = (1e7, 1e8, 1e9)  # by effort; a step is about a nanosecond
_SCOPE_ENTRIES_TRIED = 100_000  # restarts share this much work at effort 1


class Order(NamedTuple):
    name: str
    variables: tuple[int, ...]  # the first to be eliminated first
    width: int
    entries: float  # in all buckets
    largest: float  # entries in the largest bucket


def measure_order(flat: Flat, variables: Sequence[int], name: str = "given") -> Order:
    if sorted(variables) != list(range(len(flat.sizes))):
        raise ValueError("an order lists every variable once")
    return Order(name, tuple(variables), *Graph(flat).measure(variables))


def candidate_orders(flat: Flat, control: Control | None = None, effort: int = 1) -> list[Order]:
    """The best order of each kind, cheapest first. Effort 0 is a quick probe, and 2 is thorough."""
    return _best_of_each(flat, ORDER_NAMES[1:], control or Control(flat.top), effort)


def named_order(flat: Flat, name: str, control: Control | None = None) -> Order:
    names = ORDER_NAMES[1:] if name == "auto" else (name,)
    return _best_of_each(flat, names, control or Control(flat.top), 1)[0]


def _best_of_each(flat: Flat, names: Sequence[str], control: Control, effort: int) -> list[Order]:
    graph = Graph(flat)
    best: dict[str, Order] = {}
    work = len(flat.scopes) + len(flat.sizes) + 1
    restarts = min(4, _SCOPE_ENTRIES_TRIED // work) if effort == 1 else 0
    if effort > 1:
        restarts = max(4, min(40, 10 * _SCOPE_ENTRIES_TRIED // work))
    for seed in range(1 + restarts):
        for name in names:
            for variables in _attempts(graph, len(flat.sizes), name, seed, effort, control):
                order = Order(name, tuple(variables), *graph.measure(variables))
                if name not in best or _burden(order) < _burden(best[name]):
                    best[name] = order
            if control.stopped:
                break
        # No restart can save more time than it takes once the tables are as small as the input.
        if control.stopped or min(order.entries for order in best.values()) < 1000 * work:
            break
    return sorted(best.values(), key=lambda order: order.entries)


def _burden(order: Order) -> float:
    """A bound or a cutset suffers from the widest bucket, however few are that wide."""
    return order.entries + len(order.variables) * order.largest


def _attempts(
    graph: Graph, size: int, name: str, seed: int, effort: int, control: Control
) -> Iterator[Sequence[int]]:
    if name == "sweep":
        yield graph.sweep_order(2 * seed)
        if effort:
            yield graph.sweep_order(2 * seed + 1)
    elif name == "min-fill" or (name == "min-degree" and seed == 0):
        steps = _GREEDY_STEPS[effort] / (3 if seed else 1) + 100 * size
        yield graph.greedy_order(name == "min-fill", seed, steps, control)
    elif seed == 0:
        yield range(size) if name == "declared" else range(size - 1, -1, -1)
