"""Runs the solver that the user named, and decides what stands when it ends."""

from concurrent.futures import ThreadPoolExecutor, wait

from erpplan.errors import SolverError
from erpplan.solving.context import Task, perform
from erpplan.solving.incumbent import CheckedPlan


def supervise(task: Task) -> CheckedPlan:
    """The solver's best checked plan; after Ctrl-C, the best known."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(perform, task)
        while not running.done():
            try:
                wait([running])
            except KeyboardInterrupt:
                task.clock.interrupted.set()
    error = running.result()
    if task.clock.interrupted.is_set():
        task.warn("interrupted: this is the best checked plan so far")
        return task.incumbent.best
    if task.incumbent.reported is None:
        raise SolverError(error or f"{task.solver.name} gave no plan")
    if error:
        task.warn(f"{error}; its best checked plan is kept")
    return task.incumbent.reported
