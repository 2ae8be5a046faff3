"""Decomposition by item: column generation, and a lighter Lagrangian method on the same pricing."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from pydantic import Field

from erpplan import ALL_TERMS, Solver, SolverOptions, hookimpl

if TYPE_CHECKING:
    from erpplan import SolveContext
    from erpplan.problems.replenishment import Replenishment

ERPPLAN_API = 1


class ColumnOptions(SolverOptions):
    smoothing: float = Field(
        default=0.7, ge=0, lt=1, description="Weight of the best duals so far in those that price new columns."
    )
    master_share: float = Field(
        default=0.4, gt=0, le=1, description="The most of the time that the bound may take before branching starts."
    )


class _Decomposition(Solver):
    handles: ClassVar = {"replenishment": ALL_TERMS}

    def prepare(self, problem_name: str) -> None:
        from erpplan_cg_rmp.ascent import compile_ascent
        from erpplan_cg_rmp.setups.search import compile_annealing

        # Both, whichever solver runs: `auto` may call for the other on another night, and should not compile then.
        compile_ascent()
        compile_annealing()


class ColumnGeneration(_Decomposition):
    name = "cg-rmp"
    summary = "Column generation (Gao, Li, Wang and Yu): for many items under tight limits or storage."
    Options = ColumnOptions

    def solve(self, problem: Replenishment, context: SolveContext) -> None:
        from erpplan_cg_rmp.column_generation import solve

        context.report(context.best)
        solve(problem, context)


class Lagrange(_Decomposition):
    name = "lagrange"
    summary = "Lagrangian bounds by first-order ascent, and a search over order days: for whole companies."

    def solve(self, problem: Replenishment, context: SolveContext) -> None:
        from erpplan_cg_rmp.lagrange import solve

        context.report(context.best)
        solve(problem, context)


@hookimpl
def erpplan_register_solvers() -> list[Solver]:
    return [ColumnGeneration(), Lagrange()]
