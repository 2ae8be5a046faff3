"""The exact model of a problem, on HiGHS."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from erpplan import ALL_TERMS, Solver, SolverOptions, hookimpl

if TYPE_CHECKING:
    from erpplan import Problem, SolveContext

ERPPLAN_API = 1


class MipOptions(SolverOptions):
    budget_method: Literal["highs", "knapsack"] = Field(
        default="highs",
        description="Budget problem: HiGHS for every fund, or first a compiled branch and bound.",
    )


class Mip(Solver):
    name = "mip"
    summary = "The exact model on HiGHS: proves the optimum of small and middling cases."
    handles = dict.fromkeys(("replenishment", "budget"), ALL_TERMS)
    Options = MipOptions

    def prepare(self, problem_name: str) -> None:
        module = import_module(f"{__name__}.{problem_name}")
        if problem_name == "budget":
            module.prepare()

    def solve(self, problem: Problem[Any], context: SolveContext) -> None:
        context.report(context.best)
        import_module(f"{__name__}.{problem.name}").solve(problem, context)


@hookimpl
def erpplan_register_solvers() -> list[Solver]:
    return [Mip()]
