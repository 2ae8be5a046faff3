"""The plain rule as a solver."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from erpplan import Solver, hookimpl

if TYPE_CHECKING:
    from erpplan import Problem, SolveContext

ERPPLAN_API = 1
BUYING_TERMS = ("order_cost", "line_cost", "min_qty", "max_qty", "multiple")
DAY_TERMS = ("delivery_days", "receipt_days")
ORDER_VALUES = ("min_order_value", "free_from")
STOCK_TERMS = ("storage", "safety_stock", "uncertain_demand")
LATER_TERMS = (*ORDER_VALUES, "total_qty", "retroactive_rebates", "shelf_life")
SHOP_TERMS = ("several_machines", "precedences", "produces", "supply", "shifts")
HANDLES = {
    "replenishment": (*BUYING_TERMS, *LATER_TERMS, *DAY_TERMS, *STOCK_TERMS, "limits", "rebates"),
    "budget": (*BUYING_TERMS, *ORDER_VALUES, "priority", "cost_weight"),
    "bids": (*SHOP_TERMS, "shared_bids"),
    "production": (
        *SHOP_TERMS,
        *BUYING_TERMS,
        *ORDER_VALUES,
        *DAY_TERMS,
        "total_qty",
        "retroactive_rebates",
        "limits",
        "rebates",
    ),
}


class Mrp(Solver):
    """Returns the host's plain rule, even when it is handed a better plan."""

    name = "mrp"
    summary = "The fixed rule that an ERP applies: the baseline for savings, and the fallback."
    handles = HANDLES

    def solve(self, problem: Problem[Any], context: SolveContext) -> object:
        context.progress("plain rule")
        return problem.plain_rule()


@hookimpl
def erpplan_register_solvers() -> list[Solver]:
    return [Mrp()]
