"""Which engines suit a network, judged by its structure and by the probe."""

from typing import NamedTuple

import numpy as np

from costnet.compiler.flat import Flat

_FEW_WEIGHTS = 8
_SMALL_DOMAIN = 8
_CLAUSES_AT_ONCE = 5000
_MODERATE_BITS = 160


class Structure(NamedTuple):
    functions: int  # of two variables or more
    domain: float  # the mean size
    hard_share: float  # of those functions, the ones that forbid something
    weights: int  # distinct finite costs
    wide: bool  # it has sums, clauses or elements that are too wide for a table
    capped: bool  # its optimum may be beyond the native engines

    @property
    def splits(self) -> bool:
        """Whether its components may be solved apart: a capped table forbids what is only dear."""
        return not self.wide and not self.capped

    @property
    def clausal(self) -> bool:
        return self.hard_share >= 0.5 or (self.weights <= _FEW_WEIGHTS and self.domain <= 2)

    @property
    def is_large_sat(self) -> bool:
        """A probe would only delay the SAT solver."""
        return (
            self.hard_share >= 0.9
            and self.domain <= _SMALL_DOMAIN
            and self.functions >= _CLAUSES_AT_ONCE
        )


class Entrant(NamedTuple):
    engine: str
    share: float  # of the time, beside the others'
    reason: str
    search: str = ""  # for `cpsat` with one core: its kind of search


def structure_of(flat: Flat, variables: int) -> Structure:
    starts, table = np.unique(flat.table_start, return_inverse=True)
    forbids = (
        np.maximum.reduceat(flat.costs, starts) >= flat.top if len(starts) else np.zeros(0, bool)
    )
    joint = np.diff(flat.scope_start) > 1
    open_sizes = flat.sizes[flat.sizes > 1]
    sample = flat.costs[:: 1 + len(flat.costs) // 100_000]
    return Structure(
        int(joint.sum()),
        float(open_sizes.mean()) if len(open_sizes) else 1.0,
        float(forbids[table][joint].mean()) if joint.any() else 0.0,
        len(set(sample[(sample > 0) & (sample < flat.top)].tolist())),
        len(flat.sizes) > variables,
        flat.capped,
    )


def rivals(structure: Structure | None) -> list[Entrant]:
    """The engines beside `andor`, the likeliest first. No structure means no tables.

    One of them is always exact, for the numbers on which `cpsat` proves nothing.
    """
    cpsat = Entrant("cpsat", 2, "its linear relaxation proves what local bounds cannot", "branch")
    cores = Entrant(
        "cpsat", 2, "searching by cores, it suits small domains and many weights", "core"
    )
    dfbb = Entrant("dfbb", 1, "it finds good solutions early")
    maxsat = Entrant("maxsat", 3, "most functions are hard, or all are clauses of a few weights")
    if structure is None:
        reason = "its tables would be too large for the native engines"
        return [cpsat._replace(reason=reason), maxsat._replace(share=1, reason=reason)]
    if structure.capped:
        return [cpsat, dfbb, maxsat._replace(share=1, reason="it holds totals of any size")]
    if structure.wide and structure.domain > 2:
        whole = cpsat._replace(share=4, reason="it takes wide sums and all-differents whole")
        return [whole, dfbb, cores._replace(share=1)]
    if structure.clausal and structure.domain <= _SMALL_DOMAIN:
        return [maxsat, cpsat._replace(share=3), dfbb, cores._replace(share=0.5)]
    if structure.clausal:
        return [maxsat, dfbb._replace(share=3), cpsat]
    if structure.domain > _SMALL_DOMAIN:
        strongest = Entrant("dfbb", 6, "soft arc consistency is strongest on large domains")
        return [strongest, cpsat._replace(share=1)]
    return [cpsat._replace(share=3), cores, dfbb._replace(share=2)]


def place_of_andor(
    structure: Structure, bits: float, andor: float, dfbb: float, upper: float
) -> Entrant | None:
    """From a context's size and the probe's bounds. Its share is beside all the others' time."""
    if andor > dfbb and upper - andor <= 0.1 * (upper - dfbb):
        return Entrant(
            "andor", 16, "in the probe it closed nine tenths of the gap that `dfbb` left"
        )
    if andor > dfbb and bits <= _MODERATE_BITS:
        is_first = upper - andor <= 0.5 * (upper - dfbb) and not structure.clausal
        reason = "the width is moderate, and it gave the probe's best bound"
        return Entrant(
            "andor", 1 if is_first and structure.domain <= _SMALL_DOMAIN else 0.25, reason
        )
    if bits <= _MODERATE_BITS / 3:
        return Entrant("andor", 0.1, "the width is small enough for large tables to close the gap")
    return None
