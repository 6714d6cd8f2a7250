"""The .wcsp format."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from costnet.base.errors import CostnetError
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler.formats.keywords import keyword_function
from costnet.compiler.formats.scanning import Words, numbered
from costnet.compiler.formats.writing import Tables, exceptions, file_name
from costnet.compiler.network import Network
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.functions import Formula, Origin

_FUNCTIONS_PER_POLL = 20_000


class _Parameters:
    def __init__(self, words: Words, top: int) -> None:
        self._words = words
        self._top = top

    def whole(self, what: str) -> int:
        return self._words.whole(what, least=None)

    def word(self, what: str) -> str:
        return self._words.scanner.word(what)

    def cost(self, what: str) -> int | None:
        cost = self._words.whole(what)
        return None if cost >= self._top else cost


def read(source: Source, limits: Limits) -> Network:
    words = Words(source, limits)
    scanner = words.scanner
    with words.reporting():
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
        done = 0
        while done < count:
            limits.poll()
            if scanner.at_end():
                missing = f"{count - done:,} of the {count:,} functions that its header declares"
                raise words.fault(f"the file ends without {missing}")
            most = min(limits["table"], 2**62)
            done += scanner.functions(min(count - done, _FUNCTIONS_PER_POLL), str(top), most)
            limits.check(
                "table", scanner.values_held, "the set of this file's tuples", words.here()
            )
            if scanner.at_keyword:
                done += 1
                formulas[done] = _keyword(words, sizes, top, done)
        if not scanner.at_end():
            raise words.fault(
                f"the file goes on after the {count:,} functions that its header declares"
            )
    sparse = words.tables("function")
    if formulas:
        numbers = (number for number in range(1, count + 1) if number not in formulas)
        sparse = replace(sparse, labels=tuple(f"function {number}" for number in numbers))
    return numbered(sizes, functions=tuple(formulas.values()), sparse=sparse, ceiling=top)


def _keyword(words: Words, sizes: list[int], top: int, number: int) -> Formula:
    scope, keyword = tuple(words.scanner.scope), words.scanner.word("a keyword")
    origin = Origin(f"function {number}", words.here())
    shape = [sizes[v] for v in scope]
    try:
        return Formula(
            scope, keyword_function(keyword, shape, _Parameters(words, top), words.limits), origin
        )
    except CostnetError as error:
        raise type(error)(
            error.message, words.source.line(words.scanner.line), error.notes
        ) from None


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
