"""The .wcsp format."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from costnet.base.errors import CostnetError
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler.formats.keywords import keyword_function
from costnet.compiler.formats.keywords.parameters import Parameters, Price
from costnet.compiler.formats.scanning import Words, numbered
from costnet.compiler.formats.writing import Tables, exceptions, file_name
from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.functions import Formula, Origin, Scope

_FUNCTIONS_PER_POLL = 20_000


class _Parameters(Parameters):
    has_fields = False

    def __init__(self, scope: Scope, sizes: list[int], words: Words, top: int, depth: int) -> None:
        super().__init__(scope, [sizes[v] for v in scope], words.limits)
        self._words, self._top, self._depth = words, top, depth

    def word(self, what: str, field: str = "") -> str:
        return self._words.scanner.word(what)

    def whole(self, what: str, field: str = "") -> int:
        return self._words.whole(what, least=None)

    def weight(self, what: str, field: str = "") -> Price:
        cost = self._words.whole(what)
        return None if cost >= self._top else cost

    def total(self, what: str, field: str) -> Price:
        return self.whole(what)

    def _variable(self) -> int:
        return self._words.whole("a variable")

    def each(self, what: str, field: str = "") -> Iterator[object]:
        for _ in range(self._words.whole(f"the number of {what}", limit="unrolled")):
            yield None

    def each_variable(self, field: str) -> Iterator[ex.Slot]:
        return iter(self.slots)

    def network(self) -> Network:
        self.limits.check("nesting", self._depth + 1, "problems within problems")
        with self._words.scanning_apart():
            return _network(self._words, self._depth + 1)


def read(source: Source, limits: Limits) -> Network:
    words = Words(source, limits)
    with words.reporting():
        return _network(words, 0)


def _network(words: Words, depth: int) -> Network:
    scanner, limits = words.scanner, words.limits
    scanner.word("the problem's name")
    variables = words.whole("the number of variables", limit="variables")
    words.whole("the size of the largest domain")
    count = words.whole("the number of functions", limit="functions")
    top = words.whole("the upper bound")
    sizes = [abs(words.whole("a domain's size", None, "domain")) for _ in range(variables)]
    if 0 in sizes:
        raise words.fault(f"the domain of variable {sizes.index(0)} is empty")
    scanner.sizes = sizes
    formulas: dict[int, Formula] = {}
    warnings: dict[str, Origin] = {}  # each where it first holds
    done = 0
    while done < count:
        limits.poll()
        if scanner.at_end():
            missing = f"{count - done:,} of the {count:,} functions that its header declares"
            raise words.fault(f"the file ends without {missing}")
        most = min(limits["table"], 2**62)
        done += scanner.functions(min(count - done, _FUNCTIONS_PER_POLL), str(top), most)
        limits.check("table", scanner.values_held, "the set of this file's tuples", words.here())
        if scanner.at_keyword:
            done += 1
            parameters = _Parameters(scope := tuple(scanner.scope), sizes, words, top, depth)
            formulas[done] = _keyword(words, scope, parameters, done)
            warnings.setdefault(parameters.warning, formulas[done].origin)
    if not depth and not scanner.at_end():
        raise words.fault(
            f"the file goes on after the {count:,} functions that its header declares"
        )
    sparse = words.tables("function")
    if formulas:
        numbers = (number for number in range(1, count + 1) if number not in formulas)
        sparse = replace(sparse, labels=tuple(f"function {number}" for number in numbers))
    placed = tuple(f"{at.span}: {text}" for text, at in warnings.items() if text)
    functions = tuple(formulas.values())
    return numbered(sizes, functions=functions, sparse=sparse, ceiling=top, warnings=placed)


def _keyword(words: Words, scope: Scope, parameters: Parameters, number: int) -> Formula:
    keyword = words.scanner.word("a keyword")
    origin = Origin(f"function {number}", words.here())
    try:
        return Formula(scope, keyword_function(keyword, parameters)[0], origin)
    except CostnetError as error:
        span = error.span or words.source.line(words.scanner.line)
        raise type(error)(error.message, span, error.notes) from None


def write(tables: Tables) -> Iterator[str]:
    sizes, top = tables.network.sizes, tables.top
    count = len(tables.tables) + 1
    yield f"{file_name(tables.network)} {len(sizes)} {max(sizes, default=0)} {count} {top}\n"
    yield " ".join(map(str, sizes)) + "\n"
    yield f"0 {min(tables.constant, top)} 0\n"
    for scope, costs in tables.tables:
        default, tuples, listed = exceptions(np.where(costs == FORBIDDEN, top, costs))
        yield f"{len(scope)} {' '.join(map(str, scope))} {default} {len(listed)}\n"
        rows = np.column_stack([tuples, listed]).tolist()
        yield "".join(" ".join(map(str, row)) + "\n" for row in rows)
