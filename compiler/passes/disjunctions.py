"""Finds the machines in rules of the form "one task ends before the other starts".

A set of tasks with such a rule for every pair is one `no_overlap`, which reasons about all at once.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import TypeAlias

from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.functions import Formula, Function

_Task: TypeAlias = tuple[int, int, int]  # a variable, the time of its first value, and a duration
_LEAST_TASKS = 3


def gather_disjunctions(network: Network, wanted: Callable[[Formula], bool]) -> Network:
    """The same costs. A `no_overlap` replaces its rules only if it is `wanted`."""
    rules: dict[frozenset[_Task], Function] = {}
    gaps_of = cache(_gaps)
    for function in network.functions:
        if not isinstance(function, Formula) or len(function.scope) != 2:
            continue
        if (gaps := gaps_of(function.expr)) and (tasks := _tasks(network, function, *gaps)):
            rules[tasks] = function
    machines, replaced = [], set[object]()
    for clique in _cliques(list(rules)):
        own = [rules[frozenset(pair)] for pair in combinations(clique, 2)]
        if len(clique) >= _LEAST_TASKS and wanted(machine := _machine(clique, own[0])):
            machines.append(machine)
            replaced.update((rule.scope, getattr(rule, "expr", None)) for rule in own)
    if not machines:
        return network
    kept = [f for f in network.functions if (f.scope, getattr(f, "expr", None)) not in replaced]
    return replace(network, functions=(*kept, *machines))


def _gaps(cost: ex.Expr) -> tuple[int, int] | None:
    """`a` and `b`, if the rule is `slot 0 + a <= slot 1 or slot 1 + b <= slot 0`."""
    condition = ex.condition_of(cost)
    if not isinstance(condition, ex.Or) or len(condition.operands) != 2:
        return None
    gaps = dict(filter(None, map(_precedence, condition.operands)))
    return (gaps[0], gaps[1]) if len(gaps) == 2 else None


def _precedence(test: ex.Expr) -> tuple[int, int] | None:
    """The slot that comes first, and by how much at least."""
    if not isinstance(test, ex.Compare) or test.op in ("==", "!="):
        return None
    sign = 1 if "<" in test.op else -1
    weights, gap = [0, 0], int("=" not in test.op)
    waiting = [(sign, test.left), (-sign, test.right)]
    for factor, expr in waiting:
        match expr:
            case ex.Slot():
                weights[expr.position] += factor
            case ex.Const():
                gap += factor * expr.value
            case ex.Linear():
                gap += factor * expr.constant
                waiting += [(factor * weight, operand) for weight, operand in expr.terms]
            case _:
                return None
    return (weights.index(1), gap) if sorted(weights) == [-1, 1] else None


def _tasks(network: Network, rule: Formula, before: int, after: int) -> frozenset[_Task] | None:
    domains = [network.domains[v] for v in rule.scope]
    one, other = (domain.start if isinstance(domain, range) else 0 for domain in domains)
    durations = (before + other - one, after + one - other)
    tasks = frozenset(zip(rule.scope, (one, other), durations, strict=True))
    return tasks if min(durations) > 0 else None


def _cliques(edges: list[frozenset[_Task]]) -> Iterator[list[_Task]]:
    """Covers the edges, greedily."""
    neighbours: dict[_Task, set[_Task]] = {}
    for one, other in edges:
        neighbours.setdefault(one, set()).add(other)
        neighbours.setdefault(other, set()).add(one)
    covered: set[frozenset[_Task]] = set()
    work = 20 * len(edges)  # on a dense, irregular graph the cliques would overlap without end
    for edge in edges:
        if edge in covered or work < 0:
            continue
        clique = sorted(edge)
        candidates = neighbours[clique[0]] & neighbours[clique[1]]
        while candidates:
            clique.append(min(candidates))
            candidates &= neighbours[clique[-1]]
        covered.update(map(frozenset, combinations(clique, 2)))
        work -= len(clique) * (len(clique) - 1) // 2
        yield clique


def _machine(tasks: list[_Task], rule: Function) -> Formula:
    operands: list[ex.Expr] = []
    for slot, (_, first, duration) in enumerate(tasks):
        operands += [ex.ONE, ex.Linear(((1, ex.Slot(slot)),), first), ex.Const(duration)]
    holds = ex.Global("no_overlap", tuple(operands))
    return Formula(tuple(v for v, *_ in tasks), ex.requirement(holds), rule.origin)
