"""What the page needs to draw each item's stock, and the use of limits and storage."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import pandas as pd

from erpplan.demand.network.dated import NOTHING
from erpplan.demand.site import ReplenishmentSite
from erpplan.problems.market.inventory import Inventory
from erpplan.problems.market.model import TOLERANCE, Market, Purchases
from erpplan.problems.site import SitePlan
from erpplan.problems.terms.shelf_life import ShelfLife
from erpplan.problems.terms.storage import stated_capacity
from erpplan.reporting.html.encoding import column, table
from erpplan.reporting.html.forecasts import forecast_data

MOST_MAKE_ORDERS, MOST_TRANSFERS = 5000, 20_000


def replenishment_data(plans: Sequence[SitePlan]) -> dict[str, Any]:
    """Flows, not levels: the page adds them up for the one item that it shows."""
    tables = (table(pd.concat(parts)) for parts in zip(*map(flows_of, plans), strict=True))
    flows = dict(zip(("items", "demand", "supply", "made", "expired", "forecast"), tables, strict=True))
    limits = pd.concat(limit_rows(plan.site.name, plan.site.problem.market, plan.decisions) for plan in plans)
    return {
        "stock": {"days": plans[0].site.problem.days, **flows},
        "forecasts": forecast_data(plans),
        "making": _making(plans),
        "shipping": _shipping(plans),
        "storage": [_storage(plan) for plan in plans if "storage" in plan.site.problem.terms],
        "limits": table(limits),
    }


def limit_rows(site: str, market: Market, purchases: Purchases) -> pd.DataFrame:
    limits, date_of = market.limits, market.calendar.date_of
    window = {"first": date_of(limits.first_day), "last": date_of(limits.last_day)}
    use = {"used": market.limit_use(purchases).round(6), "amount": limits.amount}
    return pd.DataFrame({"site": site, "name": limits.name, **window, **use})


def flows_of(plan: SitePlan) -> tuple[pd.DataFrame, ...]:
    """The items, then each kind of flow sorted by item, so that each item's counts tell its own."""
    site = cast(ReplenishmentSite, plan.site)
    problem, names = site.problem, site.problem.market.item_names
    lots = site.flows.network.lots if site.flows.network else NOTHING
    made = pd.DataFrame({"number": lots.item, "day": lots.day, "quantity": lots.quantity})
    every = {"demand": site.flows.demand, "supply": site.flows.supply, "made": made, "expired": _expired(plan)}
    flows = {name: rows[rows["day"] < problem.days] for name, rows in (every | {"forecast": _forecast(site)}).items()}
    items = {
        "site": site.name,
        "item": names,
        "unit": site.catalogue.items["unit"].to_numpy(),
        "opening": site.flows.opening,
        "receipt": site.catalogue.items["receipt_days"].to_numpy(),
        "safety": problem.items.safety_stock,
        **{name: np.bincount(rows["number"], minlength=len(names)) for name, rows in flows.items()},
    }
    return pd.DataFrame(items), *(rows[["day", "quantity"]] for rows in flows.values())


def _forecast(site: ReplenishmentSite) -> pd.DataFrame:
    """By the week, to keep the page small, and where its being lost ends. Each row lasts until the item's next."""
    own, lost = site.flows.forecast, site.flows.lost
    if own is None or lost is None:
        return pd.DataFrame({"number": np.zeros(0, np.int64), "day": np.zeros(0, np.int64), "quantity": np.zeros(0)})
    starts = np.diff(lost > 0, axis=1, prepend=False)
    starts[:, ::7] = True
    cell, has_any = np.flatnonzero(starts), own.sum(axis=1) > 0
    number, day = np.divmod(cell, own.shape[1])
    rows = pd.DataFrame({"number": number, "day": day, "quantity": np.add.reduceat(own.ravel(), cell).round(2)})
    return rows[has_any[number]]


def _expired(plan: SitePlan) -> pd.DataFrame:
    """By the morning on which it is gone."""
    problem, lost = plan.site.problem, np.zeros((0, 0))
    if (shelves := problem.market.term_data.get(ShelfLife.name)) is not None:
        lost = np.diff(Inventory.stock(problem, plan.decisions) - problem.stock(plan.decisions), axis=1, prepend=0)
        lost[shelves.item] += shelves.lost
    number, day = np.nonzero(lost > TOLERANCE)
    return pd.DataFrame({"number": number, "day": day, "quantity": lost[number, day].round(9)})


def _making(plans: Sequence[SitePlan]) -> dict[str, Any] | None:
    orders = {plan.site.name: _make_orders(cast(ReplenishmentSite, plan.site)) for plan in plans}
    soonest = pd.concat(rows.head(MOST_MAKE_ORDERS).assign(site=site) for site, rows in orders.items())
    shown = soonest.sort_values("start_date", kind="stable").head(MOST_MAKE_ORDERS)
    return {"orders": table(shown), "count": sum(map(len, orders.values()))} if len(shown) else None


def _make_orders(site: ReplenishmentSite) -> pd.DataFrame:
    if (network := site.flows.network) is None:
        return site.make_orders.assign(unit="", is_late=False)
    return site.make_orders.assign(
        unit=site.catalogue.items["unit"].to_numpy()[network.orders.item], is_late=network.is_late(network.orders)
    )


def _shipping(plans: Sequence[SitePlan]) -> dict[str, Any] | None:
    """The first `today` of the transfers cannot wait for the next working day."""
    sites = [cast(ReplenishmentSite, plan.site) for plan in plans]
    parts = [(site, rows) for site in sites if (rows := site.transfers) is not None and len(rows)]
    if not parts:
        return None
    every = pd.concat(
        rows.assign(unit=rows["item"].map(site.catalogue.items.set_index("item")["unit"])) for site, rows in parts
    ).sort_values(["ship_date", "from_site", "to_site"], kind="stable")
    calendar = sites[0].problem.market.calendar
    today = int((every["ship_date"] < calendar.as_of + calendar.next_working[1]).sum())
    return {"orders": table(every.head(MOST_TRANSFERS).drop(columns="cost")), "count": len(every), "today": today}


def _storage(plan: SitePlan) -> dict[str, Any]:
    site = cast(ReplenishmentSite, plan.site)
    used = site.problem.storage_use(site.problem.stock(plan.decisions))
    capacity = stated_capacity(site.tables, site.problem.market.calendar)
    return {"site": site.name, "used": column(used.round(6)), "capacity": column(capacity)}
