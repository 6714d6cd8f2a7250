"""What the global conditions share in reading their arguments."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from costnet.base.errors import InputError
from costnet.compiler.model.codes import leaves
from costnet.compiler.model.context import Context, fault
from costnet.compiler.model.members import Members
from costnet.compiler.model.values import (
    NUMBERS,
    UNDEFINED,
    Cases,
    Filtered,
    Grid,
    Guarded,
    Sum,
    Value,
    describe,
    each_case,
    is_constant,
    number,
    size_of,
)
from costnet.compiler.network import terms
from costnet.compiler.network.terms import Term
from costnet.grammar import tree

PRESENT = terms.constant(1)


class Site(NamedTuple):
    """A call in the text."""

    node: tree.Call
    context: Context

    def wrong(self, argument: int, wanted: str, found: Value, *notes: str) -> InputError:
        message = f"`{self.node.function.name}` needs {wanted}, not {describe(found)}"
        return fault(message, self.node.arguments[argument].at, *notes)

    def varies(self, argument: int, role: str) -> InputError:
        message = f"the {role} of `{self.node.function.name}` must not depend on variables"
        return fault(message, self.node.arguments[argument].at)

    def warn(self, argument: int, text: str) -> None:
        self.context.warn(self.node.arguments[argument].at, text)

    def items(self, argument: int, collection: Value, wanted: str, *notes: str) -> list[Value]:
        """What a loop would go over. Some of it may be `Guarded`."""
        if isinstance(collection, Filtered):
            collection = tuple(collection.items)
        if not isinstance(collection, tuple | range | Members | Grid):
            raise self.wrong(argument, wanted, collection, *notes)
        self.context.spend(size_of(collection))
        return list(collection)

    def check_labels(self, argument: int, values: Sequence[Value]) -> None:
        for value in values:
            for leaf in leaves(value):
                if not isinstance(leaf, (*NUMBERS, Sum, str)):
                    raise self.wrong(argument, "each value to be a number or a string", leaf)


def in_each_case(function: Callable[..., Term], site: Site, *arguments: Value) -> Value:
    """The condition's value. A variable may choose among whole arguments, as in `next[day]`."""
    for at, argument in enumerate(arguments):
        if argument is UNDEFINED:
            return UNDEFINED
        if isinstance(argument, Cases):
            before, after = arguments[:at], arguments[at + 1 :]
            return each_case(
                argument,
                lambda option: in_each_case(function, site, *before, option, *after),  # noqa: B023
            )
    return outcome(function(site, *arguments), arguments)


def outcome(term: Term, arguments: Sequence[Value]) -> Value:
    return term.payload if all(map(is_constant, arguments)) else number(term)


def unguarded(item: Value) -> tuple[Term, Value]:
    """Whether the item is there, and the item."""
    return (item.condition, item.item) if type(item) is Guarded else (PRESENT, item)
