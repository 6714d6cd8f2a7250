"""Any file to a network."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from costnet.base.errors import InputError, Span, did_you_mean
from costnet.base.limits import DEFAULT_LIMITS, Limits
from costnet.base.text import COMPRESSIONS, Source, read_source
from costnet.compiler.network import Network

FORMATS = ("cost", "wcsp", "cfn", "uai", "lg", "cnf", "wcnf", "opb", "wbo", "qpbo", "fzn", "mzn")


def split_name(path: str) -> tuple[str, str]:
    """The path without its endings, and its format's ending in lower case."""
    stem, ending = os.path.splitext(path)
    if ending.lower() in COMPRESSIONS:
        stem, ending = os.path.splitext(stem)
    return stem, ending[1:].lower()


def format_of(path: str, format: str | None) -> str:
    return split_name(path)[1] if format is None else format.lower().removeprefix(".")


def load(
    path: str,
    params: Mapping[str, object] | None = None,
    data: Sequence[object] = (),
    format: str | None = None,
    hard: bool = False,
    evidence: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Network:
    stem, ending = split_name(path)
    kind = format_of(path, format)
    if kind not in FORMATS:
        if format is None and path != "-":
            read_source(path, limits)  # a file that is not there is the better thing to report
        cause = (
            f"there is no format `{format}`"
            if format
            else "the file's name does not give its format"
        )
        notes = (*did_you_mean(kind, FORMATS), f"help: give `--format` one of {', '.join(FORMATS)}")
        raise InputError(cause, Span("<stdin>" if path == "-" else path), notes)
    for given, flag, kinds in (
        (params or data, "`-D` and `--data` are", ("cost", "mzn")),
        (hard, "`--hard` is", ("cnf",)),
        (evidence, "`--evidence` is", ("uai", "lg")),
    ):
        if given and kind not in kinds:
            raise InputError(f"{flag} for a .{kinds[0]} file, and this is a .{kind}", Span(path))
    source = read_source(path, limits)
    if kind == "cost":
        from costnet.compiler.model import compile_model
        from costnet.compiler.model.data.given import gather

        values, sources = gather(params or {}, data, limits)
        network = compile_model(source, values, limits)
    elif kind == "mzn":
        from costnet.compiler.formats.flatzinc import minizinc

        network, sources = minizinc.read(source, params or {}, data, limits), []
    else:
        network, sources = read_instance(source, kind, hard, limits), []
    if kind in ("uai", "lg"):
        beside = (f"{path}.evid", f"{stem}.{ending}.evid", f"{stem}.evid") * (path != "-")
        if evidence := evidence or next(filter(os.path.isfile, beside), None):
            from costnet.compiler.formats.uai import read_evidence
            from costnet.compiler.passes.fix import fix

            sources.append(read_source(evidence, limits))
            network = fix(network, read_evidence(sources[0], network, limits), "evidence")
    return replace(
        network,
        name=os.path.basename(stem) if path != "-" else "stdin",
        files=(*network.files, *(source.file for source in sources if source.file)),
        warnings=(*network.warnings, *(text for source in sources for text in source.warnings)),
    )


def read_instance(
    source: Source, kind: str, hard: bool = False, limits: Limits = DEFAULT_LIMITS
) -> Network:
    from costnet.compiler.formats import legend as legends

    legend, warnings = legends.find_legend(source, limits)
    if kind == "wcsp":
        from costnet.compiler.formats import wcsp

        network = wcsp.read(source, limits)
    elif kind == "cfn":
        from costnet.compiler.formats import cfn

        network = cfn.read(source, limits)
    elif kind in ("uai", "lg"):
        from costnet.compiler.formats import uai

        network = uai.read(source, limits, kind == "lg", (legend and legend.unit) or uai.UNIT)
    elif kind in ("opb", "wbo"):
        from costnet.compiler.formats import opb

        network = opb.read(source, limits)
    elif kind == "fzn":
        from costnet.compiler.formats.flatzinc import translation

        network = translation.read(source, limits)
    elif kind == "qpbo":
        from costnet.compiler.formats import qpbo

        network = qpbo.read(source, limits)
    else:
        from costnet.compiler.formats import dimacs

        network = dimacs.read(source, limits, kind == "wcnf", hard)
    warnings = (*source.warnings, *warnings, *network.warnings)
    network = replace(network, files=(source.file,), warnings=warnings)
    return network if legend is None else legends.applied(network, legend)
