"""A network as clauses and linear rows, which the three external solvers and the exports share."""

from collections import defaultdict
from functools import partial
from typing import Literal, TypeAlias

from costnet.base.errors import Span
from costnet.base.limits import Limits
from costnet.compiler.encoding.formulas import Encoder
from costnet.compiler.encoding.program import Literals, Program
from costnet.compiler.encoding.quantities import quantities_of
from costnet.compiler.encoding.tables import TableEncoder
from costnet.compiler.encoding.tightening import add_totals, tie_to_switches
from costnet.compiler.encoding.variables import Variables
from costnet.compiler.encoding.wholes import WholeEncoder, takes_whole
from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.functions import Formula, Function, SparseTable
from costnet.compiler.passes.decompose import decompose
from costnet.compiler.passes.disjunctions import gather_disjunctions

Target: TypeAlias = Literal["cpsat", "maxsat", "mip"]


def encode(network: Network, target: Target, limits: Limits, numbered: bool = False) -> Variables:
    """The program's least objective under an assignment is that assignment's cost.

    The ceiling is left out. If `numbered`, the program's first variables are the value indices,
    or for `maxsat` the literals.
    """
    count = len(network.sizes)
    if target == "cpsat":
        keeps = partial(takes_whole, sizes=network.sizes)
        network = decompose(gather_disjunctions(network, keeps), limits, keeps)
    else:
        network = decompose(network, limits)
    variables = Variables(Program(integers=target != "maxsat"), network.sizes, count * numbered)
    functions = FunctionEncoder(variables, target, limits)
    program, statements = variables.program, defaultdict[Span | None, list[int]](list)
    ordered = sorted(network.functions, key=_is_all_different)
    if target == "cpsat":
        variables.quantities = quantities_of(ordered, network.sizes)
    for function in ordered:
        first = len(program.rows)
        functions.add(function)
        statements[function.origin.span] += range(first, len(program.rows))
    functions.tables.sparse(network.sparse)
    if target != "maxsat":
        tie_to_switches(program)
        add_totals(program, statements.values())
    return variables


def _is_all_different(function: Function) -> bool:
    """These go last, since the others decide whether their variables have literals."""
    condition = ex.condition_of(function.expr) if isinstance(function, Formula) else None
    return isinstance(condition, ex.AllDifferent)


class FunctionEncoder:
    def __init__(self, variables: Variables, target: Target, limits: Limits) -> None:
        self.tables = TableEncoder(variables, target, limits)
        self._variables, self._limits = variables, limits
        self._encoder = WholeEncoder if target == "cpsat" else Encoder

    def add(self, function: Function | SparseTable, guard: Literals = ()) -> None:
        """Under a guard, only what the function forbids is encoded."""
        self._limits.poll()
        if isinstance(function, Formula) and not self.tables.suits(function):
            self._encoder(function.scope, self._variables, self._limits).cost(function.expr, guard)
        else:
            self.tables.function(function, guard)
