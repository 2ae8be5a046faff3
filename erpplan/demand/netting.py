"""Nets demand against stock and open orders."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Floats, Ints, joined, sum_by, take
from erpplan.core.errors import InputError
from erpplan.demand.bom.exploded import ExplodedBom, dated
from erpplan.demand.bom.explosion import Dated
from erpplan.demand.expediting import Expediter
from erpplan.problems.market.calendar import NEVER
from erpplan.problems.market.catalogue import SiteCatalogue, floats, numbers_of
from erpplan.problems.market.model import Market
from erpplan.tables import Tables

MOST_ITEM_DAYS = 200_000_000
"""The problem holds several arrays by item and day, each of 1.6 GB at this size."""


@dataclass(frozen=True)
class Flows:
    """What is known to come and go. Each frame has `number` (the item's), `day`, `quantity` and `reference`."""

    opening: Floats
    demand: pd.DataFrame
    """With returns to suppliers. With a bill, also the lots' demand for components, and each row's `node` in it."""
    supply: pd.DataFrame
    """Open orders, orders that count as supply (`is_committed`), and customers' returns (`is_return`).

    Each has its `supplier`, and the day that it is `due` beside the `day` from which it is planned to be usable.
    """
    bom: ExplodedBom | None
    """None without a bill of material."""
    waits: Bools
    """By item and day: a dip under safety stock that an order mends within the grace."""
    forecast: Floats | None = None
    """By item and day: a bought item's own forecast demand, which is not among `demand`."""
    lost: Floats | None = None
    """Likewise, forecast demand that no worthwhile delivery can reach, and that does not wait."""

    @property
    def orders(self) -> pd.DataFrame:
        return self.supply[~self.supply["is_return"]]


def net_requirements(catalogue: SiteCatalogue) -> tuple[Flows, Floats, Floats]:
    """The flows, and by item and day the stock with no new order and the demand that is served from the store."""
    market, tables = catalogue.market, catalogue.tables
    count, days = len(market.item_names), market.calendar.days
    if count * days > MOST_ITEM_DAYS:
        raise InputError(f"{count:,} items over {days:,} days are more than {MOST_ITEM_DAYS:,} item-days")
    stock = tables["stock"].sort_values("quantity")
    opening = sum_by(numbers_of(stock["item"], market.item_names), floats(stock["quantity"]), count)
    demand_rows, supply = _demand_and_supply(catalogue)
    expediter = Expediter(catalogue, supply, opening)
    bom = ExplodedBom(tables, catalogue, opening, demand_rows, expediter.made) if tables.has_rows("bom") else None
    is_made = bom.is_made if bom else np.zeros(count, bool)
    demand_rows = bom.with_dependent(demand_rows) if bom else demand_rows
    every = np.arange(count)
    needs = joined([dated(demand_rows), Dated(every, np.zeros(count, np.int64), np.zeros(count), every)])
    needs = joined([needs, _expiring_unused(catalogue, stock, needs, supply["number"].to_numpy(np.int64))])
    expediter.bought(take(needs, ~is_made[needs.item]))
    supply = supply.assign(day=expediter.day)
    demand = _by_day(demand_rows, count, days)
    if bom:
        demand[is_made] = -bom.net_by_day()[is_made]
    without_supply = opening[:, None] - np.cumsum(demand, axis=1)
    projected = np.round(without_supply + np.cumsum(_by_day(supply, count, days), axis=1), 9)
    # A made item is never short, so its sums' residue must not say that it is.
    projected[is_made] = np.maximum(projected[is_made], floats(catalogue.items["safety_stock"])[is_made, None])
    return Flows(opening, demand_rows, supply, bom, expediter.waits), projected, np.maximum(demand, 0, out=demand)


def _expiring_unused(catalogue: SiteCatalogue, stock: pd.DataFrame, needs: Dated, items: Ints) -> Dated:
    """Of these items' stock: what is left when it expires. An order may have to come sooner to replace that."""
    market = catalogue.market
    number = numbers_of(stock["item"], market.item_names)
    life = floats(catalogue.items["shelf_life_days"].fillna(NEVER).clip(upper=NEVER)).astype(np.int64)[number]
    gone = np.where(stock["expires"].isna(), life, market.calendar.day_of(stock["expires"])) + 1
    lots = Dated(number, gone, floats(stock["quantity"]), number)
    lots = take(lots, np.flatnonzero((gone < market.calendar.days) & (lots.quantity > 0) & np.isin(number, items)))
    lots, own = take(lots, np.lexsort((lots.day, lots.item))), take(needs, np.isin(needs.item, lots.item))
    used = dict.fromkeys(lots.item.tolist(), 0.0)
    for lot, (item, day) in enumerate(zip(lots.item.tolist(), lots.day.tolist(), strict=True)):
        taken = min(lots.quantity[lot], own.quantity[(own.item == item) & (own.day < day)].sum() - used[item])
        used[item] += taken
        lots.quantity[lot] -= taken
    return lots


def _demand_and_supply(catalogue: SiteCatalogue) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A negative quantity is a return, and so goes the other way."""
    market, tables = catalogue.market, catalogue.tables
    ordered = _dated(_on_order(tables, catalogue.committed, market), market).assign(is_return=False)
    wanted = _dated(tables["demand"].assign(supplier="", is_committed=False), market).assign(is_return=True)
    receipt_days = floats(catalogue.items["receipt_days"]).astype(np.int64)
    ordered["day"] += receipt_days[ordered["number"]] * (ordered["quantity"] > 0)
    both = pd.concat([ordered, wanted.assign(quantity=-wanted["quantity"])], ignore_index=True)
    demand = both.loc[both["quantity"] < 0, ["quantity", "reference", "number", "due", "day"]]
    return (
        demand.assign(quantity=-demand["quantity"]).sort_values(["number", "due", "quantity"], ignore_index=True),
        both[both["quantity"] > 0].sort_values(["number", "day", "due", "quantity"], ignore_index=True),
    )


def _on_order(tables: Tables, committed: pd.DataFrame, market: Market) -> pd.DataFrame:
    ours = committed[committed["is_supply"] & committed["item"].isin(market.item_names)]
    names = {"delivery_date": "due_date", "stock_quantity": "quantity", "order_id": "reference"}
    ours = ours[["item", "supplier", *names]].rename(columns=names).assign(is_committed=True)
    return pd.concat([tables["open_orders"].assign(is_committed=False)[ours.columns], ours], ignore_index=True)


def _dated(rows: pd.DataFrame, market: Market) -> pd.DataFrame:
    due = market.calendar.day_of(rows["due_date"])
    number = numbers_of(rows["item"], market.item_names)
    own = rows[["quantity", "reference", "supplier", "is_committed"]]
    return own.assign(number=number, due=due, day=np.maximum(due, 0))


def _by_day(rows: pd.DataFrame, count: int, days: int) -> Floats:
    inside = rows[rows["day"] < days]
    cell = (inside["number"] * days + inside["day"]).to_numpy(np.int64)
    return sum_by(cell, floats(inside["quantity"]), count * days).reshape(count, days)
