"""AND/OR search on mini-buckets that agree: how much to sweep, to search and to grow.

Each round sweeps as much as all the rounds before it, and then spends a like amount of work on a
beam. When the sweeps stop closing the gap, the tables grow.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import cached_property
from itertools import count

from costnet.base.errors import Refusal, Stopped
from costnet.base.records import record
from costnet.compiler.network.flat import Flat
from costnet.native import _buckets, minibuckets
from costnet.native._base import Control
from costnet.native._buckets import Found, JoinGraph, PseudoTree, Team
from costnet.native.crew import Statistics
from costnet.native.orders import Order, candidate_orders, named_order
from costnet.native.proofs import MOST_ENTRIES, Derivation, presolve, too_large

# The size of the tables.
_FIRST_ENTRIES = 2**9  # they fit the nearest cache, so that easy networks end at once
_GROWTH = 4  # all the smaller sizes together then cost a third of the last
_TABLE_MEMORY = 0.5  # of all; the search needs the rest
_SWEPT_OVER_ELIMINATED = 4  # a size's sweeps pass over each variable's entries about so often
_SUNK_WORK_SHARE = 1 / 4  # elimination may also take so much of all the work so far
_BYTES_PER_ELIMINATED = 16  # the widest entries, in half of the memory

# The order. Width foretells the bound only roughly, so those near the narrowest are tried.
_NEAR_WIDTH_FACTOR = 1.1
_NEAR_WIDTH_SLACK = 2
_TRIAL_SWEEPS = 2  # the fewest in which cost moves both ways

# Sweeps.
_FIRST_SWEEPS = 8  # the first few gain most, and a beam before them would be blind
_MOST_SWEEPS = 64  # in one round; beyond this, larger tables gain more
_STALLED = 0.3  # a round that closes less of the gap than this is the last at its size
_UNLUCKY = 0.2  # of the gap: a size whose first sweeps are so far behind is passed over

# Smoothed sweeps. They are tried once, and go on only where they pay.
_WORK_BEFORE_SMOOTHING = 2e8
_WORTH_SMOOTHING = 0.04  # of the gap that plain sweeps left
_FIRST_REACH = 0.08  # of a typical cost
_REACH_FALL = 0.96  # in each sweep
_SMOOTH_SWEEPS, _SWEEPS_AFTER_SMOOTHING = 48, 16

# The beam.
_SEARCH_SHARE = 0.7  # of the work of the sweeps at this size, so that neither starves the other
_LEAST_WIDTH = 16  # a narrower beam saves nothing beside the cost of a layer
_ANY_WIDTH = 2**31
_LEAST_FILL, _MOST_FILL = 0.02, 4  # one odd beam must not size the next by its states per place
_PROMISING = 0.6  # of the gap that the last beam left: one that leaves less is near a proof
_NOISE_STEPS = 8  # a gap of so few steps of the scaled costs may be all rounding
_HOPE = 2  # the last widenings gain more, as the slack then prunes more
_WIDENING = 3  # of a promising beam, so that the narrower ones cost half of it in all
_RETREAT = 4  # of a budget whose search did not fit in memory: two of its doublings

# What counts as one unit of work, fitted to take about a nanosecond.
_WORK_PER_BYTE = 0.6  # of the tables, in a sweep
_SMOOTH_OVER_PLAIN = 1.5
_WORK_PER_MINI = 1000
_WORK_PER_NEIGHBOUR = 100  # of each variable at the greatest width, to find the orders
_WORK_PER_STATE = 45


@record
class Options:
    """What is wanted beyond one optimum, and the settings. A 0 leaves the choice to the engine."""

    ties: bool = False  # every optimum, to count or to list them
    best: int = 0
    order: str = "auto"
    entries: int = 0
    beam: int = 0
    smoothing: str = "auto"


class _Beams:
    """What one graph's beams have shown so far."""

    def __init__(self, graph: JoinGraph, began: float, width: int) -> None:
        self.graph, self.began, self.width = graph, began, width
        self.fill = 1.0  # states for each place in the beam
        self.missing = math.inf  # from the last one's bound to a proof
        try:
            self.tree = PseudoTree(graph)
        except ValueError:
            notes = ["help: use `dfbb`, `cpsat` or `maxsat`"]
            raise Refusal(
                "the induced width is too large for `andor`'s contexts", notes=notes
            ) from None


