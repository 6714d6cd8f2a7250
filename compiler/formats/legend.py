"""What travels with an export, so that its costs and solutions read in the model's own terms.

It is one JSON object: in comment lines where the format has them, and else in a file beside it.
"""

import json
import os
import re
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from operator import index
from typing import Any, NamedTuple

from costnet.base.errors import InputError, Span
from costnet.base.limits import Limits
from costnet.base.text import Source, read_source
from costnet.compiler.network import Array, Domain, Network, Original
from costnet.compiler.network.costs import Objective
from costnet.compiler.network.functions import Value

VERSION = 2  # adds sparse arrays and levels; a legend with neither stays 1, for older readers
ENDING = ".costnet.json"

_LINE = 200


class Legend(NamedTuple):
    """The model's cost is `objective.value` of the file's, in units of `unit` for a .uai."""

    objective: Objective | None  # None where the file's own costs are the model's
    ceiling: int | None  # on the file's cost, where the format has none
    unit: Fraction | None
    original: Original


def as_json(legend: Legend, content: bytes | None = None) -> str:
    """A legend beside its file holds a digest of that file's `content`."""
    objective, names = legend.objective, legend.original.names
    is_new = any(a.keys is not None for a in names.arrays) or (objective and objective.levels)
    record = {
        "costnet_legend": 2 if is_new else 1,
        "objective": objective and _objective_json(objective),
        "ceiling": legend.ceiling,
        "log_unit": legend.unit and str(legend.unit),
        "one_hot": legend.original.one_hot,
        "arrays": list(map(_array_json, names.arrays)),
        "domains": [[len(list(run)), _domain_json(d)] for d, run in groupby(names.domains)],
    }
    if content is not None:
        record["sha256"] = _digest(content)
    return json.dumps(record, separators=(",", ":")).replace(" ", "\\u0020")


def as_comment(legend: Legend, mark: str) -> str:
    text = as_json(legend)
    return "".join(
        f"{mark} costnet: {text[at : at + _LINE]}\n" for at in range(0, len(text), _LINE)
    )


def find_legend(source: Source, limits: Limits) -> tuple[Legend | None, tuple[str, ...]]:
    """The legend of a file, if it has one, and warnings."""
    place = source.file
    if re.match(r"([c#]|\* #variable=.*\n\*) costnet: ", source.text):
        text = "".join(re.findall(r"(?m)^[c#*] costnet: (\S*)", source.text))
    elif os.path.isfile(source.file + ENDING):
        place += ENDING
        text = read_source(place, limits).text
    else:
        return None, ()
    try:
        record = json.loads(text)
        if record["costnet_legend"] > VERSION:
            raise InputError("this legend was written by a later release of costnet", Span(place))
        if "sha256" in record and record["sha256"] != _digest(source.text.encode()):
            return None, (f"{place} describes another version of {source.file}, so it is ignored",)
        return _legend(record, limits), ()
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise InputError(
            "the legend that costnet wrote for this export is damaged", Span(place)
        ) from None


def applied(network: Network, legend: Legend) -> Network:
    names, one_hot = legend.original
    sizes = [2] * sum(map(bits_of, names.sizes)) if one_hot else list(names.sizes)
    if list(network.sizes[: len(sizes)]) != sizes:
        raise InputError("the legend does not fit this file's variables", Span(network.files[0]))
    network = replace(network, original=legend.original)
    shifts = network.objective.offset  # what the reader took out of the file's costs
    if legend.ceiling is not None:
        network = replace(network, ceiling=max(legend.ceiling - shifts, 0))
    if legend.objective is None:
        return network
    return replace(
        network, objective=replace(legend.objective, offset=legend.objective.offset + shifts)
    )


def bits_of(size: int) -> int:
    """The Boolean variables that stand for one of this size in clauses."""
    return 1 if size == 2 else size


