"""One run of a solver on a sample case, with all that a suite wants to know of it."""

import math
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from erpplan.planning.planner import build_sites
from erpplan.planning.reading import case_from
from erpplan.planning.request import Request
from erpplan.planning.site_run import PLAIN_RULE
from erpplan.problems.base import Evaluation
from erpplan.problems.kinds import Kind
from erpplan.registry import OWN_PACKAGE, Registry, allowing, installed
from erpplan.solving.clock import Clock
from erpplan.solving.incumbent import CheckedPlan, Incumbent
from erpplan.solving.isolation import run_isolated
from erpplan.solving.progress import Progress
from erpplan.solving.solver import Solver, parse_options
from erpplan.solving.supervisor import DEFAULT_SOLVER
from erpplan.solving.task import Task
from erpplan.testing.probe import CHANGED, Probe
from erpplan.testing.samples import sample_case

REFERENCE_SECONDS = 1.0


@dataclass(frozen=True)
class Sample:
    problem: str
    terms: frozenset[str]
    seed: int = 0
    size: int = 3

    def __str__(self) -> str:
        return f"sample_case({self.problem!r}, {sorted(self.terms)}, seed={self.seed}, size={self.size})"


@dataclass(frozen=True)
class Trial:
    incumbent: Incumbent
    warnings: list[str]
    """Later news for the incumbent adds to them."""
    failure: str | None
    changed: str
    """The parts of the problem that the solver changed."""


def run_trial(
    solver: Solver, options: Mapping[str, object], sample: Sample, *, iterations: int | None, seconds: float
) -> Trial:
    """Under `iterations` the solver sees no deadline, and `seconds` is only the suite's patience."""
    task, warnings = _task(installed(), Probe(solver), options, sample, iterations, math.inf if iterations else seconds)
    ended = threading.Event()

    def lose_patience() -> None:
        while not ended.wait(0.1):
            if task.clock.elapsed > seconds:
                task.clock.interrupted.set()

    if iterations:
        threading.Thread(target=lose_patience, daemon=True).start()
    try:
        failure = run_isolated(task)
    finally:
        ended.set()
    if task.clock.interrupted.is_set():
        failure = f"{solver.name} had not finished {iterations} iterations after {seconds:g} s"
    return Trial(task.incumbent, warnings, failure, task.details.get(CHANGED, ""))


@cache
def reference(sample: Sample) -> Evaluation:
    """A good plan from the built-in solvers, to hold a bound against."""
    with allowing([OWN_PACKAGE]) as registry:
        task, _ = _task(registry, registry.solver(DEFAULT_SOLVER), {}, sample, None, REFERENCE_SECONDS)
        run_isolated(task)
    return task.incumbent.best.evaluation


@cache
def built(sample: Sample) -> tuple[Kind[Any, Any], CheckedPlan]:
    """The case with its plain rule's plan."""
    tables = sample_case(sample.problem, sample.terms, seed=sample.seed, size=sample.size)
    (kind,) = build_sites(case_from(tables, Request(sample.problem))).values()
    plain = kind.problem.plain_rule()
    return kind, CheckedPlan(plain, kind.problem.evaluate(plain), PLAIN_RULE)


def _task(
    registry: Registry,
    solver: Solver,
    options: Mapping[str, object],
    sample: Sample,
    iterations: int | None,
    seconds: float,
) -> tuple[Task, list[str]]:
    kind, start = built(sample)
    warnings: list[str] = []
    task = Task(
        solver=solver,
        options=parse_options(solver, options),
        problem=kind.problem,
        incumbent=Incumbent(start, warnings.append),
        registry=registry.with_solver(solver),
        clock=Clock(),
        deadline=seconds,
        iterations=iterations,
        seed=sample.seed,
        workers=2,
        gap=0.0,
        progress=Progress(),
        warn=warnings.append,
        kind=kind,
    )
    return task, warnings
