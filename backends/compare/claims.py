"""What `--expect` claims, and what refutes it."""

from collections.abc import Sequence
from fractions import Fraction

from costnet.backends.compare.comparison import Row
from costnet.backends.contract.result import LevelCosts, show_costs
from costnet.base.errors import InputError
from costnet.base.numerals import Number, exact, read_exact
from costnet.compiler.evaluation.levels import Ranking
from costnet.compiler.formats import uai
from costnet.compiler.network import Network
from costnet.compiler.network.costs import Objective


class _Cost:
    """One level's. Where costs are finer than 0.00001, it is judged to its own digits."""

    def __init__(self, text: str, objective: Objective, functions: int) -> None:
        if (value := read_exact(text)) is None:
            raise InputError(f"the expected cost must be a number or `infeasible`, not `{text}`")
        self._value, self._sign, self._unit = value, objective.sign, objective.unit
        digits = len(text.partition(".")[2]) if "e" not in text.lower() else 0
        unit, self.slack = self._unit, Fraction(0)
        if digits >= 3 and (unit < Fraction(1, 10**5) or (unit * 10**18).denominator > 1):
            rounding = unit * functions if unit == uai.UNIT else 0
            self.slack = Fraction(1, 2 * 10**digits) + rounding

    def excess(self, cost: Number) -> Fraction:
        """How much worse than the claim it is, or 0 if it matches."""
        excess = self._sign * (exact(cost) - self._value)
        # A float, such as Python's 2 / 3, names the cost wherever it is nearest to no other.
        names_it = isinstance(cost, float) and self._value == exact(float(cost))
        if abs(excess) <= self.slack or (names_it and 2 * abs(excess) < self._unit):
            return Fraction(0)
        return excess


class Claim:
    """`infeasible`, or the costs of one or more leading levels, between commas."""

    def __init__(self, text: str, network: Network) -> None:
        objectives = Ranking(network).objective.by_level
        words = [] if text == "infeasible" else [word.strip() for word in text.split(",")]
        if len(words) > len(objectives):
            levels = "one level" if len(objectives) == 1 else f"{len(objectives)} levels"
            raise InputError(f"`{text}` gives {len(words)} costs, and the objective has {levels}")
        pairs = zip(words, objectives, strict=False)
        self._levels = [_Cost(word, own, len(network.functions)) for word, own in pairs]
        self.text = show_costs(words) or text

    def matches(self, costs: LevelCosts | None) -> bool:
        if costs is None or not self._levels:
            return costs is None and not self._levels
        return not any(map(_Cost.excess, self._levels, costs))

    def _excess(self, costs: LevelCosts) -> Fraction:
        """At the first level that differs, or that may differ beyond the digits given."""
        for level, cost in zip(self._levels, costs, strict=False):
            if (excess := level.excess(cost)) or level.slack:
                return excess
        return Fraction(0)

    def refutations(self, rows: Sequence[Row], best: Row | None) -> tuple[str, ...]:
        expected = f"expected {self.text}, but"
        for row in rows:
            if row.proved and not self.matches(row.costs):
                truth = show_costs(row.costs) if row.costs else "that there is no solution"
                return (f"{expected} {row.engine} proved {truth}",)
            if row.bounds and self._excess(row.bounds) > 0:
                return (f"{expected} {row.engine} proved the bound {show_costs(row.bounds)}",)
        if best and best.costs and (not self._levels or self._excess(best.costs) < 0):
            return (f"{expected} {best.engine} has the cost {show_costs(best.costs)}",)
        return ()
