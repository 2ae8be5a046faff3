"""The transfers that arrive at one site, and the spare stock that no lane brings."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from erpplan.core.arrays import Floats, joined, sum_by, take
from erpplan.core.wording import quantity_text
from erpplan.demand.network.orders import covers
from erpplan.demand.network.site_network import SiteNetwork
from erpplan.problems.market.model import TOLERANCE, Market, Purchases
from erpplan.problems.terms.views import Found
from erpplan.tables.plan_rows import TRANSFER_ORDER_COLUMNS, rows

MOST_NAMED, MOST_SITES = 3, 10
"""Of the sites that can spare an item: those in a message, and those that each buying site looks at."""
_COLUMNS = {**TRANSFER_ORDER_COLUMNS, "cost": "float64", "is_late": "bool"}


def transfer_orders(network: SiteNetwork, market: Market) -> pd.DataFrame:
    """The rows of transfer_orders.csv, soonest first, each with its `cost` and whether it `is_late`."""
    structure, items, lots, calendar = network.whole.structure, network.items, network.transfers, market.calendar
    moves = take(network.moves, network.moves.ship_day < calendar.days)
    both, sites = joined([lots, moves.arriving]), np.array(structure.sites, object)
    ship = np.maximum(network.start_day(both), 0)
    arrival = np.append(ship[: len(lots.day)] + items.lane_days[lots.item], moves.day - items.receipt_days[moves.item])
    is_spare = np.arange(len(ship)) >= len(lots.day)
    found = rows(
        _COLUMNS,
        item=market.item_names[both.item],
        quantity=both.quantity,
        from_site=np.append(items.from_site[lots.item], sites[structure.items.site[moves.source]]),
        to_site=sites[network.site],
        ship_date=calendar.date_of(ship),
        arrival_date=calendar.date_of(arrival),
        reason=covers(network, both) + np.where(is_spare, " It can be spared where it is.", "").astype(object),
        cost=both.quantity * np.append(items.lane_cost[lots.item], moves.unit_cost),
        is_late=np.append(network.is_late(lots), np.zeros(len(moves.day), bool)),
    )
    return found.sort_values("ship_date", kind="stable", ignore_index=True)


class SpareStock:
    """What each site will not need within the horizon, for the sites that buy the same item."""

    def __init__(self, spare: Mapping[str, pd.Series], surplus: pd.DataFrame) -> None:
        """`spare` is by site and item. `surplus` are the lanes, over which it has been moved if that pays."""
        parts = [each.rename_axis("item").reset_index(name="spare").assign(site=site) for site, each in spare.items()]
        every = pd.concat(parts).sort_values(["spare", "site"], ascending=[False, True])
        self._rows = every.groupby("item").head(MOST_SITES)
        self._lanes = surplus

    def idle_elsewhere(self, site: str, market: Market, lines: Purchases) -> Iterator[Found]:
        item, count = market.offers.item[lines.offer], len(market.item_names)
        bought: Floats = sum_by(item, lines.quantity, count)
        first = np.full(count, market.calendar.days)
        np.minimum.at(first, item, lines.day)
        idle, lanes = self._rows, self._lanes[self._lanes["to_site"] == site]
        idle = idle[idle["item"].isin(market.item_names[bought > 0]) & (idle["site"] != site)]
        idle = idle[~idle["site"].isin(lanes["from_site"][lanes["item"] == ""])]
        has_lane = set(zip(lanes["from_site"], lanes["item"], strict=True))
        places: dict[str, list[tuple[str, float]]] = {}
        for name, spare, other in idle[["item", "spare", "site"]].to_numpy().tolist():
            if (other, name) not in has_lane:
                places.setdefault(name, []).append((other, spare))
        for name, own in places.items():
            number, total = int(np.searchsorted(market.item_names, name)), sum(spare for _, spare in own)
            if total >= min(1, bought[number]) - TOLERANCE:
                named = [
                    f"{quantity_text(spare)} at {other or 'the default site'}" for other, spare in own[:MOST_NAMED]
                ]
                more = " and more at other sites" if len(own) > MOST_NAMED else ""
                text = (
                    f"{quantity_text(bought[number])} are bought, while {', '.join(named)}{more} will not be needed "
                    "within the horizon. Move them, or add a `surplus` lane."
                )
                yield "idle_elsewhere", number, first[number], min(total, bought[number]), text
