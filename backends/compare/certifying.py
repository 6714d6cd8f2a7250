"""A certificate that is written and then checked, as one more row of a validation."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from threading import Event

from costnet.backends.compare.comparison import Row
from costnet.backends.compare.rows import run_row
from costnet.backends.contract.job import Job
from costnet.backends.contract.result import Result
from costnet.backends.processes import machine
from costnet.backends.processes.children import POLL_SECONDS
from costnet.base.files import write_whole
from costnet.base.sizes import show_bytes
from costnet.compiler.formats.export import export
from costnet.compiler.network import Network

CHECKER = "costcheck"


def certified_row(network: Network, job: Job, cancel: Event) -> tuple[Row, Result | None]:
    """It has a cost and a bound only if the checker has accepted them."""
    with tempfile.TemporaryDirectory(prefix="costnet-") as folder:
        problem, proof = os.path.join(folder, "problem.wcsp"), os.path.join(folder, "certificate")
        own = replace(job, engine="auto", certificate=proof)
        row, result = run_row(network.name, network, own, cancel=cancel)
        if result is None or not result._certified:
            status = "unknown" if result else row.status
            return Row(
                row.instance, CHECKER, status, seconds=row.seconds, message=row.message
            ), None
        write_whole({problem: export(network, problem, limits=job.limits).files[problem]})
        started = time.monotonic()
        code, text = _check(problem, proof, job, cancel)
        checking, size = time.monotonic() - started, show_bytes(os.path.getsize(proof))
    seconds = round(row.seconds + checking, 3)
    if code == 0 and (not row.proved or text.startswith(row.status)):
        message = f"a certificate of {size}, checked in {checking:.2f} s"
        return replace(row, engine=CHECKER, seconds=seconds, message=message), result
    cause = text.rpartition(f"{proof}: ")[2]
    if code in (0, 1) and "--memory" not in cause:
        return Row(row.instance, CHECKER, "wrong", seconds=seconds, message=cause), None
    message = f"a certificate of {size} could not be checked within the limits"
    return Row(row.instance, CHECKER, "unknown", seconds=seconds, message=message), None


def _check(problem: str, proof: str, job: Job, cancel: Event) -> tuple[int, str]:
    """The checker has the time limit to itself."""
    megabytes = (job.memory_limit or machine.default_memory()) // 10**6
    command = [sys.executable, "-P", "-m", CHECKER, problem, proof, f"--memory={megabytes}"]
    started = time.monotonic()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as checker:
        while True:
            try:
                text = checker.communicate(timeout=POLL_SECONDS)[0]
                return checker.returncode, text.strip()
            except subprocess.TimeoutExpired:
                is_late = job.time_limit is not None and time.monotonic() - started > job.time_limit
                if is_late or cancel.is_set():
                    checker.kill()
