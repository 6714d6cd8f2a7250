"""The options that several commands share, and how their words become values."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeAlias

import click
from click.shell_completion import CompletionItem

from costnet.backends.pipeline.catalogue import NAMES as NAMES
from costnet.base.errors import InputError
from costnet.base.limits import LIMITS, Limits
from costnet.base.records import record
from costnet.cli.console import warn

if TYPE_CHECKING:
    from costnet.compiler.network import Network

Command: TypeAlias = Callable[..., Any]
Pairs: TypeAlias = Sequence[tuple[str, str]]

PATH = click.Path(readable=False, allow_dash=True)  # for completion: the readers do the checking


class Pair(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    name = "name=value"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[str, str]:
        name, equals, text = value.partition("=")
        if not equals or not name.strip():
            self.fail(f"{value!r} is not of the form name=value", param, ctx)
        return name.strip(), text.strip()


class Seconds(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    name = "seconds"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        try:
            seconds = float(value)
        except ValueError:
            seconds = math.nan
        if not 0 <= seconds < math.inf:
            self.fail(f"{value!r} is not a number of seconds, such as 60 or 0.5", param, ctx)
        return seconds


class EngineNames(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """Left for the catalogue to check, since it knows the likely spelling."""

    name = "name"

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        done, comma, last = incomplete.rpartition(",")
        return [CompletionItem(done + comma + name) for name in NAMES if name.startswith(last)]


@record
class Reading:
    """All that the command line says about how to read a file."""

    defines: Pairs
    data: tuple[str, ...]
    format: str | None
    hard: bool
    evidence: str | None
    limits: Limits

    def load(self, file: str, limits: Limits | None = None) -> "Network":
        """The network, with its warnings left for the caller to show."""
        from costnet.compiler.formats.load import format_of, load

        is_minizinc = format_of(file, self.format) == "mzn"  # which reads the values itself
        return load(
            file,
            once(self.defines, "-D") if is_minizinc else self.params(),
            self.data,
            self.format,
            self.hard,
            self.evidence,
            limits or self.limits,
        )

    def load_and_warn(self, file: str, limits: Limits | None = None) -> "Network":
        network = self.load(file, limits)
        for warning in network.warnings:
            warn(warning)
        return network

    def params(self) -> dict[str, object]:
        if not self.defines:
            return {}
        from costnet.compiler.model import parse_value

        return {name: parse_value(text) for name, text in once(self.defines, "-D").items()}


def read_assignment(
    network: "Network", path: str, limits: Limits, may_lack: bool = False
) -> list[int] | None:
    """With `may_lack`, a stored result that holds no solution gives None."""
    from costnet.compiler.formats.solutions import NoSolution, read_solution_file

    try:
        return read_solution_file(network, path, limits)
    except NoSolution:
        if not may_lack:
            raise
    warn(f"{path} holds no solution to begin from")
    return None


def once(pairs: Pairs, flag: str) -> dict[str, str]:
    """The pairs by name. Taking the last of two would ignore the first in silence."""
    values: dict[str, str] = {}
    for name, text in pairs:
        if values.setdefault(name, text) != text:
            raise InputError(f"`{flag} {name}` is given twice, as `{values[name]}` and as `{text}`")
    return values


def split_engines(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def limits_of(pairs: Pairs) -> Limits:
    changed = {}
    for name, text in once(pairs, "--limit").items():
        if not re.fullmatch(r"[0-9][0-9_,]{0,40}", text):
            raise InputError(f"`--limit {name}` takes a whole number, not `{text}`")
        changed[name] = int(re.sub("[_,]", "", text))
    return Limits(changed)


def _stacked(decorators: Iterable[Callable[[Command], Command]], command: Command) -> Command:
    for decorator in reversed(list(decorators)):
        command = decorator(command)
    return command


def reading_options(command: Command) -> Command:
    """Add the options for reading a file, and hand them to the command as `reading`."""

    @wraps(command)
    def gathered(
        defines: Pairs,
        data: tuple[str, ...],
        file_format: str | None,
        hard: bool,
        evidence: str | None,
        limit: Pairs,
        **others: object,
    ) -> object:
        return command(
            reading=Reading(defines, data, file_format, hard, evidence, limits_of(limit)), **others
        )

    options = [
        click.option(
            "-D", "defines", type=Pair(), multiple=True, help="Give a model's parameter a value."
        ),
        click.option(
            "--data",
            type=PATH,
            metavar="FILE",
            multiple=True,
            help="Read parameters from a .json, .toml, .csv, .xlsx, .ods or .dzn file.",
        ),
        click.option(
            "--format",
            "file_format",
            metavar="FORMAT",
            help="cost, wcsp, cfn, uai, lg, cnf, wcnf, opb, wbo, qpbo, fzn or mzn. "
            "By default, the ending.",
        ),
        click.option("--hard", is_flag=True, help="Make the clauses of a .cnf hard."),
        click.option("--evidence", type=PATH, metavar="FILE", help="The evidence for a .uai."),
        limit_option,
    ]
    return _stacked(options, gathered)


def strategy_options(command: Command) -> Command:
    """Add `plan`, `symmetric` and `settings`."""
    options = [
        plan_option,
        click.option(
            "--symmetric",
            metavar="NAME",
            help="Solve only the problem restricted by this symmetry.",
        ),
        click.option(
            "--set",
            "settings",
            type=Pair(),
            multiple=True,
            help="Change an engine's setting: see `costnet engines`.",
        ),
    ]
    return _stacked(options, command)


def resource_options(seconds: float | None, covering: str) -> Callable[[Command], Command]:
    """Add `time_limit`, `memory_limit` and `threads`."""
    options = [
        click.option(
            "--time-limit",
            type=Seconds(),
            default=seconds,
            show_default=True,
            help=f"Stop {covering} after this long, reading and compiling included.",
        ),
        memory_option,
        threads_option,
    ]
    return lambda command: _stacked(options, command)


def _bytes(context: click.Context, _: click.Parameter, text: str | None) -> int | None:
    from costnet.base.sizes import parse_bytes

    return None if text is None or context.resilient_parsing else parse_bytes(text)


memory_option = click.option(
    "--memory-limit",
    metavar="SIZE",
    callback=_bytes,
    help="Such as 500M or 4G. By default, a share of the machine's memory.",
)
limit_option = click.option(
    "--limit",
    type=Pair(),
    metavar="NAME=N",
    multiple=True,
    help=f"Change a limit on input: {', '.join(LIMITS)}.",
)
engine_option = click.option(
    "--engine", type=EngineNames(), default="auto", help=f"One of {', '.join(NAMES)}."
)
threads_option = click.option(
    "--threads",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Use at most N cores. By default, all.",
)
fix_option = click.option(
    "--fix",
    "fixes",
    metavar="VARIABLE=VALUE",
    multiple=True,
    help="""Ask what if: 'open["north"]=1'.""",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
plan_option = click.option("--plan", metavar="NAME", help="Follow this plan of the model.")
scheduler_option = click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Spread the work over a Dask cluster; `local` starts one.",
)
