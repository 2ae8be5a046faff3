"""A task as it travels to the solver's process."""

import logging
import os
import pickle
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle

from erpplan.processes.child import search_path
from erpplan.solving.incumbent import Bound, CheckedPlan
from erpplan.solving.solver import needs_options
from erpplan.solving.task import Task


@dataclass(frozen=True)
class Surroundings:
    """A process serves many tasks, and each must find things as they now are in the parent."""

    search_path: list[str]
    environment: dict[str, str]
    folder: Path | None
    debug: bool


@dataclass(frozen=True)
class Parcel:
    solver: bytes
    """With its options. Pickled by value where it cannot be imported, as in a notebook."""
    others: dict[str, bytes]
    built_in: frozenset[str]
    problem: Any
    kind: Any
    start: CheckedPlan
    bound: Bound | None
    seconds: float
    iterations: int | None
    seed: int
    workers: int
    gap: float


def surroundings() -> Surroundings:
    folder = None
    with suppress(OSError):
        folder = Path.cwd()
    return Surroundings(
        search_path(), dict(os.environ), folder, logging.getLogger("erpplan").isEnabledFor(logging.DEBUG)
    )


def pack(task: Task) -> bytes:
    solvers, start = task.registry.solvers, task.incumbent.best
    others = {}
    for name, solver in solvers.items():
        if solver is not task.solver:
            try:
                others[name] = cloudpickle.dumps(solver)
            except Exception as error:
                task.warn(f"{task.solver.name} cannot use {name}, which cannot be pickled: {error}")
    parcel = Parcel(
        solver=cloudpickle.dumps((task.solver, task.options)),
        others=others,
        built_in=frozenset(name for name, solver in solvers.items() if task.registry.is_built_in(solver)),
        problem=task.problem,
        kind=task.kind if _may_read_tables(task) else None,
        start=start,
        bound=task.incumbent.bound_for(start.evaluation, guests=False),
        seconds=task.deadline - task.clock.elapsed,
        iterations=task.iterations,
        seed=task.seed,
        workers=task.workers,
        gap=task.gap,
    )
    return pickle.dumps(parcel, pickle.HIGHEST_PROTOCOL)


def _may_read_tables(task: Task) -> bool:
    """The tables can be larger than the problem, so they travel only if some solver may ask for them."""
    runnable = (solver for solver in task.registry.solvers.values() if not needs_options(solver))
    return any(solver.reads_tables for solver in (task.solver, *runnable))
