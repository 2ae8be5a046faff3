"""Which tables each problem reads, and so which problem a source poses."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import pandas as pd

from erpplan.core.errors import InputError

EMPTY_SOURCE = "the source is empty: it holds no rows in any of erpplan's tables"
UNCERTAIN_TABLES = ("history", "stockouts", "forecast")
IN_PLACE_OF_DEMAND = frozenset(("history", "forecast"))


@dataclass(frozen=True)
class ProblemTables:
    """Which tables a problem reads. Known without importing the problem."""

    subject: str
    """The table whose rows ask for this problem."""
    required: tuple[str, ...]
    tables: tuple[str, ...]
    unread_columns: tuple[str, ...] = ()

    def needs(self, filled: Collection[str]) -> tuple[str, ...]:
        """The tables that must be there, beside those that have rows."""
        return tuple(name for name in self.required if name != "demand" or IN_PLACE_OF_DEMAND.isdisjoint(filled))


_ALWAYS = ("settings", "items", "suppliers", "rates", "holidays", "units", "addresses")
_TERMS = ("offers", "rebates", "limits", "resource_usage")
_SHOP = ("stock", "open_orders", "operations", "precedences", "consumes", "produces", "shifts")
_SERVICE = ("items.service_level", "items.shortage_cost", "items.group", "items.reorder_point", "items.order_up_to")
_MAKING = ("items.make_days", "items.supply", "items.make_min", "items.make_multiple", "items.replaced_by")
_STOCKING = ("items.safety_stock", "items.volume", "items.priority", *_MAKING, *_SERVICE)
_SHELF_LIFE = ("items.shelf_life_days", "stock.expires")
_ORDER_VALUES = ("suppliers.min_order_value", "suppliers.free_from")
_CALENDARS = ("suppliers.delivery_days", "suppliers.order_days", "holidays.until", "holidays.supplier")

PROBLEMS: Mapping[str, ProblemTables] = {
    "replenishment": ProblemTables(
        "demand",
        ("items", "suppliers", "offers", "demand"),
        (
            *_ALWAYS,
            *_TERMS,
            *UNCERTAIN_TABLES,
            "stock",
            "demand",
            "open_orders",
            "storage",
            "holding_costs",
            "bom",
            "lanes",
        ),
    ),
    "budget": ProblemTables(
        "requisitions",
        ("items", "suppliers", "offers", "funds", "requisitions"),
        (*_ALWAYS, "offers", "funds", "requisitions"),
        (
            *_STOCKING,
            *_SHELF_LIFE,
            "items.holding_cost",
            "items.receipt_days",
            "offers.rebate_weight",
            "offers.total_qty",
            "offers.preferred",
        ),
    ),
    "bids": ProblemTables(
        "operations",
        ("operations", "bids"),
        (*_ALWAYS, *_SHOP, "bids"),
        (*_STOCKING, *_SHELF_LIFE, *_ORDER_VALUES, *_CALENDARS, "items.receipt_days", "suppliers.order_cost"),
    ),
    "production": ProblemTables("operations", ("operations",), (*_ALWAYS, *_SHOP, *_TERMS), (*_STOCKING, *_SHELF_LIFE)),
}


def problems_in(raw: Mapping[str, pd.DataFrame]) -> list[str]:
    """The problems that the source's tables pose."""
    filled = {name for name, frame in raw.items() if not frame.empty}
    if not filled - {"settings"}:
        raise InputError(EMPTY_SOURCE)
    posed = [name for name, read in PROBLEMS.items() if read.subject in filled]
    if "bids" in posed and "bids" not in filled:
        posed.remove("bids")
    elif "bids" in posed and "offers" not in filled:
        posed.remove("production")
    if posed or filled & IN_PLACE_OF_DEMAND:
        return posed or ["replenishment"]
    return ["budget" if "funds" in filled else "bids" if "bids" in filled else "replenishment"]


def known_problem(name: str) -> str:
    """`name`, or an `InputError` that lists the problems."""
    if name not in PROBLEMS:
        raise InputError(f"unknown problem {name!r}; choose one of {', '.join(PROBLEMS)}")
    return name


def choose_problem(raw: Mapping[str, pd.DataFrame], named: str | None, solvable: Collection[str]) -> str:
    """The one that is named, or else the only one posed, preferring the `solvable`."""
    posed = problems_in(raw)
    if named is not None:
        return known_problem(named)
    choices = [name for name in posed if name in solvable] or posed
    if len(choices) > 1:
        raise InputError(f"the tables pose several problems ({', '.join(choices)}); choose one with --problem")
    return choices[0]
