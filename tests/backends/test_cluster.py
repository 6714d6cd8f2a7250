"""A real Dask scheduler and two workers, on loopback."""

import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import costnet
from costnet.backends.cluster import connection
from support.commands import eventually, run
from support.instances import MODELS, ROOT
from support.models import model, still_life
from support.pages import page_text, shell_lines


def manual(address=""):
    """Its commands for a cluster, with this address, and one process in each worker."""
    own = {"tcp://HOST:8786": address, "8": "1"}
    return [[own.get(w, w) for w in line] for line in shell_lines(page_text("limits.md"))]


@pytest.fixture
def cluster(tmp_path):
    def dask(*arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", *arguments, *local]
        return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)

    file = tmp_path / "scheduler.json"
    processes = [dask(*manual()[0], "--port", "0", "--scheduler-file", file)]
    try:
        address = json.loads(eventually(lambda: file.exists() and file.read_text()))["address"]
        processes += [dask(*manual(address)[1], "--no-nanny") for _ in range(2)]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2)
            yield address, client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_answers_equal_those_of_one_process(cluster, monkeypatch):
    address, client, workers = cluster
    monkeypatch.chdir(ROOT)
    assert [run(*line[1:]).code for line in manual(address)[2:]] == [0, 0]
    assert costnet.solve(still_life(6), "dfbb", scheduler=address).cost == 18
    dealt = costnet.solve(still_life(8), "dfbb", scheduler=address)
    assert (dealt.status, dealt.cost) == ("optimal", 28) and dealt.statistics["subproblems"] > 2
    options = ["--engine", "dfbb", "--scheduler", address, "--subproblems", 4, "--json"]
    assert run("solve", MODELS / "still_life.cost", "-D", "n=6", *options).json["cost"] == 18
    pigeons = model("var x[1..4]: 1..3\nrequire all_different(x)")
    assert costnet.solve(pigeons, scheduler=address).status == "infeasible"
    rows = costnet.compare([still_life(4), still_life(5)], ["be", "maxsat"], scheduler=address).rows
    assert [row.cost for row in rows] == [8, 8, 9, 9]
    with ThreadPoolExecutor() as pool:
        counting = pool.submit(costnet.solve, still_life(17), count=True, scheduler=address)
        eventually(
            lambda: all(
                any("solve_part" in key for key in keys) for keys in client.processing().values()
            )
        )
        workers[0].kill()
        result = counting.result()
    assert (result.status, result.cost, result.count) == ("optimal", 137, 24)


def test_a_local_cluster():
    ran = run(
        "solve",
        MODELS / "still_life.cost",
        "-D",
        "n=9",
        "--count",
        "--scheduler",
        "local",
        "--threads",
        2,
        "--json",
    )
    assert (ran.code, ran.json["cost"], ran.json["count"]) == (0, 38, 76)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(connection, "_SECONDS_TO_CONNECT", 0.5)


@pytest.mark.parametrize("command", ["solve", "compare"])
def test_no_scheduler_at_the_address(impatient, command):
    with socket.socket() as closed:  # bound, so that nothing else can come to listen there
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        ran = run(command, MODELS / "auction.cost", "--scheduler", address)
    assert ran.code == 2 and f"found no Dask scheduler with a worker at {address}" in ran.err


def test_no_worker_at_the_scheduler(impatient):
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty:
        ran = run("solve", MODELS / "auction.cost", "--scheduler", empty.scheduler_address)
    assert ran.code == 2 and "found no Dask scheduler with a worker" in ran.err
