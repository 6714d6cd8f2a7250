"""Sorts the steps of a leaf into kinds, each of which the compiler would treat alike."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from costnet.compiler.model.vector.columns import Mask
from costnet.compiler.model.vector.leaves import Leaf
from costnet.compiler.model.vector.steps import NONE, Steps
from costnet.compiler.model.vector.survey import Survey
from costnet.compiler.network.rows import Indices, distinct_rows


class Kinds(NamedTuple):
    firsts: Indices  # the step that stands for each kind
    of_step: Indices


class Sorted(NamedTuple):
    variables: Indices  # a row for each step, with NONE in the place of a repeat
    odd: Mask
    exact: Kinds
    rough: Kinds  # which may differ in their numbers, but give the same warnings
    layouts: Kinds  # which may differ in any constant

    def beside(self, tabulated: Iterable[Indices]) -> Kinds:
        """Rough kinds for these steps, which are whole layouts, and exact ones for the rest."""
        codes = self.exact.of_step.copy()
        for steps in tabulated:
            codes[steps] = ~self.rough.of_step[steps]
        return Kinds(*distinct_rows(len(codes), [codes]))


def sort_steps(leaf: Leaf, survey: Survey) -> Sorted:
    nest, steps = leaf.nest, Steps(leaf.nest.size)
    for guard in nest.guards:
        survey.use(survey.read(guard.condition, dict(nest.bound[: guard.depth]), steps), steps)
    if leaf.body is not None:
        survey.use(survey.read(leaf.body, dict(nest.bound), steps), steps)
    variables = np.hstack([np.zeros((steps.count, 0), np.int64), *steps.variables])
    repeats = _first_places(variables)
    alone = np.where(steps.odd, np.arange(steps.count), NONE)
    domains = survey.arrays.domain_kinds(variables)
    layouts = Kinds(*distinct_rows(steps.count, [alone, repeats, domains]))
    return Sorted(
        np.where(repeats == np.arange(variables.shape[1]), variables, NONE),
        steps.odd,
        Kinds(*distinct_rows(steps.count, [layouts.of_step, *steps.constants])),
        Kinds(*distinct_rows(steps.count, [layouts.of_step, *steps.words])),
        layouts,
    )


def _first_places(matrix: Indices) -> Indices:
    """For each entry, the first column that has the same in its row."""
    order = np.argsort(matrix, axis=1, kind="stable")
    ordered = np.take_along_axis(matrix, order, 1)
    starts = np.where(ordered != np.roll(ordered, 1, 1), np.arange(matrix.shape[1]), 0)
    firsts = np.take_along_axis(order, np.maximum.accumulate(starts, axis=1), 1)
    places = np.empty_like(order)
    np.put_along_axis(places, order, firsts, 1)
    return places
