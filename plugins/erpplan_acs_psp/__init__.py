"""Ant Colony System for the budget problem."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pydantic import Field

from erpplan import ALL_TERMS, Solver, SolverOptions, hookimpl

if TYPE_CHECKING:
    from erpplan import SolveContext
    from erpplan.problems.budget import Budget

ERPPLAN_API = 1


class AcsOptions(SolverOptions):
    ants: int = Field(10, ge=1, le=10_000, description="Plans built in each generation.")
    initial_trail: float = Field(0.005, ge=1e-12, le=1e12, description="Every edge's trail at the start.")
    evaporation: float = Field(0.5, ge=0, le=1, description="The weight of the new value in both trail updates.")
    q0: float = Field(0.5, ge=0, le=1, description="How often an ant takes the best edge, and does not draw one.")
    beta: float = Field(1, ge=0, le=10, description="The exponent of an edge's priority per cost.")
    local_search: bool = Field(True, description="Improve each generation's best plan.")
    patience: int = Field(2000, ge=1, description="Leave a fund after this many generations without a better plan.")


class AcsPsp(Solver):
    name = "acs-psp"
    summary = "Ant Colony System on each fund's graph of requisitions and suppliers, with local search."
    handles = dict.fromkeys(["budget"], ALL_TERMS)
    Options = AcsOptions

    def prepare(self, problem_name: str) -> None:
        from erpplan_acs_psp.search import prepare

        prepare()

    def solve(self, problem: Budget, context: SolveContext) -> None:
        from erpplan_acs_psp.search import solve

        solve(problem, context)


@hookimpl
def erpplan_register_solvers() -> list[Solver]:
    return [AcsPsp()]
