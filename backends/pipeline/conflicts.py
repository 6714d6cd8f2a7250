"""Why is it infeasible? A minimal set of rules that cannot all hold."""

from collections.abc import Hashable, Sequence
from contextlib import closing
from functools import cached_property
from typing import Any

from costnet.backends.contract.engine import Monitor
from costnet.backends.drivers.cpsat import LINEARIZATION, CpSat
from costnet.base.errors import CheckError, Refusal
from costnet.base.limits import Limits
from costnet.compiler.encoding import FunctionEncoder, Target, ranges
from costnet.compiler.encoding.clauses import diagram_nodes, to_clauses
from costnet.compiler.encoding.program import Program
from costnet.compiler.encoding.variables import Variables
from costnet.compiler.network import Network
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.functions import NOWHERE, Formula, Function, Origin, SparseTable
from costnet.compiler.network.intervals import Intervals
from costnet.compiler.passes.decompose import decompose

_MOST_NODES = 100_000  # for all sums as clauses; beyond this CP-SAT is quicker from the start
_CONFLICTS_BEFORE_CPSAT = 3000  # some hundredths of a second
_FIRST_EFFORT = 0.1  # in CP-SAT's deterministic seconds

_Rule = list[Function | SparseTable]


def find_conflict(network: Network, limits: Limits, _: Monitor) -> list[Origin]:
    """Empty if the rules can all hold, and only the file's bound on the total forbids."""
    network = decompose(network, limits)  # CP-SAT cannot switch a global constraint off
    rules = _rules(network)
    with closing(_Judge(rules, network.sizes, limits)) as judge:
        if (doubtful := judge.core(range(len(rules)))) is None:
            if network.ceiling is None:
                raise CheckError(
                    "the engine claims that there is no solution, but the rules can all hold"
                )
            return []
        needed: list[int] = []
        dropped = 1  # at a time: more while that succeeds, since CP-SAT gives no core
        while doubtful:
            dropped = min(dropped, len(doubtful))
            if (core := judge.core(needed + doubtful[:-dropped])) is not None:
                doubtful = sorted(set(core).difference(needed))
                dropped *= 2
            elif dropped > 1:
                dropped //= 2
            else:
                needed.append(doubtful.pop())
    return [rules[at][-1].origin for at in sorted(needed)]


def _rules(network: Network) -> list[_Rule]:
    """The parts of one `require` at one step of its loops are one rule."""
    rules: dict[Hashable, _Rule] = {}
    functions: tuple[Function | SparseTable, ...] = (*network.functions, *network.sparse)
    for at, function in enumerate(functions):
        if _may_forbid(function, network):
            origin = function.origin
            key: Hashable = at if origin is NOWHERE else id(origin)  # a global's pieces share one
            if origin.span and origin.span.column:
                key = (origin.span, origin.indices)
            rules.setdefault(key, []).append(function)
    return list(rules.values())


def _may_forbid(function: Function | SparseTable, network: Network) -> bool:
    if isinstance(function, Formula):
        return not Intervals([network.sizes[v] for v in function.scope])(function.expr).total
    return FORBIDDEN in function.costs or (
        isinstance(function, SparseTable) and function.default == FORBIDDEN
    )


class _Judge:
    """A SAT solver is exact, and gives cores, but cannot count: CP-SAT takes over hard sums."""

    def __init__(self, rules: Sequence[_Rule], sizes: Sequence[int], limits: Limits) -> None:
        from pysat.solvers import Solver

        self._rules, self._sizes, self._limits = rules, sizes, limits
        program = self._encoded("maxsat")
        self._has_sums = bool(program.rows)
        # The LP counts pigeons and holes, but slows other searches: the last to succeed goes first.
        self._relaxations = [LINEARIZATION["on"], LINEARIZATION["off"]]
        self._sat: Any = None
        if diagram_nodes(program) <= _MOST_NODES or self._cpsat is None:
            to_clauses(program, limits)
            self._sat = Solver(name="g3", bootstrap_with=program.clauses)

    def _encoded(self, target: Target) -> Program:
        """Rule `k` holds where the variable `k + 1` is true."""
        program = Program(integers=target != "maxsat")
        switches = [program.variable() for _ in self._rules]
        functions = FunctionEncoder(Variables(program, self._sizes), target, self._limits)
        for switch, rule in zip(switches, self._rules, strict=True):
            for function in rule:
                functions.add(function, (switch,))
        return program

    @cached_property
    def _cpsat(self) -> CpSat | None:
        """None where its proofs would not count."""
        program = self._encoded("cpsat")
        if program.largest_row() > ranges.CPSAT.row:
            return None
        try:
            solver = CpSat(program)
        except Refusal:
            return None
        solver.parameters.num_workers = 1
        return solver

    def core(self, rules: Sequence[int]) -> list[int] | None:
        """Some of these rules that cannot all hold, or None if they can."""
        switches, hold = [at + 1 for at in rules], None
        if self._sat is not None and self._has_sums:
            self._sat.conf_budget(_CONFLICTS_BEFORE_CPSAT)
            hold = self._sat.solve_limited(switches)
        if hold is None and self._has_sums and self._cpsat is not None:
            return None if self._hold_by_cpsat(set(rules), self._cpsat) else list(rules)
        if hold is None:
            hold = self._sat.solve(switches)
        return None if hold else sorted(switch - 1 for switch in self._sat.get_core() or switches)

    def _hold_by_cpsat(self, rules: set[int], solver: CpSat) -> bool:
        for at in range(len(self._rules)):  # as assumptions, they would be hidden from presolve
            domain = solver.model.variables[at].domain
            domain[0] = domain[1] = int(at in rules)
        effort = _FIRST_EFFORT
        while True:
            solver.parameters.linearization_level = self._relaxations[0]
            solver.parameters.max_deterministic_time = effort
            finished, values = solver.solve()
            if finished or values is not None:
                return values is not None
            self._relaxations.reverse()
            effort *= 2

    def close(self) -> None:
        if self._sat is not None:
            self._sat.delete()
