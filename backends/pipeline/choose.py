"""The second step: the engine, and what to ask of it."""

from dataclasses import replace

from costnet.backends.contract.engine import Engine, Feature, Request
from costnet.backends.contract.job import Job, declared
from costnet.backends.contract.settings import checked_settings
from costnet.backends.pipeline.catalogue import NAMES, find_engine
from costnet.backends.pipeline.prepare import Attempt
from costnet.backends.processes import machine
from costnet.base.errors import InputError, Refusal


def choose(attempt: Attempt) -> tuple[Engine, Request]:
    job = attempt.job
    engine, memory = checked_engine(job), attempt.memory.for_engine()
    return engine, Request(
        job.count,
        job.best,
        job.all_optima,
        None if job.plan is None else declared("plan", job.plan, attempt.solved.plans),
        job.threads or machine.cores(),
        memory,
        checked_settings(engine, job.settings),
        replace(job.limits, stopped=None),
        job.may_fork or job.isolated,
        job.seed,
    )


def checked_engine(job: Job) -> Engine:
    """The engine, once it is sure to do all that is asked."""
    engine = find_engine(job.engine)
    if job.subproblems and not job.scheduler:
        raise InputError("`--subproblems` goes with `--scheduler`")
    if job.best and job.all_optima:
        raise InputError("`--best` and `--all-optima` each list solutions: choose one")
    wanted: dict[Feature, object] = {
        "count": job.count,
        "best": job.best,
        "all_optima": job.all_optima,
        "plan": job.plan,
    }
    for feature, asked in wanted.items():
        if asked and feature not in engine.features:
            able = ", ".join(name for name in NAMES if feature in find_engine(name).features)
            flag = feature.replace("_", "-")
            raise Refusal(
                f"`{engine.name}` cannot do `--{flag}`", notes=[f"these engines can: {able}"]
            )
    if job.certificate is not None:
        _check_certifiable(job, engine)
    checked_settings(engine, job.settings)
    return engine


def _check_certifiable(job: Job, engine: Engine) -> None:
    if engine.certify is None:
        able = ", ".join(name for name in NAMES if find_engine(name).certify)
        raise Refusal(
            f"`{engine.name}` cannot give a certificate", notes=[f"these engines can: {able}"]
        )
    for name in ("count", "best", "all_optima", "symmetric", "scheduler"):
        if getattr(job, name):
            flag = name.replace("_", "-")
            notes = ["a certificate proves the optimum of the whole problem, on one machine"]
            raise Refusal(f"`--certificate` does not go with `--{flag}`", notes=notes)
