"""A model's statements, with those of the files that it includes."""

import os
from collections.abc import Iterable, Iterator

from costnet.base.errors import CostnetError
from costnet.base.limits import Limits
from costnet.base.text import Source, read_source
from costnet.compiler.model.context import fault, placed
from costnet.grammar import tree
from costnet.grammar.parser import parse


def included_path(file: str, name: str) -> str:
    return os.path.join(os.path.dirname(file) or os.curdir, name).removeprefix(os.curdir + os.sep)


class Includes:
    """A file that is included twice counts once."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.sources: list[Source] = []
        self.ways_in: dict[str, tree.Place] = {}  # by file: the first file's line that leads to it
        self._open: list[str] = []

    def parse(self, source: Source) -> Iterable[tree.Statement]:
        return parse(source, self.limits)

    def read(self, path: str) -> Source:
        return read_source(path, self.limits)

    def fail(self, error: CostnetError) -> None:
        raise error

    def statements(self, source: Source) -> Iterator[tree.Statement]:
        self.sources.append(source)
        self._open.append(os.path.realpath(source.file))
        for node in self.parse(source):
            if not isinstance(node, tree.Include):
                yield node
                continue
            try:
                included = self._included(source, node)
            except CostnetError as error:
                self.fail(placed(error, node.at))
                continue
            yield from self.statements(included) if included else ()
        self._open.pop()

    def _included(self, source: Source, node: tree.Include) -> Source | None:
        path = included_path(source.file, node.path)
        if "\0" in path or not os.path.isfile(path):
            raise fault(f"there is no file `{node.path}` beside this one", node.at)
        real = os.path.realpath(path)
        if real in self._open:
            names = map(os.path.basename, [*self._open[self._open.index(real) :], real])
            raise fault("this file includes itself", node.at, f"the cycle is {' -> '.join(names)}")
        if any(os.path.realpath(known.file) == real for known in self.sources):
            return None
        self.limits.check("includes", len(self.sources), "the number of includes", node.at.span())
        self.ways_in[path] = self.ways_in.get(source.file, node.at)
        return self.read(path)
