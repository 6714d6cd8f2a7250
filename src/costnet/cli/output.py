"""The file of `solve -o`: JSON, or by its ending a table or a workbook."""

import json
import os
from dataclasses import replace

from costnet.backends.contract.job import Job
from costnet.backends.contract.result import Result, Solution
from costnet.base.errors import InputError, Refusal, Span
from costnet.base.files import check_output, write_whole
from costnet.base.numerals import json_text
from costnet.cli.console import warn
from costnet.compiler.formats.solutions import read_stored
from costnet.compiler.network import Network

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_WORKBOOK = ".xlsx"
_HELP = "help: end the name in .xlsx, which every spreadsheet opens, or in .csv"


def check_ending(path: str) -> None:
    if _ending(path) == ".ods":
        raise Refusal("cannot write a .ods file", Span(path), [_HELP])
    if _ending(path) in (".xls", ".xlsb", ".xlsm"):
        warn(f"{path} will hold JSON: for a workbook, end its name in {_WORKBOOK}")


def output_for(path: str, network: Network, job: Job, start: str | None) -> "Output":
    """Call it before the solve, which a refusal would otherwise waste."""
    check_output(path, network.files)
    # A stored result may be both the start and the output, since it can only get better.
    if start and os.path.isfile(start) and not _holds_result(start):
        try:
            check_output(path, [start])
        except InputError:
            # Writing tables anew would lose the columns and sheets that a person has added.
            if not read_stored(network, start, job.limits)[1]:
                raise
    if _ending(path) in (*_DELIMITERS, _WORKBOOK):
        return _Tables(path, network, job)
    return Output(path, network)


class Output:
    def __init__(self, path: str, network: Network) -> None:
        self.path, self._inputs = path, network.files

    def hear(self, solution: Solution) -> None:
        """An optimum that is streamed, and so is not in the result."""

    def save(self, result: Result) -> None:
        write_whole({self.path: self._content(result)}, self._inputs)

    def finish(self, result: Result) -> None:
        self.save(result)

    def _content(self, result: Result) -> bytes:
        return (json_text(result.to_json()) + "\n").encode()


class _Tables(Output):
    def __init__(self, path: str, network: Network, job: Job) -> None:
        from costnet.compiler.formats.tabular.layouts import MOST_ROWS
        from costnet.reports.tables import layouts_of

        super().__init__(path, network)
        self._job, self._layouts = job, layouts_of(network)
        self._streamed: list[Solution] = []
        self._heard = 0
        # Optima may be endless, and those for the file wait in memory.
        self._room = max((MOST_ROWS - 1) // max(len(network.domains), 1), 1)
        if _ending(path) == _WORKBOOK:
            from costnet.reports.workbook import check_fits

            levels = len(network.objective.by_level) + len(network.later)
            check_fits(self._layouts, 1 if job.all_optima else job.best, levels, path)

    def hear(self, solution: Solution) -> None:
        self._heard += 1
        if self._heard <= self._room:
            self._streamed.append(solution)

    def finish(self, result: Result) -> None:
        if result._assignment is None:
            outcome = "is left as it was" if os.path.isfile(self.path) else "was not written"
            warn(f"there is no solution, so {self.path} {outcome}")
            return
        self.save(result)
        if self._heard > self._room:
            warn(f"{self.path} holds only the first {self._room:,} of {self._heard:,} optima")

    def _content(self, result: Result) -> bytes:
        if self._job.all_optima:
            whole = result.complete and self._heard <= self._room
            result = replace(result, solutions=tuple(self._streamed), complete=whole)
        if _ending(self.path) == _WORKBOOK:
            from costnet.reports.workbook import workbook

            return workbook(result, self._layouts)
        from costnet.reports.delimited import delimited

        return delimited(result, self._layouts, _DELIMITERS[_ending(self.path)])


def _ending(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def _holds_result(path: str) -> bool:
    try:
        with open(path, "rb") as file:
            return "format_version" in json.load(file)
    except (OSError, ValueError, TypeError, RecursionError):
        return False
