"""Global constraints become plain expressions, over helper variables that the others determine.

So costs and counts do not change. The helpers follow the network's variables. Each belongs to one
formula, and every function that comes of a formula has that formula's own `Origin` object.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from costnet.base.limits import Limits
from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.families import Functions, parts_of
from costnet.compiler.network.functions import Formula, Function, Scope, Table

if TYPE_CHECKING:
    from costnet.compiler.passes.helpers import Helpers


def decompose(
    network: Network,
    limits: Limits,
    keeps: Callable[[Formula], bool] = lambda _: False,
    small: int | None = None,
) -> Network:
    """`keeps` is asked of each formula with a global in it, and those that it wants stay whole.

    With `small`, the pieces are meant for tables of about so many entries; without, for clauses
    and linear rows. Later levels are left as they are, since an engine reads only the first.
    """
    loose, families = parts_of(network.functions)
    unwanted = {
        at
        for at, function in enumerate(loose)
        if isinstance(function, Formula) and ex.has_global(function.expr) and not keeps(function)
    }
    if not unwanted:
        return network
    from costnet.compiler.passes.pieces import Pieces

    sizes, stored = list(network.sizes), 0
    functions: list[Function] = []
    known: dict[tuple[ex.Expr, Scope], Helpers] = {}
    for at, function in enumerate(loose):
        if at not in unwanted or not isinstance(function, Formula):
            functions.append(function)
            continue
        limits.poll()
        origin, shape = function.origin, tuple([sizes[v] for v in function.scope])
        if (helpers := known.get((function.expr, shape))) is None:
            pieces = Pieces(shape, origin, limits, small)
            pieces.add(function.expr)
            helpers = known[function.expr, shape] = pieces.helpers
            stored += helpers.stored
        added = helpers.sizes[len(shape) :]
        variables = (*function.scope, *range(len(sizes), len(sizes) + len(added)))
        sizes += added
        # Families count on there being no fewer functions than before.
        for piece in helpers.functions or [Formula((), ex.ZERO)]:
            scope = tuple([variables[slot] for slot in piece.scope])
            if isinstance(piece, Table):
                functions.append(Table(scope, piece.costs, origin))
            else:
                functions.append(Formula(scope, piece.expr, origin))
        what = "the network with its global constraints taken apart"
        limits.check("variables", len(sizes), what, origin.span)
        limits.check("functions", len(functions), what, origin.span)
        limits.check("table", stored, what, origin.span)
    domains = network.domains + tuple(map(range, sizes[len(network.domains) :]))
    plain = Functions(tuple(functions), families) if families else tuple(functions)
    return replace(network, domains=domains, functions=plain)
