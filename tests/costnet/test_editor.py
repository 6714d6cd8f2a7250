"""The language server, through pygls's own client, over standard input and output."""

import asyncio
import json
import random
import sys
import tomllib
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from lsprotocol import types as lsp
from pygls.lsp.client import LanguageClient

from costnet.base.text import Source
from costnet.editor import names
from support import fuzz
from support.instances import ROOT

SHARED = "param n = 4\n# The board.\nvar cell[1..n, 1..2]: {2, 5, 7}\n"
MODEL = """include "shared.cost"
param price
def twice(a) = 2 * a
for i in 1..n:
    require "😀": cell[i, 1] <= sum(cell[i, 2] for i in 1..2) + totl
minimize twice(price)
"""


class Editor:
    def __init__(self, client, queues):
        self.client, self._queues, self._texts = client, queues, {}

    def type(self, name, text):
        uri, is_open = Path(name).absolute().as_uri(), name in self._texts
        self._texts[name] = text
        if is_open:
            change = lsp.TextDocumentContentChangeWholeDocument(text)
            document = lsp.VersionedTextDocumentIdentifier(2, uri)
            self.client.text_document_did_change(
                lsp.DidChangeTextDocumentParams(document, [change])
            )
        else:
            item = lsp.TextDocumentItem(uri, "costnet", 1, text)
            self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))

    async def diagnostics(self, name):
        queue = self._queues.setdefault(Path(name).absolute().as_uri(), asyncio.Queue())
        return await asyncio.wait_for(queue.get(), 60)

    def at(self, name, words):
        """The document, and the place after the first letter of these words."""
        before = self._texts[name][: self._texts[name].index(words) + 1].split("\n")
        position = lsp.Position(len(before) - 1, len(before[-1].encode("utf-16-le")) // 2)
        return lsp.TextDocumentIdentifier(Path(name).absolute().as_uri()), position

    async def hover(self, *place):
        answer = await self.client.text_document_hover_async(lsp.HoverParams(*self.at(*place)))
        return answer and answer.contents.value

    async def definition(self, *place):
        params = lsp.DefinitionParams(*self.at(*place))
        found = await self.client.text_document_definition_async(params)
        return found and (Path(found.uri).name, found.range.start.line, found.range.start.character)

    async def completion(self, *place):
        params = lsp.CompletionParams(*self.at(*place))
        return {item.label for item in await self.client.text_document_completion_async(params)}


@asynccontextmanager
async def editing():
    client, queues = LanguageClient("test", "1"), {}

    @client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    def hear(params):
        queues.setdefault(params.uri, asyncio.Queue()).put_nowait(list(params.diagnostics))

    await client.start_io(sys.executable, "-m", "costnet", "lsp")
    await client.initialize_async(lsp.InitializeParams(lsp.ClientCapabilities()))
    client.initialized(lsp.InitializedParams())
    try:
        yield Editor(client, queues)
    finally:
        await client.shutdown_async(None)
        client.exit(None)
        await client.stop()


def session(script):
    async def run():
        async with editing() as editor:
            await asyncio.wait_for(script(editor), 200)

    asyncio.run(run())


def test_diagnostics_follow_the_typing_in_every_file(folder):
    async def script(editor):
        editor.type("m.cost", MODEL.replace("\n", "\r\n"))
        (only,) = await editor.diagnostics("m.cost")
        start = len(MODEL.splitlines()[4].encode("utf-16-le")) // 2 - 4
        assert only.range == lsp.Range(lsp.Position(4, start), lsp.Position(4, start + 4))
        assert only.message.startswith("`totl` is not defined")
        editor.type("m.cost", MODEL.replace("totl", "1"))
        assert await editor.diagnostics("m.cost") == []
        editor.type("shared.cost", SHARED.replace("= 4", "= "))
        (only,) = await editor.diagnostics("m.cost")
        assert (only.range.start.line, only.message[:14]) == (0, "shared.cost:1:")
        assert only.related_information[0].location.uri.endswith("shared.cost")

    folder("shared.cost", SHARED)
    session(script)


def test_hover_definition_and_completion(folder):
    async def script(editor):
        editor.type("m.cost", MODEL)
        await editor.diagnostics("m.cost")
        assert (await editor.hover("m.cost", "cell[i, 1]")).splitlines()[1:-1] == [
            "var cell[1..n, 1..2]: {2, 5, 7}",
            "# shape: 4 x 2, over 1..4, 1..2",
            "# domain: {2, 5, 7}",
        ]
        assert "# value: 4" in await editor.hover("m.cost", "n:")
        assert "\nparam price\n" in await editor.hover("m.cost", "price)")
        assert await editor.hover("m.cost", "totl") is None
        assert await editor.definition("m.cost", "cell[i, 2]") == ("shared.cost", 2, 4)
        assert await editor.definition("m.cost", "shared.cost") == ("shared.cost", 0, 0)
        assert await editor.definition("m.cost", "twice(price") == ("m.cost", 2, 4)
        assert await editor.definition("m.cost", "i, 1]") == ("m.cost", 3, 4)
        assert (await editor.definition("m.cost", "i, 2]"))[:2] == ("m.cost", 4)
        editor.type("m.cost", MODEL + "for j in 1..n:\n    require sum(ce")
        offered = await editor.completion("m.cost", "require sum")
        assert {"cell", "n", "twice", "j", "sum", "circuit", "require"} <= offered
        assert not {"i", "a"} & offered
        assert await editor.completion("m.cost", "😀") == set()

    folder("shared.cost", SHARED)
    session(script)


@pytest.mark.slow
def test_no_model_hangs_or_kills_it(folder):
    async def script(editor):
        slow = "var x[1..3000]: 0..9\n"
        slow += "require all(x[i] + j > k for i in 1..3000, j in 1..70, k in 1..70)\n" * 50
        for text, cause in [
            ("var x[1..10**9]: bool", "too large"),
            ("param a = " + "(" * 100_000, "too large"),
            ("var x: bool\0", "not a text file"),
            ("param p = [" + "1, " * 3_000_000 + "]\nvar x: bool", "only part"),
            (slow, "only part"),
        ]:
            editor.type("m.cost", text)
            assert "sum" in await editor.completion("m.cost", text[:3])
            assert cause in (await editor.diagnostics("m.cost"))[-1].message
        for end in range(len(MODEL)):
            editor.type("m.cost", MODEL[:end])
        editor.type("m.cost", "var x: bool")
        assert await editor.diagnostics("m.cost") == []

    session(script)


@pytest.mark.parametrize(
    ("text", "bound"),
    [
        ("for i in 1..n, (a, b) in pairs if a in s, k in f(u, v):\n    require ¦", "i a b k"),
        ("for i in s:\n    for j in t:\n        require j\n    require ¦", "i"),
        ("require sum(¦ for i, j in s for k in t) + sum(m for m in s)", "i j k"),
        ("var x[i in 1..n, (a, b) in arcs, days]: 0..¦", "i a b"),
        ("def f(u, v) = max(w for w in u) + ¦", "u v"),
        ("for i in s:\n    require f(a, b in t) and ¦", "i"),
    ],
)
def test_the_local_names_in_force(text, bound):
    found = names.local_names(Source("m", text.replace("¦", " ")), text.index("¦"))
    assert set(found) == set(bound.split())


def test_every_name_that_is_found_is_spelt_there():
    texts = [text for name, text in sorted(fuzz.samples().items()) if name.endswith(".cost")]
    for seed in range(500):
        rng = random.Random(seed)
        source = Source("m", fuzz.mutated(rng.choice(texts), rng).decode(errors="replace"))
        offset = rng.randint(0, len(source.text))
        found = names.global_names(source, None) | names.local_names(source, offset)
        assert all(declared.name.text() == name for name, declared in found.items())
        token, _ = names.token_at(source, offset)
        assert token is None or token.start <= offset <= token.end


def test_the_editors_settings_agree_with_the_grammar_and_the_command():
    folder = ROOT / "editors"
    parts = json.loads((folder / "vscode/package.json").read_text())["contributes"]
    (grammar,), (language,) = parts["grammars"], parts["languages"]
    scope = json.loads((folder / "vscode" / grammar["path"]).read_text())["scopeName"]
    helix = tomllib.loads((folder / "helix.toml").read_text())
    assert scope == grammar["scopeName"] == helix["language"][0]["scope"]
    assert "comments" in json.loads((folder / "vscode" / language["configuration"]).read_text())
