"""Runs the solver that the user named, and decides what stands when it ends."""

import math
from dataclasses import replace

from erpplan.errors import InputError, SolverError
from erpplan.solving.incumbent import CheckedPlan
from erpplan.solving.solver import needs_options, unhandled_terms
from erpplan.solving.spreading import Spread
from erpplan.solving.task import Task

DEFAULT_SOLVER = "auto"
LEAST_SHARE_FOR_FALLBACK = 0.25
"""Of the time limit, granted anew when the failed solver has used it all."""


def supervise(task: Task, spread: Spread) -> CheckedPlan:
    """The solver's best checked plan; after Ctrl-C or a fallback, the best known."""
    allowed, name = task.deadline - task.clock.elapsed, task.solver.name
    if task.watched:
        task.progress.solving(task.incumbent.start.evaluation, task.clock)
    failure = _attempt(task, spread)
    reported, start = task.incumbent.reported, task.incumbent.start
    if not task.clock.interrupted.is_set():
        failure = failure or (None if reported else f"{name} gave no plan")
        if reported and not failure:
            return reported
        improved = reported is not None and reported.evaluation.better_than(start.evaluation)
        if not improved and (task.fall_back or name == DEFAULT_SOLVER):
            _fall_back(task, spread, str(failure), allowed)
        elif reported:
            task.warn(f"{failure}; its best checked plan is kept")
            return reported
        else:
            raise SolverError(failure)
    if task.clock.interrupted.is_set() and not task.clock.abandoned.is_set():
        task.warn("interrupted: this is the best checked plan so far")
    return task.incumbent.best


def _attempt(task: Task, spread: Spread) -> str | None:
    try:
        return spread.attempt(task)
    except InputError as error:
        if not task.fall_back:
            raise
        return f"{task.solver.name} refused the case: {error}"


def _fall_back(task: Task, spread: Spread, failure: str, allowed: float) -> None:
    """To the default solver, without the one that failed; and from there to the plan that the run started with."""
    registry = task.registry.without_solver(task.solver.name)
    heir = registry.solvers.get(DEFAULT_SOLVER)
    if heir is None or needs_options(heir) or unhandled_terms(heir, task.problem) != frozenset():
        task.details["fallback"] = maker = task.incumbent.start.solver
        task.warn(f"{failure}; FALLING BACK to the plan from {maker}, which is not optimised")
        return
    task.details["fallback"] = heir.name
    task.warn(f"{failure}; FALLING BACK to {heir.name}")
    extra = LEAST_SHARE_FOR_FALLBACK * allowed
    deadline = max(task.deadline, task.clock.elapsed + extra) if math.isfinite(allowed) else task.deadline
    second = replace(task, solver=heir, options=heir.Options(), registry=registry, deadline=deadline)
    if (again := _attempt(second, spread)) and not task.clock.interrupted.is_set():
        if task.incumbent.best.evaluation.better_than(task.incumbent.start.evaluation):
            task.warn(f"{again}; its best checked plan is kept")
        else:
            _fall_back(second, spread, again, allowed)
