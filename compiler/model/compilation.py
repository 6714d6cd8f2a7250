"""One compilation of a model's statements, step by step."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from costnet.base.errors import CostnetError, Refusal
from costnet.base.limits import Limits
from costnet.base.text import Source
from costnet.compiler.model.advice import Advice
from costnet.compiler.model.context import Context, Locals, fault, placed
from costnet.compiler.model.costs import Costs
from costnet.compiler.model.data.given import Given
from costnet.compiler.model.declarations import Declarations
from costnet.compiler.model.expressions import Expressions
from costnet.compiler.model.habits import look_over
from costnet.compiler.model.loops import Guard, filter_truth
from costnet.compiler.model.reading import SecondReading, reading_seconds
from costnet.compiler.model.vector import Unroller
from costnet.compiler.network import Array, Network
from costnet.compiler.network.functions import Origin
from costnet.compiler.network.terms import connect, negate
from costnet.grammar import tree

_HOMES = {"map": "symmetry", "eliminate": "plan", "branch": "plan", "use": "plan"}


def declare(context: Context, node: tree.Statement) -> None:
    """Makes its name known, before any statement runs."""
    if isinstance(node, tree.Param | tree.Var | tree.Def):
        name = node.name
        if name.name in ("inf", "bool", "True", "False"):
            raise fault(f"`{name.name}` is built in, and cannot be declared", name.at)
        if (first := context.declared.setdefault(name.name, name.at)) is not name.at:
            raise fault(
                f"`{name.name}` is declared twice", name.at, f"the first is at {first.span()}"
            )
    if isinstance(node, tree.Def):
        context.definitions[node.name.name] = node


class Compilation:
    """`run` each statement, `define` each function, and `finish`; or do all with `network`."""

    def __init__(
        self,
        statements: Sequence[tree.Statement],
        given: dict[str, Given],
        limits: Limits,
        over_arrays: bool,
    ) -> None:
        self._statements = statements
        self.context = context = Context(limits)
        for node in statements:
            declare(context, node)
        self.expressions = Expressions(context)
        self._declarations = Declarations(context, self.expressions, statements, given)
        self._costs = Costs(context, self.expressions)
        self._advice = Advice(context, self.expressions, self._declarations)
        self._unroller = Unroller(context, self.expressions, self._costs, self._declarations.arrays)
        self._over_arrays, self._steps_over_arrays = over_arrays, 0
        self._seconds = 0.0

    @property
    def arrays(self) -> Sequence[Array]:
        return self._declarations.arrays

    def network(self, sources: Sequence[Source]) -> Network:
        for node in self._statements:
            self.run(node)
        for definition in self.context.definitions.values():
            self.define(definition)
        return self.finish(sources)

    def run(self, node: tree.Statement) -> None:
        began = time.monotonic()
        with self._reporting(node):
            self._run(node)
        if not isinstance(node, tree.Def):  # which may read later parameters
            look_over(node, self.context)
        if not (isinstance(node, tree.Param) and node.name.name in self._declarations.data):
            self._seconds += time.monotonic() - began

    def define(self, node: tree.Def) -> None:
        with self._reporting(node):
            self.expressions.calls.function(node.name)
        look_over(node, self.context)

    def read_through(self, node: tree.Param | tree.Var) -> None:
        """Finds the mistakes of form in a declaration that cannot run."""
        with self._reporting(node):
            clauses = node.clauses or [tree.Filter(axis.at, axis) for axis in node.axes]
            names = self.expressions.clauses(clauses, {})[1] if clauses else {}
            own = node.default if isinstance(node, tree.Param) else node.domain
            for part in filter(None, (node.outside, own)):
                if not (isinstance(part, tree.Name) and part.name == "bool"):
                    self.expressions.compile(part, names)

    def recover(self, steps: int) -> None:
        """After an error, so that other statements can run. `steps` had been taken before it."""
        self.context.reset(steps)
        self.expressions.calls.defining.clear()

    def finish(self, sources: Sequence[Source]) -> Network:
        context, declarations = self.context, self._declarations
        self.expressions.doubts.finish()
        first, *later = self._costs.finish()
        warnings = [text for source in sources for text in source.warnings]
        warnings += dict.fromkeys(f"{at.span()}: {text}" for at, text in context.warnings)
        if not declarations.domains:
            warnings.append(f"{sources[0].file}:1: the model has no variables")
        seconds = reading_seconds(self._seconds, self._steps_over_arrays)
        network = Network(
            tuple(declarations.domains),
            tuple(declarations.arrays),
            first.functions,
            objective=first.objective,
            later=tuple(later),
            files=tuple(source.file for source in sources),
            warnings=tuple(warnings),
            text=SecondReading(self._statements, declarations.data, context.steps, seconds),
        )
        return self._advice.finish(network, context.limits)

    @contextmanager
    def _reporting(self, node: tree.Statement) -> Iterator[None]:
        try:
            yield
        except CostnetError as error:
            raise self.context.with_indices(placed(error, node.at)) from None
        except RecursionError:
            raise Refusal("the nesting here is too deep to unroll", node.at.span()) from None

    def _run(self, node: tree.Statement) -> None:
        match node:
            case tree.Param():
                self.context.globals[node.name.name] = self._declarations.param(node)
            case tree.Var():
                self.context.globals[node.name.name] = self._declarations.var(node)
            case tree.Section():
                self._advice.begin(node)
                self._block(node.body, {}, node)(True)
                self.context.checks.clear()  # advice forbids nothing
            case tree.Cost() | tree.Loop():
                step_by_step = self._statement(node, {}, None)  # which finds the mistakes of form
                before = self.context.steps
                if self._over_arrays and self._unroller.unroll(node):
                    self._steps_over_arrays += self.context.steps - before
                else:
                    step_by_step(True)
            case tree.Advice():
                self._statement(node, {}, None)(True)

    def _block(
        self, body: Sequence[tree.Statement], names: Locals, section: tree.Section | None
    ) -> Callable[[Guard], None]:
        for node in body:
            if isinstance(node, tree.Cost) and node.opens_level:
                note = "help: open the level above the block, as in `then minimize 0`"
                raise fault("`then` cannot be inside a block", node.at, note)
        parts = [self._statement(node, names, section) for node in body]

        def run(guard: Guard) -> None:
            for part in parts:
                part(guard)

        return run

    def _statement(
        self, node: tree.Statement, names: Locals, section: tree.Section | None
    ) -> Callable[[Guard], None]:
        if isinstance(node, tree.Loop):
            return self._loop(node, names, section)
        if isinstance(node, tree.Cost) and section is None:
            return self._costs.compile(node, names)
        if not isinstance(node, tree.Advice):
            word = node.at.text().split()[0]
            raise fault(
                f"`{word}` cannot be inside a {section.keyword if section else 'block'}", node.at
            )
        if section is None or section.keyword != _HOMES[node.keyword]:
            raise fault(f"`{node.keyword}` belongs in a {_HOMES[node.keyword]}", node.at)
        advise = self._advice.compile(node, section, names)

        def run(guard: Guard) -> None:
            if guard is not True:
                raise fault(
                    f"a {section.keyword} cannot depend on the values of variables", node.at
                )
            advise()

        return run

    def _loop(
        self, node: tree.Loop, names: Locals, section: tree.Section | None
    ) -> Callable[[Guard], None]:
        origin = Origin(span=node.clauses[0].at.span(), hard=True)

        def require_checks() -> None:
            if section is None:
                self._costs.require_checks(origin)

        if isinstance(clause := node.clauses[0], tree.Filter):
            condition = self.expressions.compile(clause.condition, names)
            then, otherwise = (self._block(b, names, section) for b in (node.body, node.otherwise))

            def choose(guard: Guard) -> None:
                holds = filter_truth(condition, guard, self.context)
                require_checks()
                for block, wanted in ((then, holds), (otherwise, negate(holds))):
                    if wanted is not False:
                        block(connect("and", (guard, wanted)))

            return choose
        steps, inner = self.expressions.clauses(node.clauses, names)
        body = self._block(node.body, inner, section)

        def repeat(guard: Guard) -> None:
            for inner_guard in steps(guard):
                require_checks()
                body(inner_guard)
            require_checks()

        return repeat
