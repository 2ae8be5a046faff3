"""Purchase planning for ERPs.

The public API is what this module, `erpplan.tables`, `erpplan.orders`, `erpplan.databases`, `erpplan.problems.<name>`,
`erpplan.toolkit` and `erpplan.testing` list in `__all__`, except members whose docstring starts with "Host only".
Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from erpplan.errors import (
    AccessError,
    ErpplanError,
    Fault,
    InfeasiblePlanError,
    InputError,
    LockedError,
    SolverError,
)
from erpplan.hookspecs import API_VERSION, hookimpl
from erpplan.location import Location

if TYPE_CHECKING:
    from erpplan.planning.api import plan
    from erpplan.planning.result import Result
    from erpplan.problems.base import Cost, Evaluation, Part, Problem
    from erpplan.solving.context import Outcome, SolveContext
    from erpplan.solving.solver import ALL_TERMS, Solver, SolverOptions

# Loaded on first use, so that `erpplan --help` waits for neither pandas nor pydantic.
_LAZY = {
    "plan": "planning.api",
    "Result": "planning.result",
    "Cost": "problems.base",
    "Evaluation": "problems.base",
    "Part": "problems.base",
    "Problem": "problems.base",
    "Outcome": "solving.context",
    "SolveContext": "solving.context",
    "ALL_TERMS": "solving.solver",
    "Solver": "solving.solver",
    "SolverOptions": "solving.solver",
}

__all__ = [
    "ALL_TERMS",
    "API_VERSION",
    "AccessError",
    "Cost",
    "ErpplanError",
    "Evaluation",
    "Fault",
    "InfeasiblePlanError",
    "InputError",
    "Location",
    "LockedError",
    "Outcome",
    "Part",
    "Problem",
    "Result",
    "SolveContext",
    "Solver",
    "SolverError",
    "SolverOptions",
    "hookimpl",
    "plan",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'erpplan' has no attribute {name!r}")
        return getattr(import_module(f"erpplan.{_LAZY[name]}"), name)
