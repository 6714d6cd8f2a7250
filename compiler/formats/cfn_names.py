"""How a .cfn file refers to a variable or a value: by its name, or by its position."""

from collections.abc import Sequence

from costnet.base.errors import InputError
from costnet.compiler.formats.cfn_tokens import NUMERAL, Tokens
from costnet.compiler.network.functions import Value


class Names:
    """A file's variables, or one variable's values. A range stands for values with no names."""

    def __init__(self, tokens: Tokens, names: Sequence[Value], missing: str) -> None:
        self._tokens, self._size, self._missing = tokens, len(names), missing
        self._unnamed = isinstance(names, range)
        self._named = {} if self._unnamed else {str(name): at for at, name in enumerate(names)}
        # With a name that is also another's position, there is no telling which the writer meant.
        self._clash = next(
            (name for name, at in self._named.items() if self._index(name) not in (None, at)), None
        )
        self._known: dict[str, int] = {}

    def positions(self, words: Sequence[str], places: range) -> list[int]:
        """The words still have their quotes, and `places` are their numbers as tokens."""
        for word in dict.fromkeys(words):
            if word not in self._known:
                try:
                    self._known[word] = self._position(word)
                except InputError as error:
                    span = self._tokens.span(places[words.index(word)])
                    raise InputError(error.message, span, error.notes) from None
        return [self._known[word] for word in words]

    def _index(self, word: str) -> int | None:
        return int(word) if NUMERAL.fullmatch(word) and 0 <= int(word) < self._size else None

    def _position(self, word: str) -> int:
        name = word.strip('"')
        index = self._index(name.removeprefix("v") if self._unnamed else name)
        if name in self._named and (name != word or index is None):
            return self._named[name]
        if index is None:
            raise InputError(f"{self._missing} `{name[:40]}`")
        if self._clash is not None:
            raise InputError(
                f"`{word}` may be meant as a name or as a position, "
                f"since `{self._clash}` is the name at position {self._named[self._clash]}",
                notes=["help: write names in quotes, or choose names that are not numerals"],
            )
        return index
