"""Every output of every command, through links, pipes and descriptors."""

import os
import resource
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from support.commands import run
from support.instances import MODELS

MODEL = "var x[1..2, 1..2]: bool\nmaximize sum(x)"
OUTPUTS = {
    "out.lp": (["compile", "m.cost", "-o"], "General"),
    "out.json": (["solve", "m.cost", "--engine", "be", "-o"], '"status"'),
    "board.svg": (["solve", "m.cost", "--engine", "be", "--board"], "</svg>"),
    "graph.svg": (["info", "m.cost", "--graph"], "</svg>"),
    "out.csv": (["compare", "m.cost", "--engines", "be", "--csv"], "peak_memory"),
    "out.html": (["compare", "m.cost", "--engines", "be", "--html"], "</html>"),
}
every_output = pytest.mark.parametrize("name", OUTPUTS)


@pytest.fixture(autouse=True)
def model_file(folder):
    folder("m.cost", MODEL)


def write_to(name):
    """Gives what the output holds exactly once."""
    command, mark = OUTPUTS[name]
    assert run(*command, name).code == 0
    return mark


def command(*arguments, **options):
    return subprocess.run([sys.executable, "-m", "costnet", *arguments], **options)


@pytest.mark.parametrize("path", ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"])
@pytest.mark.parametrize("mode", ["a", "w"])
def test_standard_output_is_added_to(path, mode):
    with open("log", mode, buffering=1) as log:
        log.write("before\n")
        command("compile", "m.cost", "-o", path, "--to", "lp", stdout=log, check=True)
        log.write("after\n")
    text = Path("log").read_text()
    assert text.startswith("before\n\\ costnet") and text.endswith("End\nafter\n")


@every_output
def test_a_link_to_a_descriptor_appends(folder, name):
    with open(folder("log", "before\n"), "a") as log:
        os.symlink(f"/dev/fd/{log.fileno()}", name)
        mark = write_to(name)
    text = Path("log").read_text()
    assert text.startswith("before\n") and text.count(mark) == 1


@every_output
def test_a_named_pipe_gets_the_output(name):
    os.mkfifo(name)
    with ThreadPoolExecutor() as pool:
        read = pool.submit(Path(name).read_text)
        mark = write_to(name)
    assert read.result().count(mark) == 1 and Path(name).is_fifo()


@every_output
@pytest.mark.parametrize(("link", "size"), [(os.symlink, 9), (os.link, 9), (os.link, 10**6)])
def test_links_and_permissions_are_kept(folder, name, link, size):
    os.chmod(folder("target", "\0" * size), 0o640)
    link("target", name)
    mark, text = write_to(name), Path("target").read_text()
    assert text.count(mark) == 1 and "\0" not in text and os.path.samefile("target", name)
    assert stat.S_IMODE(os.stat("target").st_mode) == 0o640
    assert sorted(os.listdir()) == sorted(["m.cost", "target", name])


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_the_owner_is_kept_and_the_time_is_not(folder):
    os.chown(folder("out.lp", "old"), 1234, 5678)
    os.utime("out.lp", (0, 0))
    write_to("out.lp")
    kept = os.stat("out.lp")
    assert (kept.st_uid, kept.st_gid) == (1234, 5678) and kept.st_mtime > 0


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_write_that_fails_leaves_the_old_file(folder, link):
    link(folder("target", "old"), "out.lp")

    def restrict():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    ran = command("compile", "m.cost", "-o", "out.lp", preexec_fn=restrict, capture_output=True)
    assert ran.returncode == 2 and b"cannot write" in ran.stderr
    assert Path("target").read_text() == "old"


def test_a_stream_gets_no_legend_beside_it():
    with open("log", "w") as log:
        os.symlink(f"/dev/fd/{log.fileno()}", "out.wcsp")
        ran = run("compile", "m.cost", "-o", "out.wcsp")
    assert "not written" in ran.err and sorted(os.listdir()) == ["log", "m.cost", "out.wcsp"]


def test_a_stream_gets_only_the_final_result():
    with open("log", "w") as log:
        life = [MODELS / "still_life.cost", "-D", "n=20", "--engine", "dfbb", "--time-limit", 1]
        run("solve", *life, "-o", f"/dev/fd/{log.fileno()}")
    assert Path("log").read_text().count('"status"') == 1


def test_a_start_from_a_pipe_is_read_once():
    ran = command("solve", "m.cost", "--start", "/dev/stdin", "-o", "r.json", input=b"0 0 0 0")
    assert ran.returncode == 0 and '"cost": 4' in Path("r.json").read_text()


def test_what_cannot_be_written_is_refused_and_nothing_is_lost(folder):
    os.symlink("loop", "loop")
    os.link(folder("a.svg", "old"), "b.svg")
    compare = ["compare", "m.cost", "--engines", "be"]
    with open("a.svg") as read, open("a.svg", "a") as added, open("m.cost", "a") as source:
        for arguments, words in [
            (["solve", "m.cost", "-o", "loop"], "symbolic links"),
            (["solve", "m.cost", "-o", "/dev/fd/999"], "bad file descriptor"),
            (["solve", "m.cost", "-o", f"/dev/fd/{read.fileno()}"], "only for reading"),
            (["solve", "m.cost", "-o", f"/dev/fd/{source.fileno()}"], "is an input"),
            (["solve", "m.cost", "-o", "a.svg", "--board", "b.svg"], "of their own"),
            ([*compare, "--csv", "a.svg", "--html", "b.svg"], "of their own"),
            ([*compare, "--journal", f"/dev/fd/{added.fileno()}"], "ordinary file"),
        ]:
            ran = run(*arguments)
            assert (ran.code, ran.out) == (2, "") and words in ran.err
    assert (Path("a.svg").read_text(), Path("m.cost").read_text()) == ("old", MODEL)
