"""Chooses and combines the installed solvers."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pydantic import Field

from erpplan import ALL_TERMS, Solver, SolverOptions, hookimpl

if TYPE_CHECKING:
    from erpplan import Problem, SolveContext

ERPPLAN_API = 1
STRATEGIES = {"replenishment": "replenishment", "budget": "budget", "bids": "scheduling", "production": "scheduling"}
"""By problem: the module whose `solve(problem, context)` runs the built-in solvers."""


class AutoOptions(SolverOptions):
    guests: bool = Field(default=True, description="Give installed solvers from other packages a share of the time.")
    split: bool = Field(default=True, description="Replenishment: solve parts that share nothing apart.")


class Auto(Solver):
    name = "auto"
    summary = "Reads the case's structure, runs the solvers that suit it, and keeps the best plan and bound."
    handles = dict.fromkeys(STRATEGIES, ALL_TERMS)
    Options = AutoOptions

    def prepare(self, problem_name: str) -> None:
        import_module(f"{__name__}.{STRATEGIES[problem_name]}")
        if problem_name == "replenishment":
            from erpplan.toolkit import compile_lot_sizing
            from erpplan_auto.order_days import on_cheapest_days

            tiny = compile_lot_sizing()
            on_cheapest_days(tiny, tiny.plain_rule())

    def solve(self, problem: Problem[Any], context: SolveContext) -> None:
        from erpplan_auto.guests import run_guests

        context.report(context.best)
        if context.options.guests:
            run_guests(context)
        import_module(f"{__name__}.{STRATEGIES[problem.name]}").solve(problem, context)


@hookimpl
def erpplan_register_solvers() -> list[Solver]:
    return [Auto()]
