#!/usr/bin/env python3
"""costcheck PROBLEM.wcsp CERTIFICATE: checks a claim about the optimum of a cost network.

It needs Python 3.11 and numpy, and trusts nothing in the certificate. docs/certificates.md gives
the format and the argument, which rests on one invariant. Call an assignment a *rival* if it costs
less than the claimed bound. No entry of a table is negative, and the entries of every rival add up
to at most `gap`. So once the gap is below 0, there is no rival.
"""

import argparse
import bz2
import contextlib
import copy
import gzip
import itertools
import lzma
import math
import os
import struct
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any, NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each would reserve a part of --memory, and do nothing

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Scope = tuple[int, ...]

HEADER = b"costnet certificate 1\n"
KINDS = ["claim", "scale", "join", "move", "eliminate", "remove", "layers", "part"]
KINDS += ["rows", "row", "price", "branch", "close"]
LARGE = 2**61  # no entry is above it, so a sum of three stays within 64 bits
BYTES_PER_ENTRY = 32  # with the copies that arithmetic makes


class Refused(Exception):
    """Why nothing is proved."""


def require(condition: object, cause: str) -> None:
    if not condition:
        raise Refused(cause)


def require_room(entries: int, memory: int) -> None:
    require(entries * BYTES_PER_ENTRY <= memory, "it needs more memory than --memory allows")


class Table(NamedTuple):
    scope: Scope  # rising, and with no variable that has only one value
    costs: Array


def table_of(scope: Sequence[int], costs: Array) -> Table:
    """From costs that have one axis for each of the variables, which differ."""
    axes = sorted((x, axis) for axis, x in enumerate(scope) if costs.shape[axis] > 1)
    kept = tuple([x for x, _ in axes])
    if kept != scope:
        settled = [axis for axis, size in enumerate(costs.shape) if size == 1]
        costs = costs.transpose([axis for _, axis in axes] + settled).squeeze()
    return Table(kept, costs)


def add(a: Table, b: Table, memory: int) -> Table:
    if a.scope == b.scope:
        return Table(a.scope, a.costs + b.costs)
    first = dict(zip(a.scope, a.costs.shape, strict=True))
    second = dict(zip(b.scope, b.costs.shape, strict=True))
    require_room(math.prod((first | second).values()), memory)
    scope = tuple(sorted(first | second))
    costs = a.costs.reshape([first.get(x, 1) for x in scope])
    return Table(scope, costs + b.costs.reshape([second.get(x, 1) for x in scope]))


def total(tables: Sequence[Table], memory: int) -> Table:
    result, *others = sorted(tables, key=lambda table: table.costs.size)
    for table in others:
        scope, costs = add(result, table, memory)
        result = Table(scope, np.minimum(costs, LARGE))
    return result


# The problem --------------------------------------------------------------------------------------


