"""toulbar2's keyword functions, of .wcsp and .cfn files, as expressions."""

from collections.abc import Callable
from functools import partial

from costnet.base.errors import Refusal, did_you_mean
from costnet.compiler.formats.keywords import arithmetic, counting, nested, sequences, sums
from costnet.compiler.formats.keywords.parameters import Parameters
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.intervals import Intervals

# Keywords on one line differ only in how toulbar2 propagates them.
_FAMILIES: dict[str, Callable[[Parameters], ex.Expr]] = {
    **{op: partial(arithmetic.gap, op) for op in (">=", ">", "<=", "<", "=")},
    "disj": arithmetic.disjunction,
    "sdisj": arithmetic.optional_disjunction,
    "max smaxdp": arithmetic.largest,
    "salldiff": partial(counting.all_different, ("var", "dec", "decbi")),
    "salldiffdp": partial(counting.all_different, ("var",)),
    "salldiffkp": partial(counting.all_different, ("hard",)),
    "walldiff walldifferent": counting.at_most_once,
    "sgcc": partial(counting.soft_cardinality, ("var", "dec", "wdec")),
    "sgccdp": partial(counting.cardinality, ("var",)),
    "sgcckp": partial(counting.cardinality, ("hard",)),
    "wgcc": partial(counting.cardinality, counting.METRICS),
    "samong samongdp": counting.soft_among,
    "wamong": counting.among,
    "wvaramong": counting.among_to_variable,
    "ssame": counting.soft_same,
    "wsame": counting.same,
    "wsamegcc": counting.same_cardinality,
    "wsum": sums.weighted_sum,
    "wvarsum": sums.sum_to_variable,
    "woverlap": sums.overlap,
    "wdiverse whdiverse wtdiverse": sums.diverse,
    "clique": sums.clique,
    "knapsack": sums.knapsack,
    "knapsackc": sums.knapsack_with_conflicts,
    "knapsackp": sums.knapsack_by_variable,
    "knapsackv": sums.knapsack_by_triples,
    "sregular": partial(sequences.soft_regular, ("var", "edit")),
    "sregulardp": partial(sequences.soft_regular, ("var",)),
    "wregular": sequences.weighted_regular,
    "sgrammar sgrammardp": sequences.grammar,
    "wcsp cfnconstraint": nested.cost_within,
}
_READERS = {name: reader for names, reader in _FAMILIES.items() for name in names.split()}


def keyword_function(keyword: str, parameters: Parameters) -> tuple[ex.Expr, int]:
    """A cost from 0 up, and what is to be added to it. Errors have no place."""
    if keyword not in _READERS:
        notes = (*did_you_mean(keyword, _READERS), f"the supported ones are {', '.join(_READERS)}")
        raise Refusal(f"the keyword function `{keyword[:40]}` is not supported", notes=notes)
    expr = _READERS[keyword](parameters)
    if Intervals(parameters.sizes)(expr).high >= FORBIDDEN:
        raise Refusal(f"the costs of this `{keyword}` can pass 2^63")
    return expr, parameters.shift
