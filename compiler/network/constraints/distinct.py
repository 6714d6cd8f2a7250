"""The number of different values among the items that are present. Each is (present, value)."""

from collections.abc import Sequence
from itertools import compress, islice

from costnet.compiler.network import expressions as ex
from costnet.compiler.network.constraints.parts import Parts, all_of, any_of, negated, total

_VALUES_PER_ITEM = 2


def value(operands: Sequence[int], _: None) -> int:
    return len(set(compress(operands[1::2], operands[::2])))


def expression(operands: Sequence[ex.Expr], _: None, parts: Parts) -> ex.Expr:
    """Counts the values taken or, if there are many, the items that repeat no earlier one."""
    items = list(zip(map(parts.truth, operands[::2]), operands[1::2], strict=True))
    most = _VALUES_PER_ITEM * len(items)
    listed = [list(islice(parts.values(item), most + 1)) for _, item in items]
    if len(set().union(*listed)) <= most:
        parts.expect(sum(map(len, listed)))
        takers: dict[int, list[ex.Expr]] = {}
        for (present, item), values in zip(items, listed, strict=True):
            for own in values:
                takers.setdefault(own, []).append(all_of((present, parts.equal(item, own))))
        return total((1, any_of(takers[own])) for own in sorted(takers))
    parts.expect(len(items) ** 2 // 2)
    firsts = []
    for at, (present, item) in enumerate(items):
        repeats = (all_of((there, ex.Compare("==", other, item))) for there, other in items[:at])
        firsts.append(all_of((present, negated(any_of(repeats)))))
    return total((1, first) for first in firsts)
