"""What the page needs to draw each item's stock, and the use of limits and storage."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import pandas as pd

from erpplan.planning.result import SitePlan
from erpplan.problems.market.model import Market, Purchases
from erpplan.problems.replenishment.kind import ReplenishmentKind
from erpplan.report.packing import column, table


def replenishment_data(sites: Sequence[SitePlan]) -> dict[str, Any]:
    """Flows, not levels: the page adds them up for the one item that it shows."""
    items, demand, supply = (table(pd.concat(parts)) for parts in zip(*map(_flows, sites), strict=True))
    limits = pd.concat(limit_rows(site.site, site.kind.problem.market, site.decisions) for site in sites)
    return {
        "stock": {"days": sites[0].kind.problem.days, "items": items, "demand": demand, "supply": supply},
        "storage": [_storage(site) for site in sites if "storage" in site.kind.problem.terms],
        "limits": table(limits),
    }


def limit_rows(site: str, market: Market, purchases: Purchases) -> pd.DataFrame:
    limits, date_of = market.limits, market.calendar.date_of
    window = {"first": date_of(limits.first_day), "last": date_of(limits.last_day)}
    use = {"used": market.limit_use(purchases).round(6), "amount": limits.amount}
    return pd.DataFrame({"site": site, "name": limits.name, **window, **use})


def _flows(site: SitePlan) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The items, then demand and supply sorted by item, so that each item's counts tell which rows are its own."""
    kind = cast(ReplenishmentKind, site.kind)
    problem, names = kind.problem, kind.problem.market.item_names
    demand, supply = (rows[rows["day"] < problem.days] for rows in (kind.flows.demand, kind.flows.supply))
    items = {
        "site": site.site,
        "item": names,
        "unit": kind.catalogue.items["unit"].to_numpy(),
        "opening": kind.flows.opening,
        "safety": problem.items.safety_stock,
        "demand": np.bincount(demand["number"], minlength=len(names)),
        "supply": np.bincount(supply["number"], minlength=len(names)),
    }
    return pd.DataFrame(items), demand[["day", "quantity"]], supply[["day", "quantity"]]


def _storage(site: SitePlan) -> dict[str, Any]:
    kind = cast(ReplenishmentKind, site.kind)
    used = kind.problem.storage_use(kind.problem.stock(site.decisions))
    return {"site": site.site, "used": column(used.round(6)), "capacity": column(kind.flows.capacity)}
