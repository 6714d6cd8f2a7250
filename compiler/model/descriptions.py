"""A declared name in a few lines: its shape, and its domain or its value."""

from itertools import islice

from costnet.compiler.model.compilation import Compilation
from costnet.compiler.model.members import Members
from costnet.compiler.model.sparse import Sparse
from costnet.compiler.model.values import Grid, show, size_of

_MOST_DOMAINS = 3
_MOST_LOOKED_AT = 10_000
_LONGEST = 200


def described(name: str, compilation: Compilation) -> list[str]:
    """It must be the last that was declared."""
    value, arrays, lines = compilation.context.globals[name], compilation.arrays, []
    if isinstance(value, Sparse):
        lines.append(f"shape: sparse, {len(value.keys):,} entries with {value.rank} indices each")
    elif isinstance(value, Grid):
        sizes = " x ".join(f"{size_of(axis):,}" for axis in value.axes)
        lines.append(f"shape: {sizes}, over {', '.join(map(show, value.axes))}")
    if arrays and (array := arrays[-1]).name == name:
        own = (compilation.context.domains[v] for v in islice(array.variables, _MOST_LOOKED_AT))
        domains = list({id(domain): domain for domain in own}.values())
        words = list(
            dict.fromkeys(show(d if isinstance(d, range) else Members(d)) for d in domains)
        )
        shown = " or ".join(words[:_MOST_DOMAINS]) + " or ..." * (len(words) > _MOST_DOMAINS)
        lines += [f"domain: {'bool' if array.boolean else shown}"] * bool(words)
    elif not isinstance(value, Grid):
        lines.append(f"value: {show(value)}")
    return [line if len(line) <= _LONGEST else f"{line[:_LONGEST]}..." for line in lines]
