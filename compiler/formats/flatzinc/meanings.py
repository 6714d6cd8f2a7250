"""What each constraint of FlatZinc means, on numbers. It shares no code with the translation."""

import operator
from collections.abc import Callable, Container, Sequence
from itertools import combinations
from typing import Any, TypeAlias

Numbers: TypeAlias = Sequence[int]


def _sum(weights: Numbers, values: Numbers) -> int:
    return sum(map(operator.mul, weights, values))


def _quotient(a: int, b: int) -> int | None:
    return None if b == 0 else a // b if a * b >= 0 else -(-a // b)


def _remainder(a: int, b: int) -> int | None:
    return None if (quotient := _quotient(a, b)) is None else a - b * quotient


def _power(base: int, exponent: int) -> int | None:
    if exponent < 0:
        return _quotient(1, base ** (2 - exponent % 2))
    return int(base**exponent)


def _tour(successors: Numbers, start: int, may_skip: bool) -> bool:
    following = dict(enumerate(successors, start))
    if sorted(successors) != list(following):
        return False
    visited = [node for node, own in following.items() if own != node or not may_skip]
    walk = visited[:1]
    while walk and following[walk[-1]] != walk[0]:
        walk.append(following[walk[-1]])
    return len(walk) == len(visited)


def _inverse(f: Numbers, g: Numbers, f_start: int, g_start: int) -> bool:
    return set(enumerate(f, f_start)) == {(i, j) for j, i in enumerate(g, g_start)}


def _no_overlap(present: Numbers, starts: Numbers, durations: Numbers) -> bool:
    tasks = [(s, s + d) for p, s, d in zip(present, starts, durations, strict=True) if p and d > 0]
    return all(a[1] <= b[0] or b[1] <= a[0] for a, b in combinations(tasks, 2))


def _cumulative(
    present: Numbers, starts: Numbers, durations: Numbers, uses: Numbers, capacity: int
) -> bool:
    tasks = [
        (s, s + d, u) for p, s, d, u in zip(present, starts, durations, uses, strict=True) if p
    ]
    times = {time for task in tasks for time in task[:2]}
    return max([0, *(sum(u for s, e, u in tasks if s <= t < e) for t in times)]) <= capacity


def _regular(
    word: Numbers,
    sources: Numbers,
    values: Numbers,
    targets: Numbers,
    start: int,
    final: Container[int],
) -> bool:
    moves = dict(zip(zip(sources, values, strict=True), targets, strict=True))
    state = start
    for symbol in word:
        if (state, symbol) not in moves:
            return False
        state = moves[state, symbol]
    return state in final


def rows(cells: Numbers, width: int) -> list[tuple[int, ...]]:
    return list(zip(*[iter(cells)] * width, strict=True))


def _element(index: int, array: Numbers) -> int | None:
    return array[index - 1] if 1 <= index <= len(array) else None


def _first_case(conditions: Numbers, values: Numbers, otherwise: int) -> int:
    return next((v for c, v in zip(conditions, values, strict=True) if c), otherwise)


IMBALANCES: dict[str, Callable[..., int]] = {
    **dict.fromkeys(("int_eq", "bool_eq", "bool2int"), operator.sub),
    **dict.fromkeys(("int_lin_eq", "bool_lin_eq"), lambda w, x, c: _sum(w, x) - c),
    "bool_not": lambda a, b: a + b - 1,
    "int_plus": lambda a, b, c: a + b - c,
}
"""The equations, each by how far it is from holding."""

MEANINGS: dict[str, Callable[..., Any]] = {
    **{name: lambda *values, of=of: of(*values) == 0 for name, of in IMBALANCES.items()},
    **dict.fromkeys(("int_ne", "bool_ne", "bool_xor"), operator.ne),
    **dict.fromkeys(("int_le", "bool_le"), operator.le),
    **dict.fromkeys(("int_lt", "bool_lt"), operator.lt),
    **dict.fromkeys(("int_lin_le", "bool_lin_le"), lambda w, x, c: _sum(w, x) <= c),
    **dict.fromkeys(("int_max", "bool_or", "array_int_maximum"), max),
    **dict.fromkeys(("int_min", "bool_and", "array_int_minimum"), min),
    **dict.fromkeys(("array_int_element", "array_bool_element"), _element),
    **dict.fromkeys(("costnet_if_int", "costnet_if_bool"), _first_case),
    "int_ge": operator.ge,
    "int_gt": operator.gt,
    "int_lin_ne": lambda w, x, c: _sum(w, x) != c,
    "int_abs": abs,
    "int_times": operator.mul,
    "int_div": _quotient,
    "int_mod": _remainder,
    "int_pow": _power,
    "array_bool_and": all,
    "array_bool_or": any,
    "array_bool_xor": lambda values: sum(values) % 2,
    "bool_clause": lambda positive, negative: any(positive) or not all(negative),
    "set_in": lambda value, members: value in members,
    "costnet_all_different": lambda values: len(set(values)) == len(values),
    "costnet_nvalue": lambda values: len(set(values)),
    "costnet_circuit": lambda successors, start: _tour(successors, start, False),
    "costnet_subcircuit": lambda successors, start: _tour(successors, start, True),
    "costnet_inverse": _inverse,
    "costnet_no_overlap": _no_overlap,
    "costnet_cumulative": _cumulative,
    "costnet_regular": _regular,
    "costnet_table": lambda values, cells: tuple(values) in rows(cells, len(values)),
    "costnet_lex_less": lambda left, right: tuple(left) < tuple(right),
    "costnet_lex_lesseq": lambda left, right: tuple(left) <= tuple(right),
}
"""Each gives a number or a truth, or None where it has no value."""
