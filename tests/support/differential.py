"""Random models, solved by brute force over the interpreter, against every engine and export.

python -m support.differential COUNT [FIRST_SEED [GENERATOR ...]]
"""

import itertools
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import ExitStack, nullcontext
from functools import partial
from pathlib import Path
from unittest import mock

import costcheck
from costnet.backends.contract.job import Job
from costnet.backends.pipeline.catalogue import NAMES, find_engine
from costnet.backends.pipeline.solve import solve
from costnet.base.errors import InputError, Refusal
from costnet.compiler.encoding.tables import TableEncoder
from costnet.compiler.evaluation.levels import Ranking
from costnet.compiler.formats import writing
from costnet.compiler.formats.export import FORMATS, export
from costnet.compiler.formats.load import load
from costnet.compiler.formats.solutions import in_original
from costnet.compiler.model.interpreter import Interpreter
from costnet.compiler.passes.levels import merge
from costnet.compiler.passes.lower import lower
from support import conditions, language, levels
from support.engines import run_engine
from support.loops import unrolling
from support.models import model, one_or_all, user_costs
from support.programs import PROGRAMS, solve_program

GENERATORS = {"language": language, "levels": levels, "conditions": conditions}


def costs_by_text(network):
    """As `user_costs`, but of the network it uses only the text that it came from."""
    interpreter = Interpreter(network.text.statements, network.text.data)
    tables = {
        name: list(itertools.product(*domains))
        for name, (_, domains) in interpreter.variables.items()
    }
    costs = {}
    for arrays in itertools.product(*tables.values()):
        if (own := interpreter.costs(dict(zip(tables, arrays, strict=True)))) is not None:
            costs[sum(arrays, ())] = one_or_all(own)
    return costs


def compiled(seed, writer=language):
    """The network, or None if the model is one that the compiler may refuse."""
    text, given = writer.random_source(seed)
    try:
        return model(text, **given)
    except (InputError, Refusal) as error:
        assert any(cause in error.message for cause in writer.REFUSALS), str(error)
        return None


def check_compiler(network):
    costs = costs_by_text(network)
    assert user_costs(network) == costs
    return costs


class Truth:
    """By brute force. Its costs are tuples, with an item for each level."""

    def __init__(self, network):
        self.network = network
        self.costs = {k: c if network.later else (c,) for k, c in check_compiler(network).items()}
        self._objectives = Ranking(network).objective.by_level
        self.optimum = min(self.costs.values(), key=self.order, default=None)
        self.count = list(self.costs.values()).count(self.optimum)

    def order(self, costs):
        return [own.sign * cost for own, cost in zip(self._objectives, costs, strict=True)]

    def cost(self, assignment):
        pairs = zip(self.network.domains, assignment, strict=False)  # helpers may follow
        return self.costs.get(tuple(domain[k] for domain, k in pairs))

    def check(self, name, network, merging=None, has_count=True):
        """An engine's optimum, count and infeasibility, on our network or one made from it."""
        counts = "count" in find_engine(name).features and name != "auto"  # it would ask `andor`
        counts &= has_count
        run = run_engine(name, network, merging=merging, count=counts)
        values = run.ranking.objective.values
        unproved = name in ("cpsat", "mip") and run.outcome.warnings  # beyond their safe range
        if name == "mbe" or unproved:
            assert self.optimum is None or self.order(values(run.lower)) <= self.order(self.optimum)
            assert self.optimum is None or not run.no_solution
            if unproved:
                raise Refusal(unproved[0])
            return
        assert run.no_solution == (self.optimum is None)
        if self.optimum is not None:
            assert self.cost(in_original(network, run.assignment)[1]) == self.optimum
            assert values(run.cost) == values(run.lower) == self.optimum
        assert not counts or (run.outcome.count or 0) == self.count

    def _reported_by_programs(self):
        if not self.network.later:
            return self.optimum[0]
        pairs = zip(merge(self.network).objective.levels, self.optimum, strict=True)
        return sum(weight * own.sign * cost / own.unit for (weight, own), cost in pairs)

    def check_export(self, kind, folder):
        path = str(folder / f"out.{kind.removesuffix('-old')}")
        files, warnings = export(self.network, path, kind)
        warnings = warnings[bool(self.network.later) :]  # the first says how they are merged
        if kind in ("lp", "mps") and warnings:  # that its numbers are beyond SCIP's tolerances
            raise Refusal(warnings[0])
        if kind in PROGRAMS:
            cost, values = solve_program(kind, files[path])
            assert (cost is None) == (self.optimum is None)
            if cost is not None:
                assert self.cost(values) == self.optimum
                error = abs(cost - self._reported_by_programs())
                is_rounded = any("15 digits" in warning for warning in warnings)
                # CP-SAT's error grows with the largest term, and without a warning is below this.
                noise = merge(self.network).objective.unit / 16 if kind.startswith("pb") else 0
                assert is_rounded or error <= max(noise, 1e-9 * max(1, abs(cost)))
            return
        for name, content in files.items():
            Path(name).write_bytes(content)
        is_tables = kind not in ("opb", "wbo")  # their helpers may be free
        self.check("andor" if is_tables else "maxsat", load(path), has_count=is_tables)

    def check_certificate(self, name, folder):
        proof, problem = str(folder / "proof"), folder / "problem.wcsp"
        result = solve(self.network, Job(name, threads=1, explain=False, certificate=proof))
        problem.write_bytes(export(self.network, str(problem)).files[str(problem)])
        verdict = costcheck.check_files(str(problem), proof, 1 << 30)
        assert verdict.split()[0] == ("infeasible" if self.optimum is None else "optimal")
        assert self.optimum is None or self.cost(result._assignment) == self.optimum


