"""Where a key stands among a parameter's entries, whether it has them all or only some."""

from collections.abc import Sequence
from typing import Any

from costnet.base.errors import InputError, Span
from costnet.compiler.model.data.keys import entry_name, member_of, required_member
from costnet.compiler.model.members import position_in
from costnet.compiler.model.shapes import Shape


class Places:
    """A key is as the data spells it."""

    def __init__(self, name: str, shape: Shape) -> None:
        self._name, self._keys = name, shape.keys
        self._positions = {key: at for at, key in enumerate(shape.keys or ())}
        self.axes, self.size = shape.axes, shape.size

    def find(self, key: Sequence[Any]) -> int | None:
        if len(key) != len(self.axes):
            return None
        members = tuple(map(member_of, self.axes, key))
        if self._keys is not None:
            return self._positions.get(members)
        at = 0
        for axis, member in zip(self.axes, members, strict=True):
            if (position := position_in(axis, member)) is None:
                return None
            at = at * len(axis) + position
        return at

    def refusal(self, key: Sequence[Any], span: Span | None = None) -> InputError:
        """Why there is no such entry."""
        name = self._name
        if any(part == "" for part in key):
            return InputError(f"an index of `{name}` is empty", span)
        if len(key) != len(self.axes):
            message = f"there is no {entry_name(name, key)}: it takes {len(self.axes)} indices"
            return InputError(message, span)
        try:
            key = [required_member(name, a, k, span) for a, k in zip(self.axes, key, strict=True)]
        except InputError as error:
            if self._keys is None:
                return error
        return InputError(f"{entry_name(name, key)} is not among the declared entries", span)

    def entry_name(self, at: int) -> str:
        if self._keys is not None:
            return entry_name(self._name, self._keys[at])
        key = []
        for axis in reversed(self.axes):
            at, position = divmod(at, len(axis))
            key.append(axis[position] if isinstance(axis, range) else axis.items[position])
        return entry_name(self._name, key[::-1])
