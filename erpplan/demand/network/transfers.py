"""The transfers that arrive at one site, and the spare stock that no lane brings."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from erpplan.core.arrays import Floats, Ints, joined, sum_by, take
from erpplan.core.decimals import rounded_like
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
    ship = np.append(network.planned_start(lots), moves.ship_day)
    shipped = structure.working.arrival(ship[: len(lots.day)], items.lane_days[lots.item])
    arrival = np.append(shipped, moves.day - items.receipt_days[moves.item])
    origin = np.append(items.from_site[lots.item], sites[structure.items.site[moves.source]])
    # What an item needs on several days may leave together, and is then one line.
    keys = pd.DataFrame({"ship": ship, "item": both.item, "origin": origin, "arrival": arrival})
    line: Ints = keys.groupby(list(keys)).ngroup().to_numpy().astype(np.int64)
    first = np.unique(line, return_index=True)[1]
    pegs, is_spare = network.pegging.of_parts(len(first), line, both.node, both.quantity), first >= len(lots.day)
    return rows(
        _COLUMNS,
        item=market.item_names[both.item[first]],
        quantity=rounded_like(pegs.total, pegs.total),
        from_site=origin[first],
        to_site=sites[network.site],
        ship_date=calendar.date_of(ship[first]),
        arrival_date=calendar.date_of(arrival[first]),
        reason=covers(network, pegs) + np.where(is_spare, " It can be spared where it is.", "").astype(object),
        cost=sum_by(line, both.quantity * np.append(items.lane_cost[lots.item], moves.unit_cost), len(first)),
        is_late=np.isin(np.arange(len(first)), line[: len(lots.day)][network.is_late(lots)]),
    )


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
