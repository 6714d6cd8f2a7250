"""Symmetries and plans: what a model says about how to solve it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from costnet.base.errors import InputError, did_you_mean
from costnet.base.limits import Limits
from costnet.compiler.evaluation.symmetry import broken_function
from costnet.compiler.model.calls import entries
from costnet.compiler.model.context import Context, Locals, fault
from costnet.compiler.model.declarations import Declarations
from costnet.compiler.model.expressions import Expressions
from costnet.compiler.model.values import Grid, Value, describe
from costnet.compiler.network import Cluster, Network, Plan, Symmetry
from costnet.grammar import tree


@dataclass
class _Draft:
    node: tree.Section
    image: dict[int, int] = field(default_factory=dict)
    clusters: dict[str, list[Cluster]] = field(default_factory=dict)
    planned: set[int] = field(default_factory=set)
    uses: tree.Name | None = None


class Advice:
    def __init__(
        self, context: Context, expressions: Expressions, declarations: Declarations
    ) -> None:
        self._context = context
        self._expressions = expressions
        self._declarations = declarations
        self._drafts: dict[tuple[str, str], _Draft] = {}

    def begin(self, node: tree.Section) -> None:
        key = (node.keyword, node.name.name)
        if key in self._drafts:
            raise fault(f"the {node.keyword} `{node.name.name}` is declared twice", node.name.at)
        self._drafts[key] = _Draft(node)

    def compile(
        self, node: tree.Advice, section: tree.Section, names: Locals
    ) -> Callable[[], None]:
        draft = self._drafts[section.keyword, section.name.name]
        if node.keyword == "use":
            if draft.uses is not None:
                raise fault("a plan can use only one symmetry", node.at)
            assert isinstance(node.operands[0], tree.Name)
            name = node.operands[0]
            return lambda: setattr(draft, "uses", name)
        codes = [(self._expressions.compile(part, names), part.at) for part in node.operands]

        def run() -> None:
            lists = [list(self._variables(code(), at)) for code, at in codes]
            if node.keyword == "map":
                self._map(draft, *lists, at=node.at)
            else:
                self._cluster(draft, [v for variables in lists for v in variables], node)

        return run

    def _variables(self, value: Value, at: tree.Place) -> Iterator[int]:
        if (number := self._declarations.variable_number(value)) is not None:
            yield number
        elif isinstance(value, Grid | tuple):
            for item in entries(value, self._context):
                yield from self._variables(item, at)
        else:
            raise fault(f"expected a variable, found {describe(value)}", at)

    def _name(self, variable: int) -> str:
        known = self._declarations
        return Network((), tuple(known.arrays)).variable_name(variable)

    def _map(self, draft: _Draft, *sides: list[int], at: tree.Place) -> None:
        if len(sides[0]) != len(sides[1]):
            raise fault(f"this maps {len(sides[0])} variables to {len(sides[1])}", at)
        domains = self._declarations.domains
        for source, target in zip(*sides, strict=True):
            if draft.image.setdefault(source, target) != target:
                raise fault(f"{self._name(source)} is mapped to two variables", at)
            if domains[source] != domains[target]:
                names = f"{self._name(source)} and {self._name(target)}"
                raise fault(f"{names} have different domains", at)

    def _cluster(self, draft: _Draft, variables: list[int], node: tree.Advice) -> None:
        for variable in variables:
            if variable in draft.planned:
                raise fault(f"{self._name(variable)} is in this plan twice", node.at)
            draft.planned.add(variable)
        if variables:
            draft.clusters.setdefault(node.keyword, []).append(tuple(variables))

    def finish(self, network: Network, limits: Limits) -> Network:
        symmetries, plans = {}, {}
        for (keyword, name), draft in self._drafts.items():
            if keyword == "symmetry":
                symmetries[name] = _verified(draft, network, limits)
        for (keyword, name), draft in self._drafts.items():
            if keyword != "plan":
                continue
            if (uses := draft.uses) is not None and uses.name not in symmetries:
                notes = did_you_mean(uses.name, symmetries)
                raise fault(f"there is no symmetry named `{uses.name}`", uses.at, *notes)
            eliminate, branch = (tuple(draft.clusters.get(k, ())) for k in ("eliminate", "branch"))
            plans[name] = Plan(eliminate, branch, uses.name if uses else None)
        return replace(network, symmetries=symmetries, plans=plans)


def _verified(draft: _Draft, network: Network, limits: Limits) -> Symmetry:
    name = draft.node.name
    image = tuple(draft.image.get(v, v) for v in range(len(network.domains)))
    if missed := set(range(len(image))) - set(image):
        cause = f"nothing is mapped to {network.variable_name(min(missed))}"
        note = "a variable that no `map` names stays where it is, so a swap needs both directions"
        raise fault(f"`{name.name}` is not a permutation: {cause}", name.at, note)
    if (function := broken_function(network, image, limits)) is None:
        return Symmetry(image)
    origin = function.origin
    moved = [v for v in function.scope if image[v] != v][:3]
    arrows = (f"{network.variable_name(v)} -> {network.variable_name(image[v])}" for v in moved)
    notes = [f"no function of the model matches it under {', '.join(arrows)}"]
    notes.append(f"the symmetry is declared at {name.at.span()}")
    raise InputError(f"the symmetry `{name.name}` breaks {origin.name()}", origin.span, notes)
