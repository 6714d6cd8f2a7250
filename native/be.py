"""Bucket elimination: its order, the memory that it will take, and the run."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from costnet.base.errors import Refusal
from costnet.base.sizes import show_bytes
from costnet.compiler.network import Cluster, Plan
from costnet.compiler.network.flat import Flat
from costnet.native import _elimination
from costnet.native._base import Control
from costnet.native.orders import Order, candidate_orders, measure_order, named_order
from costnet.native.proofs import MOST_ENTRIES, Derivation

_MOST_ENTRIES = 2.0**59  # no table is even laid out beyond this
_CONTEXTS_EXPECTED = 1 << 16
_BYTES_PER_CONTEXT = 100
_BYTES_PER_COUNTED_BUCKET = 200


class Result(NamedTuple):
    optima: int | None
    statistics: dict[str, int | float | str]


def predict_memory(
    flat: Flat,
    order: Order,
    count: bool = False,
    clusters: Sequence[Cluster] = (),
    threads: int = 1,
) -> int:
    """The bytes that elimination in this order takes.

    Counting also holds the contexts that optima pass through. They are not known beforehand, so
    this allows for a usual number, and a count that has more uses whatever memory is left.
    """
    if order.largest > _MOST_ENTRIES:
        return int(order.largest) // int(flat.sizes.max())
    tables = _elimination.predict(flat, order.variables, _numbers(flat, clusters), threads)
    if not count:
        return int(tables)
    contexts = min(order.entries, _CONTEXTS_EXPECTED) * _BYTES_PER_CONTEXT
    return int(tables + contexts + len(flat.sizes) * _BYTES_PER_COUNTED_BUCKET)


def solve(
    flat: Flat,
    control: Control,
    order: Order | str = "auto",
    plan: Plan | None = None,
    count: bool = False,
    threads: int = 1,
    memory: int = 4 << 30,
) -> Result:
    """Prove the optimum, or refuse before any table is made.

    A plan's variables are eliminated as it says, the others next in `order`, and last those that
    it would branch on.
    """
    if isinstance(order, Order):
        orders = [order]
    elif order == "auto":
        orders = candidate_orders(flat, control)
    else:
        orders = [named_order(flat, order, control)]
    if control.stopped:
        return Result(None, {})
    orders, clusters = planned(flat, orders, plan)
    chosen, needed = _first_that_fits(flat, orders, count, clusters, threads, memory)
    spare = memory - predict_memory(flat, chosen, False, clusters, threads) if count else None
    try:
        optima = _elimination.eliminate(
            flat, chosen.variables, _numbers(flat, clusters), control, threads, spare
        )
    except MemoryError:
        raise out_of_memory(memory, counting=count and control.bound >= control.upper) from None
    statistics: dict[str, int | float | str] = {
        "order": chosen.name,
        "width": chosen.width,
        "entries": int(chosen.entries),
        "memory": needed,
    }
    return Result(None if optima is None else int(optima, 16), statistics)


def certify(
    derivation: Derivation,
    control: Control,
    order: str,
    plan: Plan | None,
    threads: int,
    memory: int,
) -> Result:
    """The steps are the same eliminations, which the checker makes again."""
    from costnet.native._buckets import JoinGraph

    flat, own = derivation.flat, Control(derivation.flat.top, control)
    chosen = planned(flat, [named_order(flat, order, control)], plan)[0][0]
    if chosen.largest > MOST_ENTRIES:
        raise Refusal(
            f"a certificate of bucket elimination needs a table of {chosen.largest:.1e} entries, "
            f"and may have {MOST_ENTRIES:.1e}",
            notes=[
                f"the order `{chosen.name}` has induced width {chosen.width}",
                "help: use `andor`",
            ],
        )
    result = solve(flat, own, chosen, threads=threads, memory=memory)
    if (found := own.take_solution()) is not None:
        control.offer(*found)
    shape = math.inf, len(flat.sizes), (), False, flat.top
    graph = JoinGraph(flat, chosen.variables, *shape, derivation.draft)
    derivation.claim(own.bound, lambda: [graph.steps(own.bound)])
    control.raise_bound(own.bound)
    return result


def planned(
    flat: Flat, orders: list[Order], plan: Plan | None
) -> tuple[list[Order], tuple[Cluster, ...]]:
    """The orders as the plan changes them, cheapest first, and its super-buckets."""
    if plan is None:
        return orders, ()
    followed = sorted((_follow(flat, plan, order) for order in orders), key=lambda o: o.entries)
    return followed, plan.eliminate + plan.branch


def out_of_memory(memory: int, counting: bool) -> Refusal:
    if counting:
        return Refusal(
            f"the optima are too many and too varied to count in {show_bytes(memory)}",
            notes=["help: raise `--memory-limit`"],
        )
    return Refusal(
        f"the system has less than the {show_bytes(memory)} that the engine may use",
        notes=["help: lower `--memory-limit`"],
    )


def _first_that_fits(
    flat: Flat,
    orders: Sequence[Order],
    count: bool,
    clusters: Sequence[Cluster],
    threads: int,
    memory: int,
) -> tuple[Order, int]:
    needs = []
    for order in orders:
        needed = predict_memory(flat, order, count, clusters, threads)
        if needed <= memory:
            return order, needed
        needs.append((needed, order.width, order.name))
    needed, width, name = min(needs)
    raise Refusal(
        f"bucket elimination needs {show_bytes(needed)} of memory, "
        f"and may use {show_bytes(memory)}",
        notes=[
            f"the order `{name}` has induced width {width}",
            "help: raise `--memory-limit`, or use `hyb` or `andor`, which keep to any limit",
        ],
    )


def _follow(flat: Flat, plan: Plan, order: Order) -> Order:
    first = [v for cluster in plan.eliminate for v in cluster]
    last = [v for cluster in reversed(plan.branch) for v in cluster]
    planned = {*first, *last}
    others = [v for v in order.variables if v not in planned]
    return measure_order(flat, first + others + last, "plan")


def _numbers(flat: Flat, clusters: Sequence[Cluster]) -> list[int]:
    """For each variable, the number of its cluster, or -1."""
    numbers = [-1] * len(flat.sizes)
    for number, cluster in enumerate(clusters):
        for v in cluster:
            numbers[v] = number
    return numbers
