"""The parameters of a keyword function in a .cfn. Brackets matter only where they end a list."""

from collections.abc import Callable, Iterator, Sequence

from costnet.base.errors import InputError
from costnet.base.limits import Limits
from costnet.compiler.formats.cfn_names import Names
from costnet.compiler.formats.cfn_tokens import CLOSE, OPEN, Tokens
from costnet.compiler.formats.keywords.parameters import Parameters, Price
from costnet.compiler.network import Network
from costnet.compiler.network import expressions as ex
from costnet.compiler.network.costs import FORBIDDEN
from costnet.compiler.network.functions import Scope

_FIELDS = frozenset(
    """bounds capacity cfn comparator cost defaultcost distance duplicatehard ends lb max metric min
    nb_states nb_symbols nb_values non_terminals rhs start starts strongduality terminals to
    transitions tuples ub values vars1 vars2 weightedvalues weights""".split()  # noqa: SIM905
)


class CfnParameters(Parameters):
    """From their opening bracket on. `finish` passes the closing one."""

    has_fields = True

    def __init__(
        self,
        scope: Scope,
        sizes: Sequence[int],
        limits: Limits,
        tokens: Tokens,
        variables: Names,
        cost: Callable[[str], int],
        network: Callable[[], Network],
    ) -> None:
        super().__init__(scope, sizes, limits)
        self._tokens, self._variables, self._cost, self._network = tokens, variables, cost, network
        tokens.bracket(OPEN, "the parameters")
        self._ends = [self._end_of_list()]  # of the lists that are being read

    def _end_of_list(self) -> int:
        depth, ahead = 1, 0
        while depth:
            if not (token := self._tokens.peek(ahead)):
                raise InputError("the file ends inside the parameters")
            depth, ahead = depth + (token == OPEN) - (token == CLOSE), ahead + 1
        return self._tokens.at + ahead - 1

    def _skip(self, marks: Sequence[str], field: str | None) -> bool:
        """Passes those brackets, and the name of the field. Whether anything is left after."""
        tokens = self._tokens
        while tokens.at < self._ends[-1]:
            word = tokens.peek().strip('"')
            if field and word in _FIELDS and word != field:
                raise InputError(f"expected `{field}`, found `{word}`: fields have a fixed order")
            if tokens.peek() not in marks and (field is None or word not in _FIELDS):
                return True
            tokens.at += 1
        return False

    def _reach(self, what: str, field: str | None, marks: Sequence[str] = (OPEN, CLOSE)) -> None:
        if not self._skip(marks, field):
            raise InputError(f"the parameters end where {what} should be")

    def word(self, what: str, field: str = "") -> str:
        self._reach(what, field)
        return self._tokens.word(what)

    def whole(self, what: str, field: str = "") -> int:
        self._reach(what, field)
        return self._tokens.whole(what)

    def weight(self, what: str, field: str = "") -> Price:
        return None if (cost := self._cost(self.word(what, field))) == FORBIDDEN else cost

    def _variable(self) -> int:
        self._reach("a variable", None)
        tokens, word = self._tokens, self._tokens.peek()
        tokens.at += 1
        return self._variables.positions([word], range(tokens.at - 1, tokens.at))[0]

    def _open(self, what: str, field: str) -> None:
        self._reach(f"a list of {what}", field, [CLOSE])
        self._tokens.bracket(OPEN, f"a list of {what}")
        self._ends.append(self._end_of_list())

    def _has_more(self) -> bool:
        """It leaves the item's own brackets for its reader."""
        tokens, at = self._tokens, self._tokens.at
        has_more, tokens.at = self._skip((OPEN, CLOSE), None), at
        return has_more

    def each(self, what: str, field: str = "") -> Iterator[object]:
        self._open(what, field)
        while self._has_more():
            yield None
        self._tokens.at = self._ends.pop() + 1

    def each_variable(self, field: str) -> Iterator[ex.Slot]:
        self._open(field, field)
        yield from self.slots
        self.finish()

    def network(self) -> Network:
        self._reach("a problem", "cfn", [CLOSE])
        return self._network()

    def finish(self) -> None:
        if self._skip((OPEN, CLOSE), ""):
            raise InputError("this function has too many parameters")
        self._tokens.at = self._ends.pop() + 1
