"""The constraints that the reader knows, and the check of their arguments.

A signature has a letter for each argument: `i` an integer, `b` a Boolean, `k` a constant integer
and `s` a constant set. A capital is an array of those.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from costnet.base.errors import InputError, Refusal, did_you_mean
from costnet.compiler.formats.flatzinc.model import Atom, Atoms, Variable, is_bool

CONDITIONS = {
    **dict.fromkeys(("int_eq", "int_ne", "int_le", "int_lt", "int_ge", "int_gt"), "ii"),
    **dict.fromkeys(("bool_eq", "bool_ne", "bool_le", "bool_lt", "bool_not"), "bb"),
    **dict.fromkeys(("bool_and", "bool_or", "bool_xor"), "bb"),
    **dict.fromkeys(("array_bool_and", "array_bool_or", "array_bool_xor"), "B"),
    **dict.fromkeys(("int_lin_eq", "int_lin_ne", "int_lin_le"), "KIk"),
    "bool_lin_eq": "KBi",
    "bool_lin_le": "KBi",
    "bool2int": "bi",
    "int_plus": "iii",
    "bool_clause": "BB",
    "set_in": "is",
    "costnet_all_different": "I",
    "costnet_circuit": "Ik",
    "costnet_subcircuit": "Ik",
    "costnet_inverse": "IIkk",
    "costnet_no_overlap": "BII",
    "costnet_cumulative": "BIIIi",
    "costnet_regular": "IKKKks",
    "costnet_table": "IK",
    "costnet_lex_less": "II",
    "costnet_lex_lesseq": "II",
}
"""Each also has the forms `_reif` and `_imp`, with one more Boolean."""

FUNCTIONS = {
    **dict.fromkeys(("int_times", "int_div", "int_mod", "int_pow", "int_max", "int_min"), "iii"),
    **dict.fromkeys(("array_int_maximum", "array_int_minimum"), "iI"),
    "int_abs": "ii",
    "array_int_element": "iIi",
    "array_bool_element": "iBb",
    "costnet_nvalue": "Ii",
    "costnet_if_int": "BIii",
    "costnet_if_bool": "BBbb",
}
"""The result is the last argument, but for the two of `_RESULT_FIRST`."""

FLATTEN_AGAIN = "help: flatten the model for costnet, as `costnet minizinc --help` shows"

_RESULT_FIRST = ("array_int_maximum", "array_int_minimum")
_CONNECTIVES = ("bool_and", "bool_or", "bool_xor", "array_bool_and", "array_bool_or")
_SYNONYMS = {
    "array_var_int_element": "array_int_element",
    "array_var_bool_element": "array_bool_element",
    "array_var_int_element_nonshifted": "array_int_element",  # every array here starts at 1
    "array_var_bool_element_nonshifted": "array_bool_element",
    "int_pow_fixed": "int_pow",
    "all_different_int": "costnet_all_different",
    "fzn_all_different_int": "costnet_all_different",
}
_KINDS: dict[str, tuple[str, Callable[[Any], bool]]] = {
    "i": ("an integer", lambda a: isinstance(a, Variable | int)),
    "b": ("a Boolean", is_bool),
    "k": ("a constant integer", lambda a: isinstance(a, int)),
    "s": ("a constant set", lambda a: isinstance(a, range | frozenset)),
    "I": ("an array of integers", lambda a: type(a) is Atoms),
    "B": ("an array of Booleans", lambda a: type(a) is Atoms and a.is_bool),
    "K": ("an array of constant integers", lambda a: type(a) is Atoms and not a.variables),
}
# The arguments that must be equally long.
_PARALLEL = {
    **dict.fromkeys((name for name in CONDITIONS if "_lin_" in name), slice(0, 2)),
    **dict.fromkeys(("costnet_if_int", "costnet_if_bool"), slice(0, 2)),
    "costnet_no_overlap": slice(0, 3),
    "costnet_cumulative": slice(0, 4),
    "costnet_regular": slice(1, 4),
}


@lru_cache(256)
def _resolved(written: str, count: int) -> tuple[str, str, bool, bool]:
    """Its name and signature, whether it has a result, and whether it is half reified."""
    name, suffix = written, ""
    if name.endswith(("_reif", "_imp")):
        name, _, suffix = name.rpartition("_")
    if (name := _SYNONYMS.get(name, name)) in CONDITIONS:
        signature = CONDITIONS[name]
        has_result = bool(suffix) or (name in _CONNECTIVES and count > len(signature))
        signature += "b" * has_result
    elif name in FUNCTIONS and not suffix:
        signature, has_result = FUNCTIONS[name], True
    else:
        notes = (*did_you_mean(written, [*CONDITIONS, *FUNCTIONS]), FLATTEN_AGAIN)
        raise Refusal(f"costnet has no constraint `{written}`", notes=notes)
    if count != len(signature):
        raise InputError(f"`{written}` takes {len(signature)} arguments, not {count}")
    return name, signature, has_result, suffix == "imp"


def checked(written: str, arguments: Sequence[Any]) -> tuple[str, Sequence[Any], Atom, bool]:
    """The first four fields of a `Constraint`. Its errors have no place yet."""
    name, signature, has_result, is_half = _resolved(written, len(arguments))
    for at, letter in enumerate(signature):
        if not _KINDS[letter][1](arguments[at]):
            raise InputError(f"argument {at + 1} of `{written}` must be {_KINDS[letter][0]}")
    if cause := _misshapen(name, arguments):
        raise InputError(f"`{written}` {cause}")
    if name in _RESULT_FIRST:
        return name, arguments[1:], arguments[0], False
    if has_result:
        return name, arguments[:-1], arguments[-1], is_half
    return name, arguments, 1, False


def _misshapen(name: str, arguments: Sequence[Any]) -> str:
    if name in _PARALLEL and len({len(array.items) for array in arguments[_PARALLEL[name]]}) > 1:
        return "has arrays of different lengths"
    if name in _RESULT_FIRST and not arguments[1].items:
        return "has an empty array"
    if name == "costnet_table":
        width, cells = (len(array.items) for array in arguments[:2])
        return "needs whole rows of at least one column" if not width or cells % width else ""
    if name == "costnet_regular":
        moves = list(zip(arguments[1].items, arguments[2].items, strict=True))
        return "has two moves from a state on one value" if len(set(moves)) < len(moves) else ""
    return ""
