"""How much of a network is small tables, and how much is structure. Nothing is tabulated."""

from math import prod
from typing import NamedTuple

import numpy as np

from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints import is_chain
from costnet.compiler.network.families import Formulas, parts_of
from costnet.compiler.network.functions import Formula
from costnet.compiler.passes.lower import is_wide

LARGE_TABLES = 2_000_000  # entries in all: a tenth of a second to fill and simplify


class Survey(NamedTuple):
    """Functions are weighed by the sizes of their scopes."""

    wide: int  # sums, clauses, elements and globals that no small table holds
    soft: int  # small functions of two variables or more that are not rules
    entries: int  # of the distinct tables that the other formulas would make

    @property
    def has_large_tables(self) -> bool:
        return self.entries > LARGE_TABLES

    @property
    def has_structure(self) -> bool:
        """Whether it is a model of rules and sums, rather than a web of small cost tables."""
        return self.has_large_tables or 2 * self.wide > self.soft


def survey(network: Network) -> Survey:
    sizes, (loose, families) = network.sizes, parts_of(network.functions)
    arities = np.diff(network.sparse.scope_start)
    wide, soft = 0, int(arities[arities > 1].sum())
    tables: set[tuple[ex.Expr, tuple[int, ...]]] = set()
    for function in loose:
        arity = len(function.scope)
        if isinstance(function, Formula):
            if isinstance(function.expr, ex.Global) and is_chain(function.expr.name):
                soft += 3 * arity
                continue
            if is_wide(function, sizes):
                wide += arity
                continue
            tables.add((function.expr, tuple([sizes[v] for v in function.scope])))
        soft += arity * (arity > 1 and not function.origin.hard)
    entries = sum(prod(shape) for _, shape in tables)
    for family in families:
        if isinstance(family.costs, Formulas):
            largest = np.array(sizes, np.float64)[family.scopes].prod(axis=1).max(initial=0)
            entries += len(family.costs.forms) * int(largest)
        soft += family.scopes.size * (family.scopes.shape[1] > 1 and not family.origin.hard)
    return Survey(wide, soft, entries)
