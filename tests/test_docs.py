"""Runs the manual's examples, page by page, each in an empty folder beside a copy of models/.

A block that follows a line ending in `NAME`: is saved as that file. In a `console` block each `$`
line is run, and must print the lines below it, in that order.
"""

import csv
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from python_calamine import CalamineWorkbook

from costnet.backends.pipeline.catalogue import NAMES, find_engine
from costnet.base.limits import LIMITS
from costnet.cli import costnet
from support.commands import Ran, run
from support.instances import MODELS, ROOT
from support.pages import blocks, page_text

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These install it, or start servers: see test_distributions.py and backends/test_cluster.py.
RUN_ELSEWHERE = {("README.md", "sh"), ("limits.md", "sh")}
SHEET = re.compile(r"sheet `(\w+)`:\n\n((?:\|.*\n)+)")


def run_line(line):
    """In this process, unless it needs a shell or another program."""
    if line.startswith("costnet ") and not re.search(r" > |\$\(", line):
        return run(*shlex.split(line)[1:])
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    settings = {**os.environ, "PATH": path}
    ran = subprocess.run(line, shell=True, capture_output=True, text=True, env=settings)
    return Ran(ran.returncode, ran.stdout, ran.stderr)


def run_console(text):
    for step in re.split(r"(?m)^\$ ", text)[1:]:
        command, *expected = step.splitlines()
        ran = run_line(command)
        printed = iter(line.split() for line in (ran.err + ran.out).splitlines())
        wanted = (line.split() for line in expected if line.strip() not in ("", "..."))
        assert all(line in printed for line in wanted), ran
        assert ran.code in (0, 3) or "error:" in step or "FAILED" in step, ran


def sheets_shown(text):
    for name, table in SHEET.findall(text):
        header, _, *rows = (line.strip("| ").split(" | ") for line in table.splitlines())
        yield name, [header, *rows]


def rows_of(workbook, sheet):
    rows = CalamineWorkbook.from_path(str(workbook)).get_sheet_by_name(sheet).to_python()
    return [[str(cell).removesuffix(".0") for cell in row] for row in rows]


def run_page(page, folder):
    shutil.copytree(MODELS, "models")
    names = {}
    for name, kind, text in blocks(page.read_text()):
        if name:
            folder(name, text)
        elif kind == "python":
            exec(text, names)
        elif kind == "cost":
            assert run("info", folder("example.cost", text)).code == 0, text
        elif kind == "console":
            run_console(text)
        else:
            assert kind == "text" or (page.name, kind) in RUN_ELSEWHERE, f"nothing runs {text}"


@pytest.mark.parametrize("page", [p for p in PAGES if p.stem != "tutorial"], ids=lambda p: p.name)
def test_examples(folder, page, tmp_path, monkeypatch):
    if "$ minizinc" in page.read_text() and not shutil.which("minizinc"):
        pytest.skip("minizinc is not installed")
    monkeypatch.setenv("HOME", str(tmp_path))
    run_page(page, folder)


def test_the_tutorial_and_the_sheets_that_it_shows(folder):
    run_page(ROOT / "docs" / "tutorial.md", folder)
    sheets = dict(sheets_shown(page_text("tutorial.md")))
    schedule = sheets.pop("duty")
    assert {name: rows_of("rota.xlsx", name)[: len(own)] for name, own in sheets.items()} == sheets
    assert (len(sheets), rows_of("schedule.xlsx", "duty")[0]) == (4, schedule[0])
    with open("shown.csv", "w", newline="") as file:
        csv.writer(file).writerows(schedule)
    ran = run("validate", "rested.cost", "--data", "rota.xlsx", "--solution", "shown.csv")
    assert "The solution is valid, and costs 6." in ran.out


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / link if link else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (link, anchor)
    folders = "backends|benchmarks|compiler|editors|grammar|models|native|src|tests"
    for path in re.findall(rf"`((?:{folders})/[\w./]+)`", page.read_text()):
        assert (ROOT / path).exists(), path


def test_the_references_leave_nothing_out():
    flags = {
        option.opts[-1]
        for c in costnet.commands.values()
        for option in c.params
        if option.opts[-1][0] == "-"
    }
    assert [flag for flag in flags if flag not in page_text("commands.md")] == []
    assert all(
        f"`{name}`" in page_text("engines.md")
        for engine in NAMES
        for name in find_engine(engine).settings
    )
    assert all(
        f"| `{name}` | {limit.default:,} |" in page_text("limits.md")
        for name, limit in LIMITS.items()
    )
