"""What a user asks of one solve, and its checks."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from costnet.backends.engine import Engine, Feature, Setting, SettingValue
from costnet.backends.registry import NAMES, find_engine
from costnet.compiler.network import Assignment
from costnet.grammar.errors import InputError, Refusal, did_you_mean
from costnet.grammar.limits import DEFAULT_LIMITS, Limits, above_zero

_T = TypeVar("_T")
_SWITCHES = {"on": True, "true": True, "yes": True, "1": True}
_SWITCHES |= {"off": False, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Job:
    engine: str = "auto"
    count: bool = False
    best: int | None = None
    all_optima: bool = False
    plan: str | None = None
    symmetric: str | None = None
    fix: Mapping[int, int] = field(default_factory=dict)  # variable: value index
    start: Assignment | None = None
    time_limit: float | None = None
    memory_limit: int | None = None
    threads: int | None = None
    settings: Mapping[str, SettingValue] = field(default_factory=dict)
    limits: Limits = DEFAULT_LIMITS
    scheduler: str | None = None
    explain: bool = True  # look for the rules that conflict, if there is no solution
    subproblems: int | None = None
    owns_process: bool = False  # the process does nothing else, so all of its memory counts
    may_fork: bool = False  # it has no other thread

    def __post_init__(self) -> None:
        """Numbers may come as numpy's, and from here on are Python's own."""
        keep = partial(object.__setattr__, self)
        for name in ("best", "threads", "memory_limit"):
            if (number := getattr(self, name)) is not None:
                keep(name, above_zero(number, f"`{name}`"))
        for name in ("count", "all_optima"):
            keep(name, bool(getattr(self, name)))
        if self.time_limit is not None:
            keep("time_limit", _seconds(self.time_limit))

    def checked_engine(self) -> Engine:
        """The engine, once it is sure to do all that is asked."""
        engine = find_engine(self.engine)
        if self.subproblems and not self.scheduler:
            raise InputError("`--subproblems` goes with `--scheduler`")
        if self.best and self.all_optima:
            raise InputError("`--best` and `--all-optima` each list solutions: choose one")
        wanted: dict[Feature, object] = {
            "count": self.count,
            "best": self.best,
            "all_optima": self.all_optima,
            "plan": self.plan,
        }
        for feature, asked in wanted.items():
            if asked and feature not in engine.features:
                able = ", ".join(name for name in NAMES if feature in find_engine(name).features)
                flag = feature.replace("_", "-")
                raise Refusal(
                    f"`{engine.name}` cannot do `--{flag}`", notes=[f"these engines can: {able}"]
                )
        self.checked_settings(engine)
        return engine

    def checked_settings(self, engine: Engine) -> dict[str, SettingValue]:
        values = default_settings(engine)
        for given, value in self.settings.items():
            name = given.replace("-", "_")
            if name not in engine.settings:
                listing = f"its settings are {', '.join(values)}" if values else "it has none"
                raise InputError(
                    f"`{engine.name}` has no setting `{given}`",
                    notes=(
                        *did_you_mean(name, values),
                        listing,
                        "help: `costnet engines` lists them all",
                    ),
                )
            values[name] = _converted(name, engine.settings[name], value)
        return values


def _seconds(limit: Any) -> float:
    with suppress(TypeError, ValueError, ArithmeticError):
        if 0 <= limit < math.inf:
            return float(limit)
    raise InputError("the time limit must be a number of seconds, from 0 up")


def default_settings(engine: Engine) -> dict[str, SettingValue]:
    return {name: setting.default for name, setting in engine.settings.items()}


def _converted(name: str, setting: Setting, value: SettingValue) -> SettingValue:
    text = str(value).lower()
    if isinstance(setting.default, bool):
        result: SettingValue | None = _SWITCHES.get(text)
        wanted = "on or off"
    elif isinstance(setting.default, int):
        is_number = text.isascii() and text.isdigit() and len(text) < 10
        result = int(text) if is_number and int(text) >= setting.least else None
        wanted = f"a whole number from {setting.least} to 999999999"
    else:
        result = text if text in setting.choices else None
        wanted = f"one of {', '.join(setting.choices)}"
    if result is None:
        raise InputError(f"the setting `{name}` takes {wanted}, not `{value}`")
    return result


def declared(kind: str, name: str, known: Mapping[str, _T]) -> _T:
    """A plan or a symmetry of the model."""
    if name not in known:
        listing = f"it declares {', '.join(known)}" if known else "it declares none"
        raise InputError(
            f"the model has no {kind} `{name}`", notes=(*did_you_mean(name, known), listing)
        )
    return known[name]
