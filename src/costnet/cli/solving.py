"""One run of `costnet solve`: reading, live progress, and what is printed and kept."""

import sys
from dataclasses import replace

from costnet.backends.contract.job import Job
from costnet.backends.contract.result import Result, Solution, Standing
from costnet.backends.pipeline.choose import checked_engine
from costnet.backends.pipeline.news import Listener
from costnet.backends.pipeline.solve import solve
from costnet.base.errors import InputError, Span, Stopped
from costnet.base.files import check_apart, check_output, is_stream, write_whole
from costnet.base.numerals import json_text
from costnet.cli.console import Exit, note, show, warn, write
from costnet.cli.options import Reading, read_assignment
from costnet.cli.output import Output, check_ending, output_for
from costnet.cli.progress import ProgressLine
from costnet.cli.watch import Watch
from costnet.compiler.formats.solutions import in_original, names_of, parse_fixes
from costnet.compiler.network import Network
from costnet.reports.result import listed_lines, result_lines, standing_rows


class Solving:
    def __init__(
        self, job: Job, watch: Watch, output: str | None, board: str | None, as_json: bool
    ) -> None:
        self._job, self._watch = job, watch
        self._path, self._board, self._as_json = output, board, as_json
        self._output: Output | None = None
        self._progress = ProgressLine(
            "reading", wanted=not (job.all_optima and sys.stdout.isatty())
        )
        self._inputs: tuple[str, ...] = ()
        self._listed = 0

    def run(self, file: str, reading: Reading, fixes: tuple[str, ...], start: str | None) -> int:
        checked_engine(self._job)
        if self._path:
            check_ending(self._path)
        with self._progress:
            try:
                with self._watch.enforcing(reading.limits) as limits:
                    network = reading.load(file, limits)
                    job = self._prepare(network, fixes, start)
            except Stopped:
                job = None
            result = self._unread() if job is None else self._solve(network, job)
        for warning in result.warnings:
            warn(warning)
        self._print(result)
        if self._output and job is not None:
            self._output.finish(result)
        if self._board and result._network is not None:
            self._draw(result, self._board)
        if self._job.certificate and result._certified and result._network:
            _say_how_to_check(self._job.certificate, file, result._network)
        if result.interrupted:
            return Exit.INTERRUPTED
        return Exit.PROVED if result.complete else Exit.STOPPED

    def _unread(self) -> Result:
        unwritten = f", so {self._job.certificate} was not written" * bool(self._job.certificate)
        warnings = (f"stopped while the input was being read{unwritten}",)
        watch = self._watch
        return Result(
            "unknown",
            None,
            None,
            None,
            self._job.engine,
            watch.elapsed(),
            False,
            watch.cancel.is_set(),
            warnings=warnings,
        )

    def _prepare(self, network: Network, fixes: tuple[str, ...], start: str | None) -> Job:
        self._inputs = network.files
        if self._path:
            self._output = output_for(self._path, network, self._job, start)
        check_apart(
            {"-o": self._path, "--board": self._board, "--certificate": self._job.certificate}
        )
        if self._job.certificate is not None and start is not None:
            check_output(self._job.certificate, [start])
        if self._board:
            from costnet.pictures import board, canvas

            check_output(self._board, network.files)
            if canvas.picture_format(self._board) == "png":
                canvas.require_matplotlib()
            if not board.drawable(names_of(network)):
                raise InputError(
                    "there is no array of two axes to draw as a board", Span(self._board)
                )
        given = (
            None
            if start is None
            else read_assignment(network, start, self._job.limits, may_lack=True)
        )
        # The line of progress has a thread of its own, which makes a fork unsafe.
        return replace(
            self._job,
            fix=parse_fixes(network, fixes),
            start=given,
            owns_process=True,
            may_fork=not self._progress.live,
        )

    def _solve(self, network: Network, job: Job) -> Result:
        self._progress.text = "solving"
        stream = self._stream if job.all_optima else None
        # A stream would keep every save, so it gets only the last.
        saves = self._output and not is_stream(self._output.path)
        listener = Listener(None, stream, self._keep if saves else None, self._show_progress)
        return solve(network, job, listener, self._watch.started, self._watch.cancel)

    def _show_progress(self, now: Standing) -> None:
        self._progress.text = "  ".join(map(" ".join, standing_rows(now)))

    def _keep(self, result: Result) -> None:
        assert self._output is not None
        try:
            self._output.save(result)
        except InputError as error:  # the run goes on, and its result is still printed
            warn(f"{error.span}: {error.message}")

    def _stream(self, solution: Solution) -> None:
        self._listed += 1
        if self._output:
            self._output.hear(solution)
        if self._as_json:
            write(
                ('{"solutions": [\n' if self._listed == 1 else ",\n")
                + json_text(solution.to_json())
            )
        else:
            show(listed_lines(self._listed, solution)[self._listed == 1 :])

    def _print(self, result: Result) -> None:
        if not self._as_json:
            shown = replace(result, _assignment=None) if self._listed else result
            show([*[""] * bool(self._listed), *result_lines(shown)])
        elif self._listed:
            write("\n], " + json_text(result.to_json())[1:] + "\n")
        else:
            listed = replace(result, solutions=()) if self._job.all_optima else result
            show([json_text(listed.to_json())])

    def _draw(self, result: Result, path: str) -> None:
        from costnet.pictures import board, canvas

        if result._network is None or result._assignment is None:
            warn(f"there is no solution to draw, so {path} was not written")
            return
        grids = board.boards(*in_original(result._network, result._assignment))
        content = (
            board.board_png(grids)
            if canvas.picture_format(path) == "png"
            else board.board_svg(grids).encode()
        )
        write_whole({path: content}, self._inputs)


def _say_how_to_check(path: str, file: str, network: Network) -> None:
    from shlex import quote

    from costnet.compiler.formats.load import split_name
    from costnet.compiler.passes.lower import lower

    # Keyword functions, fixed values and very wide tables have to be compiled.
    is_plain = split_name(file)[1] == "wcsp" and not network.functions
    if is_plain and lower(network).sizes == network.sizes:
        note(f"to check it, run `costcheck {quote(file)} {quote(path)}`")
    else:
        note(
            "to check it, compile the same input to PROBLEM.wcsp, "
            f"and run `costcheck PROBLEM.wcsp {quote(path)}`"
        )
