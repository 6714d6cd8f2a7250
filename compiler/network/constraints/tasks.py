"""What the decompositions of `no_overlap` and `cumulative` share."""

from collections.abc import Sequence
from typing import NamedTuple

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import Parts, all_of, any_of, negated, total


class Task(NamedTuple):
    runs: ex.Expr  # it is present, and takes time
    start: ex.Expr
    end: ex.Expr


def task(operands: Sequence[ex.Expr], parts: Parts) -> Task:
    present, start, duration = operands
    runs = all_of((parts.truth(present), parts.less(ex.ZERO, duration)))
    return Task(runs, start, total(((1, start), (1, duration))))


def apart(one: Task, other: Task, parts: Parts) -> ex.Expr:
    orders = (parts.at_most(one.end, other.start), parts.at_most(other.end, one.start))
    return any_of((negated(one.runs), negated(other.runs), *orders))
