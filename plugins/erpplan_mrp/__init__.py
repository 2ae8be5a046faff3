"""The plain rule as a solver."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from erpplan import ALL_TERMS, Solver, hookimpl

if TYPE_CHECKING:
    from erpplan import Problem, SolveContext

ERPPLAN_API = 1


class Mrp(Solver):
    name = "mrp"
    summary = "The fixed rule that an ERP applies: the baseline for savings, and the fallback."
    handles = dict.fromkeys(("replenishment", "budget", "bids", "production"), ALL_TERMS)

    def solve(self, problem: Problem[Any], context: SolveContext) -> object:
        return problem.plain_rule()


@hookimpl
def erpplan_register_solvers() -> list[Solver]:
    return [Mrp()]
