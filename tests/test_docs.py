"""Runs the manual's examples, page by page, each in an empty folder beside a copy of models/.

A block that follows a line ending in `NAME`: is saved as that
file. In a `console` block each `$` line is run, and must print the lines below it, in that order.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from costnet.backends.pipeline.catalogue import NAMES, find_engine
from costnet.base.limits import LIMITS
from costnet.cli import costnet
from support.commands import run, run_checker
from support.instances import MODELS, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?ms)(?:`([\w.]+)`:\n\n)?^```(\w+)\n(.*?)^```")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(folder, page):
    shutil.copytree(MODELS, "models")
    names = {}
    for name, kind, text in BLOCK.findall(page.read_text()):
        if name:
            folder(name, text)
        elif kind == "python":
            exec(text, names)
        elif kind == "cost":
            assert run("info", folder("example.cost", text)).code == 0, text
        elif kind == "console":
            for step in re.split(r"(?m)^\$ ", text)[1:]:
                command, *expected = step.splitlines()
                program, *arguments = shlex.split(command)
                ran = {"costnet": run, "costcheck": run_checker}[program](*arguments)
                printed = iter(line.split() for line in (ran.err + ran.out).splitlines())
                assert all(
                    line.split() in printed for line in expected if line.strip() not in ("", "...")
                ), ran
                assert ran.code in (0, 3) or "error" in step or "FAILED" in step, ran
    for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
        assert (page.parent / link).exists(), link
    folders = "backends|benchmarks|compiler|editors|grammar|models|native|src|tests"
    for path in re.findall(rf"`((?:{folders})/[\w./]+)`", page.read_text()):
        assert (ROOT / path).exists(), path


def test_the_references_leave_nothing_out():
    def page(name):
        return Path(ROOT / "docs" / name).read_text()

    flags = {
        option.opts[-1]
        for c in costnet.commands.values()
        for option in c.params
        if option.opts[-1][0] == "-"
    }
    assert [flag for flag in flags if flag not in page("commands.md")] == []
    assert all(
        f"`{name}`" in page("engines.md")
        for engine in NAMES
        for name in find_engine(engine).settings
    )
    assert all(
        f"| `{name}` | {limit.default:,} |" in page("limits.md") for name, limit in LIMITS.items()
    )
