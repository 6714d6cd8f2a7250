"""The syntax tree. Every node's first field is its place in the source."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from costnet.base.errors import Span
from costnet.base.text import Source


class Place(NamedTuple):
    source: Source
    start: int
    end: int
    depth: int = 0  # of the syntax that it holds

    def span(self) -> Span:
        return self.source.span(self.start, self.end)

    def text(self) -> str:
        return self.source.text[self.start : self.end]


class Name(NamedTuple):
    at: Place
    name: str


class Literal(NamedTuple):
    at: Place
    value: int | Fraction | str


class Unary(NamedTuple):
    at: Place
    operator: str
    operand: "Expr"


class Chain(NamedTuple):
    """Operands joined by operators of one precedence."""

    at: Place
    operators: tuple[str, ...]
    operands: "tuple[Expr, ...]"


class Conditional(NamedTuple):
    at: Place
    condition: "Expr"
    then: "Expr"
    otherwise: "Expr"


class Index(NamedTuple):
    at: Place
    base: "Expr"
    indices: "tuple[Expr, ...]"


class Whole(NamedTuple):
    """The `:` of a slice, which stands only among the indices of an `Index`."""

    at: Place


class Field(NamedTuple):
    at: Place
    record: "Expr"
    name: Name


class Call(NamedTuple):
    at: Place
    function: Name
    arguments: "tuple[Expr, ...]"


class Display(NamedTuple):
    """A list or a tuple, which are the same thing, or a set."""

    at: Place
    items: "tuple[Expr, ...] | Comprehension"
    is_set: bool


class Dictionary(NamedTuple):
    at: Place
    keys: "tuple[Expr, ...]"
    values: "tuple[Expr, ...]"


Target: TypeAlias = "Name | list[Target]"


class Binder(NamedTuple):
    at: Place
    target: Target
    over: "Expr"


class Filter(NamedTuple):
    at: Place
    condition: "Expr"


Clause: TypeAlias = Binder | Filter


class Comprehension(NamedTuple):
    at: Place
    item: "Expr"
    clauses: tuple[Clause, ...]


Expr: TypeAlias = (
    Name
    | Literal
    | Unary
    | Chain
    | Conditional
    | Index
    | Whole
    | Field
    | Call
    | Display
    | Dictionary
    | Comprehension
)


class Param(NamedTuple):
    """If an axis is named or filtered, `clauses` has a binder for every axis, and the filters."""

    at: Place
    name: Name
    axes: tuple[Expr, ...]
    kind: Name | None
    outside: Expr | None
    default: Expr | None
    clauses: tuple[Clause, ...] = ()


class Var(NamedTuple):
    at: Place
    name: Name
    axes: tuple[Expr, ...]
    domain: Expr
    outside: Expr | None
    clauses: tuple[Clause, ...] = ()  # as a parameter's


class Def(NamedTuple):
    at: Place
    name: Name
    parameters: tuple[Name, ...]
    body: Expr


class Cost(NamedTuple):
    at: Place
    keyword: str  # require, minimize or maximize
    label: str
    body: Expr
    opens_level: bool = False  # it follows `then`


class Loop(NamedTuple):
    """A `for` block, or an `if` block, whose one clause is a filter."""

    at: Place
    clauses: tuple[Clause, ...]
    body: "tuple[Statement, ...]"
    otherwise: "tuple[Statement, ...]" = ()


class Include(NamedTuple):
    at: Place
    path: str


class Section(NamedTuple):
    at: Place
    keyword: str  # symmetry or plan
    name: Name
    body: "tuple[Statement, ...]"


class Advice(NamedTuple):
    """A line of a symmetry or of a plan."""

    at: Place
    keyword: str  # map, eliminate, branch or use
    operands: tuple[Expr, ...]


Statement: TypeAlias = Param | Var | Def | Cost | Loop | Include | Section | Advice


def names_in(node: object) -> set[str]:
    """Every name that the syntax spells, whether it uses or binds it. A field is no name."""
    if isinstance(node, Name):
        return {node.name}
    if isinstance(node, Field):
        return names_in(node.record)
    is_branch = isinstance(node, tuple | list) and not isinstance(node, Place)
    return set().union(*map(names_in, node)) if is_branch else set()  # type: ignore[call-overload]


def is_ragged(axes: Sequence[Clause]) -> bool:
    """Whether a declaration filters, unpacks, or has an axis that spells an earlier one's name."""
    bound: set[str] = set()
    for clause in axes:
        if isinstance(clause, Filter) or isinstance(clause.target, list):
            return True
        if bound & names_in(clause.over):
            return True
        bound |= names_in(clause.target)
    return False
