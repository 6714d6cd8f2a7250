"""The functions of all of a leaf's steps, from what the scalar compiler makes of a few."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import gcd, lcm, prod
from typing import Any, NamedTuple

import numpy as np

from costnet.base.numbers import Exact
from costnet.compiler.model.context import Cell
from costnet.compiler.model.costs import Costs, Sample
from costnet.compiler.model.loops import filter_truth
from costnet.compiler.model.pieces import Batch, Piece, Unsuited
from costnet.compiler.model.values import Value, as_index
from costnet.compiler.model.vector.columns import Column, integers, magnitude, product
from costnet.compiler.model.vector.kinds import Kinds, Sorted
from costnet.compiler.model.vector.leaves import Leaf
from costnet.compiler.model.vector.steps import Found
from costnet.compiler.model.vector.survey import Survey
from costnet.compiler.model.vector.tables import Stack
from costnet.compiler.network import Domain
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.families import MOST_ENTRIES, Family, Formulas, LoopIndex
from costnet.compiler.network.functions import Scope
from costnet.compiler.network.rows import Indices, ranks
from costnet.compiler.network.terms import Truth, connect, negate

_MOST_VARIABLES = 32  # of a narrow function, even if most have one value


def samples_of(leaf: Leaf, kinds: Kinds, survey: Survey, costs: Costs) -> list[Sample]:
    """Compiles the first step of each kind, and counts the work for the others."""
    context, nest = survey.context, leaf.nest
    cells: list[tuple[str, Cell]] = [(name, [None]) for name, _ in nest.bound]
    guards = [
        (survey.expressions.compile(condition, dict(cells[:depth])), wanted)
        for condition, wanted, depth in nest.guards
    ]
    body = None if leaf.body is None else costs.sampler(leaf.body, dict(cells), leaf.origin)

    def sample() -> Sample:
        guard: Truth = True
        for code, wanted in guards:
            holds = filter_truth(code, guard, context)
            if context.checks:  # a filter that may be undefined makes rules between the terms
                raise Unsuited
            if (holds := holds if wanted else negate(holds)) is False:
                return Sample()
            guard = connect("and", (guard, holds))
        return Sample() if body is None else body(guard)

    columns = [_values(found.take(kinds.firsts)) for _, found in nest.bound]
    samples = []
    for count, *values in zip(np.bincount(kinds.of_step).tolist(), *columns, strict=True):
        for (_, cell), value in zip(cells, values, strict=True):
            cell[0] = value
        before = context.steps
        samples.append(sample())
        context.spend((context.steps - before) * (count - 1))
    return samples


def _values(found: Found) -> list[Value]:
    if isinstance(found, Column):
        return found.listed()
    assert found.array is not None and found.positions is not None
    return list(map(found.array.entry, found.positions.tolist()))


def constant_of(leaf: Leaf, kinds: Kinds, samples: Sequence[Sample]) -> Exact:
    if not any(sample.constant for sample in samples):
        return 0
    product(leaf.nest.weights, leaf.nest.size)  # so their sums fit
    weights = np.zeros(len(samples), np.int64)
    np.add.at(weights, kinds.of_step, leaf.nest.weights)
    total = sum(s.constant * weight for s, weight in zip(samples, weights.tolist(), strict=True))
    return Fraction(total, leaf.nest.denominator)


class _Template(NamedTuple):
    kind: int
    rank: int  # among the pieces of one step
    columns: list[int]  # of the step's variables; `~v` is the variable `v` itself
    piece: Piece


def formula_batches(
    leaf: Leaf, steps: Sorted, kinds: Kinds, samples: Sequence[Sample], domains: Sequence[Domain]
) -> Iterator[Batch]:
    """Until they are all known, a family's `places` are the ranks within each step."""
    alike: dict[tuple[bool, bool, int], list[_Template]] = {}
    has_global: dict[int, bool] = {}
    for kind, (first, sample) in enumerate(zip(kinds.firsts.tolist(), samples, strict=True)):
        column_of = {v: at for at, v in enumerate(steps.variables[first].tolist())}
        for rank, piece in enumerate((*sample.rules, *sample.terms)):
            scope, expr = piece.scope, piece.expr
            columns = [column_of.get(v, ~v) for v in scope]
            if min(columns, default=0) < 0 and not steps.odd[first]:
                raise Unsuited
            if id(expr) not in has_global:
                has_global[id(expr)] = ex.has_global(expr)
            key = (piece.origin.hard, has_global[id(expr)] or _is_wide(scope, domains), len(scope))
            alike.setdefault(key, []).append(_Template(kind, rank, columns, piece))
    loops = _loops(leaf)
    for (_, is_wide, _), templates in alike.items():
        yield _batch(leaf, loops, steps.variables, kinds, templates)._replace(is_wide=is_wide)


