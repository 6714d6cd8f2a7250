"""A network as a file for another solver, with the legend that reads its answers back."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from typing import NamedTuple

from costnet.base.errors import InputError, Span, did_you_mean
from costnet.base.limits import DEFAULT_LIMITS, Limits
from costnet.base.text import COMPRESSIONS
from costnet.compiler.formats import cfn, doubts, opb_writing, programs, uai, wcnf, wcsp
from costnet.compiler.formats.legend import ENDING, Legend, as_comment, as_json, bits_of
from costnet.compiler.formats.load import split_name
from costnet.compiler.formats.writing import Tables, as_tables
from costnet.compiler.network import Network, Original
from costnet.compiler.network.costs import Objective
from costnet.compiler.passes.levels import merge_all

FORMATS = ("wcsp", "cfn", "uai", "wcnf", "wcnf-old", "opb", "wbo", "pb", "pbtxt", "lp", "mps")


class Export(NamedTuple):
    files: dict[str, bytes]  # by path: the export, and then its legend if that goes beside it
    warnings: tuple[str, ...]


def export_format(path: str, to: str | None) -> str:
    kind = split_name(path)[1] if to is None else to.lower().removeprefix(".")
    if kind not in FORMATS:
        cause = (
            f"cannot write the format `{to}`" if to else "the name does not give a format to write"
        )
        notes = (*did_you_mean(kind, FORMATS), f"help: give `--to` one of {', '.join(FORMATS)}")
        raise InputError(cause, Span(path), notes)
    return kind


def export(
    network: Network, path: str, to: str | None = None, limits: Limits = DEFAULT_LIMITS
) -> Export:
    kind = export_format(path, to)
    is_boolean = kind in ("wcnf", "wcnf-old", "opb", "wbo")
    original = Original(Network(network.domains, network.arrays), is_boolean)
    legend = Legend(None, None, None, original)
    network = merge_all(network, f"a .{kind.removesuffix('-old')} file")
    warnings = list(doubts.of_levels(network.objective))
    if network.objective.levels:
        legend = legend._replace(objective=replace(network.objective, offset=0))
    if kind == "pb":
        content = programs.cpsat_bytes(network, limits, warnings)
    elif kind == "pbtxt":
        content = (
            as_comment(legend, "#") + programs.cpsat_text(network, limits, warnings)
        ).encode()
    elif kind in ("opb", "wbo"):
        limits.check("variables", sum(map(bits_of, network.sizes)), "the Booleans of this export")
        header, statements, constant = getattr(opb_writing, kind)(network, limits)
        objective = replace(network.objective, offset=network.objective.offset + constant)
        comment = as_comment(legend._replace(objective=objective), "*")
        content = (f"{header}\n{comment}" + "".join(f"{own}\n" for own in statements)).encode()
    elif kind in ("lp", "mps"):
        lines = (programs.lp if kind == "lp" else programs.mps)(network, limits, warnings)
        content = (as_comment(legend, "\\" if kind == "lp" else "*") + "".join(lines)).encode()
    else:
        tables = as_tables(network, limits)
        if tables.binding and kind not in ("wcsp", "cfn"):
            legend = legend._replace(ceiling=tables.top)
        legend, text = _table_file(tables, kind, legend, limits, warnings)
        content = "".join(text).encode()
    if legend.ceiling is not None:
        warnings.append(
            f"a .{kind[:4]} has no bound on the total, "
            "so other programs may accept totals that the input forbids"
        )
    files = {path: content}
    for ending, module in COMPRESSIONS.items():
        if path.lower().endswith(ending):
            files[path] = import_module(module).compress(content)
    if kind in ("wcsp", "uai", "pb"):
        files[path + ENDING] = as_json(legend, content).encode() + b"\n"
    return Export(files, tuple(warnings))


def _table_file(
    tables: Tables, kind: str, legend: Legend, limits: Limits, warnings: list[str]
) -> tuple[Legend, Iterable[str]]:
    objective = tables.network.objective
    if kind == "cfn":
        if obstacle := cfn.obstacle(tables):
            warnings.append(f"{obstacle}, so other programs will report costs scaled to integers")
            legend, objective = legend._replace(objective=objective), Objective(0, Fraction(1))
        objective = replace(objective, levels=())
        warnings += doubts.of_total(cfn.largest(tables, objective))
        return legend, cfn.write(tables, objective, as_comment(legend, "#"))
    # Where the format can hold the constant it does, so that other programs report the same cost.
    whole = tables.constant + objective.offset
    kept = whole if kind != "uai" and 0 <= whole < 2**60 and tables.top + whole < 2**62 else 0
    moved = tables.constant - kept
    tables = tables._replace(constant=kept, top=max(tables.top - moved, 0))
    legend = legend._replace(
        objective=replace(objective, offset=objective.offset + moved),
        ceiling=None if legend.ceiling is None else tables.top,
    )
    if kind == "uai":
        unit = uai.written_unit(tables)
        warnings += doubts.of_probabilities(unit, len(tables.tables))
        return legend._replace(unit=unit), uai.write(tables, unit)
    if kind == "wcsp":
        warnings += doubts.of_total(tables.top)
        return legend, wcsp.write(tables)
    warnings += doubts.of_total(wcnf.total_weight(tables))
    return legend, [as_comment(legend, "c"), *wcnf.write(tables, kind == "wcnf-old", limits)]
