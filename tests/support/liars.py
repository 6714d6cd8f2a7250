"""Engines that are wrong on purpose."""

import os
import signal

from costnet.backends.contract.engine import Outcome
from costnet.compiler.evaluation.evaluate import total_cost


def false_optimum(network, request, monitor):
    zeros = [0] * len(network.sizes)
    monitor.solution(total_cost(network, zeros), zeros)
    monitor.bound(total_cost(network, zeros))
    return Outcome()


def false_cost(network, request, monitor):
    monitor.solution(0, [0] * len(network.sizes))
    return Outcome()


def false_bound(network, request, monitor):
    monitor.bound(12)
    return Outcome()


def false_infeasible(network, request, monitor):
    monitor.infeasible()
    return Outcome()


def dies(network, request, monitor):
    os.kill(os.getpid(), signal.SIGKILL)


def plant(monkeypatch, name, solve):
    from dataclasses import replace

    from costnet.backends.pipeline.catalogue import find_engine

    engine = replace(find_engine(name), solve=solve)
    monkeypatch.setattr(f"costnet.backends.engines.{name}.ENGINE", engine)