def from_bits(sizes: tuple[int, ...], bits: list[int]) -> list[int]:
    """ValueError unless exactly one bit is set for each variable that has several."""
    values: list[int] = []
    at = 0
    for size in sizes:
        own = bits[at : at + bits_of(size)]
        if len(own) < bits_of(size) or (size != 2 and sum(own) != 1):
            raise ValueError(f"variable {len(values)} does not have exactly one value")
        values.append(own[0] if size == 2 else own.index(1))
        at += len(own)
    return values


def _digest(content: bytes) -> str:
    from hashlib import sha256

    return sha256(content).hexdigest()


def _domain_json(domain: Domain) -> Any:
    if isinstance(domain, range):
        return {"from": domain.start, "size": len(domain)}
    return [{"fraction": str(v)} if isinstance(v, Fraction) else v for v in domain]


def _array_json(array: Array) -> dict[str, Any]:
    axes = list(map(_domain_json, array.axes))
    record = {"name": array.name, "axes": axes, "boolean": array.boolean}
    if array.keys is not None:
        record["keys"] = list(map(_domain_json, array.keys))
    if any(array.titles):
        record["titles"] = array.titles
    return record


def _objective_json(objective: Objective) -> dict[str, Any]:
    record = {"offset": objective.offset, "unit": str(objective.unit), "sign": objective.sign}
    levels = [{"weight": weight, **_objective_json(own)} for weight, own in objective.levels]
    return record | ({"levels": levels} if levels else {})


def _fraction(text: str) -> Fraction:
    return Fraction(*map(int, text.split("/")))


def _label(item: Any) -> Value:
    return item if type(item) in (int, str) else _fraction(item["fraction"])


def _domain(item: Any) -> Domain:
    if isinstance(item, dict):
        return range(item["from"], item["from"] + item["size"])
    return tuple(map(_label, item))


def _array(item: Any, first: int) -> Array:
    axes, titles = tuple(map(_domain, item["axes"])), tuple(item.get("titles", ()))
    if not all(isinstance(word, str) for word in (item["name"], *titles)):
        raise TypeError
    if len(titles) not in (0, len(axes)):
        raise ValueError
    keys = None
    if "keys" in item:
        keys = tuple(tuple(map(_label, key)) for key in item["keys"])
        if len(set(keys)) < len(keys) or any(not key or len(key) != len(axes) for key in keys):
            raise ValueError
        for axis, labels in zip(axes, zip(*keys, strict=True), strict=False):
            members = axis if isinstance(axis, range) else set(axis)
            whole = not isinstance(axis, range) or all(type(label) is int for label in labels)
            if not whole or not all(label in members for label in labels):
                raise ValueError
    return Array(item["name"], axes, first, bool(item["boolean"]), keys, titles)


def _objective(item: Any) -> Objective:
    levels = tuple((index(own["weight"]), _objective(own)) for own in item.get("levels", ()))
    unit, sign = _fraction(item["unit"]), index(item["sign"])
    weights = [weight for weight, _ in levels] or [1]
    nested = any(own.levels for _, own in levels)
    if unit <= 0 or abs(sign) != 1 or min(weights) < 1 or weights[-1] != 1 or nested:
        raise ValueError
    return Objective(index(item["offset"]), unit, sign, levels)


def _legend(record: Any, limits: Limits) -> Legend:
    limits.check("variables", sum(abs(count) for count, _ in record["domains"]), "the legend")
    domains = [d for count, item in record["domains"] for d in [_domain(item)] * count]
    limits.check("domain", max(map(len, domains), default=0), "a domain of the legend")
    arrays, first = [], 0
    for item in record["arrays"]:
        arrays.append(_array(item, first))
        first = arrays[-1].variables.stop
    scale, ceiling = record["objective"], record["ceiling"]
    objective = _objective(scale) if scale else None
    unit = _fraction(record["log_unit"]) if record["log_unit"] else None
    if first != len(domains) or not all(domains) or (unit is not None and float(unit) <= 0):
        raise ValueError
    original = Original(Network(tuple(domains), tuple(arrays)), bool(record["one_hot"]))
    return Legend(objective, None if ceiling is None else index(ceiling), unit, original)
