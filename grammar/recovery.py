"""Parses all that can be parsed of a model with mistakes in it."""

from collections.abc import Callable, Iterator, Sequence

from costnet.base.errors import CostnetError
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.grammar import tree
from costnet.grammar.outline import Piece, pieces_of
from costnet.grammar.parser import parse


def parse_around_errors(
    source: Source, limits: Limits, on_error: Callable[[CostnetError, tree.Name | None], None]
) -> Iterator[tree.Statement]:
    """With an error comes the name that its statement was to declare.

    A goal that fails stands as one of 0, so that the levels after it keep their places.
    """

    def parsed(pieces: Sequence[Piece]) -> Iterator[tree.Statement]:
        try:
            yield from parse(source, limits, pieces[0].start, pieces[-1].end)
        except CostnetError as error:
            if len(pieces) > 1:
                yield from parsed(pieces[: len(pieces) // 2])
                yield from parsed(pieces[len(pieces) // 2 :])
                return
            name, head = None, pieces[0].head(source.text)
            if head and head["name"] and head["keyword"] in ("param", "var", "def"):
                name = tree.Name(tree.Place(source, *head.span("name")), head["name"])
            elif head and head["keyword"] in ("minimize", "maximize"):
                at = tree.Place(source, *head.span("keyword"))
                yield tree.Cost(at, head["keyword"], "", tree.Literal(at, 0), bool(head["then"]))
            on_error(error, name)

    return parsed(list(pieces_of(source.text)))
