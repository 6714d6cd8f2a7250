"""The text of a FlatZinc file to a `Model`."""

import re
from collections.abc import Sequence
from math import prod
from typing import Any

from costnet.base.errors import CostnetError, InputError, Refusal, Span
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler.formats.flatzinc.model import (
    Atom,
    Atoms,
    Constraint,
    Goal,
    Ints,
    Model,
    Output,
    Variable,
    is_bool,
)
from costnet.compiler.formats.flatzinc.signatures import FLATTEN_AGAIN, checked
from costnet.compiler.formats.flatzinc.tokens import NAME, Floats, Item, Names, items_of

_SIGNS = {"satisfy": 0, "minimize": 1, "maximize": -1}

# Nearly every line that MiniZinc writes is one of these two.
_ARGUMENT = re.compile(r"[-\w]++|\[[-\w,]*+\]")
_PLAIN_CONSTRAINT = re.compile(
    rf"constraint (\w++)\(((?:(?:{_ARGUMENT.pattern})(?:,|(?=\))))++)\)"
    r"(?: ?:: ?(?:defines_var\((\w++)\)|\w++))*+ ?;"
)
_PLAIN_VARIABLE = re.compile(
    rf"var (?:bool|(-?[0-9]{{1,18}})\.\.(-?[0-9]{{1,18}})): ({NAME.pattern})"
    r"(?: ?:: ?(?!output)\w++)*+ ?;"
)


def parse(source: Source, limits: Limits) -> Model:
    names = Names(limits)
    parser = _Parser(source, names, limits)
    for item in items_of(source, names, limits, parser.read_plain):
        try:
            parser.read(item)
        except CostnetError as error:
            raise type(error)(error.message, source.line(item.line), error.notes) from None
    if parser.goal is None:
        raise InputError("the file has no `solve` item", Span(source.file))
    return Model(source, parser.variables, parser.constraints, parser.outputs, parser.goal)


