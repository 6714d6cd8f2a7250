from collections.abc import Sequence

from costnet.compiler.network.flat import Flat
from costnet.native._base import Control

def predict(flat: Flat, order: Sequence[int], cluster: Sequence[int], threads: int, /) -> float: ...
def eliminate(
    flat: Flat,
    order: Sequence[int],
    cluster: Sequence[int],
    control: Control,
    threads: int,
    count_memory: float | None,
    /,
) -> str | None: ...
