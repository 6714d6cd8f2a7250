"""What this machine, or its container, lets a run use."""

import math
import os
from contextlib import suppress
from pathlib import Path

INTERPRETER_BYTES = 48 << 20  # what a worker holds before its engine starts

_SHARE = 0.75
_CGROUP = Path("/sys/fs/cgroup")


def cores() -> int:
    count = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    for folder in _control_groups():
        with suppress(OSError, ValueError):
            quota, period = map(int, (folder / "cpu.max").read_text().split())
            count = min(count, math.ceil(quota / period))
    return max(count, 1)


def default_memory() -> int:
    total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    files = [folder / "memory.max" for folder in _control_groups()]
    for file in (*files, _CGROUP / "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            total = min(total, int(file.read_text()))
    return int(total * _SHARE)


def _control_groups() -> list[Path]:
    """This process's group, and those that hold it."""
    own = _CGROUP
    with suppress(OSError):
        own /= Path("/proc/self/cgroup").read_text().rpartition("0::/")[2].partition("\n")[0]
    return [folder for folder in (own, *own.parents) if folder.is_relative_to(_CGROUP)]


def resident_bytes(process: int | None = None, family: bool = False) -> int:
    """The memory that a process holds now, with its descendants' if asked. 0 if it is gone."""
    process = process or os.getpid()
    if os.path.exists("/proc/self/statm"):  # psutil takes longer to import than a small solve does
        held, folder = 0, Path(f"/proc/{process}")
        with suppress(OSError):
            held = int((folder / "statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
            for task in (folder / "task").iterdir() if family else ():
                children = map(int, (task / "children").read_text().split())
                held += sum(resident_bytes(child, family) for child in children)
        return held
    import psutil

    with suppress(psutil.Error):
        own = psutil.Process(process)
        return sum(p.memory_info().rss for p in (own, *(own.children(True) if family else ())))
    return 0
