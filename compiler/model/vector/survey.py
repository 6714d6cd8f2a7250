"""Reads an expression for all steps of a loop at once.

It works out what is constant. Of the rest it only notes which variables and which constants go into
it: what that means is for the scalar compiler to say.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from costnet.compiler.model.context import Context
from costnet.compiler.model.expressions import Expressions
from costnet.compiler.model.members import Members, Record, field_name, position_in
from costnet.compiler.model.pieces import SAFE, Unsuited
from costnet.compiler.model.values import COLLECTIONS, LABELS, Grid
from costnet.compiler.model.vector import arrays, integers
from costnet.compiler.model.vector.arrays import MOST_STEPS, Arrays
from costnet.compiler.model.vector.columns import (
    Column,
    Mask,
    Varying,
    column_of,
    items_of,
    merged,
    repeated,
)
from costnet.compiler.model.vector.constants import Constants
from costnet.compiler.model.vector.indexing import Build, read_index
from costnet.compiler.model.vector.steps import Found, Names, Steps, taken
from costnet.compiler.network.rows import Indices, ranks
from costnet.grammar import tree

Quick: TypeAlias = Callable[[list[Indices]], Indices | None]

_MOST_VISITS = 20_000  # each call of a `def` is read anew, which can take exponential time


class Survey:
    def __init__(self, context: Context, expressions: Expressions, declared: Arrays) -> None:
        self.context = context
        self.expressions = expressions
        self.arrays = declared
        self.spent = 0  # steps of loops
        self._constants = Constants(context, expressions)
        self._spelt: dict[int, tuple[tree.Expr, set[str]]] = {}
        self._varies: dict[str, bool] = {}
        self._visits = 0

    def read(self, node: tree.Expr, names: Names, steps: Steps) -> Found:
        """There is at least one step."""
        self._visits += 1
        if self._visits > _MOST_VISITS:
            raise Unsuited
        self.context.limits.poll()
        if id(node) not in self._spelt:
            self._spelt[id(node)] = node, tree.names_in(node)
        if not any(name in names or self._is_varying(name) for name in self._spelt[id(node)][1]):
            return self._constants.alone(node, steps)
        match node:
            case tree.Name():
                return self._name(node.name, names, steps)
            case tree.Conditional():
                return self._conditional(node, names, steps)
            case tree.Chain(operators=("and" | "or", *_)):
                return self._logical(node.operators[0], node.operands, names, steps)
            case tree.Index():
                return read_index(self, node, names, steps)
            case tree.Field():
                return self._field(node, names, steps)
            case tree.Comprehension():
                return self._comprehension(node, None, names, steps)
            case tree.Call():
                return self._call(node, names, steps)
        return self._compound(node, names, steps)

    def use(self, found: Found, steps: Steps) -> None:
        """Notes a value that goes into something that depends on variables."""
        if isinstance(found, Column):
            steps.note(found.codes)
            if found.values is not None and isinstance(found.values[found.codes[0]], str):
                steps.words.append(found.codes[:, None])
        elif found.array is not None:
            every = arrays.positions(found.array, [None] * found.array.rank, steps)
            steps.variables.append(self.arrays.first(found.array.name) + every)

    def variable(self, numbers: Indices, grid: Grid | None, steps: Steps) -> Found:
        """One variable for each step, or NONE off the array."""
        steps.variables.append(numbers[:, None])
        return Varying(grid is None or grid.outside is None or type(grid.outside) in LABELS)

    def apply(
        self, build: Build, operands: Sequence[tuple[tree.Expr, Column]], steps: Steps
    ) -> Column:
        return self._constants.applied(build, operands, steps)

    def bind(self, clause: tree.Binder, names: Names, steps: Steps) -> tuple[Steps, Names] | None:
        """The steps within, and the names that they bind. None for a loop over what varies."""
        over = clause.over
        if isinstance(over, tree.Chain) and over.operators == ("..",):
            low, high = (self._whole(self.read(end, names, steps), steps) for end in over.operands)
            inner, places = self._within(steps, high - low + 1)
            return inner, _unpacked(clause.target, Column(low[inner.parents] + places), inner)
        found = self.read(over, names, steps)
        if isinstance(found, Varying):
            grid = found.array
            if grid is None or not arrays.is_flat(grid) or isinstance(clause.target, list):
                self.use(found, steps)
                return None
            inner, places = self._within(steps, np.full(steps.count, len(grid)))
            return inner, {clause.target.name: Varying(True, grid, places)}
        if isinstance(span := found.only(), range) and max(-span.start, span.stop) < SAFE:
            inner, places = self._within(steps, np.full(steps.count, len(span)))
            return inner, _unpacked(clause.target, Column(span.start + places), inner)
        items, starts, lengths = items_of(found, COLLECTIONS, MOST_STEPS)
        steps.odd |= lengths < 0
        inner, places = self._within(steps, lengths)
        listed = Column(starts[inner.parents] + places, items)
        return inner, _unpacked(clause.target, listed, inner)

    def _within(self, steps: Steps, lengths: Indices) -> tuple[Steps, Indices]:
        lengths = np.where(steps.odd, 0, np.maximum(lengths, 0))
        if lengths.sum(dtype=np.float64) > min(MOST_STEPS, self.context.limits["unrolled"]):
            raise Unsuited
        parents, places = ranks(lengths)
        self.spent += len(parents) + steps.count
        return steps.inner(parents), places

    def _whole(self, end: Found, steps: Steps) -> Indices:
        if isinstance(end, Varying):
            raise Unsuited
        if end.values is None:
            return end.codes
        steps.odd |= end.each(lambda v: type(v) is not int or abs(v) >= SAFE, np.bool_)
        return end.each(lambda v: v if type(v) is int and abs(v) < SAFE else 0)

    def _is_varying(self, name: str) -> bool:
        """Whether it is a variable, or a `def` that may come to one."""
        if name not in self._varies:
            seen, waiting = set[str](), {name}
            while waiting:
                seen.add(used := waiting.pop())
                if (definition := self.context.definitions.get(used)) is not None:
                    waiting |= tree.names_in(definition.body) - seen
            self._varies[name] = any(map(self.arrays.has, seen))
        return self._varies[name]

    def _name(self, name: str, names: Names, steps: Steps) -> Found:
        if name not in names:
            if isinstance(value := self.context.globals[name], Grid):
                return Varying(array=value)
            return self.variable(np.full(steps.count, self.arrays.first(name)), None, steps)
        found = names[name]
        if isinstance(found, Varying) and found.array is not None and found.positions is not None:
            return self.variable(self.arrays.first(found.array.name) + found.positions, None, steps)
        return found

    def _compound(self, node: tree.Expr, names: Names, steps: Steps) -> Found:
        def operation(parts: Sequence[tree.Expr], build: Build, quick: Quick | None) -> Found:
            found = [self.read(part, names, steps) for part in parts]
            return self._operation(build, quick, list(zip(parts, found, strict=True)), steps)

        match node:
            case tree.Chain(at, ("in" | "not in" as op,), (item, collection)):
                sides = [(side, self.read(side, names, steps)) for side in (item, collection)]
                if (inside := _membership(sides[0][1], sides[1][1])) is not None:
                    return Column(inside if op == "in" else 1 - inside)
                found = self._operation(
                    lambda new: tree.Chain(at, (op,), (*new,)), None, sides, steps
                )
            case tree.Chain(at, operators, parts):
                found = operation(
                    parts,
                    lambda new: tree.Chain(at, operators, tuple(new)),
                    lambda values: integers.chain(operators, values),
                )
            case tree.Unary(at, operator, part):
                found = operation(
                    [part],
                    lambda new: tree.Unary(at, operator, *new),
                    lambda values: integers.unary(operator, *values),
                )
            case tree.Call(at, function, parts):
                return operation(
                    parts,
                    lambda new: tree.Call(at, function, tuple(new)),
                    lambda values: integers.call(function.name, values),
                )
            case tree.Display(at, tree.Comprehension() as loop, is_set):
                if not is_set:
                    return self.read(loop, names, steps)
                return operation([loop], lambda new: _set_of(*new), None)
            case tree.Display(at, parts, is_set):
                return operation(parts, lambda new: tree.Display(at, tuple(new), is_set), None)  # type: ignore[arg-type]
            case tree.Dictionary(at, keys, values):
                return operation(
                    keys + values,
                    lambda new: tree.Dictionary(at, (*new[: len(keys)],), (*new[len(keys) :],)),
                    None,
                )
            case _:
                raise Unsuited
        return Varying(True) if isinstance(found, Varying) else found

    def _operation(
        self,
        build: Build,
        quick: Quick | None,
        operands: Sequence[tuple[tree.Expr, Found]],
        steps: Steps,
    ) -> Found:
        constants = [(node, found) for node, found in operands if isinstance(found, Column)]
        if len(constants) < len(operands):
            return self.varying([found for _, found in operands], steps)
        whole = [column.codes for _, column in constants if column.values is None]
        if quick and len(whole) == len(operands) and (result := quick(whole)) is not None:
            return Column(result)
        return self.apply(build, constants, steps)

    def varying(self, operands: Sequence[Found | None], steps: Steps) -> Varying:
        for found in operands:
            if found is not None:
                self.use(found, steps)
        return Varying()

    def _conditional(self, node: tree.Conditional, names: Names, steps: Steps) -> Found:
        condition = self.read(node.condition, names, steps)
        branches = [_reader(self, node.then), _reader(self, node.otherwise)]
        if isinstance(condition, Column):
            return self._branches(condition.truths(), branches, names, steps)
        return self.varying([condition, *(read(names, steps) for read in branches)], steps)

    def _logical(self, op: str, nodes: Sequence[tree.Expr], names: Names, steps: Steps) -> Found:
        first = self.read(nodes[0], names, steps)
        if len(nodes) == 1:
            return first
        if isinstance(first, Varying):
            return self.varying([first, self._logical(op, nodes[1:], names, steps)], steps)
        branches: list[_Reader] = [
            lambda inner, _: inner[""],
            lambda inner, own: self._logical(op, nodes[1:], inner, own),
        ]
        return self._branches(first.truths() == (op == "or"), branches, {**names, "": first}, steps)

    def _branches(
        self, holds: Mask, branches: Sequence["_Reader"], names: Names, steps: Steps
    ) -> Found:
        """The first branch where it holds, and the second elsewhere."""
        if holds.all() or not holds.any():
            return branches[0 if holds[0] else 1](names, steps)
        parts = []
        for read, mask in zip(branches, (holds, ~holds), strict=True):
            inner = steps.inner(np.flatnonzero(mask))
            parts.append((inner, read(taken(names, inner.parents), inner)))
            steps.odd[inner.parents] = inner.odd
        constants = [(inner.parents, found) for inner, found in parts if isinstance(found, Column)]
        if len(constants) == len(parts):
            return merged(steps.count, constants)
        for inner, found in parts:
            self.use(found, inner)
            steps.absorb(inner)
        return Varying()

    def _field(self, node: tree.Field, names: Names, steps: Steps) -> Found:
        records = self.read(node.record, names, steps)
        if isinstance(records, Column):
            (values, kinds), name = records.distinct(), field_name(node.name.name)
            if set(map(type, values)) == {Record} and len({r.names for r in values}) == 1:
                at = values[0].names.index(name) if name in values[0].names else None
                if at is not None and None not in (fields := [r.values[at] for r in values]):
                    return column_of(fields).take(kinds)
        build: Build = lambda new: node._replace(record=new[0])  # noqa: E731
        return self._operation(build, None, [(node.record, records)], steps)

    def _call(self, node: tree.Call, names: Names, steps: Steps) -> Found:
        name, (first, *others) = node.function.name, node.arguments or (None,)
        if (definition := self.context.definitions.get(name)) is not None:
            arguments = [self.read(argument, names, steps) for argument in node.arguments]
            inner = dict(zip((p.name for p in definition.parameters), arguments, strict=True))
            found = self.read(definition.body, inner, steps)
            # An argument must be defined, even if the value does not depend on it.
            if any(isinstance(a, Varying) and a.array is None for a in arguments):
                return self.varying([found], steps)
            return found
        if isinstance(first, tree.Comprehension) and not others:
            return self._comprehension(first, node, names, steps)
        if name == "len" and isinstance(first, tree.Name):
            found = self.read(first, names, steps)
            if isinstance(found, Varying) and found.array is not None:
                return repeated(len(found.array), steps.count)
        return self._compound(node, names, steps)

    def _comprehension(
        self, node: tree.Comprehension, call: tree.Call | None, names: Names, steps: Steps
    ) -> Found:
        nest = [steps, steps.inner(np.arange(steps.count))]
        for clause in node.clauses:
            if nest[-1].count:
                names = self._clause(clause, names, nest)
        last = nest[-1]
        item = self.read(node.item, names, last) if last.count else Column(last.parents)
        if isinstance(item, Varying) or any(inner.varies for inner in nest[1:]):
            if last.count:
                self.use(item, last)
            for outer, inner in reversed(list(pairwise(nest))):
                outer.absorb(inner)
            return Varying()
        steps.odd[last.parents[last.odd]] = True
        lengths = np.bincount(last.parents, minlength=steps.count)
        is_fold = call is not None and call.function.name in integers.FOLDS and item.values is None
        folded = (
            integers.fold(call.function.name, item.codes, lengths) if call and is_fold else None
        )
        if folded is not None:
            return Column(folded)
        items, ends = item.listed(), np.cumsum(lengths).tolist()
        lists = column_of([tuple(items[a:b]) for a, b in pairwise([0, *ends])])
        if call is None:
            return lists
        return self.apply(lambda new: call._replace(arguments=(*new,)), [(node, lists)], steps)

    def _clause(self, clause: tree.Clause, names: Names, nest: list[Steps]) -> Names:
        """Each of the nest lies within the one before. It gains a level where a clause varies."""
        last = nest[-1]
        if isinstance(clause, tree.Binder):
            if (entered := self.bind(clause, names, last)) is None:
                last.varies = True
                return {**names, **dict.fromkeys(tree.names_in(clause.target), Varying())}
            inner, bound = entered
        elif isinstance(holds := self.read(clause.condition, names, last), Varying):
            last.varies = True
            self.use(holds, last)
            return names
        else:
            inner, bound = last.inner(np.flatnonzero(holds.truths())), {}
        names = {**taken(names, inner.parents), **bound}
        if not last.varies:
            nest.pop()
            nest[-1].odd[last.parents[last.odd]] = True
            inner.parents = last.parents[inner.parents]
        nest.append(inner)
        return names


_Reader: TypeAlias = Callable[[Names, Steps], Found]


def _reader(survey: Survey, node: tree.Expr) -> _Reader:
    return lambda names, steps: survey.read(node, names, steps)


def _membership(item: Found, collection: Found) -> Indices | None:
    """Of integers in one range or set."""
    if isinstance(item, Varying) or isinstance(collection, Varying) or item.values is not None:
        return None
    if not isinstance(members := collection.only(), range | Members):
        return None
    return item.each(lambda number: position_in(members, number) is not None)


def _set_of(listed: tree.Expr) -> tree.Expr:
    item = tree.Name(listed.at, "item")
    loop = tree.Comprehension(listed.at, item, (tree.Binder(listed.at, item, listed),))
    return tree.Display(listed.at, loop, True)


def _unpacked(target: tree.Target, items: Column, steps: Steps) -> dict[str, Found]:
    if isinstance(target, tree.Name):
        plain = items.values is None
        return {target.name: items if plain else column_of(items.values or ()).take(items.codes)}
    rows = items.values or ()
    if steps.count and (set(map(type, rows)) != {tuple} or set(map(len, rows)) != {len(target)}):
        raise Unsuited
    bound: dict[str, Found] = {}
    for at, part in enumerate(target):
        bound |= _unpacked(part, Column(items.codes, [row[at] for row in rows]), steps)
    return bound
