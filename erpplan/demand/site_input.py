"""What one site brings to the netting: its stock, and the rows that come and go."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from erpplan.core.arrays import Floats, sum_by
from erpplan.core.errors import InputError
from erpplan.demand.forecasting.site_forecast import SiteForecast
from erpplan.demand.network.lanes import Lanes
from erpplan.problems.market.catalogue import SiteCatalogue, floats, numbers_of
from erpplan.problems.market.model import Market
from erpplan.problems.purchasing.build import build_catalogue
from erpplan.tables import Tables
from erpplan.tables.plan_rows import MAKE, PURCHASE

MOST_ITEM_DAYS = 200_000_000
"""The problem holds several arrays by item and day, each of 1.6 GB at this size."""
_AS_ROWS = {"stock_quantity": "quantity", "order_id": "reference"}


@dataclass(frozen=True, eq=False)
class SiteInput:
    """`demand` and `supply` are those of `Flows`, before anything is derived or pulled in."""

    name: str
    catalogue: SiteCatalogue
    forecast: SiteForecast | None
    routes: pd.DataFrame
    """By item: its supply lane."""
    has_lanes: bool
    opening: Floats
    demand: pd.DataFrame
    supply: pd.DataFrame

    @property
    def is_uncertain(self) -> bool:
        catalogue = self.catalogue
        return bool(
            self.forecast or catalogue.tables.has_rows("forecast") or catalogue.items["shortage_cost"].notna().any()
        )

    @property
    def has_network(self) -> bool:
        """Whether a need here can lead to another, or stem from one."""
        items = self.catalogue.items
        is_derived = (items["replaced_by"] != "") | items["supply"].isin(["make", "subcontract"])
        has_rows = self.has_lanes or self.catalogue.tables.has_rows("bom")
        return bool(has_rows or is_derived.any() or self.demand["is_committed"].any())


def site_input(
    name: str,
    tables: Tables,
    committed: pd.DataFrame,
    forecast: SiteForecast | None,
    lanes: Lanes,
    shipping: pd.DataFrame | None = None,
) -> SiteInput:
    """`committed` are the approved and released orders that arrive here, and `shipping` the transfers that leave."""
    routes = lanes.routes(name, tables)
    catalogue = build_catalogue("replenishment", lanes.without_idle_offers(tables, routes), committed)
    market, stock = catalogue.market, tables["stock"].sort_values("quantity")
    count, days = len(market.item_names), market.calendar.days
    if count * days > MOST_ITEM_DAYS:
        raise InputError(f"{count:,} items over {days:,} days are more than {MOST_ITEM_DAYS:,} item-days")
    opening = sum_by(numbers_of(stock["item"], market.item_names), floats(stock["quantity"]), count)
    demand, supply = _demand_and_supply(catalogue, committed.iloc[:0] if shipping is None else shipping)
    return SiteInput(name, catalogue, forecast, routes, lanes.joins(name), opening, demand, supply)


def _demand_and_supply(catalogue: SiteCatalogue, shipping: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A negative quantity is a return, and so goes the other way."""
    market, tables, committed = catalogue.market, catalogue.tables, catalogue.committed
    ordered = _with_committed(tables["open_orders"], committed, "delivery_date", market).assign(is_return=False)
    taken = pd.concat([shipping, _components_of(committed, catalogue)]) if len(committed) else shipping
    taken = taken[~taken["has_started"]]
    wanted = _with_committed(tables["demand"].assign(supplier=""), taken, "order_date", market).assign(is_return=True)
    receipt_days = floats(catalogue.items["receipt_days"]).astype(np.int64)
    ordered["day"] += receipt_days[ordered["number"]] * (ordered["quantity"] > 0)
    both = pd.concat([ordered, wanted.assign(quantity=-wanted["quantity"])], ignore_index=True)
    demand = both.loc[both["quantity"] < 0, ["quantity", "reference", "number", "due", "day", "is_committed"]]
    supply = both[both["quantity"] > 0].assign(is_transfer=False)
    return (
        demand.assign(quantity=-demand["quantity"]).sort_values(["number", "due", "quantity"], ignore_index=True),
        supply.sort_values(["number", "day", "due", "quantity"], ignore_index=True),
    )


def _components_of(committed: pd.DataFrame, catalogue: SiteCatalogue) -> pd.DataFrame:
    """What the make orders and subcontracted lines will use."""
    items, kind = catalogue.items, committed["kind"]
    is_subcontracted = (kind == PURCHASE) & committed["item"].isin(items["item"][items["supply"] == "subcontract"])
    orders = committed[is_subcontracted | (kind == MAKE)]
    if orders.empty:
        return orders
    bill = catalogue.tables["bom"][["parent", "component", "quantity", "scrap", "valid_from", "valid_to"]]
    rows = orders.drop(columns="quantity").merge(bill, left_on="item", right_on="parent")
    today = pd.Timestamp(catalogue.tables.settings.as_of)
    start = rows["order_date"].mask(rows["order_date"] < today, today)
    rows = rows[~(rows["valid_from"] > start) & ~(rows["valid_to"] < start)]
    used = rows["stock_quantity"] * (rows["quantity"] * (1 + rows["scrap"]))
    return rows.assign(item=rows["component"], stock_quantity=used)[committed.columns]


def _with_committed(given: pd.DataFrame, committed: pd.DataFrame, date: str, market: Market) -> pd.DataFrame:
    ours = (
        committed[committed["is_supply"] & committed["item"].isin(market.item_names)] if len(committed) else committed
    )
    ours = ours[["item", "supplier", date, *_AS_ROWS]].rename(columns={date: "due_date", **_AS_ROWS})
    rows = pd.concat([given[ours.columns].assign(is_committed=False), ours.assign(is_committed=True)])
    due, number = market.calendar.day_of(rows["due_date"]), numbers_of(rows["item"], market.item_names)
    own = rows[["quantity", "reference", "supplier", "is_committed"]].reset_index(drop=True)
    return own.assign(number=number, due=due, day=np.maximum(due, 0))
