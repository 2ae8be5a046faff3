"""Chooses and combines the installed solvers."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from erpplan import ALL_TERMS, Solver, hookimpl

if TYPE_CHECKING:
    from erpplan import Problem, SolveContext

ERPPLAN_API = 1
STRATEGIES = {"replenishment": "replenishment", "budget": "budget", "bids": "scheduling", "production": "scheduling"}
"""By problem: the module whose `solve(problem, context)` runs the built-in solvers."""


class Auto(Solver):
    name = "auto"
    summary = "Reads the case's structure, runs the solvers that suit it, and keeps the best plan and bound."
    handles = dict.fromkeys(STRATEGIES, ALL_TERMS)

    def solve(self, problem: Problem[Any], context: SolveContext) -> None:
        from erpplan_auto.guests import run_guests

        context.report(context.best)
        run_guests(context)
        import_module(f"{__name__}.{STRATEGIES[problem.name]}").solve(problem, context)


@hookimpl
def erpplan_register_solvers() -> list[Solver]:
    return [Auto()]
