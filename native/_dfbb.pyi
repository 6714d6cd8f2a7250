from costnet.compiler.network.flat import Flat
from costnet.native._base import Control

class Report:
    @property
    def finished(self) -> bool: ...
    @property
    def best(self) -> int | None: ...
    @property
    def nodes(self) -> int: ...
    @property
    def eliminations(self) -> int: ...
    @property
    def work(self) -> int: ...

def solve(
    flat: Flat,
    control: Control,
    *,
    consistency: int,
    order: int,
    eliminate: bool,
    dominance: bool,
    split: bool,
    best_first: bool,
    neighbourhoods: bool,
    greedy: int,
    memory: int,
    nodes: int,
    work: int,
) -> Report: ...
