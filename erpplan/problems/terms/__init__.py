"""The terms that solvers must weigh, one to a module. docs/contributing/adding-a-term.md says how to add one."""

from typing import Any

from erpplan.problems.terms.base import Term
from erpplan.problems.terms.calendars import Calendars
from erpplan.problems.terms.free_from import FreeFrom
from erpplan.problems.terms.limits import ResourceLimits
from erpplan.problems.terms.line_cost import LineCost
from erpplan.problems.terms.line_size import LineSize
from erpplan.problems.terms.min_order_value import MinOrderValue
from erpplan.problems.terms.order_cost import OrderCost
from erpplan.problems.terms.preference import Preference
from erpplan.problems.terms.rebates import Rebates
from erpplan.problems.terms.retroactive_rebates import RetroactiveRebates
from erpplan.problems.terms.safety_stock import SafetyStock
from erpplan.problems.terms.shelf_life import ShelfLife
from erpplan.problems.terms.storage import StorageCap
from erpplan.problems.terms.total_qty import TotalQty
from erpplan.problems.terms.uncertain_demand import UncertainDemand
from erpplan.problems.terms.views import Buying

TERMS: list[Term[Any]] = [
    LineCost(),
    ResourceLimits(),
    Rebates(),
    ShelfLife(),  # before storage, whose cap gives way only to the stock that keeps
    StorageCap(),
    LineSize(),
    OrderCost(),
    SafetyStock(),
    MinOrderValue(),
    FreeFrom(),
    TotalQty(),
    RetroactiveRebates(),
    Calendars(),
    Preference(),
    UncertainDemand(),
]
"""Add before `Preference`: the order of reading, of a reason's sentences and of HiGHS's rows, which decides ties."""


def terms_for(problem: str) -> list[Term[Any]]:
    """The terms that a problem of this name can have."""
    return [term for term in TERMS if problem in term.problems]


def terms_of(problem: Buying) -> list[Term[Any]]:
    """The terms that have data in this case."""
    return [term for term in terms_for(problem.name) if term.has_fields or term.name in problem.market.term_data]


def known_names(problem: str) -> frozenset[str]:
    """All that a solver of this problem can declare of these terms."""
    return frozenset(name for term in terms_for(problem) for name in term.names)


def used_names(problem: Buying) -> frozenset[str]:
    """What a solver must declare to be given this case."""
    return frozenset(name for term in terms_of(problem) for name in term.used(problem))
