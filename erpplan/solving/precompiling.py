"""Fills the compile cache ahead of the first run."""

from collections.abc import Callable
from typing import Any

from erpplan import generators
from erpplan.errors import ErpplanError
from erpplan.generators.draft import Frames
from erpplan.planning.planner import Planner
from erpplan.planning.reading import case_from
from erpplan.planning.request import Request
from erpplan.registry import Registry
from erpplan.solving.context import SolveContext
from erpplan.solving.progress import OnlyCompiling, Progress
from erpplan.solving.solver import ALL_TERMS, Solver

_SAMPLES: dict[str, Callable[[], Frames]] = {
    "replenishment": generators.mixed,
    "budget": lambda: generators.budget(funds=[(5, 10, 100, 500)]),
    "bids": lambda: generators.bids(3),
    "production": lambda: generators.job_shop(3, 3, materials=True),
}


class _Preparer(Solver):
    """Has a solver prepare for one problem, in a small run that also reaches the host's own compiled code."""

    def __init__(self, solver: Solver, problem: str) -> None:
        vars(self).update(name=solver.name, handles={problem: ALL_TERMS})
        self._solver = solver

    def prepare(self, problem_name: str) -> None:
        self._solver.prepare(problem_name)

    def solve(self, problem: Any, context: SolveContext) -> object:
        return context.best


def compile_everything(registry: Registry, progress: Progress) -> list[str]:
    """Returns what failed."""
    failures = []
    cases = {problem: case_from(sample(), Request(problem)) for problem, sample in _SAMPLES.items()}
    for name, solver in registry.solvers.items():
        for problem in cases.keys() & solver.handles.keys():
            progress.stage(f"preparing {name} for the {problem} problem")
            request = Request(problem, name, time_limit=60)
            planner = Planner(registry.with_solver(_Preparer(solver, problem)), request, OnlyCompiling(progress))
            try:
                planner.plan(cases[problem])
            except ErpplanError as error:
                failures.append(str(error))
    return failures
