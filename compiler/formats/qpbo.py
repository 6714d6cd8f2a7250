"""The reader of .qpbo: half of a symmetric matrix W, for the least or greatest x'Wx."""

from costnet.base.limits import Limits
from costnet.base.numbers import read_decimal
from costnet.base.text import Source
from costnet.compiler.formats.products import Product, common_unit, packed
from costnet.compiler.formats.scanning import Words
from costnet.compiler.network import Array, Network
from costnet.compiler.network.costs import Objective

_ENTRIES_PER_POLL = 20_000


def read(source: Source, limits: Limits) -> Network:
    """A negative number of variables makes them 1 or -1, and one of entries maximises."""
    words, products = Words(source, limits), list[Product]()

    def index() -> int:
        if not 1 <= (number := words.whole("a variable")) <= abs(variables):
            raise words.fault(f"there is no variable {number}: they go from 1 to {abs(variables)}")
        return number - 1

    with words.reporting():
        variables = words.whole("the number of variables", None, "variables")
        count = words.whole("the number of entries", None, "functions")
        sign = -1 if count < 0 else 1
        for number in range(abs(count)):
            if number % _ENTRIES_PER_POLL == 0:
                limits.poll()
            i, j, word = index(), index(), words.scanner.word("a weight")
            if (weight := read_decimal(word, limits, words.here())) is None:
                raise words.fault(f"expected a weight, found `{word[:40]}`")
            scope, weight = tuple({i: 0, j: 0}), sign * weight * (1 if i == j else 2)
            origin = f"entry {number + 1}", words.scanner.line
            if variables > 0:
                products.append(Product(scope, [[1] * len(scope)], weight, *origin))
            elif i == j:
                products.append(Product(scope, [[0], [1]], weight, *origin))
            else:
                products.append(Product(scope, [[0, 0], [1, 1]], weight, *origin))
                products.append(Product(scope, [[0, 1], [1, 0]], -weight, *origin))
        if not words.scanner.at_end():
            raise words.fault(f"the file goes on after the {abs(count):,} entries that it declares")
    unit = common_unit((product.weight for product in products), limits)
    tables, offset = packed(products, unit, source.file)
    return Network(
        (range(2) if variables > 0 else (1, -1),) * abs(variables),
        (Array("x", (range(1, abs(variables) + 1),), 0),),
        sparse=tables,
        objective=Objective(offset, unit, sign),
    )
