"""The Language Server Protocol's side of things: documents, positions and answers."""

import asyncio
import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from threading import Event

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.uris import from_fs_path, to_fs_path

from costnet.base.errors import Span
from costnet.base.limits import DEFAULT_LIMITS
from costnet.base.text import Source, read_source
from costnet.compiler.model import builtins
from costnet.compiler.model.review import Finding, Review
from costnet.editor import names
from costnet.editor.names import Declared
from costnet.editor.reviews import SECONDS, reviewed
from costnet.grammar.parser import STATEMENTS

_PAUSE_SECONDS = 0.2  # in the typing, before a review begins
_HOVER_SECONDS = 2  # that a hover waits for one
_MOST_DIAGNOSTICS = 200
_MOST_SHOWN = 600  # characters of a declaration
_INCLUDED = DEFAULT_LIMITS.at_most("bytes", 1 << 24)
_WORDS = (*STATEMENTS, "else", "in", "and", "or", "not", "outside", "bool", "set", "records")
_KINDS = {"param": lsp.CompletionItemKind.Constant, "def": lsp.CompletionItemKind.Function}


@dataclass
class _Document:
    source: Source
    review: Review = field(default_factory=Review)
    cancel: Event = field(default_factory=Event)
    task: asyncio.Task[None] | None = None


def serve(version: str) -> None:
    server = LanguageServer("costnet", version, lsp.TextDocumentSyncKind.Full)
    editor = _Editor(server)
    for method, handler in {
        lsp.TEXT_DOCUMENT_DID_OPEN: editor.change,
        lsp.TEXT_DOCUMENT_DID_CHANGE: editor.change,
        lsp.TEXT_DOCUMENT_DID_SAVE: editor.change,
        lsp.TEXT_DOCUMENT_DID_CLOSE: editor.close,
        lsp.TEXT_DOCUMENT_DEFINITION: editor.definition,
        lsp.TEXT_DOCUMENT_COMPLETION: editor.completion,
    }.items():
        server.feature(method)(lambda params, handler=handler: handler(params))

    @server.feature(lsp.TEXT_DOCUMENT_HOVER)
    async def hover(params: lsp.HoverParams) -> lsp.Hover | None:
        return await editor.hover(params)

    @server.feature(lsp.SHUTDOWN)
    def stop(_: None) -> None:
        for document in editor.documents.values():
            document.cancel.set()

    server.start_io()