class Problem:
    """A .wcsp file. A solution costs `constant` plus its entries, and that is below `top`."""

    def __init__(self, text: bytes, memory: int) -> None:
        self._words, self._memory = iter(text.split()[1:]), memory
        variables, _, functions, self.top = (self._number() for _ in range(4))
        self.sizes = [abs(self._number(-math.inf)) for _ in range(variables)]
        require(all(self.sizes), "a domain is empty")
        self.constant = 0
        self._shared: list[Array] = []
        by_scope, most = defaultdict(list), 0
        for _ in range(functions):
            table = self._function()
            if table.scope:
                by_scope[table.scope].append(table)
                most += int(table.costs.max(initial=0, where=table.costs < LARGE))
            else:
                self.constant += int(table.costs) if table.costs < LARGE else self.top
        require(next(self._words, None) is None, "it goes on after its last function")
        self.tables = [total(by_scope[scope], memory) for scope in sorted(by_scope)]
        self.top = min(self.top, self.constant + most + 1)

    def _number(self, least: float = 0, below: float = math.inf) -> int:
        word = next(self._words, b"")
        require(word, "it ends too soon")
        if not (word.removeprefix(b"-").isdigit() and least <= int(word) < below):
            raise Refused(f"{word[:30].decode('latin-1')!a} is not a number that can stand there")
        return int(word)

    def _cost(self, cost: int) -> int:
        require(cost < LARGE or cost >= self.top, "a cost that forbids nothing is 2^61 or more")
        return cost if cost < self.top else LARGE

    def _function(self) -> Table:
        arity = self._number(-math.inf)
        scope = [self._number(0, len(self.sizes)) for _ in range(abs(arity))]
        require(len(set(scope)) == len(scope), "a function has one variable twice")
        shape, default = tuple(self.sizes[x] for x in scope), self._number(-1)
        require(default >= 0, "it has a keyword function: `costnet compile` makes tables of those")
        require_room(math.prod(shape), self._memory)
        count = self._number(-len(self._shared))
        if count < 0:
            costs = self._shared[-count - 1]
            require(costs.shape == shape, "a shared table is used on other domains")
        else:
            costs = np.full(shape, self._cost(default), np.int64)
        for _ in range(count):
            values = tuple([self._number(0, size) for size in shape])
            costs[values] = self._cost(self._number())
        if arity < 0:
            self._shared.append(costs)
        return table_of(scope, costs)

    def cost(self, values: list[int]) -> int:
        require(len(values) == len(self.sizes), "the solution has another number of variables")
        require(all(0 <= a < n for a, n in zip(values, self.sizes, strict=True)), "no such value")
        entries = [int(costs[tuple(values[x] for x in scope)]) for scope, costs in self.tables]
        cost = self.constant + sum(entries)
        require(cost < self.top and LARGE not in entries, "the solution is forbidden")
        return cost


# Steps on tables ----------------------------------------------------------------------------------


