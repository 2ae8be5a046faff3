"""Purchase planning for ERPs.

The public API is what this module, `erpplan.tables`, `erpplan.orders`, `erpplan.databases`, `erpplan.problems.<name>`,
`erpplan.remote`, `erpplan.toolkit` and `erpplan.testing` list in `__all__`, except members whose docstring starts with
"Host only". Everything else may change.
"""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from erpplan.core import adapter_lookup
from erpplan.core.errors import (
    AccessError,
    ErpplanError,
    Fault,
    InfeasiblePlanError,
    InputError,
    LockedError,
    SolverError,
)
from erpplan.core.location import Location
from erpplan.plugin_api.hookspecs import API_VERSION, hookimpl

if TYPE_CHECKING:
    from erpplan.core.evaluation import Cost, Evaluation
    from erpplan.core.result import Result
    from erpplan.demand.forecasting.model import Forecast, History
    from erpplan.planning.api import plan
    from erpplan.plugin_api.forecaster import Forecaster
    from erpplan.plugin_api.solver import ALL_TERMS, Solver, SolverOptions
    from erpplan.problems.base import Part, Problem
    from erpplan.problems.context import Outcome, SolveContext

# Loaded on first use, so that `erpplan --help` waits for neither pandas nor pydantic.
_LAZY = {
    "plan": "planning.api",
    "Result": "core.result",
    "Cost": "core.evaluation",
    "Evaluation": "core.evaluation",
    "Part": "problems.base",
    "Problem": "problems.base",
    "Outcome": "problems.context",
    "SolveContext": "problems.context",
    "ALL_TERMS": "plugin_api.solver",
    "Solver": "plugin_api.solver",
    "SolverOptions": "plugin_api.solver",
    "Forecaster": "plugin_api.forecaster",
    "Forecast": "demand.forecasting.model",
    "History": "demand.forecasting.model",
}

__all__ = [
    "ALL_TERMS",
    "API_VERSION",
    "AccessError",
    "Cost",
    "ErpplanError",
    "Evaluation",
    "Fault",
    "Forecast",
    "Forecaster",
    "History",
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


def _find_hook(location: Location, name: str) -> Callable[..., Any] | None:
    from erpplan.plugin_api.registry import installed

    return installed().adapter(location).hook(name)


adapter_lookup.find_hook = _find_hook

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'erpplan' has no attribute {name!r}")
        return getattr(import_module(f"erpplan.{_LAZY[name]}"), name)