def _is_wide(scope: Scope, domains: Sequence[Domain]) -> bool:
    if len(scope) > _MOST_VARIABLES:
        return True
    return len(scope) > 2 and prod([len(domains[v]) for v in scope]) > MOST_ENTRIES


def _batch(
    leaf: Leaf,
    loops: Sequence[LoopIndex],
    variables: Indices,
    kinds: Kinds,
    templates: Sequence[_Template],
) -> Batch:
    counts = np.bincount([template.kind for template in templates], minlength=len(kinds.firsts))
    steps, places = ranks(counts[kinds.of_step])
    which = (np.cumsum(counts) - counts)[kinds.of_step[steps]] + places
    columns = np.array([template.columns for template in templates], np.int64)[which]
    scopes, own = ~columns, columns >= 0
    scopes[own] = variables[np.broadcast_to(steps[:, None], own.shape)[own], columns[own]]

    pieces = [template.piece for template in templates]
    origin = pieces[0].origin
    weights, constants, shifts = np.ones_like(steps), np.zeros_like(steps), np.zeros_like(steps)
    denominator, reach = 1, 0
    if not origin.hard:
        scale = lcm(*{n.denominator for piece in pieces for n in (piece.weight, piece.constant)})
        weights, constants, lows, highs = (
            product(integers([int(n * scale) for n in numbers])[which], leaf.nest.weights[steps])
            for numbers in zip(*(piece[3:] for piece in pieces), strict=True)
        )
        denominator = scale * leaf.nest.denominator
        common = gcd(denominator, int(np.gcd.reduce(weights)), int(np.gcd.reduce(constants)))
        denominator //= common
        common = min(common, FORBIDDEN)  # it is larger only if they are all 0
        shifts = np.minimum(lows, highs) // common
        reach = max(map(magnitude, (weights, constants, lows, highs))) // common
        weights, constants = weights // common, constants // common - shifts
    # Nothing bounds a form that has no weight, so it keeps that factor.
    exprs = [piece.expr if piece.weight else ex.Linear(((0, piece.expr),)) for piece in pieces]
    forms: dict[ex.Expr, int] = {}
    codes = np.array([forms.setdefault(expr, len(forms)) for expr in exprs])
    formulas = Formulas(list(forms), codes[which], weights, constants)
    places = np.array([template.rank for template in templates])[which]
    family = Family(places, scopes.astype(np.int32), formulas, origin, loops, steps, shifts)
    return Batch(family, denominator, reach)


def table_batch(leaf: Leaf, stack: Stack) -> Batch:
    costs = stack.costs.reshape(len(stack.steps), -1)
    forbids = costs == FORBIDDEN
    costs = np.where(forbids, 0, costs)
    common = gcd(stack.denominator, int(np.gcd.reduce(costs, axis=None)))
    costs //= common
    shifts = np.where(forbids.all(axis=1), 0, np.where(forbids, FORBIDDEN, costs).min(axis=1))
    tables = np.where(forbids, FORBIDDEN, costs - shifts[:, None]).reshape(stack.costs.shape)
    scopes, places = stack.scopes.astype(np.int32), np.zeros_like(shifts)
    family = Family(places, scopes, tables, leaf.origin, _loops(leaf), stack.steps, shifts)
    return Batch(family, stack.denominator // common, magnitude(costs))


def _loops(leaf: Leaf) -> list[LoopIndex]:
    return [
        LoopIndex(name, found.codes, None if found.values is None else _Shown(found.values))
        if isinstance(found, Column)
        else LoopIndex(name, np.zeros(leaf.nest.size, np.int64), ["..."])
        for name, found in leaf.nest.bound
    ]


class _Shown(Sequence[Any]):
    """Loop indices as an origin has them. Few are ever asked for."""

    def __init__(self, values: Sequence[Value]) -> None:
        self._values = values

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, at: Any) -> Any:
        return as_index(self._values[at])

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)