class AndOr:
    """`advance` may be called again and again, with any number of threads each time."""

    def __init__(
        self,
        flat: Flat,
        control: Control,
        options: Options,
        memory: int,
        derivation: Derivation | None = None,
    ) -> None:
        self.wants_more = bool(options.ties or options.best)
        self.smaller, self._derivation = presolve(flat, control, derivation, self.wants_more)
        self._flat, self.restore = self.smaller
        self.is_trivial = not len(self._flat.table_start)
        self.control = control
        self._options, self._memory = options, memory
        self._team, self._threads = Team(1), 1
        self._kth = flat.top  # the cost of the last of the best solutions so far
        self._early = -math.inf  # the level after the first sweeps of the last tables
        self._smoothing_pays = {"on": True, "off": False}.get(options.smoothing)
        self._steps = self._stages()
        self.order: Order | None = None
        self.found: Found | None = None  # once it is done: all the solutions that were wanted
        self.done = False
        self.level = 0.0  # the best bound of the sweeps, before rounding
        self.work = 0.0
        self.statistics: Statistics = {"sweeps": 0, "nodes": 0}

    def advance(self, threads: int, work: float = math.inf) -> None:
        """Goes on until it is done, or has spent so much in all. It may raise Stopped."""
        if threads != self._threads:
            self._team, self._threads = Team(threads), threads
        while not self.done and self.work < work:
            next(self._steps)
            self.done |= not self.wants_more and self.control.bound >= self.control.upper
            if self.control.stopped and not self.done:
                raise Stopped

    def close(self) -> None:
        """Frees the tables now. They would otherwise wait for Python to notice a cycle."""
        self._steps.close()

    def _budget(self) -> int:
        """The highest cost that is still wanted."""
        wanted = self._kth - 1 if self._options.best else self.control.upper - 1
        return min(wanted + self.wants_more, self._flat.top - 1)

    def _stages(self) -> Generator[None, None, None]:
        flat, options = self._flat, self._options
        if options.order == "auto":
            orders = candidate_orders(flat, self.control)
        else:
            orders = [named_order(flat, options.order, self.control)]
        self.order = orders[0]
        self.work += _WORK_PER_NEIGHBOUR * len(flat.sizes) * self.order.width
        entries = float(options.entries or _FIRST_ENTRIES)
        while True:
            # Plain elimination is best as soon as it takes no longer than sweeping would.
            sweeping = _SWEPT_OVER_ELIMINATED * entries * len(flat.sizes)
            most = min(
                sweeping + self.work * _SUNK_WORK_SHARE, self._memory / _BYTES_PER_ELIMINATED
            )
            if not options.entries and orders[0].entries < most:
                self.order, entries = orders[0], orders[0].largest
            elif len(orders) > 1 and entries == (options.entries or _FIRST_ENTRIES):
                yield from self._choose_order(orders, entries)
            graph, fitted = self._graph(self.order, entries)
            last = bool(options.entries) or fitted < entries or not graph.split_buckets
            self.statistics |= {
                "order": self.order.name,
                "width": self.order.width,
                "entries": graph.largest,
            }
            entries *= yield from self._rounds(graph, last)
            del graph

    def _choose_order(self, orders: list[Order], entries: float) -> Iterator[None]:
        """Among those that are not far wider than the best, the one with the best early bound."""
        scores: list[tuple[float, Order]] = []
        widest = _NEAR_WIDTH_FACTOR * orders[0].width + _NEAR_WIDTH_SLACK
        for order in orders:
            if order.width <= widest and all(order.entries != o.entries for _, o in scores):
                graph, _ = self._graph(order, entries)
                for _ in range(_TRIAL_SWEEPS):
                    self._sweep(graph)
                scores.append((graph.level, order))
                del graph
                yield
        self.order = max(scores, key=lambda score: score[0])[1]

    def _graph(self, order: Order, entries: float) -> tuple[JoinGraph, float]:
        derivation = self._derivation
        graph, fitted = minibuckets.lay_out(
            self._flat,
            order.variables,
            min(entries, MOST_ENTRIES) if derivation else entries,
            self._memory * _TABLE_MEMORY,
            self._threads,
            ceiling=self._budget() + 1,
            draft=derivation.draft if derivation else None,
        )
        minibuckets.start(graph, self._team, self.control)
        self._note(graph)
        return graph, fitted

    def _sweep(self, graph: JoinGraph, reach: float = 0) -> None:
        minibuckets.sweep(graph, self._team, self.control, reach)
        self._count("sweeps", 1)
        self._note(graph, _SMOOTH_OVER_PLAIN if reach else 1)

    def _note(self, graph: JoinGraph, passes: float = 1) -> None:
        self.work += passes * (
            _WORK_PER_BYTE * graph.entries * graph.entry_bytes + _WORK_PER_MINI * graph.minis + 1
        )
        self.level = max(self.level, min(graph.level, graph.bound))
        self._raise_bound(graph, graph.bound)

    def _raise_bound(self, graph: JoinGraph, bound: int) -> None:
        if self._derivation:
            try:
                self._derivation.claim(bound, lambda: [graph.steps(bound)])
            except OverflowError:
                raise too_large("`andor`") from None
        self.control.raise_bound(bound)

    def _count(self, name: str, more: int) -> None:
        self.statistics[name] = int(self.statistics[name]) + more

    def _rounds(self, graph: JoinGraph, last: bool) -> Generator[None, None, int]:
        """Returns how much larger the next tables should be."""
        beams, sweeps = _Beams(graph, self.work, self._options.beam or _LEAST_WIDTH), _FIRST_SWEEPS
        for round_ in count():
            before = graph.level
            for _ in range(sweeps if graph.split_buckets else 0):
                self._sweep(graph)
                yield
            if round_ == 0 and not last:
                if self._early - graph.level > _UNLUCKY * (self._budget() + 1 - self._early):
                    self._early = -math.inf
                    return 2
                self._early = graph.level
            stalled = round_ > 0 and graph.level - before < _STALLED * (self._budget() + 1 - before)
            if round_ == 0 and self._smoothing_pays and graph.split_buckets:
                yield from self._smooth(graph)
                if graph.in_debt:  # it has done harm that plain sweeps may never undo
                    self._smoothing_pays = False
                    return 1
                stalled = True
            # Until this graph has caught up with an earlier one, a beam would only repeat itself.
            if last or graph.level >= self.level or (stalled and graph.bound >= self.control.bound):
                yield from self._beams(beams, last)
            if (stalled or sweeps >= _MOST_SWEEPS) and not last:
                break
            sweeps = sweeps if stalled else min(sweeps * 2, _MOST_SWEEPS * _GROWTH)
        if self._smoothing_pays is None and self.work > _WORK_BEFORE_SMOOTHING:
            before = graph.level
            yield from self._smooth(graph)
            gap = self._budget() + 1 - before
            self._smoothing_pays = (
                not graph.in_debt and graph.level - before > _WORTH_SMOOTHING * gap
            )
            if self._smoothing_pays:
                yield from self._beams(beams, last)
        return _GROWTH

    @cached_property
    def _typical_cost(self) -> float:
        return self._flat.typical_cost()

    def _smooth(self, graph: JoinGraph) -> Iterator[None]:
        reach = _FIRST_REACH * self._typical_cost
        for at in range(_SMOOTH_SWEEPS + _SWEEPS_AFTER_SMOOTHING):
            self._sweep(graph, reach * _REACH_FALL**at if at < _SMOOTH_SWEEPS else 0)
            yield

    def _beams(self, beams: _Beams, last: bool) -> Iterator[None]:
        """One that takes about as long as the sweeps, and wider ones while a proof seems near."""
        graph, is_fixed = beams.graph, bool(self._options.beam)
        layers, effort = len(self._flat.sizes) + 1, self.work - beams.began + 1
        if graph.split_buckets and not is_fixed:
            states = effort * _SEARCH_SHARE / _WORK_PER_STATE
            beams.width = max(beams.width, int(states / layers / beams.fill))
        level, widenings = graph.level, math.log(beams.width, _WIDENING)
        while True:
            found = self._search(graph, beams.tree, beams.width, self._budget(), complete=False)
            yield
            beams.fill = max(min(found.states / beams.width / layers, _MOST_FILL), _LEAST_FILL)
            left = min(beams.missing, self._budget() + 1 - graph.bound)
            beams.missing = self._budget() + 1 - found.whole_below
            is_closing = beams.missing <= _PROMISING * left and left > _NOISE_STEPS * graph.step
            # Each widening gains about as much as the last. Larger tables are the other way on.
            affordable = math.log(
                _GROWTH * effort / _WORK_PER_STATE / (found.states + 1), _WIDENING
            )
            gain = (found.level - level) / max(widenings, 1)
            is_in_reach = (
                affordable > 1 and found.level + _HOPE * gain * affordable > self._budget()
            )
            if not (is_closing or is_in_reach) or found.cramped or is_fixed:
                break
            beams.width, level, widenings = beams.width * _WIDENING, found.level, 1
        if last and (found.cramped or is_fixed):
            yield from self._exhaust(graph, beams.tree, beams.width)
        beams.width *= 2 if last else 1

    def _exhaust(self, graph: JoinGraph, tree: PseudoTree, width: int) -> Iterator[None]:
        """With no room for a wider beam, whole searches in pieces, under a rising budget."""
        reach, floor = 0, self.control.bound
        while True:
            budget = min(floor + reach, self._budget())
            found = self._search(graph, tree, width, budget, complete=True)
            yield
            if found.whole_below > budget:
                floor, reach = budget + 1, 2 * reach + graph.step
            elif reach > 0:
                reach //= _RETREAT
            elif width < _ANY_WIDTH:  # pieces share nothing, so fewer of them hold less
                width = _ANY_WIDTH
            else:
                notes = ["help: raise `--memory-limit`"]
                raise Refusal("the best solutions are too many and too varied to hold", notes=notes)

    def _search(
        self, graph: JoinGraph, tree: PseudoTree, width: int, budget: int, complete: bool
    ) -> Found:
        control, options = self.control, self._options
        room = self._memory - minibuckets.needed_bytes(graph, self._threads)
        found = _buckets.search(
            graph, tree, budget, min(width, _ANY_WIDTH), complete, room, self._team, control
        )
        self.work += _WORK_PER_STATE * found.states + _WORK_PER_MINI * graph.minis
        self._count("nodes", found.states)
        best = found.best(max(options.best, 1), control) if found.cost < self._flat.top else []
        if best:
            control.offer(best[0][0], self.restore(best[0][1]))
        if control.stopped:
            raise Stopped
        self._raise_bound(graph, min(found.cost, found.whole_below))
        if len(best) == options.best > 0:
            self._kth = min(self._kth, best[-1][0])
        is_whole = found.whole_below > self._budget()
        if is_whole or (
            len(best) == options.best > 0 and best[-1][0] <= found.whole_below and not options.ties
        ):
            self.found, self.done = found, True
        return found


def try_for(work: float, flat: Flat, control: Control, threads: int, memory: int) -> None:
    """Tells `control` all that so much work finds."""
    with closing(AndOr(flat, control, Options(), memory)) as search:
        search.advance(threads, work)
