"""A network's size, its induced width, and what the engines would make of it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from costnet.backends.contract.engine import Request
from costnet.backends.pipeline.turns import merges
from costnet.backends.portfolio import auto, rules
from costnet.base.errors import Refusal
from costnet.base.sizes import show_bytes
from costnet.compiler.evaluation.levels import each_level
from costnet.compiler.network import Network
from costnet.compiler.network.families import parts_of
from costnet.compiler.passes.flatten import flatten
from costnet.compiler.passes.levels import merge
from costnet.native import be
from costnet.native.orders import candidate_orders
from costnet.reports.text import columns, section

_GLANCE_ENTRIES = 500_000
_GLANCE_HELPERS = 300


def gather(network: Network, request: Request) -> dict[str, Any]:
    levels = each_level(network)
    arities = [arity for level in levels for arity in _arities(level)]
    facts: dict[str, Any] = {
        "name": network.name,
        "variables": len(network.domains),
        "functions": len(arities),
        "largest_domain": max(network.sizes, default=0),
        "largest_arity": max(arities, default=0),
        "objective": _sense(network),
        "levels": list(map(_sense, levels)),
        "symmetries": list(network.symmetries),
        "plans": list(network.plans),
        **dict.fromkeys(("helper_variables", "order", "induced_width", "predicted_memory")),
    }
    network = replace(merge(network) if merges("auto", network, request) else network, later=())
    limits = request.limits
    if request.plan is None and rules.led_by_cpsat(network):  # no engine would fill large tables
        most = {"table": _GLANCE_ENTRIES, "variables": len(network.sizes) + _GLANCE_HELPERS}
        lowered = {name: min(limits[name], number) for name, number in most.items()}
        limits = replace(limits, changed={**limits.changed, **lowered})
    with suppress(Refusal):  # its tables are too large to make
        flat = flatten(network, limits)
        order, clusters = be.planned(flat, candidate_orders(flat), request.plan)
        facts["helper_variables"] = len(flat.sizes) - len(network.domains)
        facts["order"], facts["induced_width"] = order[0].name, order[0].width
        facts["predicted_memory"] = be.predict_memory(
            flat, order[0], False, clusters, request.threads
        )
    choices = auto.reasons(network, request)
    return facts | {"auto": [{"engine": engine, "reason": reason} for engine, reason in choices]}


def _arities(network: Network) -> list[int]:
    loose, families = parts_of(network.functions)
    arities = [len(f.scope) for f in loose]
    arities += np.diff(network.sparse.scope_start).tolist()
    return arities + [family.scopes.shape[1] for family in families for _ in range(len(family))]


def _sense(level: Network) -> str:
    return "minimize" if level.objective.sign > 0 else "maximize"


def info_lines(facts: dict[str, Any]) -> Iterator[str]:
    rows = [
        (key.replace("_", " "), f"{facts[key]:,}")
        for key in ("variables", "functions", "largest_domain", "largest_arity")
    ]
    rows = [("name", facts["name"]), *rows, ("objective", ", then ".join(facts["levels"]))]
    rows += [(key, ", ".join(facts[key])) for key in ("symmetries", "plans") if facts[key]]
    if facts["helper_variables"]:
        rows.append(("helper variables", f"{facts['helper_variables']:,}"))
    if facts["order"] is None:
        rows.append(("induced width", "not known: its tables would be too large"))
    else:
        rows.append(("induced width", f"{facts['induced_width']:,} (order: {facts['order']})"))
        rows.append(("memory for be", show_bytes(facts["predicted_memory"])))
    yield from columns(rows)
    yield from section(
        "auto would run", columns((entry["engine"], entry["reason"]) for entry in facts["auto"])
    )
