"""The network: the immutable value that every reader makes and every engine takes."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from typing import Any, NamedTuple, Protocol, TypeAlias

from costnet.base.errors import Span
from costnet.base.records import entity, record
from costnet.compiler.network.costs import Objective
from costnet.compiler.network.families import AnyFunctions
from costnet.compiler.network.functions import SparseTables, Value, show_value

Domain: TypeAlias = range | tuple[Value, ...]
"""The labels of a variable's values, at least one. Everything inside works on their indices."""

Assignment: TypeAlias = Sequence[int]
"""A value index for each variable."""

Cluster: TypeAlias = tuple[int, ...]


@record
class Array:
    """A name for consecutive variables, last axis fastest. With no axes it is one variable.

    A sparse array has a variable only for each of its `keys`, in their order. A key has a label
    from every axis.
    """

    name: str
    axes: tuple[Domain, ...]
    first: int
    boolean: bool = False
    keys: tuple[tuple[Value, ...], ...] | None = None
    titles: tuple[str, ...] = ()  # of the axes, if a model declared it: "" for one with no name

    @property
    def variables(self) -> range:
        count = prod(map(len, self.axes)) if self.keys is None else len(self.keys)
        return range(self.first, self.first + count)

    def key(self, variable: int) -> tuple[Value, ...]:
        rest = variable - self.first
        if self.keys is not None:
            return self.keys[rest]
        labels = []
        for axis in reversed(self.axes):
            rest, index = divmod(rest, len(axis))
            labels.append(axis[index])
        return tuple(reversed(labels))


@entity
class Level:
    """An objective that matters only among the optima of those before it.

    Its functions forbid no assignment that the network's own functions allow.
    """

    functions: AnyFunctions
    objective: Objective


@record
class Symmetry:
    """Verified: giving variable `image[v]` the value index of each `v` never changes the cost."""

    image: tuple[int, ...]


@record
class Plan:
    """Advice on how to solve. No variable is in two clusters, and any may be in none."""

    eliminate: tuple[Cluster, ...] = ()  # super-buckets, the first to be eliminated first
    branch: tuple[Cluster, ...] = ()  # the first to be branched on first
    symmetry: str | None = None  # gives the first upper bound, and prunes mirrored branches


class Original(NamedTuple):
    """The model that a file was exported from: its variables come first in the file."""

    names: "Network"  # its domains and arrays alone
    one_hot: bool  # the file has a Boolean variable for each value, or one for two values


class Text(Protocol):
    """The model that a network was compiled from, which can cost an assignment by itself."""

    @property
    def steps(self) -> int:
        """What it unrolled to, and so a measure of how long one check takes."""

    @property
    def seconds(self) -> float:
        """What unrolling it took."""

    def check(self, network: "Network", assignment: Assignment) -> None:
        """Raise `CheckError` unless the text and the network agree on this assignment."""


class Outputs(Protocol):
    """The variables that a user sees, where the network has put definitions in place of some."""

    def names(self) -> "Network":
        """The arrays of a whole solution, with room for any value."""

    def shown(
        self, network: "Network", assignment: Assignment, whole: bool
    ) -> tuple["Network", Assignment]:
        """Their names and values. If `whole`, with all else that `read` needs."""

    def read(self, network: "Network", solution: Mapping[str, Any], span: Span | None) -> list[int]:
        """The assignment, from the JSON of what was shown."""


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Variables with finite domains, and cost functions whose sum is to be least.

    The fields are private to costnet: make a network with `load` or with a builder.
    """

    domains: tuple[Domain, ...]
    arrays: tuple[Array, ...]  # in order of `first`; the helper variables of a pass are in none
    functions: AnyFunctions = ()
    sparse: SparseTables = field(default_factory=SparseTables)
    ceiling: int | None = None  # a total cost from here up is forbidden
    objective: Objective = field(default_factory=Objective)
    symmetries: Mapping[str, Symmetry] = field(default_factory=dict)
    plans: Mapping[str, Plan] = field(default_factory=dict)
    name: str = "network"
    files: tuple[str, ...] = ()  # every file that was read to make it
    warnings: tuple[str, ...] = ()
    original: Original | None = None
    text: Text | None = None
    later: tuple[Level, ...] = ()  # the functions and objective above are the first level's
    outputs: Outputs | None = None

    def __repr__(self) -> str:
        functions = len(self.functions) + len(self.sparse)
        return f"<Network {self.name}: {len(self.domains)} variables, {functions} functions>"

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        return tuple(map(len, self.domains))

    def variable_name(self, variable: int) -> str:
        """The variable as a model would write it, such as `open["north"]`."""
        at = bisect_right(self.arrays, variable, key=lambda array: array.first) - 1
        if at < 0 or variable not in self.arrays[at].variables:
            return f"_{variable}"
        array = self.arrays[at]
        indices = ", ".join(map(show_value, array.key(variable)))
        return f"{array.name}[{indices}]" if indices else array.name