class _Editor:
    def __init__(self, server: LanguageServer) -> None:
        self._server = server
        self.documents: dict[str, _Document] = {}

    def change(self, params: lsp.DidChangeTextDocumentParams) -> None:
        uri = params.text_document.uri
        text = re.sub(r"\r\n?", "\n", self._server.workspace.get_text_document(uri).source)
        source = Source(to_fs_path(uri) or "untitled.cost", text)
        self.documents.setdefault(uri, _Document(source)).source = source
        self._review_all_that_read(source.file)

    def close(self, params: lsp.DidCloseTextDocumentParams) -> None:
        if document := self.documents.pop(uri := params.text_document.uri, None):
            document.cancel.set()
            self._publish(uri, [])
            self._review_all_that_read(document.source.file)

    def _review_all_that_read(self, file: str) -> None:
        for uri, document in self.documents.items():
            read = [document.source.file, *document.review.ways_in]
            if os.path.realpath(file) in map(os.path.realpath, read):
                document.cancel.set()
                document.cancel = Event()
                document.task = asyncio.create_task(self._review(uri, document, document.cancel))

    def _unsaved(self) -> dict[str, Source]:
        return {os.path.realpath(own.source.file): own.source for own in self.documents.values()}

    async def _review(self, uri: str, document: _Document, cancel: Event) -> None:
        await asyncio.sleep(_PAUSE_SECONDS)
        if cancel.is_set():
            return
        found = await asyncio.to_thread(reviewed, document.source, self._unsaved(), cancel)
        if cancel.is_set():
            return
        document.review = found
        diagnostics = [self._diagnostic(document, f) for f in found.findings[:_MOST_DIAGNOSTICS]]
        if not found.is_whole:
            text = f"only part of this model was checked in {SECONDS} s; `costnet check` does all"
            level = lsp.DiagnosticSeverity.Information
            diagnostics.append(lsp.Diagnostic(self._range(None), text, level, source="costnet"))
        self._publish(uri, diagnostics)

    def _publish(self, uri: str, diagnostics: list[lsp.Diagnostic]) -> None:
        self._server.text_document_publish_diagnostics(
            lsp.PublishDiagnosticsParams(uri, diagnostics)
        )

    def _diagnostic(self, document: _Document, finding: Finding) -> lsp.Diagnostic:
        """One in an included file stands on the line that includes that."""
        severity, message, span, notes = finding
        related = None
        if span is not None and span.file != document.source.file:
            related = [lsp.DiagnosticRelatedInformation(self._location(span), message)]
            message = f"{os.path.basename(span.file)}:{span.line}: {message}"
            span = document.review.ways_in.get(span.file)
        return lsp.Diagnostic(
            self._range(span),
            "\n".join([message, *notes]),
            lsp.DiagnosticSeverity[severity.title()],
            source="costnet",
            related_information=related,
        )

    def _range(self, span: Span | None) -> lsp.Range:
        _, line, column, width, text = span or Span("")
        first, last = (column - 1, column - 1 + width) if column else (0, len(text))
        units = self._server.workspace.position_codec.client_num_units
        start, end = (lsp.Position(max(line - 1, 0), units(text[:at])) for at in (first, last))
        return lsp.Range(start, end)

    def _location(self, span: Span) -> lsp.Location:
        known = (uri for uri, own in self.documents.items() if own.source.file == span.file)
        uri = next(known, None) or from_fs_path(os.path.abspath(span.file)) or ""
        return lsp.Location(uri, self._range(span))

    def _place(
        self, params: lsp.HoverParams | lsp.DefinitionParams | lsp.CompletionParams
    ) -> tuple[Source, int]:
        document = self.documents.get(params.text_document.uri)
        source = document.source if document else Source("", "")
        row, left = min(params.position.line, len(source.lines) - 1), params.position.character
        offset = sum(map(len, source.lines[:row])) + row
        for character in source.lines[row]:
            left -= self._server.workspace.position_codec.client_num_units(character)
            if left < 0:
                break
            offset += 1
        return source, offset

    def _in_force(self, source: Source, offset: int) -> dict[str, Declared]:
        unsaved = self._unsaved()

        def read(path: str) -> Source:
            return unsaved.get(os.path.realpath(path)) or read_source(path, _INCLUDED)

        return names.global_names(source, read) | names.local_names(source, offset)

    def definition(self, params: lsp.DefinitionParams) -> lsp.Location | None:
        source, offset = self._place(params)
        if path := names.file_at(source, offset):
            return self._location(Span(path))
        name, _ = names.token_at(source, offset)
        declared = name and self._in_force(source, offset).get(name.text())
        return self._location(declared.name.span()) if declared else None

    async def hover(self, params: lsp.HoverParams) -> lsp.Hover | None:
        source, offset = self._place(params)
        name, _ = names.token_at(source, offset)
        if name is None:
            return None
        word, document = name.text(), self.documents[params.text_document.uri]
        if (declared := self._in_force(source, offset).get(word)) is None:
            if word not in builtins.NAMES:
                return None
            lines = [f"# built in\n{_call(word)}"]
        elif declared.kind in ("index", "argument"):
            lines = [f"# {declared.kind}\n{declared.name.span().text.strip()}"]
        else:
            with suppress(TimeoutError):
                await asyncio.wait_for(
                    asyncio.shield(document.task or asyncio.sleep(0)), _HOVER_SECONDS
                )
            known = document.review.descriptions.get(word, [])
            lines = [declared.statement(), *(f"# {line}" for line in known)]
        lines[0] = lines[0][:_MOST_SHOWN] + " ..." * (len(lines[0]) > _MOST_SHOWN)
        text = "\n".join(lines)
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
        shown = lsp.MarkupContent(lsp.MarkupKind.Markdown, f"{fence}costnet\n{text}\n{fence}")
        return lsp.Hover(shown, self._range(name.span()))

    def completion(self, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
        source, offset = self._place(params)
        if not names.token_at(source, offset)[1]:
            return []
        kinds = lsp.CompletionItemKind
        offers = dict.fromkeys(_WORDS, (kinds.Keyword, ""))
        offers |= {word: (kinds.Function, _call(word)) for word in builtins.NAMES}
        offers |= dict.fromkeys(builtins.CONSTANTS, (kinds.Constant, ""))
        for word, declared in self._in_force(source, offset).items():
            detail = declared.name.span().text.strip()[:_MOST_SHOWN]
            offers[word] = _KINDS.get(declared.kind, kinds.Variable), detail
        return [lsp.CompletionItem(w, kind=kind, detail=text) for w, (kind, text) in offers.items()]


def _call(builtin: str) -> str:
    if builtin in builtins.CONDITIONS:
        return f"{builtin}({', '.join(builtins.CONDITIONS[builtin][1])})"
    return f"{builtin}({'items' if builtin in builtins.OVER_ITEMS else 'value'})"
