"""The memory that one solve may use."""

from costnet.backends.contract.job import Job
from costnet.backends.processes import machine
from costnet.base.errors import Refusal
from costnet.base.sizes import show_bytes

_ENGINE_SHARE = 0.8  # of the memory that is left; the rest is for what engines do not count
_LEAST = 4 << 20


class Memory:
    def __init__(self, job: Job) -> None:
        self.peak = 0  # of the worker, if the engine has one
        self._limit = job.memory_limit or machine.default_memory()
        self._others = 0 if job.owns_process else machine.resident_bytes()
        self._isolated = job.isolated

    def spare(self) -> int:
        return self._limit - (0 if self._isolated else machine.resident_bytes() - self._others)

    def for_engine(self) -> int:
        if (spare := self.spare()) < _LEAST:
            limit, held = show_bytes(self._limit), show_bytes(self._limit - spare)
            raise Refusal(f"the memory limit is {limit}, and the input alone takes {held}")
        share = int(spare * _ENGINE_SHARE)
        return max(share - machine.INTERPRETER_BYTES, _LEAST) if self._isolated else share
