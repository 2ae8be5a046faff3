"""The host's side of the replenishment problem."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from erpplan.core.arrays import Floats
from erpplan.core.errors import InfeasiblePlanError
from erpplan.demand.bom.flattening import flattened
from erpplan.demand.bom.make_orders import make_orders
from erpplan.demand.bom.warnings import bom_warnings
from erpplan.demand.exceptions import find_exceptions
from erpplan.demand.follow_up import follow_up
from erpplan.demand.forecasting.site_forecast import SiteForecast
from erpplan.demand.netting import net_requirements
from erpplan.problems.market.catalogue import SiteCatalogue
from erpplan.problems.market.model import Purchases
from erpplan.problems.market.risk import UNCERTAIN_DEMAND
from erpplan.problems.purchasing.build import build_catalogue
from erpplan.problems.purchasing.check import checked_lines
from erpplan.problems.purchasing.lines import order_lines, purchases_of
from erpplan.problems.replenishment.build import build_replenishment
from erpplan.problems.replenishment.model import Replenishment
from erpplan.problems.replenishment.recombine import recombine
from erpplan.problems.replenishment.tiny import tiny_case
from erpplan.problems.site import PAST_TABLES, Site
from erpplan.problems.terms.safety_stock import SafetyStock
from erpplan.tables import Tables
from erpplan.tables.plan_rows import EXCEPTION_COLUMNS, MAKE_ORDER_COLUMNS, as_exceptions, empty_rows, joined

if TYPE_CHECKING:
    from erpplan.demand.uncertain.model import UncertainSite


class ReplenishmentSite(Site[Replenishment, Purchases]):
    def __init__(
        self, name: str, tables: Tables, committed: pd.DataFrame, forecast: SiteForecast | None = None
    ) -> None:
        super().__init__(name, tables, committed)
        self.forecast = forecast
        self.catalogue = build_catalogue(Replenishment.name, tables, committed)
        self.uncertain = _uncertain(self.catalogue, forecast)
        if self.uncertain:
            self.flows, projected, demand = self.uncertain.flows, self.uncertain.projected, self.uncertain.demand
        else:
            self.flows, projected, demand = net_requirements(self.catalogue)
        if self.flows.waits.any():
            market = SafetyStock().with_data(self.catalogue.market, self.flows.waits)
            self.catalogue = replace(self.catalogue, market=market)
        self._followed_up: tuple[Purchases, pd.DataFrame] | None = None
        self.problem = build_replenishment(self.catalogue, projected, demand)
        if self.uncertain:
            self.problem = self.uncertain.added_to(self.problem)
        bom = self.flows.bom
        self.warnings = list(self.catalogue.warnings)
        if bom:
            self.warnings += bom_warnings(bom, self.problem.market, tables)
        for name, rows in (("demand", self.flows.demand), ("open_orders", self.flows.orders)):
            days = bom.first_days(rows) if bom else rows["day"].to_numpy()
            self.left_out[name] = int((days >= self.problem.days).sum())

    @classmethod
    def prepare(cls) -> None:
        tiny_case().plain_rule()

    @classmethod
    def names(cls, tables: Tables) -> list[str]:
        return tables.sites

    @property
    def size(self) -> int:
        """An item's forecast counts as a row of demand in each period."""
        periods = len(np.unique(self.problem.market.calendar.period_start))
        return super().size + (len(self.forecast.item) * periods if self.forecast else 0)

    def rebuilt(self, tables: Tables) -> "ReplenishmentSite":
        return type(self)(self.name, tables, self.committed, self.forecast)

    def lines(self, decisions: Purchases) -> pd.DataFrame:
        return order_lines(self.problem, self.catalogue, checked_lines(self.problem, decisions))

    @cached_property
    def make_orders(self) -> pd.DataFrame:
        """The lots that start inside the horizon, soonest first."""
        if self.flows.bom is None:
            return empty_rows(MAKE_ORDER_COLUMNS)
        return make_orders(self.flows.bom, self.problem.market)

    def extra_tables(self) -> dict[str, pd.DataFrame]:
        tables = {"make_orders": self.make_orders} if "bom" in self.tables.given else {}
        if self.uncertain and (self.forecast or self.tables.has_rows("forecast")):
            tables["forecast"] = self.uncertain.forecast_rows()
        return tables

    def solver_tables(self) -> Tables:
        bom, tables = self.flows.bom, self.tables
        if not self.forecast:  # a history of inactive items poses nothing, and may be too long for an instance file
            tables = replace(
                tables, given={name: tables.given[name] for name in tables.given if name not in PAST_TABLES}
            )
        return flattened(tables, self.problem.market, bom, self.flows.supply) if bom else tables

    def exceptions(self, decisions: Purchases) -> pd.DataFrame:
        found = find_exceptions(self.problem, self.catalogue, self.flows, checked_lines(self.problem, decisions))
        return joined(EXCEPTION_COLUMNS, [found, as_exceptions(self.follow_up(decisions))])

    def follow_up(self, decisions: Purchases) -> pd.DataFrame:
        if self._followed_up is None or self._followed_up[0] is not decisions:  # the report asks again
            lines = checked_lines(self.problem, decisions)
            advice = follow_up(self.problem, self.catalogue, self.flows, lines, self.book_follow_up)
            self._followed_up = decisions, advice
        return self._followed_up[1]

    def demand_by_day(self) -> Floats:
        return self.problem.items.demand

    def stock_by_day(self, decisions: Purchases) -> Floats:
        return self.problem.stock(checked_lines(self.problem, decisions))

    def decisions(self, lines: pd.DataFrame, schedule: pd.DataFrame) -> Purchases:
        return purchases_of(self.catalogue, lines)

    def resume(self, lines: pd.DataFrame, schedule: pd.DataFrame) -> Purchases:
        """Whatever can still be ordered, topped up by the plain rule."""
        offers = self.catalogue.offers[["offer", "item", "supplier"]]
        return self.problem.repair(purchases_of(self.catalogue, lines.merge(offers)))

    def steady(self, decisions: Purchases, earlier: Purchases) -> Purchases:
        """A forecast moves every night by more than `keep_within`, so its later lines get a wider margin."""
        kept = self._kept_within(decisions, earlier)
        if kept is earlier or UNCERTAIN_DEMAND not in self.problem.terms or not self.tables.settings.keep_within:
            return kept
        from erpplan.problems.replenishment.steadying import steadied  # late, as it loads Numba

        dates, review = self.catalogue.dates, self.tables.settings.review_days
        kept = checked_lines(self.problem, kept)
        return steadied(self.problem, kept, earlier, lambda offer, arrival: dates.order_day(offer, arrival) < review)

    def _kept_within(self, decisions: Purchases, earlier: Purchases) -> Purchases:
        """Decided for each group of items, so that news about one item does not reshuffle the others."""
        mixed = recombine(self.problem, earlier, decisions, margin=self.tables.settings.keep_within)
        if all(map(np.array_equal, mixed, earlier)):
            mixed = earlier
        with suppress(InfeasiblePlanError):
            if super().steady(decisions, mixed) is mixed:
                return mixed
        return super().steady(decisions, earlier)


def _uncertain(catalogue: SiteCatalogue, forecast: SiteForecast | None) -> "UncertainSite | None":
    if not (forecast or catalogue.tables.has_rows("forecast") or catalogue.items["shortage_cost"].notna().any()):
        return None
    from erpplan.demand.uncertain.model import UncertainSite  # late, as it loads Numba

    return UncertainSite(catalogue, forecast)
