"""Warnings for what is legal, but almost surely a mistake."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from costnet.base.errors import did_you_mean
from costnet.compiler.model.context import Context
from costnet.compiler.model.habits import misread_date
from costnet.compiler.model.indexing import as_grid, holds_pairs, index
from costnet.compiler.model.members import Members, Record
from costnet.compiler.model.sparse import Sparse
from costnet.compiler.model.values import (
    LABELS,
    WHOLE,
    Cases,
    Grid,
    Sum,
    Value,
    defined,
    is_constant,
    show,
    truth,
)
from costnet.compiler.network import Domain
from costnet.compiler.network.terms import Term, negate
from costnet.grammar import tree

_LOOKS_AT_AN_INDEX = 20  # each may take a search, and the steps of one loop are much alike
_FEW_ROWS, _MOST_ROWS = 50, 20_000  # many constraints share one large table, and its words


@dataclass
class _Test:
    """All that one `==`, `!=` or `in` of the text has compared, over every step of its loops."""

    at: tree.Place
    literals: dict[Value, tree.Place]
    asked: dict[Value, None] = field(default_factory=dict)  # constants, met with variables
    words: set[str] = field(default_factory=set)  # what those variables can be
    domains: dict[int, Domain] = field(default_factory=dict)  # likewise for numbers, by id
    constants: set[str] = field(default_factory=set)  # words that a literal was compared with
    met: set[str] = field(default_factory=set)  # those among the literals were met in the data
    rows: int = 0  # how many were read, of large tables
    misread: str | None = None  # the first date or time that was compared wrongly


class Doubts:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._tests: dict[tree.Place, _Test] = {}  # one for all the copies that are compiled

    def connective(self, node: tree.Chain) -> None:
        """`w == "a" or "b"` reads well, and always holds."""
        for before, operand in pairwise(node.operands):
            is_test = isinstance(before, tree.Chain) and before.operators in (("==",), ("!=",))
            if is_test and isinstance(operand, tree.Literal) and operand.value not in (0, 1):
                text = f"{operand.at.text()} is compared with nothing here, and counts as true"
                self._context.warn(operand.at, f"{text}; to test for either value, use `in`")

    def keys(self, node: tree.Dictionary, keys: Sequence[Value]) -> None:
        first: dict[Value, int] = {}
        for at, key in enumerate(keys):
            if first.setdefault(key, at) != at:
                text = f"the key {show(key)} is in this table twice, and the later value counts"
                self._context.warn(node.keys[at].at, text)

    def indexing(self, node: tree.Index) -> Callable[[Value, Sequence[Value], Value], None]:
        """Takes the base, the indices and the value that they gave."""
        context, looks = self._context, _LOOKS_AT_AN_INDEX
        words = [n for n in node.indices if isinstance(n, tree.Literal) and type(n.value) is str]

        def look(base: Value, keys: Sequence[Value], found: Value) -> None:
            nonlocal looks
            if words and isinstance(base, Sparse) and isinstance(found, Sparse) and not found:
                self._empty_slice(base, words.pop())
            if not looks or isinstance(base, Cases | Sum) or defined(found) is True:
                return
            if isinstance(base, Record) or any(map(holds_pairs, keys)):
                return
            if isinstance(base, Sparse) and sum(key is not WHOLE for key in keys) < base.rank:
                return
            grid, looks = as_grid(base), looks - 1
            is_list = isinstance(base, tuple | range)
            for axis, key, part in zip(grid.axes, keys, node.indices, strict=False):
                # A sum may leave an array on purpose, as a task does that would end too late.
                if grid.outside is not None or not (is_list or id(key) in context.variables):
                    continue
                probe = Grid(grid.name, [axis], lambda _: 1, outside=0)
                leaves = negate(truth(index(probe, [key], context.spend)))
                if isinstance(leaves, Term) and context.reached(leaves):
                    text = f"this index can leave {show(axis)}, and an assignment that does so"
                    hint = "; lists start at 0" if is_list else ""
                    context.warn(part.at, f"{text} is forbidden{hint}")
                    looks = 0

        return look

    def _empty_slice(self, array: Sparse, word: tree.Literal) -> None:
        """A label with no entries is no error, so a misspelt one would pass unseen."""
        known = {label for axis in array.axes for label in axis if isinstance(label, str)}
        if word.value not in known and (hint := _spelling(word.value, known)):
            self._context.warn(word.at, f"`{array.name}` has nothing for {show(word.value)}{hint}")

    def default(self, node: tree.Param, names: Iterable[str]) -> None:
        """Of a parameter whose axes have names or filters, and so is computed entry by entry."""
        default = node.default
        is_list = isinstance(default, tree.Display) and not default.is_set
        if default is None or node.kind or not (is_list or isinstance(default, tree.Dictionary)):
            return
        if tree.names_in(default).isdisjoint(names):
            text = f"each entry of `{node.name.name}` is the whole of this"
            self._context.warn(default.at, f"{text}; to spread it, write plain sets as the axes")

    def comparison(self, op: str, *sides: tree.Expr) -> Callable[[Value, Value], None]:
        """Takes the two values."""
        literals = {node.value: node.at for side in sides for node in _literals(side)}
        at = sides[0].at._replace(end=sides[-1].at.end)
        test = self._tests.setdefault(at, _Test(at, literals))
        has_words = any(isinstance(value, str) for value in literals)

        def look(left: Value, right: Value) -> None:
            if type(left) is str or type(right) is str:
                test.misread = test.misread or misread_date(op, left, right)
            if type(left) is str and (op.endswith("in") or (type(right) is str and left == right)):
                test.met.add(left)
            if op in ("==", "!="):
                self._meet(test, left, [right])
                self._meet(test, right, [left])
            elif op.endswith("in") and (has_words or not is_constant(left)):
                members = right if isinstance(right, tuple | Members | dict) else ()
                if isinstance(left, tuple) and len(members) > _FEW_ROWS:
                    members = members if test.rows < _MOST_ROWS else ((None,) * len(left),)
                    test.rows += len(members)
                self._meet(test, left, members)

        return look

    def _meet(self, test: _Test, value: Value, others: Iterable[Value]) -> None:
        if isinstance(value, tuple):
            rows = [row for row in others if isinstance(row, tuple) and len(row) == len(value)]
            for item, column in zip(value, zip(*rows, strict=True), strict=False):
                self._meet(test, item, column)
        elif isinstance(value, str):
            test.constants.add(value)
        elif isinstance(value, Cases) and all(type(option) is str for option in value.options):
            test.words.update(value.options)
            test.asked.update((other, None) for other in others if type(other) in LABELS)
        elif test.literals and (number := self._context.variables.get(id(value))) is not None:
            domain = self._context.domains[number]
            test.domains[id(domain)] = domain
            labels = (other for other in others if type(other) in LABELS)
            test.asked.update((label, None) for label in labels if label in test.literals)

    def finish(self) -> None:
        declared = self._declared_words()
        for test in self._tests.values():
            if test.misread:
                self._context.warn(test.at, test.misread)
            for label in test.asked:
                if label in test.words or any(_holds(d, label) for d in test.domains.values()):
                    continue
                # One rule may well serve variables that take only some of the data's words.
                hint = _spelling(label, test.words)
                if label in test.literals or (hint and label not in declared):
                    text = f"the variable is never {show(label)}{hint}"
                    self._context.warn(test.literals.get(label, test.at), text)
            others = test.constants - test.literals.keys()
            for label, at in test.literals.items():
                if label not in declared and (
                    doubt := _unmatched(label, others, label in test.met)
                ):
                    self._context.warn(at, doubt)

    def _declared_words(self) -> set[Value]:
        domains = {id(domain): domain for domain in self._context.domains if type(domain) is tuple}
        grids = [value for value in self._context.globals.values() if isinstance(value, Grid)]
        axes = [axis for grid in grids for axis in grid.axes if isinstance(axis, Members)]
        return set().union(*domains.values(), *axes)


def _unmatched(label: Value, others: set[str], is_met: bool) -> str | None:
    """Of a literal, and the other words that it was compared with."""
    if is_met:
        twins = sorted(word for word in others if word.casefold() == str(label).casefold())
        return f"this also meets {show(twins[0])}, which is not the same" if twins else None
    hint = _spelling(label, others) if len(others) > 1 else ""
    return f"nothing here is ever {show(label)}{hint}" if hint else None


def _holds(domain: Domain, label: Value) -> bool:
    return (type(label) is int or isinstance(domain, tuple)) and label in domain


def _literals(node: tree.Expr) -> Iterator[tree.Literal]:
    if isinstance(node, tree.Literal):
        yield node
    elif isinstance(node, tree.Display) and not isinstance(node.items, tree.Comprehension):
        for item in node.items:
            yield from _literals(item)


def _spelling(label: Value, words: set[str]) -> str:
    notes = did_you_mean(label, sorted(words)) if isinstance(label, str) else ()
    return "".join(f"; {note.removeprefix('help: ')}" for note in notes)
