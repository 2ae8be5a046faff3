"""Turns four public sales histories into the product's tables. docs/buyers/replay.md names their sources."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

WEEK, MONTH_DAYS, YEAR_DAYS = pd.Timedelta(weeks=1), 365.25 / 12, 364


class Business(NamedTuple):
    tables: dict[str, pd.DataFrame]
    start: pd.Timestamp
    """The first day that is replayed."""


def vn2(folder: Path, most: int) -> Business:
    """The competition's rules, opening stock and eight weeks."""
    sales, in_stock, state, master = (
        _by_pair(folder / f"vn2/{name}.csv") for name in ("sales", "in_stock", "initial_state", "master")
    )
    sales, in_stock = (wide.set_axis(pd.to_datetime(wide.columns), axis=1) for wide in (sales, in_stock))
    items = pd.DataFrame({"group": master["Department"], "holding_cost": 0.2 / 7, "shortage_cost": 1.0})
    items = items.iloc[_spread(len(items), most)]
    tables, start = _business(sales, items, pd.DataFrame({"unit_price": 1, "lead_days": 14}, items.index), 8, "lost")
    state, out = state.loc[items.index], _long(in_stock.loc[items.index] == 0)
    tables["stock"] = state["End Inventory"].rename("quantity").reset_index()
    coming = state[["In Transit W+1", "In Transit W+2"]].set_axis([start, start + WEEK], axis=1)
    tables["open_orders"] = _long(coming).rename(columns={"date": "due_date"})
    last = out["date"] + pd.Timedelta(days=6)
    tables["stockouts"] = pd.DataFrame({"item": out["item"], "valid_from": out["date"], "valid_to": last})
    return Business(tables, start)


def retail(folder: Path, most: int) -> Business:
    """Demand and selling prices are real. Goods are taken to cost 60% of that, and all else is assumed too."""
    rows = pd.read_csv(folder / "online_retail/history.csv.gz", dtype={"item": str})
    sales = _wide(rows.assign(quantity=rows["quantity"] - rows["returned"]), "W").iloc[:, 1:-1]  # whole weeks
    listed = pd.read_csv(folder / "online_retail/items.csv", dtype={"item": str}).set_index("item")
    price = _ordinary(0.6 * listed["median_sale_price_gbp"], sales.iloc[:, :-26], most)
    items = pd.DataFrame({"holding_cost": 0.3 * price / YEAR_DAYS, "shortage_cost": price * 2 / 3})
    return _business(sales, items, pd.DataFrame({"unit_price": price, "lead_days": 14, "line_cost": 2}), 26, "lost")


def man(folder: Path, most: int) -> Business:
    """Only the shortage cost is assumed: once more the price."""
    sales, listed = _wide(pd.read_csv(folder / "man/history.csv"), "W"), pd.read_csv(folder / "man/items.csv")
    listed = listed.set_index("item")
    price = _ordinary(listed["cost_price_eur"], sales.iloc[:, :-64], most)
    listed = listed.loc[price.index]
    items = pd.DataFrame({"holding_cost": listed["holding_eur_per_year"] / YEAR_DAYS, "shortage_cost": price})
    terms = {"lead_days": 7 * listed["lead_weeks"], "min_qty": listed["min_order_qty"]}
    offers = pd.DataFrame({"unit_price": price, "line_cost": listed["order_cost_eur"], **terms})
    return _business(sales, items, offers, 64, "waits")


def raf(folder: Path, most: int) -> Business:
    """The parts that take 1 to 12 months. Demand, prices and lead times are real, and the costs are assumed."""
    sales = _wide(pd.read_csv(folder / "raf/history.csv"), "M")
    listed = pd.read_csv(folder / "raf/items.csv").set_index("item").query("1 <= lead_months <= 12")
    price = _ordinary(listed["price_gbp"], sales.iloc[:, :-36], most)
    lead = (listed["lead_months"][price.index] * MONTH_DAYS).round().astype(int)
    items = pd.DataFrame({"holding_cost": 0.2 * price / 365.25, "shortage_cost": 2 * price})
    return _business(sales, items, pd.DataFrame({"unit_price": price, "lead_days": lead, "line_cost": 5}), 36, "waits")


SETS = {"vn2": vn2, "retail": retail, "man": man, "raf": raf}


def _business(sales: pd.DataFrame, items: pd.DataFrame, offers: pd.DataFrame, played: int, unmet: str) -> Business:
    is_weekly = sales.columns[1] - sales.columns[0] == WEEK
    settings = {
        "as_of": (sales.columns[-1] + (WEEK if is_weekly else pd.DateOffset(months=1))).date(),
        "period": "week" if is_weekly else "month",
        "working_days": "all",
        "horizon_days": offers["lead_days"].max() + 182,
        "unmet_demand": unmet,
    }
    tables = {
        "settings": pd.DataFrame(settings.items(), columns=["name", "value"]),
        "items": items.reset_index(),
        "suppliers": pd.DataFrame({"supplier": ["S"]}),
        "offers": offers.assign(supplier="S").reset_index(),
        "history": _long(sales.loc[items.index]),
    }
    return Business(tables, sales.columns[-played])


def _ordinary(price: pd.Series, earlier: pd.DataFrame, most: int) -> pd.Series:
    """Of the items that sold before the replay. The 1% with the highest turnover would decide it alone."""
    turnover = (earlier.sum(axis=1) * price.reindex(earlier.index)).loc[lambda value: value > 0]
    names = turnover.index[turnover <= turnover.quantile(0.99)]
    return price[names[_spread(len(names), most)]]


def _spread(count: int, most: int) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, most).astype(int))


def _by_pair(path: Path) -> pd.DataFrame:
    rows = pd.read_csv(path)
    return rows.set_index((rows.pop("Store").astype(str) + "-" + rows.pop("Product").astype(str)).rename("item"))


def _wide(rows: pd.DataFrame, frequency: str) -> pd.DataFrame:
    starts = pd.to_datetime(rows["date"]).dt.to_period(frequency)
    every = pd.period_range(starts.min(), starts.max())
    sums = rows.pivot_table("quantity", "item", starts, "sum", fill_value=0).reindex(columns=every, fill_value=0)
    return sums.clip(lower=0).set_axis(every.start_time, axis=1)


def _long(wide: pd.DataFrame) -> pd.DataFrame:
    row, column = np.nonzero(cells := wide.to_numpy())
    return pd.DataFrame({"item": wide.index[row], "date": wide.columns[column], "quantity": cells[row, column]})
