"""A model's syntax tree and its data, unrolled to a network."""

from contextlib import suppress

from costnet.base.errors import InputError
from costnet.base.limits import DEFAULT_LIMITS, Limits
from costnet.base.text import Source
from costnet.compiler.model.compilation import Compilation
from costnet.compiler.model.context import Context
from costnet.compiler.model.data.given import Given
from costnet.compiler.model.expressions import Expressions
from costnet.compiler.model.includes import Includes
from costnet.compiler.model.pieces import Unsuited
from costnet.compiler.model.values import Value
from costnet.compiler.network import Network
from costnet.grammar import tree
from costnet.grammar.parser import parse


def compile_model(
    source: Source, given: dict[str, Given] | None = None, limits: Limits = DEFAULT_LIMITS
) -> Network:
    files = Includes(limits)
    statements = list(files.statements(source))
    with suppress(Unsuited):
        return Compilation(statements, given or {}, limits, over_arrays=True).network(files.sources)
    return Compilation(statements, given or {}, limits, over_arrays=False).network(files.sources)


def parse_value(text: str) -> Value:
    """What follows `-D name=`: a constant of the language, or else the text itself."""
    try:
        match parse(Source("-D", f"param value = {text}")):
            case (tree.Param(default=node),) if node is not None:
                return Expressions(Context(DEFAULT_LIMITS)).constant(node, "a parameter")
    except InputError:
        if text.startswith(("[", "{", "(", '"')):
            raise
    return text