class _Parser:
    def __init__(self, source: Source, names: Names, limits: Limits) -> None:
        self._source, self._names, self._limits = source, names, limits
        self.variables: list[Variable] = []
        self.constraints: list[Constraint] = []
        self.outputs: list[Output] = []
        self.goal: Goal | None = None

    def read_plain(self, line: str, number: int) -> bool:
        """A quick way for `read`, to which it leaves every error."""
        names = self._names
        try:
            if self.goal is None and (found := _PLAIN_CONSTRAINT.fullmatch(line)):
                words = _ARGUMENT.findall(found[2])
                arguments = [names.array(own) if own[0] == "[" else names[own] for own in words]
                self._add(found[1], arguments, found[3] and names[found[3]], found[1], number)
                return True
            if self.goal is None and (found := _PLAIN_VARIABLE.fullmatch(line)):
                low, high, name = found.groups()
                if name not in names:
                    domain = range(int(low), int(high) + 1) if low else range(2)
                    names[name] = self._single(name, not low, domain, None, number)
                    return True
        except CostnetError:
            pass
        return False

    def read(self, item: Item) -> None:
        if self.goal is not None:
            raise InputError("nothing may follow the `solve` item")
        if item.accept("predicate"):
            return
        if item.accept("constraint"):
            self._constraint(item)
        elif item.accept("solve"):
            self._solve(item)
        else:
            self._declaration(item)
        item.expect(";")

    def _constraint(self, item: Item) -> None:
        name = item.name()
        item.expect("(")
        arguments, notes = item.listed(")"), item.annotations()
        label = notes.get("mzn_constraint_name")
        self._add(
            name,
            arguments,
            notes.get("defines_var"),
            label if type(label) is str else name,
            item.line,
        )

    def _add(self, name: str, arguments: Sequence[Any], hint: Any, label: str, line: int) -> None:
        self._limits.check("functions", len(self.constraints) + 1, "the number of constraints")
        defines = hint if type(hint) is Variable else None
        self.constraints.append(Constraint(*checked(name, arguments), defines, label, line))

    def _solve(self, item: Item) -> None:
        item.annotations()
        if (word := item.take()) not in _SIGNS:
            raise InputError(f"expected `satisfy`, `minimize` or `maximize`, found `{word[:40]}`")
        objective = item.value() if _SIGNS[word] else 0
        if not isinstance(objective, Variable | int):
            raise InputError("the objective must be an integer")
        self.goal = Goal(_SIGNS[word], objective, item.line)

    def _declaration(self, item: Item) -> None:
        length = self._length(item) if item.accept("array") else None
        varies = item.accept("var")
        kind, domain = self._type(item)
        item.expect(":")
        name, notes = item.name(), item.annotations()
        if name in self._names:
            raise InputError(f"`{name}` is declared twice")
        if varies and kind in ("float", "set") and length != 0:
            raise self._not_integer(name, kind)
        value = item.value() if item.accept("=") else None
        if length is not None and value is not None:
            items = value.items if type(value) is Atoms else value
            if not isinstance(items, tuple | list) or len(items) != length:
                raise InputError(f"`{name}` needs an array of {length:,} entries")
        if varies and length is None:
            value = self._single(name, kind == "bool", domain, value, item.line)
        elif varies and length is not None:
            value = self._array(name, kind == "bool", domain, length, value, item.line)
        elif value is None:
            raise InputError(f"the parameter `{name}` has no value")
        self._names[name] = value
        if "output_var" in notes or "output_array" in notes:
            self._output(name, kind == "bool", value, notes.get("output_array"))

    def _length(self, item: Item) -> int:
        item.expect("[")
        if not isinstance(indices := item.value(), range) or indices.start != 1:
            raise InputError("an array's indices are `1..n`")
        item.expect("]")
        item.expect("of")
        return max(indices.stop - 1, 0)

    def _type(self, item: Item) -> tuple[str, Ints | None]:
        if is_set := item.accept("set"):
            item.expect("of")
        if item.peek() in ("bool", "int", "float"):
            word = item.take()
            return "set" if is_set else word, range(2) if word == "bool" else None
        if item.peek()[0] not in "{+-0123456789":
            raise InputError(f"expected an item of FlatZinc, found `{item.peek()[:40]}`")
        if not isinstance(domain := item.value(), range | frozenset | Floats):
            raise InputError("a domain is a range or a set")
        if is_set or isinstance(domain, Floats):
            return "set" if is_set else "float", None
        return "int", domain

    def _not_integer(self, name: str, kind: str) -> Refusal:
        array = re.search(
            rf":\s*(\w+)\s*::\s*output_array[^;=]*=[^;]*\b{name}\b", self._source.text
        )
        title = f"an entry of `{array[1]}`" if array else f"`{name}`"
        help_ = FLATTEN_AGAIN if kind == "set" else "help: scale it to whole numbers"
        return Refusal(
            f"{title} is a {kind} variable, and costnet takes integers and Booleans", notes=[help_]
        )

    def _single(
        self, name: str, boolean: bool, domain: Ints | None, value: Any, line: int
    ) -> Variable:
        self._limits.check("variables", len(self.variables) + 1, "the number of variables")
        self.variables.append(own := Variable(len(self.variables), name, domain, boolean, line))
        if value is not None:
            if not isinstance(value, Variable | int) or is_bool(value) != boolean:
                raise InputError(f"the value of `{name}` is not of its type")
            self._add("int_eq", (value, own), own, name, line)
        return own

    def _array(
        self, name: str, boolean: bool, domain: Ints | None, length: int, value: Any, line: int
    ) -> Atoms:
        if value is None:
            self._limits.check("variables", len(self.variables) + length, f"`{name}`")
            names = (f"{name}[{at + 1}]" for at in range(length))
            return Atoms([self._single(own, boolean, domain, None, line) for own in names])
        if type(value) is not Atoms or (boolean and not value.is_bool):
            raise InputError(f"the entries of `{name}` are not of its type")
        for entry in value.items if domain is not None and not boolean else ():
            self._add("set_in", (entry, domain), None, name, line)
        return value

    def _output(self, name: str, boolean: bool, value: Any, axes: Any) -> None:
        entries: tuple[Atom, ...]
        if axes is None and isinstance(value, Variable | int):
            axes, entries = [], (value,)
        elif type(value) is Atoms and type(axes) is list:
            axes, entries = [range(1, 1) if a == frozenset() else a for a in axes], value.items
        else:
            raise InputError("`output_var` is for an integer or a Boolean, `output_array` for more")
        are_ranges = all(type(axis) is range and axis.stop - axis.start < 2**31 for axis in axes)
        if not are_ranges or prod(map(len, axes)) != len(entries):
            raise InputError(f"the ranges of `output_array` do not fit the entries of `{name}`")
        self.outputs.append(Output(name, tuple(axes), entries, boolean))
