"""Makes a node of the tree for each rule of the grammar, as the parser reduces it."""

import ast
import warnings
from typing import Any

from lark import Token, Transformer, v_args

from costnet.base.errors import InputError
from costnet.base.limits import Limits
from costnet.base.numbers import read_decimal
from costnet.base.text import Source
from costnet.grammar import tree


class _Items(list[Any]):
    trailing_comma = False


@v_args(inline=True)
class Builder(Transformer[Token, Any]):
    """Set `source` and `limits` before each parse."""

    source: Source
    limits: Limits

    def _at(self, *parts: Any) -> tree.Place:
        """The place that holds these tokens and nodes, one level above the deepest."""
        places = [
            tree.Place(self.source, part.start_pos or 0, part.end_pos or 0)
            if isinstance(part, Token)
            else part.at
            for part in parts
            if part is not None
        ]
        depth = 1 + max(place.depth for place in places)
        place = tree.Place(self.source, places[0].start, places[-1].end, depth)
        if depth > self.limits["nesting"]:
            self.limits.check("nesting", depth, "the depth here", place.span())
        return place

    def start(self, *statements: Any) -> tuple[Any, ...]:
        return statements

    block = start

    def loop(self, keyword: Token, clauses: Any, body: Any) -> tree.Loop:
        return tree.Loop(self._at(keyword, *clauses, *body), clauses, body)

    def choice(self, keyword: Token, condition: Any, body: Any, otherwise: Any = ()) -> tree.Loop:
        clause = self.filter(keyword, condition)
        return tree.Loop(self._at(clause, *body, *otherwise), (clause,), body, otherwise)

    def section(self, keyword: Token, name: Token, body: Any) -> tree.Section:
        return tree.Section(self._at(keyword, name), str(keyword), self.name(name), body)

    def param(
        self, keyword: Token, name: Token, axes: Any, kind: Any, outside: Any, default: Any
    ) -> tree.Param:
        at, (sets, clauses) = self._at(keyword, name), axes or ((), ())
        kind = kind and self.name(kind)
        return tree.Param(at, self.name(name), sets, kind, outside, default, clauses)

    def var(self, keyword: Token, name: Token, axes: Any, domain: Any, outside: Any) -> tree.Var:
        at, (sets, clauses) = self._at(keyword, domain), axes or ((), ())
        return tree.Var(at, self.name(name), sets, domain, outside, clauses)

    def axes(self, *axes: Any) -> tuple[tuple[tree.Expr, ...], tuple[tree.Clause, ...]]:
        """The sets, and the clauses. An axis with no name binds one that no text can use."""
        clauses: list[tree.Clause] = []
        for axis, *filters in (a if isinstance(a, list) else [a] for a in axes):
            is_named = isinstance(axis, tree.Chain) and axis.operators == ("in",)
            target = _target(axis.operands[0]) if is_named else tree.Name(axis.at, "")
            clauses += [tree.Binder(axis.at, target, axis.operands[1] if is_named else axis)]
            clauses += filters
        sets = tuple(clause.over for clause in clauses if isinstance(clause, tree.Binder))
        return sets, () if sets == axes else tuple(clauses)

    def sifted(self, axis: Any, keyword: Token, condition: Any) -> list[Any]:
        return [axis, self.filter(keyword, condition)]

    def define(self, keyword: Token, name: Token, parameters: Any, body: Any) -> tree.Def:
        return tree.Def(self._at(keyword, name), self.name(name), parameters or (), body)

    def cost(self, keyword: Token, label: Token | None, body: Any) -> tree.Cost:
        text = "" if label is None else self._text(label) if label.type == "STRING" else str(label)
        return tree.Cost(self._at(keyword, body), str(keyword), text, body)

    def level(self, _: Token, keyword: Token, label: Token | None, body: Any) -> tree.Cost:
        return self.cost(keyword, label, body)._replace(opens_level=True)

    def include(self, keyword: Token, path: Token) -> tree.Include:
        return tree.Include(self._at(keyword, path), self._text(path))

    def mapping(self, keyword: Token, *operands: Any) -> tree.Advice:
        return tree.Advice(self._at(keyword, *operands), str(keyword), operands)

    def cluster(self, keyword: Token, contents: Any) -> tree.Advice:
        return self.mapping(keyword, *_arguments(contents))

    def use(self, keyword: Token, name: Token) -> tree.Advice:
        return self.mapping(keyword, self.name(name))

    def names(self, *names: Token) -> tuple[tree.Name, ...]:
        return tuple(map(self.name, names))

    def binders(self, *clauses: Any) -> tuple[Any, ...]:
        return tuple(clause for clause in clauses if not isinstance(clause, Token))

    def binder(self, target: Any, keyword: Token, over: Any) -> tree.Binder:
        return tree.Binder(self._at(keyword, over), target, over)

    def targets(self, *targets: Any) -> Any:
        named = [self.name(target) if isinstance(target, Token) else target for target in targets]
        return named[0] if len(named) == 1 else named

    def filter(self, keyword: Token, condition: Any) -> tree.Filter:
        return tree.Filter(self._at(keyword, condition), condition)

    def conditional(self, then: Any, _: Token, condition: Any, otherwise: Any) -> tree.Conditional:
        return tree.Conditional(self._at(then, condition, otherwise), condition, then, otherwise)

    def unary(self, operator: Token, operand: Any) -> tree.Unary:
        return tree.Unary(self._at(operator, operand), str(operator), operand)

    def sum(self, *parts: Any) -> tree.Chain:
        return tree.Chain(self._at(*parts[::2]), tuple(map(str, parts[1::2])), parts[::2])

    disjunction = conjunction = comparison = bit_or = bit_xor = bit_and = sum
    shift = product = power = sum

    def not_in(self, *_: Token) -> str:
        return "not in"

    def span(self, low: Any, high: Any) -> tree.Chain:
        return self.sum(low, "..", high)

    def name(self, token: Token) -> tree.Name:
        return tree.Name(self._at(token), str(token))

    def number(self, token: Token) -> tree.Literal:
        at = self._at(token)
        value = read_decimal(token.replace("_", ""), self.limits, at.span())
        if value is None:
            raise InputError("this number's exponent is too large", at.span())
        return tree.Literal(at, value)

    def string(self, token: Token) -> tree.Literal:
        return tree.Literal(self._at(token), self._text(token))

    def call(self, name: Token, contents: Any, close: Token) -> tree.Call:
        arguments = _arguments(contents)
        return tree.Call(self._at(name, *arguments, close), self.name(name), arguments)

    def index(self, base: Any, *indices_and_close: Any) -> tree.Index:
        return tree.Index(self._at(base, *indices_and_close), base, indices_and_close[:-1])

    def whole(self, colon: Token) -> tree.Whole:
        return tree.Whole(self._at(colon))

    def field(self, record: Any, name: Token) -> tree.Field:
        return tree.Field(self._at(record, name), record, self.name(name))

    def display(self, bracket: Token, contents: Any, close: Token) -> Any:
        items = _arguments(contents)
        at = self._at(bracket, *items, close)
        if isinstance(contents, tree.Comprehension):
            if bracket == "(":  # as lazy as one with no brackets of its own
                return contents._replace(at=at)
            return tree.Display(at, contents, bracket == "{")
        if bracket == "(" and len(items) == 1 and not contents.trailing_comma:
            return items[0]._replace(at=at._replace(depth=at.depth - 1))
        return tree.Display(at, items, bracket == "{")

    def dictionary(self, bracket: Token, pairs: Any, close: Token) -> tree.Dictionary:
        return tree.Dictionary(self._at(bracket, *pairs, close), pairs[::2], pairs[1::2])

    pairs = start

    def comprehension(self, item: Any, _: Token, clauses: Any) -> tree.Comprehension:
        return tree.Comprehension(self._at(item, *clauses), item, clauses)

    def items(self, *items: Any) -> _Items:
        made = _Items(item for item in items if item is not None)
        made.trailing_comma = items[-1] is None
        return made

    def trailing(self) -> None:
        return None

    def _text(self, token: Token) -> str:
        if "\\" not in token:
            return token[1:-1]
        try:
            with warnings.catch_warnings(action="ignore"):
                text = str(ast.literal_eval(token))
            text.encode()
        except (SyntaxError, ValueError):
            raise InputError("this string has a bad escape", self._at(token).span()) from None
        return text


def _target(node: tree.Expr) -> tree.Target:
    if isinstance(node, tree.Name):
        return node
    items = node.items if isinstance(node, tree.Display) and not node.is_set else ()
    if not items or isinstance(items, tree.Comprehension):
        raise InputError("expected a name, or names in brackets, before `in`", node.at.span())
    return [_target(item) for item in items]


def _arguments(contents: Any) -> tuple[Any, ...]:
    return (contents,) if isinstance(contents, tree.Comprehension) else tuple(contents or ())
