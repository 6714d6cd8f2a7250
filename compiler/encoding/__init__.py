"""A network as clauses and linear rows, which the three external solvers and the exports share."""

from typing import Literal, TypeAlias

from costnet.base.limits import Limits
from costnet.compiler.encoding.formulas import encode_formula
from costnet.compiler.encoding.program import Program
from costnet.compiler.encoding.tables import TableEncoder
from costnet.compiler.encoding.variables import Variables
from costnet.compiler.network import Network
from costnet.compiler.network.functions import Formula

Target: TypeAlias = Literal["cpsat", "maxsat", "mip"]


def encode(network: Network, target: Target, limits: Limits, numbered: bool = False) -> Variables:
    """The program's least objective under an assignment is that assignment's cost.

    The ceiling is left out. If `numbered`, the program's first variables are the value indices.
    """
    variables = Variables(Program(integers=target != "maxsat"), network.sizes, numbered)
    tables = TableEncoder(variables, target, limits)
    for function in network.functions:
        limits.poll()
        if isinstance(function, Formula) and not tables.suits(function):
            encode_formula(function, variables, limits)
        else:
            tables.function(function)
    tables.sparse(network.sparse)
    return variables
