"""The same problem without a network, for solvers that read tables."""

from dataclasses import replace

import numpy as np
import pandas as pd

from erpplan.core.arrays import joined, take
from erpplan.demand.network.dated import Dated, dated
from erpplan.demand.network.site_network import SiteNetwork
from erpplan.problems.market.model import Market
from erpplan.problems.site import with_rows
from erpplan.tables import Tables


def flattened(
    tables: Tables, market: Market, network: SiteNetwork, needs: pd.DataFrame, supply: pd.DataFrame
) -> Tables:
    """Bought items gain their dependent demand. One with lots keeps only what changes its stock, on the day planned."""
    has_lots, change = network.has_lots, network.net_change
    dependent = joined([network.dependent, dated(needs[needs["is_committed"]])])
    taken = take(change._replace(quantity=-change.quantity), change.quantity < 0)
    added = joined([take(dependent, ~has_lots[dependent.item]), taken])
    made = market.item_names[has_lots]
    demand, orders = (rows[~rows["item"].isin(made)] for rows in (tables["demand"], tables["open_orders"]))
    coming = dated(supply[(has_lots[supply["number"]] & ~supply["is_committed"]) | supply["is_transfer"]])

    def extended(known: pd.DataFrame, more: Dated) -> pd.DataFrame:
        cells = {"item": market.item_names[more.item], "due_date": market.calendar.date_of(more.day)}
        rows = pd.DataFrame({**cells, "quantity": more.quantity, "site": tables.sites[0]})
        return with_rows(known, rows)

    frames = {name: frame for name, frame in tables.given.items() if name != "bom"}
    items = frames["items"]
    unread = dict.fromkeys(("make_days", "make_min", "make_multiple"), np.nan) | {"supply": "", "replaced_by": ""}
    frames["items"] = items.assign(**unread, receipt_days=items["receipt_days"].mask(items["item"].isin(made)))
    # A transfer's day is that on which it can be used, and an open order's that on which it arrives.
    coming = coming._replace(day=coming.day - (network.items.receipt_days * ~has_lots)[coming.item])
    frames["demand"] = extended(demand, added)
    frames["open_orders"] = extended(orders, joined([coming, take(change, change.quantity > 0)]))
    return replace(tables, given=frames)
