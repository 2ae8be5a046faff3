"""The host's side of each problem: from tables to its model, and from decisions back to rows."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Generic, TypeVar

import pandas as pd

from erpplan.errors import InputError
from erpplan.orders.rows import SCHEDULE_COLUMNS, empty_rows
from erpplan.problems.base import Decisions, Problem
from erpplan.tables import Tables

EMPTY_SOURCE = "the source is empty: it holds no rows in any of erpplan's tables"

Model = TypeVar("Model", bound=Problem[Any])


@dataclass(frozen=True)
class Reading:
    """Which tables a problem reads. Known without importing the problem."""

    module: str
    subject: str
    """The table whose rows ask for this problem."""
    required: tuple[str, ...]
    tables: tuple[str, ...]
    unread_columns: tuple[str, ...] = ()


_ALWAYS = ("settings", "items", "suppliers", "rates", "holidays")
_TERMS = ("offers", "rebates", "limits", "resource_usage")
_SHOP = ("stock", "open_orders", "operations", "precedences", "consumes", "produces")
_STOCKING = ("items.safety_stock", "items.volume", "items.priority", "items.make_days")

PROBLEMS: Mapping[str, Reading] = {
    "replenishment": Reading(
        "replenishment.kind",
        "demand",
        ("items", "suppliers", "offers", "demand"),
        (*_ALWAYS, *_TERMS, "stock", "demand", "open_orders", "storage", "holding_costs", "bom"),
    ),
    "budget": Reading(
        "budget.kind",
        "requisitions",
        ("items", "suppliers", "offers", "funds", "requisitions"),
        (*_ALWAYS, "offers", "funds", "requisitions"),
        (*_STOCKING, "items.holding_cost", "offers.rebate_weight"),
    ),
    "bids": Reading(
        "scheduling.bids_kind",
        "operations",
        ("operations", "bids"),
        (*_ALWAYS, *_SHOP, "bids"),
        (*_STOCKING, "suppliers.order_cost"),
    ),
    "production": Reading(
        "scheduling.production_kind", "operations", ("operations",), (*_ALWAYS, *_SHOP, *_TERMS), _STOCKING
    ),
}


class Kind(ABC, Generic[Model, Decisions]):
    """One site's problem with the tables that it came from. `erpplan.orders.rows` describes the frames."""

    problem: Model

    def __init__(self, tables: Tables, committed: pd.DataFrame) -> None:
        """Subclasses build `problem` here, or raise `InputError`. `committed` holds approved and released lines."""
        self.tables = tables
        self.committed = committed
        self.warnings: list[str] = []
        self.left_out: dict[str, int] = {}
        """Rows beyond the horizon, by table."""

    @classmethod
    def prepare(cls) -> None:
        """Load what the plain rule needs. Runs before the clock starts."""

    @classmethod
    def sites(cls, tables: Tables) -> list[str]:
        """Only stock is kept by site, so other problems plan the default site or the only one."""
        return tables.sites if len(tables.sites) == 1 else [""]

    @abstractmethod
    def lines(self, decisions: Decisions) -> pd.DataFrame:
        """The order lines. Lines with the same `order_id` are one order; the host gives it its real id."""

    def schedule(self, decisions: Decisions) -> pd.DataFrame:
        return empty_rows(SCHEDULE_COLUMNS)

    def extra_tables(self) -> dict[str, pd.DataFrame]:
        """Further output files by name. The host adds the column `site`, and joins the sites' rows."""
        return {}

    def solver_tables(self) -> Tables:
        """Tables that pose `problem` as it stands, with nothing left for a solver to derive."""
        return self.tables

    @abstractmethod
    def exceptions(self, decisions: Decisions) -> pd.DataFrame:
        """What the buyer must know about, each with what would mend it."""

    @abstractmethod
    def decisions(self, lines: pd.DataFrame, schedule: pd.DataFrame) -> Decisions:
        """The reverse of `lines` and `schedule`. Raises `InfeasiblePlanError` for rows that name something unknown."""

    def resume(self, lines: pd.DataFrame, schedule: pd.DataFrame) -> Decisions:
        """Earlier proposals as a starting plan, which the caller checks."""
        return self.decisions(lines, schedule)

    def steady(self, decisions: Decisions, earlier: Decisions) -> Decisions:
        """`decisions`, or the feasible `earlier` proposals if too little would be gained by changing them."""
        new, old = self.problem.evaluate(decisions), self.problem.evaluate(earlier)
        close = old.serves_like(new) and old.gap(new.objective) <= self.tables.settings.keep_within
        return earlier if close else decisions


def kind_of(problem: str) -> type[Kind[Any, Any]]:
    return import_module(f"erpplan.problems.{PROBLEMS[problem].module}").KIND


def problems_in(raw: Mapping[str, pd.DataFrame]) -> list[str]:
    """The problems that the source's tables pose."""
    filled = {name for name, frame in raw.items() if not frame.empty}
    if not filled - {"settings"}:
        raise InputError(EMPTY_SOURCE)
    posed = [name for name, reading in PROBLEMS.items() if reading.subject in filled]
    if "bids" in posed and "bids" not in filled:
        posed.remove("bids")
    elif "bids" in posed and "offers" not in filled:
        posed.remove("production")
    if posed:
        return posed
    return ["budget" if "funds" in filled else "bids" if "bids" in filled else "replenishment"]


def known_problem(name: str) -> str:
    if name not in PROBLEMS:
        raise InputError(f"unknown problem {name!r}; choose one of {', '.join(PROBLEMS)}")
    return name


def choose_problem(raw: Mapping[str, pd.DataFrame], named: str | None, solvable: Collection[str]) -> str:
    posed = problems_in(raw)
    if named is not None:
        return known_problem(named)
    choices = [name for name in posed if name in solvable] or posed
    if len(choices) > 1:
        raise InputError(f"the tables pose several problems ({', '.join(choices)}); choose one with --problem")
    return choices[0]
