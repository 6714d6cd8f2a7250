"""A solve that ends in a certificate, about the tables that an export as .wcsp would hold."""

import gzip
import io
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from costnet.backends.contract.engine import Engine, Monitor, Outcome, Request
from costnet.backends.drivers.bridge import run_native
from costnet.backends.pipeline.check import Verdict
from costnet.backends.pipeline.prepare import Attempt
from costnet.base.errors import CheckError, InputError, Refusal
from costnet.base.files import check_output, write_whole
from costnet.compiler.formats.writing import Tables, as_tables
from costnet.compiler.network import Network
from costnet.compiler.network.costs import Costs
from costnet.compiler.network.flat import Flat
from costnet.compiler.network.functions import Scope
from costnet.compiler.passes.levels import merge_all
from costnet.native._base import Control
from costnet.native.proofs import CLAIM, CLOSE, MOST_TOTAL, Derivation, Proof, step
from costnet.native.simplify import complete

HEADER = b"costnet certificate 1\n"
_QUICKEST = 1  # a higher level of compression saves a tenth, in several times as long


class Certifier:
    def __init__(self, attempt: Attempt, engine: Engine, path: str) -> None:
        check_output(path, attempt.network.files)
        self._objective = merge_all(attempt.solved, "a certificate").objective
        self._attempt, self._engine, self._path = attempt, engine, path
        self._root: Derivation | None = None
        self._control = Control(0)

    def solve(self, network: Network, request: Request, monitor: Monitor) -> Outcome:
        certify = self._engine.certify
        assert certify is not None
        root = self._root = Derivation.of(problem_of(as_tables(network, request.limits)))

        def work(control: Control) -> Outcome:
            self._control = control
            control.raise_bound(root.flat.constant)
            return certify(root, request, control)

        return run_native(root.flat, len(network.domains), monitor, work)

    def write(self, verdict: Verdict) -> bool:
        """It claims what the result does. A failure is a warning, so that the result is kept."""
        attempt, root = self._attempt, self._root
        if root is None:
            attempt.warnings.append(f"stopped too soon to certify, so {self._path} was not written")
            return False
        content = certificate(self._steps(root.flat, root.proofs.best, verdict))
        try:
            write_whole({self._path: content}, attempt.network.files)
        except InputError as error:
            attempt.warnings.append(f"{self._path}: {error.message}")
            return False
        return True

    def _steps(self, flat: Flat, proof: Proof, verdict: Verdict) -> list[bytes]:
        levels = self._attempt.ledger.ranking.objective.split(verdict.lower)
        bound = flat.top if verdict.status == "infeasible" else self._objective.join(levels)
        if bound > proof.bound:
            raise CheckError("the engine has claimed a bound that it has no steps for")
        claim = [bound - flat.constant, verdict.best is not None]
        if verdict.best is not None:
            # The engines' own has its helper variables. One from `--start` does not.
            _, values = self._control.best_below(flat.top) or (0, [])
            given = list(verdict.best[1])
            claim += values if values and values[: len(given)] == given else complete(flat, given)
        return [step(CLAIM, claim), *proof.steps, step(CLOSE, [])]


def problem_of(tables: Tables) -> Flat:
    """As the checker reads it: one table on each scope, in the order of the scopes."""
    top, sizes = tables.top, tables.network.sizes
    if top > MOST_TOTAL:
        notes = ["help: make the costs smaller or coarser"]
        raise Refusal("a certificate needs every total to be below 2^56 units", notes=notes)
    if tables.constant >= top:
        return Flat.pack(sizes, [], 1, 1)
    by_scope: dict[Scope, list[Costs]] = defaultdict(list)
    for scope, costs in tables.tables:
        rising = tuple(sorted(scope))
        by_scope[rising].append(costs if rising == scope else costs.transpose(np.argsort(scope)))
    merged = []
    for scope in sorted(by_scope):
        costs, *others = by_scope[scope]
        for other in others:
            costs = np.minimum(costs, top) + np.minimum(other, top)
        merged.append((scope, costs))
    return Flat.pack(sizes, merged, tables.constant, top)


def certificate(steps: Sequence[bytes]) -> bytes:
    content = io.BytesIO()
    content.write(HEADER)
    with gzip.GzipFile("", "wb", _QUICKEST, content, mtime=0) as stream:
        stream.writelines(steps)
    return content.getvalue()