class Tables:
    """One case of the proof. Arrays are never changed in place, so cases can share them."""

    def __init__(self, problem: Problem, gap: int, memory: int) -> None:
        require_room(sum(problem.sizes), memory)
        self.gap, self.memory = gap, memory
        self.domains = {x: np.arange(size) for x, size in enumerate(problem.sizes)}
        self.tables: dict[int, tuple[Table, list[Array]]] = {}  # with the domains that it is over
        self.put(dict(enumerate(problem.tables)))

    def take(self, name: int, kind: type | None = np.int64) -> Table:
        """It leaves the network, cut down to the present domains. A missing table is zero."""
        if name not in self.tables:
            return Table((), np.zeros((), np.int64))
        (scope, costs), domains = self.tables.pop(name)
        for axis, x in enumerate(scope):
            if domains[axis] is not self.domains[x]:
                costs = costs.take(domains[axis].searchsorted(self.domains[x]), axis)
        costs = np.asarray(costs, kind)
        return table_of(scope, costs) if 1 in costs.shape else Table(scope, costs)

    def put(self, tables: dict[int, Table]) -> None:
        """Their least entries come off the gap. An entry still above it is in no rival."""
        leasts = [int(table.costs.min()) for table in tables.values()]
        self.gap -= sum(leasts)
        most = max(min(self.gap, LARGE), -1)
        for (name, (scope, costs)), least in zip(tables.items(), leasts, strict=True):
            costs = costs - least if least else costs
            self.keep(name, Table(scope, np.where(costs > most, LARGE, costs)))

    def keep(self, name: int, table: Table) -> None:
        self.tables[name] = table, [self.domains[x] for x in table.scope]

    def scale(self, divisor: int, factor: int) -> None:
        require(0 < divisor <= LARGE and 0 < factor <= LARGE, "a number is out of range")
        self.put({name: self.take(name) for name in list(self.tables)})
        beyond = self.gap // divisor + 1
        if beyond > 0 and (divisor, factor) != (1, 1):
            require(beyond * factor <= LARGE, "the costs would overflow")
            self.gap = (beyond - 1) * factor
            for name in list(self.tables):
                scope, costs = self.take(name)
                self.put({name: Table(scope, np.minimum(costs // divisor, beyond) * factor)})

    def join(self, target: int, *parts: int) -> None:
        self.put({target: total([self.take(name) for name in (target, *parts)], self.memory)})

    def move(self, numbers: Array) -> None:
        source, target, arity = numbers[:3].tolist()
        scope, amounts = tuple(numbers[3 : 3 + arity].tolist()), numbers[3 + arity :]
        require(source != target and len(set(scope)) == arity, "it names something twice")
        require(amounts.min() >= -LARGE and amounts.max() <= LARGE, "the costs would overflow")
        moved = table_of(scope, amounts.reshape([len(self.domains[x]) for x in scope]))
        less = add(self.take(source), Table(moved.scope, -moved.costs), self.memory)
        self.put({source: less, target: add(self.take(target), moved, self.memory)})

    def eliminate(self, x: int, most: int, rest: int, target: int, *parts: int) -> None:
        require(0 <= most <= LARGE, "a number is out of range")
        scope, costs = total([self.take(name) for name in parts], self.memory)
        least = costs.min((scope.index(x),) if x in scope else (), keepdims=True)
        self.put({target: add(self.take(target), table_of(scope, least), self.memory)})
        if most:
            narrowest = np.min_scalar_type(-most - 1)
            self.keep(rest, Table(scope, np.minimum(costs - least, most).astype(narrowest)))

    def remove(self, name: int, x: int, *places: int) -> None:
        table = self.take(name)
        self.keep(name, table)
        costs = table.costs.take(places, table.scope.index(x)) if x in table.scope else table.costs
        require(int(costs.min()) > self.gap, "the table does not rule those values out")
        self.restrict(x, ~self.marked(x, places))

    def marked(self, x: int, places: Sequence[int]) -> Array:
        marks = np.zeros(len(self.domains[x]), bool)
        marks[list(places)] = True
        return marks

    def restrict(self, x: int, marks: Array) -> None:
        if marks.any():
            self.domains[x] = self.domains[x][marks]
        else:
            self.gap = -1

    def branch(self, x: int, *places: int) -> "Tables":
        """This case keeps those values, and the one that it returns has the others."""
        other, marks = copy.copy(self), self.marked(x, places)
        other.domains, other.tables = self.domains.copy(), self.tables.copy()
        self.restrict(x, marks)
        other.restrict(x, ~marks)
        return other

    def part(self, least: int, *names: int) -> "Tables":
        """Here these tables add up to less than that. In the case that it returns, they do not."""
        own, other = {name: self.take(name) for name in set(names)}, copy.copy(self)
        other.domains, other.gap = self.domains.copy(), self.gap - least
        self.tables, self.gap = {}, least - 1
        self.put(own)
        return other

    def follow(self, kind: str, numbers: Array) -> "Tables | Rows":
        if self.gap < 0:
            return self
        match kind:
            case "scale" | "join" | "eliminate" | "remove":
                getattr(self, kind)(*numbers.tolist())
            case "move":
                self.move(numbers)
            case "layers":
                layers = Layers(self, numbers.tolist())
                require(not layers.finds_any(), "the gap leaves a way through")
                self.gap = -1
            case "rows":
                return Rows(self)
            case _:
                raise Refused("it cannot stand here")
        return self


# A search by layers -------------------------------------------------------------------------------


class Layers:
    """Looks for an assignment within the gap, down the tree that an order of elimination makes.

    A variable's *context* is those above it that share a table with it or with any below it. A
    *state* gives values to a context, and comes with the least that any way to it has `paid`.
    """

    ROOT = -1

    def __init__(self, case: Tables, order: list[int]) -> None:
        require(case.gap < LARGE, "the costs would overflow")
        require(sorted(order) == list(case.domains), "the order must name each variable once")
        self.gap, self.memory = case.gap, case.memory
        self.sizes = {x: len(values) for x, values in case.domains.items()} | {self.ROOT: 1}
        self.own: dict[int, list[Table]] = defaultdict(list)
        self.context: dict[int, list[int]] = {self.ROOT: []}
        self.children: dict[int, list[int]] = defaultdict(list)
        place, weight = {x: i for i, x in enumerate(order)}, dict.fromkeys(self.sizes, 1)
        for name in list(case.tables):
            if (table := case.take(name, None)).scope and table.costs.any():
                self.own[min(table.scope, key=place.__getitem__)].append(table)
        for x in (x for x in order if self.own[x] or self.children[x]):
            read = {y for table in self.own[x] for y in table.scope}
            read.update(y for child in self.children[x] for y in self.context[child])
            self.context[x] = sorted(read - {x}, key=place.__getitem__)
            parent = self.context[x][0] if self.context[x] else self.ROOT
            self.children[parent].append(x)
            weight[parent] += weight[x]
        for children in self.children.values():
            children.sort(key=weight.__getitem__)

    def finds_any(self) -> bool:
        """It goes down the largest subtrees, and need not come back up from those."""
        x, paid = self.ROOT, np.zeros(1, np.int64)
        states = np.zeros((1, 0), np.min_scalar_type(max(self.sizes.values())))
        while len(states) and self.children[x]:
            *smaller, largest = self.children[x]
            states, paid, _ = self.extend(x, states, paid, smaller)
            states, paid, _ = self.merge(x, largest, states, paid)
            x = largest
        return len(self.extend(x, states, paid, [])[0]) > 0

    def least_below(self, x: int, states: Array, paid: Array) -> Array:
        """What each must still pay in the subtree of x, or else a sum that is beyond its means."""
        least = np.full(len(states), self.gap + 1)
        _, paid_after, origin = self.extend(x, states, paid, self.children[x])
        np.minimum.at(least, origin, paid_after - paid[origin])
        return least

    def extend(self, x: int, states: Array, paid: Array, subtrees: list[int]) -> Sequence[Array]:
        """The states with a value of x in front, once they have paid for its tables and those."""
        require_room(len(states) * self.sizes[x] * (2 + states[:1].nbytes // 8), self.memory)
        sums = np.repeat(paid[:, None], self.sizes[x], axis=1)
        for scope, costs in self.own[x]:
            values = states.take([self.context[x].index(y) for y in scope if y != x], axis=1)
            sums += np.moveaxis(costs, scope.index(x), -1)[tuple(values.T)]
            np.minimum(sums, LARGE, out=sums)
        origin, value = np.nonzero(sums <= self.gap)
        states = np.column_stack([value.astype(states.dtype), states.take(origin, axis=0)])
        paid = sums[origin, value]
        for child in subtrees:
            if len(states):
                merged, least, place = self.merge(x, child, states, paid)
                paid = paid + self.least_below(child, merged, least)[place]
                within = paid <= self.gap
                states, paid, origin = states[within], paid[within], origin[within]
        return states, paid, origin

    def merge(self, x: int, child: int, states: Array, paid: Array) -> Sequence[Array]:
        """The child's states, what they have paid, and which of them each of these becomes."""
        column = {y: i for i, y in enumerate([x, *self.context[x]])}
        states = states.take([column[y] for y in self.context[child]], axis=1)
        # The hash only brings equal states together. They merge if all their values are equal.
        mix = np.random.default_rng(0).integers(2**64, size=states.shape[1], dtype=np.uint64)
        order = np.einsum("ij,j->i", states, mix).argsort()
        states, is_new = states.take(order, axis=0), np.ones(len(order), bool)
        is_new[1:] = (states[1:] != states[:-1]).any(axis=1)
        place, firsts = np.empty_like(order), np.flatnonzero(is_new)
        place[order] = is_new.cumsum() - 1
        return states.take(firsts, axis=0), np.minimum.reduceat(paid[order], firsts), place


# Steps on linear rows -----------------------------------------------------------------------------


class Row(NamedTuple):
    """At most `capacity` of its literals hold in a rival, or else one more, at this cost."""

    literals: Array
    capacity: int
    cost: int


class Rows:
    """One case, read by its literals: the pairs of a variable and a value, numbered from 0."""

    def __init__(self, case: Tables) -> None:
        self.gap, self.sizes = case.gap, [len(values) for values in case.domains.values()]
        self.first = [0, *itertools.accumulate(self.sizes)]
        self.owner = [x for x, size in enumerate(self.sizes) for _ in range(size)]
        self.alive = bytearray([1]) * len(self.owner)
        self.unary = np.zeros(len(self.owner), np.int64)
        self.entries: dict[Scope, int] = {}  # by their literals: joint ones, that a rival can pay
        self.forbidden: set[Scope] = set()  # and the others
        self.against: dict[int, list[Scope]] = defaultdict(list)  # those, by each literal
        self.paired: dict[int, set[int]] = defaultdict(set)  # its partners in those of two
        self.rows: dict[int, Row] = {}
        for name in list(case.tables):
            scope, costs = case.take(name)
            literals = np.argwhere(costs) + np.array([self.first[x] for x in scope], int)
            keys = map(tuple, literals.tolist())
            for key, cost in zip(keys, costs[costs > 0].tolist(), strict=True):
                if len(key) == 1:
                    self.unary[key] = min(int(self.unary[key]) + cost, LARGE)
                elif cost <= self.gap:
                    self.entries[key] = self.entries.get(key, 0) + cost
                elif key:
                    self.forbidden.add(key)
                    for literal in key:
                        self.against[literal].append(key)
                        self.paired[literal].update(key if len(key) == 2 else ())
        self.remove([i for i, cost in enumerate(self.unary.tolist()) if cost > self.gap])

    def literal(self, x: int, place: int) -> int:
        require(x >= 0 and 0 <= place < self.first[x + 1] - self.first[x], "no such value")
        return self.first[x] + place

    def remove(self, doomed: list[int]) -> None:
        """Where all but one of the literals of a forbidden entry hold, that one goes too."""
        alive, sizes, owner = self.alive, self.sizes, self.owner
        while doomed and self.gap >= 0:
            if alive[literal := doomed.pop()]:
                alive[literal], x = 0, owner[literal]
                sizes[x] -= 1
                if sizes[x] == 0:
                    self.gap = -1
                elif sizes[x] == 1:
                    for key in self.against[alive.index(1, self.first[x])]:
                        unsure = [i for i in key if not alive[i] or sizes[owner[i]] > 1]
                        if len(unsure) < 2:
                            doomed += unsure or key

    def cannot_hold(self, group: Scope) -> bool:
        return group in self.forbidden or any(
            pair in self.forbidden or self.owner[pair[0]] == self.owner[pair[1]]
            for pair in itertools.combinations(group, 2)
        )

    def row(self, name: int, capacity: int, *pairs: int) -> None:
        key = tuple(sorted({self.literal(*p) for p in zip(pairs[::2], pairs[1::2], strict=True)}))
        require(0 < capacity <= len(pairs), "a number is out of range")
        members, owner = set(key), self.owner
        is_clique = all(owner[i] == owner[j] for i in key for j in members - self.paired[i])
        if is_clique or all(map(self.cannot_hold, itertools.combinations(key, capacity + 1))):
            cost = LARGE
        else:
            require(len(key) == capacity + 1 and key in self.entries, "the row need not hold")
            cost = self.entries.pop(key)  # so that no other row counts on it
        self.rows[name] = Row(np.array(key, int), capacity, cost)

    def price(self, names: list[int], prices: list[int]) -> None:
        """Each row adds its price to its literals, and pays it back for its capacity."""
        rows, costs = [self.rows[name] for name in names], self.unary.copy()
        require(len(set(names)) == len(names), "it names something twice")
        require(all(0 <= p <= r.cost for p, r in zip(prices, rows, strict=True)), "a wrong price")
        require(sum(prices) <= LARGE, "the costs would overflow")
        if rows:
            added = np.repeat(prices, [len(row.literals) for row in rows])
            np.add.at(costs, np.concatenate([row.literals for row in rows]), added)
        alive = np.frombuffer(self.alive, bool)
        least = np.minimum.reduceat(np.where(alive, costs, 2 * LARGE), self.first[:-1])
        gap = self.gap + sum(p * row.capacity for p, row in zip(prices, rows, strict=True))
        gap = max(min(gap - sum(least.tolist()), 2 * LARGE), -1)
        beyond = costs - np.repeat(least, np.diff(self.first)) > gap
        self.remove(np.flatnonzero(alive & beyond).tolist())

    def branch(self, x: int, *places: int) -> "Rows":
        other, kept = copy.copy(self), {self.literal(x, place) for place in places}
        other.alive, other.sizes = self.alive.copy(), self.sizes.copy()
        self.remove([i for i in range(self.first[x], self.first[x + 1]) if i not in kept])
        other.remove(list(kept))
        return other

    def follow(self, kind: str, numbers: Array) -> "Rows":
        require(kind in ("row", "price"), "it cannot stand here")
        if kind == "row":  # it holds in every case that came from the same tables
            self.row(*numbers.tolist())
        elif self.gap >= 0:
            self.price(numbers[::2].tolist(), numbers[1::2].tolist())
        return self


# The certificate ----------------------------------------------------------------------------------


def read_steps(stream: IO[bytes] | gzip.GzipFile, memory: int) -> Iterator[tuple[str, Array]]:
    while head := stream.read(6):
        require(len(head) == 6, "the certificate is cut short")
        kind, width, count = struct.unpack("<BBI", head)
        require(kind < len(KINDS) and width in (1, 2, 4, 8), "it is not a step")
        require_room(count, memory)
        require(len(body := stream.read(width * count)) == width * count, "it is cut short")
        yield KINDS[kind], np.frombuffer(body, f"<i{width}").astype(np.int64)


def verdict_of(problem: Problem, above: int, solved: int, *values: int) -> tuple[int, str]:
    """The bound that the claim needs, and what follows once that is proved."""
    bound = min(problem.constant + above, problem.top)
    if not solved:
        return bound, "infeasible" if bound == problem.top else f"bound {bound}"
    cost = problem.cost(list(values))
    require(bound <= cost, f"the bound is {bound}, but the solution costs {cost}")
    return bound, f"optimal {cost}" if bound == cost else f"bound {bound}, best solution {cost}"


def check(problem: Problem, steps: Iterable[tuple[str, Array]], memory: int) -> str:
    """Returns only if every case has been closed, and nothing follows."""
    cases: list[Tables | Rows] = []
    verdict, done, kind = "", 0, ""
    try:
        for kind, numbers in steps:
            if not done:
                require(kind == "claim", "the claim must come first")
                bound, verdict = verdict_of(problem, *numbers.tolist())
                cases.append(Tables(problem, bound - 1 - problem.constant, memory))
            elif not cases:
                raise Refused("the proof has already ended")
            elif kind == "close":
                require(cases.pop().gap < 0, "the bound has not been reached")
            elif kind in ("branch", "part"):
                require(hasattr(case := cases[-1], kind), "it cannot stand here")
                cases.insert(-1, getattr(case, kind)(*numbers.tolist()) if case.gap >= 0 else case)
            else:
                cases[-1] = cases[-1].follow(kind, numbers)
            done, kind = done + 1, ""
        require(done and not cases, "the certificate ends before its proof does")
    except (Refused, ArithmeticError, LookupError, TypeError, ValueError) as error:
        cause = error if isinstance(error, Refused) else "its numbers do not fit the problem"
        raise Refused(f"step {done + 1}{kind and f' ({kind})'} fails: {cause}") from None
    return verdict


@contextlib.contextmanager
def reading(path: str) -> Iterator[None]:
    try:
        yield
    except (Refused, ValueError, OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise Refused(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    except (MemoryError, RecursionError):
        raise Refused(f"{path}: it needs more memory than --memory allows") from None


def check_files(problem_path: str, certificate_path: str, memory: int) -> str:
    openers: dict[str, Any] = {"gz": gzip.open, "xz": lzma.open, "bz2": bz2.open}
    opener = openers.get(problem_path.rpartition(".")[2].lower(), open)
    with reading(problem_path), opener(problem_path, "rb") as file:
        problem = Problem(file.read(), memory)
    with reading(certificate_path), open(certificate_path, "rb") as file:
        require(file.read(len(HEADER)) == HEADER, "it is not a costnet certificate of version 1")
        return check(problem, read_steps(gzip.GzipFile(fileobj=file), memory), memory)


def main() -> int:
    parser = argparse.ArgumentParser(
        "costcheck", description="Check a certificate that `costnet solve --certificate` wrote."
    )
    parser.add_argument("problem", help="a .wcsp file")
    parser.add_argument("certificate")
    parser.add_argument("--memory", type=int, default=7500, metavar="MB", help="by default, 7500")
    arguments = parser.parse_args()
    memory = max(arguments.memory, 0) * 10**6
    with contextlib.suppress(ImportError, ValueError, OverflowError):  # none, or a lower one holds
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    sys.setrecursionlimit(10**6)
    try:
        print(check_files(arguments.problem, arguments.certificate, memory))
    except Refused as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
