"""A model's syntax tree and its data, unrolled to a network."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from costnet.base.errors import CostnetError, InputError, Refusal
from costnet.base.limits import DEFAULT_LIMITS, Limits
from costnet.base.text import Source, read_source
from costnet.compiler.model.advice import Advice
from costnet.compiler.model.context import Context, Locals, fault, placed
from costnet.compiler.model.costs import Costs
from costnet.compiler.model.data.given import Given
from costnet.compiler.model.declarations import Declarations
from costnet.compiler.model.expressions import Expressions
from costnet.compiler.model.loops import Guard, filter_truth
from costnet.compiler.model.pieces import Unsuited
from costnet.compiler.model.reading import SecondReading, reading_seconds
from costnet.compiler.model.values import Value
from costnet.compiler.model.vector import Unroller
from costnet.compiler.network import Network
from costnet.compiler.network.functions import Origin
from costnet.compiler.network.terms import connect, negate
from costnet.grammar import tree
from costnet.grammar.parser import parse

_HOMES = {"map": "symmetry", "eliminate": "plan", "branch": "plan", "use": "plan"}


def compile_model(
    source: Source, given: dict[str, Given] | None = None, limits: Limits = DEFAULT_LIMITS
) -> Network:
    sources: list[Source] = []
    statements = list(_with_includes(source, [], sources, limits))
    with suppress(Unsuited):
        return _Model(statements, given or {}, limits, over_arrays=True).network(sources)
    return _Model(statements, given or {}, limits, over_arrays=False).network(sources)


def parse_value(text: str) -> Value:
    """What follows `-D name=`: a constant of the language, or else the text itself."""
    try:
        match parse(Source("-D", f"param value = {text}")):
            case (tree.Param(default=node),) if node is not None:
                return Expressions(Context(DEFAULT_LIMITS)).constant(node, "a parameter")
    except InputError:
        if text.startswith(("[", "{", "(", '"')):
            raise
    return text


def _with_includes(
    source: Source, open_files: list[str], sources: list[Source], limits: Limits
) -> Iterator[tree.Statement]:
    """A file that is included twice counts once."""
    sources.append(source)
    open_files.append(os.path.realpath(source.file))
    for node in parse(source, limits):
        if not isinstance(node, tree.Include):
            yield node
            continue
        path = os.path.join(os.path.dirname(source.file) or os.curdir, node.path)
        if "\0" in path or not os.path.isfile(path):
            raise fault(f"there is no file `{node.path}` beside this one", node.at)
        real = os.path.realpath(path)
        if real in open_files:
            names = map(os.path.basename, [*open_files[open_files.index(real) :], real])
            raise fault("this file includes itself", node.at, f"the cycle is {' -> '.join(names)}")
        if all(os.path.realpath(known.file) != real for known in sources):
            limits.check("includes", len(sources), "the number of includes", node.at.span())
            included = read_source(path.removeprefix(os.curdir + os.sep), limits)
            yield from _with_includes(included, open_files, sources, limits)
    open_files.pop()


class _Model:
    def __init__(
        self,
        statements: Sequence[tree.Statement],
        given: dict[str, Given],
        limits: Limits,
        over_arrays: bool,
    ) -> None:
        self._statements = statements
        self._context = context = Context(limits)
        for node in statements:
            if isinstance(node, tree.Param | tree.Var | tree.Def):
                name = node.name
                if (first := context.declared.setdefault(name.name, name.at)) is not name.at:
                    note = f"the first is at {first.span()}"
                    raise fault(f"`{name.name}` is declared twice", name.at, note)
                if name.name in ("inf", "bool", "True", "False"):
                    raise fault(f"`{name.name}` is built in, and cannot be declared", name.at)
            if isinstance(node, tree.Def):
                context.definitions[node.name.name] = node
        self._expressions = Expressions(context)
        self._declarations = Declarations(context, self._expressions, statements, given)
        self._costs = Costs(context, self._expressions)
        self._advice = Advice(context, self._expressions, self._declarations)
        self._unroller = Unroller(
            context, self._expressions, self._costs, self._declarations.arrays
        )
        self._over_arrays, self._steps_over_arrays = over_arrays, 0

    def network(self, sources: Sequence[Source]) -> Network:
        context, declarations = self._context, self._declarations
        seconds = 0.0
        for node in self._statements:
            began = time.monotonic()
            with self._reporting(node):
                self._run(node)
            if not (isinstance(node, tree.Param) and node.name.name in declarations.data):
                seconds += time.monotonic() - began
        for node in context.definitions.values():
            with self._reporting(node):
                self._expressions.calls.function(node.name)
        self._expressions.doubts.finish()
        first, *later = self._costs.finish()
        warnings = [text for source in sources for text in source.warnings]
        warnings += dict.fromkeys(f"{at.span()}: {text}" for at, text in context.warnings)
        if not declarations.domains:
            warnings.append(f"{sources[0].file}:1: the model has no variables")
        seconds = reading_seconds(seconds, self._steps_over_arrays)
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
            raise self._context.with_indices(placed(error, node.at)) from None
        except RecursionError:
            raise Refusal("the nesting here is too deep to unroll", node.at.span()) from None

    def _run(self, node: tree.Statement) -> None:
        match node:
            case tree.Param():
                self._context.globals[node.name.name] = self._declarations.param(node)
            case tree.Var():
                self._context.globals[node.name.name] = self._declarations.var(node)
            case tree.Section():
                self._advice.begin(node)
                self._block(node.body, {}, node)(True)
                self._context.checks.clear()  # advice forbids nothing
            case tree.Cost() | tree.Loop():
                step_by_step = self._statement(node, {}, None)  # which finds the mistakes of form
                before = self._context.steps
                if self._over_arrays and self._unroller.unroll(node):
                    self._steps_over_arrays += self._context.steps - before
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
            condition = self._expressions.compile(clause.condition, names)
            then, otherwise = (self._block(b, names, section) for b in (node.body, node.otherwise))

            def choose(guard: Guard) -> None:
                holds = filter_truth(condition, guard, self._context)
                require_checks()
                for block, wanted in ((then, holds), (otherwise, negate(holds))):
                    if wanted is not False:
                        block(connect("and", (guard, wanted)))

            return choose
        steps, inner = self._expressions.clauses(node.clauses, names)
        body = self._block(node.body, inner, section)

        def repeat(guard: Guard) -> None:
            for inner_guard in steps(guard):
                require_checks()
                body(inner_guard)
            require_checks()

        return repeat
