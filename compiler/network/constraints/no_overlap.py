"""No two tasks run at once. Each is (present, start, duration), and runs if its duration is > 0."""

from collections.abc import Sequence
from itertools import combinations, pairwise

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import Parts, all_of
from costnet.compiler.network.constraints.tasks import apart, task


def value(operands: Sequence[int], _: None) -> int:
    tasks = zip(operands[::3], operands[1::3], operands[2::3], strict=True)
    spans = sorted(
        (start, start + length) for present, start, length in tasks if present and length > 0
    )
    return all(earlier[1] <= later[0] for earlier, later in pairwise(spans))


def expression(operands: Sequence[ex.Expr], _: None, parts: Parts) -> ex.Expr:
    tasks = [task(operands[at : at + 3], parts) for at in range(0, len(operands), 3)]
    parts.expect(len(tasks) ** 2 // 2)
    return all_of(apart(*pair, parts) for pair in combinations(tasks, 2))
