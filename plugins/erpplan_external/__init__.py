"""Runs a solver that is written in any language."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from pydantic import Field, field_validator

from erpplan import Solver, SolverOptions, hookimpl

if TYPE_CHECKING:
    from erpplan import Problem, SolveContext

ERPPLAN_API = 1
BUYING_TERMS = ("order_cost", "line_cost", "min_qty", "max_qty", "multiple")
DAY_TERMS = ("delivery_days", "receipt_days")
SHOP_TERMS = ("several_machines", "precedences", "produces", "supply", "shifts")
HANDLES = {
    "replenishment": (*BUYING_TERMS, *DAY_TERMS, "limits", "rebates", "storage", "safety_stock"),
    "budget": (*BUYING_TERMS, "priority", "cost_weight"),
    "bids": (*SHOP_TERMS, "shared_bids"),
    "production": (*SHOP_TERMS, *BUYING_TERMS, *DAY_TERMS, "limits", "rebates"),
}


class ExternalOptions(SolverOptions):
    command: tuple[str, ...] = Field(min_length=1, description="The program and its arguments, as a JSON list.")

    @field_validator("command", mode="before")
    @classmethod
    def _from_json(cls, given: object) -> object:
        try:
            return json.loads(given) if isinstance(given, str) else given
        except ValueError:
            raise ValueError('give a JSON list, such as ["./solve", "{instance}", "{out}"]') from None


class External(Solver):
    """Lists the terms of the first release, the calendars and shifts. The host checks its plans against them."""

    name = "external"
    summary = "Runs a program on the instance file, and reads back its plan."
    handles = HANDLES
    Options = ExternalOptions
    reads_tables = True

    def solve(self, problem: Problem[Any], context: SolveContext) -> None:
        from erpplan_external.program import run_program

        run_program(context.options.command, problem.name, context)


@hookimpl
def erpplan_register_solvers() -> list[Solver]:
    return [External()]
