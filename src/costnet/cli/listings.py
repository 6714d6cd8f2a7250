"""`costnet examples` and `costnet engines`."""

import os
import sys
from typing import TYPE_CHECKING

import click
from click.shell_completion import CompletionItem

from costnet import models
from costnet.backends.pipeline.catalogue import NAMES, find_engine
from costnet.base.errors import InputError, did_you_mean
from costnet.cli.console import note, show, write
from costnet.reports.text import columns, section

if TYPE_CHECKING:
    from pathlib import Path


def _files() -> "dict[str, Path]":
    """Models by their bare names, and data files by their whole ones."""
    from pathlib import Path

    paths = sorted(Path(models.__file__).parent.iterdir())
    return {
        p.name.removesuffix(".cost"): p
        for p in paths
        if p.suffix in (".cost", ".json", ".toml", ".csv", ".xlsx")
    }


def _complete(_: click.Context, __: click.Parameter, start: str) -> list[CompletionItem]:
    return [CompletionItem(name) for name in _files() if name.startswith(start)]


@click.command()
@click.argument("name", required=False, shell_complete=_complete)
def examples(name: str | None) -> None:
    """List the bundled models, or print one, or one of their data files."""
    files = _files()
    if name is None:
        titles = [
            (key, path.read_text("utf-8").partition("\n")[0].lstrip("# "))
            for key, path in files.items()
            if path.suffix == ".cost"
        ]
        data = [key for key, path in files.items() if path.suffix != ".cost"]
        show(
            [
                *columns(titles),
                *section("data files", data),
                "",
                f"They are all in {os.path.dirname(models.__file__)}",
            ]
        )
        return
    if (path := files.get(name.removesuffix(".cost"))) is None:
        notes = (*did_you_mean(name, files), "help: `costnet examples` lists them")
        raise InputError(f"there is no example named `{name}`", notes=notes)
    if path.suffix == ".xlsx":
        if sys.stdout.isatty():
            notes = (f"help: save it with `costnet examples {name} > {name}`",)
            raise InputError("a workbook is not for a terminal", notes=notes)
        write(path.read_bytes())
        text = ""
    else:
        write(text := path.read_text("utf-8"))
    for other in files.values():
        if other != path and (other.stem == path.stem or f'include "{other.name}"' in text):
            note(f"it goes with `costnet examples {other.name} > {other.name}`")


def _word(value: object) -> object:
    return ("off", "on")[value] if isinstance(value, bool) else value


@click.command()
def engines() -> None:
    """List the engines, what each can do, and its settings for `--set`."""
    for engine in map(find_engine, NAMES):
        features = sorted([*engine.features, *["certificate"] * bool(engine.certify)])
        flags = " ".join(f"--{feature.replace('_', '-')}" for feature in features)
        rows = [
            (
                f"{name}={_word(own.default)}",
                own.help + (f" ({', '.join(own.choices)})" if own.choices else ""),
            )
            for name, own in engine.settings.items()
        ]
        show(
            [
                f"{engine.name}: {engine.summary}",
                *(f"  {line}" for line in [f"takes {flags}"] * bool(flags) + columns(rows)),
            ]
        )
