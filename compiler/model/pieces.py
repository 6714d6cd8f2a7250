"""The rules and terms of one level, and how they become cost functions on one integer scale."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import lcm
from typing import NamedTuple

import numpy as np

from costnet.base.errors import Refusal
from costnet.base.limits import Limits
from costnet.base.numbers import Exact
from costnet.compiler.network import Level
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN, Objective
from costnet.compiler.network.families import AnyFunctions, Family, Formulas, Functions, weighted
from costnet.compiler.network.functions import Formula, Function, Origin, Scope
from costnet.grammar import tree

SAFE = 2**61  # integers in an array are smaller, so a sum of a few never wraps


class Unsuited(Exception):
    """This is no case for arrays, but for the scalar compiler, which also words every error."""


class Piece(NamedTuple):
    """`weight * expr + constant`, which lies between `low` and `high`."""

    scope: Scope
    expr: ex.Expr
    origin: Origin
    weight: Exact = 1
    constant: Exact = 0
    low: Exact = 0
    high: Exact = 0


class Batch(NamedTuple):
    """Many pieces, in units of one over `denominator`. No number in them is beyond `reach`."""

    family: Family
    denominator: int = 1
    reach: int = 0
    is_wide: bool = False  # so its members must be loose

    def scaled(self, scale: int) -> Family:
        family, factor = self.family, scale // self.denominator
        if factor == 1 or family.origin.hard:
            return family
        if max(self.reach, 1) * factor >= SAFE:
            raise Unsuited
        costs = family.costs
        if isinstance(costs, Formulas):
            weights, constants = costs.weights * factor, costs.constants * factor
            costs = costs._replace(weights=weights, constants=constants)
        else:
            costs = np.where(costs == FORBIDDEN, FORBIDDEN, costs * factor)
        return replace(family, costs=costs, shifts=family.shifts * factor)


@dataclass
class Pieces:
    goal: tree.Cost | None = None
    single: list[Piece] = field(default_factory=list)
    batches: list[Batch] = field(default_factory=list)
    constants: dict[Origin, Exact] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.single) + sum(len(batch.family) for batch in self.batches)

    def add_constant(self, origin: Origin, constant: Exact) -> None:
        self.constants[origin] = self.constants.get(origin, 0) + constant

    def on_one_scale(self, limits: Limits) -> Level:
        pieces = self.single + [
            Piece((), ex.ZERO, origin, 1, constant, constant, constant)
            for origin, constant in self.constants.items()
            if constant
        ]
        denominators = {n.denominator for piece in pieces for n in (piece.weight, piece.constant)}
        scale = lcm(*denominators, *(batch.denominator for batch in self.batches))
        families = [batch.scaled(scale) for batch in self.batches]
        functions: list[Function] = []
        offset = sum(sum(family.shifts.tolist()) for family in families)
        shifted: dict[tuple[int, int, int], ex.Expr] = {}
        for at, (scope, expr, origin, weight, constant, low, high) in enumerate(pieces):
            if at % 4096 == 0:
                limits.poll()
            if not origin.hard:
                if (high - low) * scale >= FORBIDDEN:
                    raise _too_large(origin, scale)
                shift = int(low * scale)
                key = (id(expr), int(weight * scale), int(constant * scale) - shift)
                expr = shifted.get(key) or shifted.setdefault(key, weighted(expr, *key[1:]))
                origin = Origin(origin.label, origin.span, origin.indices, shift)
                offset += shift
            functions.append(Formula(scope, expr, origin))
        sign = -1 if self.goal is not None and self.goal.keyword == "maximize" else 1
        objective = Objective(offset, Fraction(1, scale), sign)
        return Level(self._joined(functions, families), objective)

    def _joined(self, loose: list[Function], families: list[Family]) -> AnyFunctions:
        if not families:
            return tuple(loose)
        places, narrow = Functions(tuple(loose), tuple(families)).loose_places.tolist(), []
        for batch, family in zip(self.batches, families, strict=True):
            if batch.is_wide:
                places += family.places.tolist()
                loose += family.members(np.arange(len(family)))
            else:
                narrow.append(family)
        ordered = tuple([loose[at] for at in np.argsort(places).tolist()])
        return Functions(ordered, tuple(narrow)) if narrow else ordered


def _too_large(origin: Origin, scale: int) -> Refusal:
    notes = []
    if scale > 1:
        shown = f"{scale:,}" if scale < 10**30 else f"2^{scale.bit_length()}"
        notes = [f"costs are exact, in units of 1/{shown}", "help: round the data to fewer digits"]
    return Refusal("this term's costs span more than 2^63 units", origin.span, notes)
