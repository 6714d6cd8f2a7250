"""Every mistake that can be found in a model without solving it, and with or without its data.

It is the compiler, going on after each error. A name whose declaration failed, or that has no
data, is *lacking*: a statement runs until it needs such a value, and is then given up in silence.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple

from costnet.base.errors import CostnetError, Span, Stopped
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler.model.compilation import Compilation, declare
from costnet.compiler.model.context import Context, Lacking, NoData, Undefined
from costnet.compiler.model.data.given import Given
from costnet.compiler.model.descriptions import described
from costnet.compiler.model.includes import Includes
from costnet.compiler.model.pieces import Unsuited
from costnet.grammar import tree
from costnet.grammar.recovery import parse_around_errors


class Finding(NamedTuple):
    severity: Literal["error", "warning"]
    message: str
    span: Span | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, error: CostnetError) -> "Finding":
        return cls("error", error.message, error.span, error.notes)


@dataclass
class Review:
    findings: list[Finding] = field(default_factory=list)
    without_data: list[str] = field(default_factory=list)  # parameters, if no data at all was given
    is_whole: bool = True  # it was not stopped
    descriptions: dict[str, list[str]] = field(default_factory=dict)  # of the names with values
    ways_in: dict[str, Span] = field(default_factory=dict)  # by included file, where it comes in


def review(
    source: Source, given: dict[str, Given], limits: Limits, unsaved: Mapping[str, Source] = {}
) -> Review:
    """`unsaved` stands in for files, by their real paths."""
    files, found = _Files(limits, unsaved), Review()
    try:
        statements = list(files.statements(source))
        with suppress(Unsuited):
            _Reviewer(files, found).run(statements, given, over_arrays=True)
            return _finished(found, files)
        _Reviewer(files, found := Review()).run(statements, given, over_arrays=False)
    except Stopped:
        found.is_whole = False
    return _finished(found, files)


def _finished(found: Review, files: "_Files") -> Review:
    order = {source.file: at for at, source in enumerate(files.sources)}

    def place(finding: Finding) -> tuple[int, int, int]:
        file, line, column, *_ = finding.span or Span("")
        return order.get(file, -1), line, column

    warnings = [Finding("warning", text) for source in files.sources for text in source.warnings]
    distinct: dict[object, Finding] = {}
    for own in (*files.findings, *found.findings, *warnings):
        distinct.setdefault(own[:3], own)
    faulty = {place(own)[:2] for own in distinct.values() if own.severity == "error" and own.span}
    kept = (f for f in distinct.values() if f.severity == "error" or place(f)[:2] not in faulty)
    found.findings = sorted(kept, key=place)
    found.ways_in = {file: at.span() for file, at in files.ways_in.items()}
    return found


class _Files(Includes):
    def __init__(self, limits: Limits, unsaved: Mapping[str, Source]) -> None:
        super().__init__(limits)
        self._unsaved = unsaved
        self.findings: list[Finding] = []
        self.lost: set[str] = set()  # the names of declarations that do not parse
        self.is_short = False  # of a file, which may have declared anything

    def parse(self, source: Source) -> Iterable[tree.Statement]:
        def note(error: CostnetError, name: tree.Name | None) -> None:
            self.findings.append(Finding.of(error))
            self.lost.update([name.name] if name else [])

        return parse_around_errors(source, self.limits, note)

    def read(self, path: str) -> Source:
        own = self._unsaved.get(os.path.realpath(path))
        return Source(path, own.text) if own else super().read(path)

    def fail(self, error: CostnetError) -> None:
        self.findings.append(Finding.of(error))
        self.is_short = True


class _Reviewer:
    _compilation: Compilation

    def __init__(self, files: _Files, found: Review) -> None:
        self._files, self._found, self._has_data = files, found, False

    def run(
        self, statements: Sequence[tree.Statement], given: dict[str, Given], over_arrays: bool
    ) -> None:
        files, found = self._files, self._found
        names = Context(files.limits)
        statements = [node for node in statements if self._passes(partial(declare, names, node))]
        given = {name: own for name, own in given.items() if name not in files.lost}

        def begin(data: dict[str, Given]) -> None:
            self._compilation = Compilation(statements, data, files.limits, over_arrays)
            self._has_data = bool(data)

        if not self._passes(partial(begin, given)):
            begin({})
        compilation, context = self._compilation, self._compilation.context
        context.lacking |= files.lost - names.declared.keys()
        try:
            for node in statements:
                self._statement(node)
            for node in context.definitions.values():
                self._attempt(partial(compilation.define, node))
            if found.findings or files.findings or context.lacking:
                compilation.expressions.doubts.finish()
            else:
                self._passes(partial(compilation.finish, files.sources))
                if not context.domains:
                    cause, span = "the model has no variables", files.sources[0].line(1)
                    found.findings.append(Finding("warning", cause, span))
        finally:
            found.findings += [Finding("warning", text, at.span()) for at, text in context.warnings]

    def _passes(self, step: Callable[[], object]) -> bool:
        try:
            step()
        except CostnetError as error:
            self._found.findings.append(Finding.of(error))
            return False
        return True

    def _statement(self, node: tree.Statement) -> None:
        compilation = self._compilation
        if isinstance(node, tree.Param | tree.Var):
            name = node.name.name
            if self._attempt(partial(compilation.run, node), name):
                self._found.descriptions[name] = described(name, compilation)
            else:
                self._attempt(partial(compilation.read_through, node))
                compilation.context.lacking.add(name)
        elif not self._attempt(partial(compilation.run, node)) and isinstance(node, tree.Loop):
            for strand in _strands(node):  # one statement may have hidden those after it
                self._attempt(partial(compilation.run, strand))

    def _attempt(self, step: Callable[[], object], declaring: str = "") -> bool:
        """It tries again after each name that is not defined, to find the next."""
        context, undefined = self._compilation.context, set[str]()
        steps = context.steps
        try:
            while True:
                try:
                    step()
                    return not undefined
                except Lacking:
                    name = None
                except CostnetError as error:
                    name = self._note(error, declaring)
                self._compilation.recover(steps)
                if name is None or name in context.lacking:
                    return False
                undefined.add(name)
                context.lacking.add(name)
        finally:
            context.lacking -= undefined

    def _note(self, error: CostnetError, declaring: str) -> str | None:
        """Gives the name that is not defined, if that is the error."""
        if isinstance(error, NoData) and not self._has_data:
            self._found.without_data.append(declaring)
        elif not (isinstance(error, Undefined) and self._files.is_short):
            self._found.findings.append(Finding.of(error))
        if not isinstance(error, Undefined) or (span := error.span) is None:
            return None
        return span.text[span.column - 1 :][: span.width].strip("() ")


def _strands(node: tree.Statement) -> Iterator[tree.Statement]:
    """The block, with just one of its innermost statements at a time."""
    if not isinstance(node, tree.Loop):
        yield node
        return
    for part in node.body:
        yield from (node._replace(body=(own,), otherwise=()) for own in _strands(part))
    for part in node.otherwise:
        yield from (node._replace(body=(), otherwise=(own,)) for own in _strands(part))
