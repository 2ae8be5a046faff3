"""Purchases and the shop floor as one problem, after De Bontridder's Integrating Purchase and Production Planning."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from erpplan import ALL_TERMS, Solver, SolverOptions, hookimpl

if TYPE_CHECKING:
    from erpplan import SolveContext

ERPPLAN_API = 1


class TabuIntegrated(Solver):
    name = "tabu-integrated"
    summary = "Plans a job shop and its purchases together, by tabu search and local search."
    handles = dict.fromkeys(("production", "bids", "replenishment"), ALL_TERMS)

    class Options(SolverOptions):
        approach: Literal["joint", "isa1", "isa2", "isa3", "isa4"] = Field(
            "joint", description="How scheduling and buying are combined; isa1 to isa4 are the thesis's."
        )
        search: Literal["ls1", "ls2", "ls3"] = Field(
            "ls3", description="The purchasing search: ls2 starts from the stronger relaxation, ls3 looks at less."
        )
        polish: bool = Field(True, description="Replenishment: go on with rebate tiers and exact neighbourhoods.")
        any_day: bool = Field(True, description="Production: deliver on any working day, not only the period's.")

    def prepare(self, problem_name: str) -> None:
        from erpplan_tabu_integrated.warm_up import compile_purchasing, compile_scheduling

        (compile_purchasing if problem_name == "replenishment" else compile_scheduling)()

    def solve(self, problem: Any, context: SolveContext) -> None:
        context.report(context.best)
        if problem.name == "replenishment":
            from erpplan_tabu_integrated.purchasing.solve import solve as replenish

            replenish(problem, context)
        else:
            from erpplan_tabu_integrated.integration.solve import solve

            solve(problem, context)


@hookimpl
def erpplan_register_solvers() -> list[Solver]:
    return [TabuIntegrated()]
