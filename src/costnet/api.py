"""The public functions. docs/api.md is their manual."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from functools import partial
from threading import Event
from typing import Any, Literal, TypeAlias

from costnet.backends.compare import batch, validation
from costnet.backends.compare.comparison import Comparison
from costnet.backends.compare.validation import Validation
from costnet.backends.contract import result as results
from costnet.backends.contract.engine import SettingValue
from costnet.backends.contract.job import Job
from costnet.backends.contract.result import Progress, Solution
from costnet.backends.pipeline import solve as pipeline
from costnet.backends.pipeline.news import Listener
from costnet.base.errors import InputError
from costnet.base.limits import Limits
from costnet.base.sizes import parse_bytes
from costnet.compiler.formats import load as loading
from costnet.compiler.formats.solutions import from_json, parse_fixes
from costnet.compiler.network import Network

Path: TypeAlias = str | os.PathLike[str]


class Result(results.Result):
    """The answer of `solve`. `print` gives the command's report, and Jupyter shows it as a page."""

    def __str__(self) -> str:
        from costnet.reports.result import result_lines

        return "\n".join(result_lines(self))

    def to_frame(self, *variables: str, library: Literal["pandas", "polars"] = "pandas") -> Any:
        """The solution as a data frame: of the named arrays, or of all."""
        from costnet.reports.frames import frame

        return frame(self, variables, library)

    def _repr_html_(self) -> str:
        from costnet.pictures.notebook import result_html

        return result_html(self)


def load(
    path: Path,
    /,
    *,
    data: Any = (),  # a path or a data frame, or several
    format: str | None = None,
    hard: bool = False,
    evidence: Path | None = None,
    limits: Mapping[str, int] | None = None,
    params: Mapping[str, object] | None = None,
    **named: object,
) -> Network:
    """Read a model or an instance file. Further keywords, and `params`, give parameters values."""
    is_one = isinstance(data, str | os.PathLike) or hasattr(data, "columns")
    try:
        items: Iterable[Any] = [data] if is_one else data
        files = [item if hasattr(item, "columns") else os.fspath(item) for item in items]
    except TypeError:
        files = None
    if files is None or isinstance(data, Mapping):
        notes = ["help: give other values as keywords, or in `params`"]
        raise InputError("`data` takes paths and data frames", notes=notes)
    return loading.load(
        os.fspath(path),
        {**(params or {}), **named},
        files,
        format,
        hard,
        None if evidence is None else os.fspath(evidence),
        Limits(dict(limits or {})),
    )


def solve(
    network: Network,
    engine: str = "auto",
    *,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    count: bool = False,
    best: int | None = None,
    all_optima: bool = False,
    plan: str | None = None,
    symmetric: str | None = None,
    fix: Mapping[str, object] | None = None,
    start: Mapping[str, Any] | None = None,
    settings: Mapping[str, SettingValue] | None = None,
    limits: Mapping[str, int] | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    on_solution: Callable[[Solution], None] | None = None,
    cancel: Event | None = None,
    certificate: Path | None = None,
) -> Result:
    """Prove the optimum, or return the best solution and bound at a limit or at Ctrl-C."""
    _check_network(network)
    if on_solution and not (best or all_optima):
        raise InputError(
            "`on_solution` takes the solutions of `best` or `all_optima`: ask for one of them"
        )
    job = Job(
        engine,
        count,
        best,
        all_optima,
        plan,
        symmetric,
        parse_fixes(network, [f"{name}={value!s}" for name, value in (fix or {}).items()]),
        None if start is None else from_json(network, start),
        time_limit,
        _bytes(memory_limit),
        threads,
        dict(settings or {}),
        Limits(dict(limits or {})),
        scheduler,
        None if certificate is None else os.fspath(certificate),
    )
    result = pipeline.solve(network, job, Listener(progress, on_solution), cancel=cancel)
    return Result(**{field.name: getattr(result, field.name) for field in fields(result)})


def compare(
    instances: Network | Path | Iterable[Network | Path],
    engines: Sequence[str] = batch.DEFAULT_ENGINES,
    *,
    time_limit: float | None = 60,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Comparison:
    """Run each engine on each network or file, in a process of its own."""
    listed: list[batch.Instance] = []
    for item in [instances] if isinstance(instances, Network | str | os.PathLike) else instances:
        name = item.name if isinstance(item, Network) else os.fspath(item)
        if any(name == other.name for other in listed):  # rows of one name must agree
            name = f"{name} ({len(listed) + 1})"
        listed.append(batch.Instance(name, partial(_network_of, item)))
    job = Job(
        time_limit=time_limit,
        memory_limit=_bytes(memory_limit),
        threads=threads,
        scheduler=scheduler,
    )
    return batch.Batch(_names(engines), job).run(listed)


def validate(
    network: Network,
    engines: Sequence[str] | None = None,
    *,
    expect: int | float | str | Sequence[int | float | str] | None = None,
    solution: Mapping[str, Any] | None = None,
    time_limit: float | None = 60,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    certify: bool = False,
) -> Validation:
    """Prove the optimum on independent engines, or check a solution."""
    _check_network(network)
    job = Job(time_limit=time_limit, memory_limit=_bytes(memory_limit), threads=threads)
    given = None if solution is None else from_json(network, solution)
    names = None if engines is None else _names(engines)
    if isinstance(expect, list | tuple):
        expect = ",".join(map(str, expect))
    claim = None if expect is None else str(expect)
    return validation.validate(network, names, job, claim, given, certify=bool(certify))


def _network_of(item: Network | Path, limits: Limits) -> Network:
    return item if isinstance(item, Network) else loading.load(os.fspath(item), limits=limits)


def _check_network(network: object) -> None:
    if not isinstance(network, Network):
        notes = ["help: make one with `costnet.load(path)` or `Builder.build()`"]
        raise InputError(f"expected a network, not {type(network).__name__}", notes=notes)


def _names(engines: Sequence[str]) -> list[str]:
    return engines.split(",") if isinstance(engines, str) else list(engines)


def _bytes(amount: int | str | None) -> int | None:
    return parse_bytes(amount) if isinstance(amount, str) else amount
