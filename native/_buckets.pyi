import builtins
from collections.abc import Sequence

from costnet.compiler.network.flat import Flat
from costnet.native._base import Control, Draft

class Team:
    def __init__(self, members: int, /) -> None: ...

class JoinGraph:
    bound: int
    level: float  # the bound before it is rounded up
    step: int
    bytes: float
    minis: int
    in_debt: bool
    entry_bytes: int
    entries: float
    largest: int
    split_buckets: int
    def __init__(
        self,
        flat: Flat,
        order: Sequence[int],
        entries: float,
        variables: int,
        sides: Sequence[int],
        exact: bool,
        ceiling: int,
        /,
        draft: Draft | None = None,
    ) -> None: ...
    def steps(self, bound: int, /) -> builtins.bytes: ...
    def load(self, team: Team, control: Control, /) -> bool: ...
    def forward(self, match: bool, reach: float, team: Team, control: Control, /) -> bool: ...
    def backward(self, reach: float, team: Team, control: Control, /) -> bool: ...

class PseudoTree:
    def __init__(self, graph: JoinGraph, /) -> None: ...

class Found:
    cost: int
    whole_below: int
    level: float
    states: int
    widest: int
    cramped: bool
    def count(self, control: Control, /) -> str | None: ...
    def best(self, count: int, control: Control, /) -> list[tuple[int, list[int]]]: ...
    def next_optima(self, count: int, /) -> list[list[int]]: ...

class HybridReport:
    finished: bool
    nodes: int
    entries: int
    count: str

def search(
    graph: JoinGraph,
    tree: PseudoTree,
    budget: int,
    width: int,
    complete: bool,
    memory: float,
    team: Team,
    control: Control,
    /,
) -> Found: ...
def hybrid(
    graph: JoinGraph,
    sides: Sequence[int],
    image: Sequence[int],
    count: bool,
    memory: float,
    control: Control,
    /,
) -> HybridReport: ...
