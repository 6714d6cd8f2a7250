"""Unrolls a statement with a long loop over arrays.

The loops and the constants are worked out for all steps at once, and the steps are sorted into
kinds that differ only in their variables and their weight. The scalar compiler then compiles one
step of each kind, so what an expression means is still written once.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from costnet.base.errors import CostnetError
from costnet.compiler.model.context import Context
from costnet.compiler.model.costs import Costs, Sample
from costnet.compiler.model.expressions import Expressions
from costnet.compiler.model.pieces import Batch, Unsuited
from costnet.compiler.model.summands import loops
from costnet.compiler.model.vector import batches
from costnet.compiler.model.vector.arrays import Arrays
from costnet.compiler.model.vector.kinds import Sorted, sort_steps
from costnet.compiler.model.vector.leaves import Leaf, Leaves
from costnet.compiler.model.vector.survey import Survey
from costnet.compiler.model.vector.tables import Stack, stacks_of
from costnet.compiler.network import Array
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.rows import Indices
from costnet.grammar import tree

LONG_LOOP = 1000  # steps
_BITS = 128  # arrays hold no more, and do not look at a lower limit


class Unroller:
    def __init__(
        self, context: Context, expressions: Expressions, costs: Costs, declared: Sequence[Array]
    ) -> None:
        self._context, self._expressions, self._costs = context, expressions, costs
        self._arrays = Arrays(declared, context.domains)

    def unroll(self, node: tree.Cost | tree.Loop) -> bool:
        """False if it has done nothing. After `Unsuited`, the compilation must start again."""
        context = self._context
        if context.limits["bits"] < _BITS or not self._may_be_long(node):
            return False
        survey = Survey(context, self._expressions, self._arrays)
        steps, warnings = context.steps, dict(context.warnings)
        try:
            leaves = Leaves(node, survey)
            if leaves.longest < LONG_LOOP:
                raise Unsuited
            steps_of_loops = survey.spent
            kinds = [sort_steps(leaf, survey) for leaf in leaves.found]
            stacks = [self._stacks(*pair, survey) for pair in zip(leaves.found, kinds, strict=True)]
            if context.warnings != warnings:
                raise Unsuited
        except (Unsuited, CostnetError, RecursionError, MemoryError):
            return False
        finally:
            context.steps, context.warnings = steps, warnings
            context.active.clear()
        made: list[tuple[Leaf, Batch]] = []
        try:
            context.spend(steps_of_loops)
            for leaf, own, tables in zip(leaves.found, kinds, stacks, strict=True):
                made += [(leaf, batch) for batch in self._batches(leaf, own, tables, survey)]
            self._place(made, leaves.order)
        except CostnetError:
            raise Unsuited from None  # an earlier step may have another error
        return True

    def _may_be_long(self, node: tree.Cost | tree.Loop) -> bool:
        if isinstance(node, tree.Loop):
            return True
        return node.keyword != "require" and loops(node.body, self._context.definitions)

    def _stacks(self, leaf: Leaf, steps: Sorted, survey: Survey) -> list[Stack] | None:
        stacks = stacks_of(leaf, steps, survey)
        is_later = len(self._costs.levels) > 1 and not leaf.origin.hard  # which may forbid nothing
        forbids = is_later and any((stack.costs == FORBIDDEN).any() for stack in stacks or ())
        return None if forbids else stacks

    def _batches(
        self, leaf: Leaf, steps: Sorted, stacks: list[Stack] | None, survey: Survey
    ) -> list[Batch]:
        kinds = steps.exact if stacks is None else steps.beside(stack.steps for stack in stacks)
        samples = batches.samples_of(leaf, kinds, survey, self._costs)
        found = []
        for stack in stacks or ():
            for kind in np.flatnonzero(np.bincount(kinds.of_step[stack.steps])).tolist():
                samples[kind] = Sample()  # it was compiled for its errors and its warnings
            found += [] if leaf.body is None else [batches.table_batch(leaf, stack)]
        if constant := batches.constant_of(leaf, kinds, samples):
            self._costs.levels[-1].add_constant(leaf.origin, constant)
        return [*found, *batches.formula_batches(leaf, steps, kinds, samples, self._arrays.domains)]

    def _place(self, made: Sequence[tuple[Leaf, Batch]], order: Indices) -> None:
        """The functions join their levels in the order in which single steps would make them."""
        turns = np.empty_like(order)
        turns[order] = np.arange(len(order))
        levels = self._costs.levels
        for level in levels:
            own = [
                pair for pair in made if level is levels[0 if pair[1].family.origin.hard else -1]
            ]
            if not own:
                continue
            ranks = np.concatenate([batch.family.places for _, batch in own])
            steps = np.concatenate([turns[leaf.first + batch.family.steps] for leaf, batch in own])
            places = np.empty_like(ranks)
            places[np.argsort(steps * (ranks.max() + 1) + ranks, kind="stable")] = np.arange(
                len(level), len(level) + len(ranks)
            )
            self._costs.count(len(ranks))
            for _, batch in own:
                mine, places = np.split(places, [len(batch.family)])
                level.batches.append(batch._replace(family=replace(batch.family, places=mine)))
