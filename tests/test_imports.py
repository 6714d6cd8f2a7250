"""What the contracts in pyproject.toml cannot say. Imports inside functions count too."""

from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest


@pytest.fixture
def graph(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent.parent / "src")
    return grimp.build_graph("costnet", cache_dir=None)


def test_no_modules_import_each_other_in_a_circle(graph):
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "costnet.backends.cluster.splitting" in imports["costnet.backends.pipeline.run"]
    TopologicalSorter(imports).prepare()


def test_the_interpreter_shares_only_the_syntax_tree_and_sets_with_the_compiler(graph):
    used = graph.find_upstream_modules("costnet.compiler.model.interpreter", as_package=True)
    assert {module for module in used if not module.startswith("costnet.base.")} == {
        "costnet.compiler.model.members",
        "costnet.grammar.tree",
    }
