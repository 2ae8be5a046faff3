"""The exact model of a problem, on HiGHS."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar, Literal

from pydantic import Field

from erpplan import Solver, SolverOptions, hookimpl

if TYPE_CHECKING:
    from erpplan import SolveContext

ERPPLAN_API = 1
BUYING_TERMS = ("order_cost", "line_cost", "min_qty", "max_qty", "multiple")
DAY_TERMS = ("delivery_days", "receipt_days")
ORDER_VALUES = ("min_order_value", "free_from")
STOCK_TERMS = ("storage", "safety_stock", "uncertain_demand")
LATER_TERMS = (*ORDER_VALUES, "total_qty", "retroactive_rebates", "shelf_life")


class MipOptions(SolverOptions):
    budget_method: Literal["highs", "knapsack"] = Field("highs", description="Budgets: HiGHS, or first our own search.")


class Mip(Solver):
    """Starts from the best plan known, and proves a bound."""

    name = "mip"
    summary = "The exact model on HiGHS: proves the optimum of small and middling cases."
    handles: ClassVar = {
        "replenishment": (*BUYING_TERMS, *LATER_TERMS, *DAY_TERMS, *STOCK_TERMS, "limits", "rebates"),
        "budget": (*BUYING_TERMS, *ORDER_VALUES, "priority", "cost_weight"),
    }
    Options = MipOptions

    def prepare(self, problem_name: str) -> None:
        from erpplan_mip import budget  # loads the toolkit, which is all that replenishment needs

        if problem_name == "budget":
            budget.prepare()

    def solve(self, problem: Any, context: SolveContext) -> None:
        from erpplan.toolkit import solve_whole
        from erpplan_mip import budget

        context.report(context.best)
        if problem.name == "budget":
            budget.solve(problem, context)
        else:
            context.progress("branch and bound")
            solve_whole(problem, context)


@hookimpl
def erpplan_register_solvers() -> list[Solver]:
    return [Mip()]