def check_seed(seed, folder, tally, writer=language):
    """Brute force needs small models, so some seeds count every form as wide, or loop as long."""
    with unrolling(0) if seed % 4 > 1 else nullcontext():
        network = compiled(seed, writer)
    if network is None:
        tally["models refused"] += 1
        return
    truth = Truth(network)
    with ExitStack() as stack:
        lowered = network
        if seed % 2:
            stack.enter_context(mock.patch.object(TableEncoder, "suits", lambda *_: False))
            if not (merged := merge(network)).later:
                lowered = lower(merged, small=4)
        for name in (*NAMES, *FORMATS):
            try:
                if name in FORMATS:
                    truth.check_export(name, folder)
                else:
                    truth.check(name, lowered if find_engine(name).native else network)
                if name in NAMES and network.later:
                    truth.check(name, network, merging=name in ("cpsat", "mip"))  # the other way
            except Refusal:
                tally[f"refused or unproved by {name}"] += 1
            except AssertionError as error:
                raise AssertionError(f"{name} is wrong on seed {seed}") from error
    try:
        with mock.patch.object(writing, "lower", partial(lower, small=4) if seed % 2 else lower):
            truth.check_certificate(("auto", "be", "andor", "dfbb")[seed // 4 % 4], folder)
    except Refusal:
        tally["not certified"] += 1
    tally["models"] += 1
    tally["infeasible"] += truth.optimum is None
    tally["taken apart"] += len(lowered.sizes) > len(network.sizes)


def main(count, first=0, names=()):
    """Each seed goes to every generator that is named, or else to all."""
    tally, began = Counter(), time.monotonic()
    runs = ((seed, name) for seed in itertools.count(first) for name in names or GENERATORS)
    with tempfile.TemporaryDirectory() as folder:
        for done, (seed, name) in enumerate(runs, 1):
            if tally["models"] + tally["mismatches"] >= count:
                break
            writer = GENERATORS[name]
            try:
                check_seed(seed, Path(folder), tally, writer)
            except Exception:
                tally["mismatches"] += 1
                source = writer.random_source(seed)
                print(f"seed {seed} of {name}:", *source, traceback.format_exc(), sep="\n")
            if done % 1000 == 0:
                print(f"up to seed {seed}: {dict(tally)}", flush=True)
    print(f"{tally['mismatches']} mismatches in {time.monotonic() - began:.0f} s: {dict(tally)}")
    return int(tally["mismatches"] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3]), names=sys.argv[3:]))
