"""Holds a solver's lines for subcontracted items to the lots for which components are planned."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from erpplan.core.arrays import take
from erpplan.demand.network.site_network import SiteNetwork
from erpplan.demand.network.structure import SUBCONTRACT
from erpplan.problems.market.catalogue import SiteCatalogue
from erpplan.problems.market.model import TOLERANCE, Purchases
from erpplan.problems.purchasing.build import build_catalogue
from erpplan.problems.site import with_rows
from erpplan.problems.terms.views import Found, amount_text


def with_component_limits(catalogue: SiteCatalogue, network: SiteNetwork) -> SiteCatalogue:
    """By no day may more be delivered than the lots up to that day come to. As limits, every solver knows the rule."""
    market, tables, committed = catalogue.market, catalogue.tables, catalogue.committed
    items = np.intersect1d(np.flatnonzero(network.way == SUBCONTRACT), market.offers.item)
    if not len(items):
        return catalogue
    names, days, limits = market.item_names, market.calendar.days, []
    charged = committed[committed["is_charged"] & (committed["delivery_date"] >= market.calendar.as_of)]
    for item in items.tolist():
        lots = take(network.subcontracted, (network.subcontracted.item == item) & (network.subcontracted.day < days))
        last = np.append(lots.day - network.items.receipt_days[item], days) - 1
        own = charged[charged["item"] == names[item]]
        # A limit counts the approved orders too, whose components are planned apart.
        approved = (market.calendar.day_of(own["delivery_date"]) <= last[:, None]) @ own["stock_quantity"].to_numpy()
        cells = {"amount": np.cumsum([0, *lots.quantity]) + approved, "valid_to": market.calendar.date_of(last)}
        limits.append(pd.DataFrame({"resource": _resource(names[item]), **cells})[last >= 0])
    usage = pd.DataFrame({"resource": list(map(_resource, names[items])), "item": names[items], "per_unit": 1.0})
    added = {"limits": pd.concat(limits), "resource_usage": usage}
    given = {**tables.given, **{name: with_rows(tables[name], rows) for name, rows in added.items()}}
    return build_catalogue("replenishment", replace(tables, given=given), committed)


def _resource(item: str) -> str:
    return f"components of {item}"


def early_lines(catalogue: SiteCatalogue, network: SiteNetwork, lines: Purchases) -> Iterator[Found]:
    """The limits know deliveries only, so a line on a slower offer than its lot's is ordered before its components."""
    market = catalogue.market
    lines = take(lines, network.way[market.offers.item[lines.offer]] == SUBCONTRACT)
    placed = np.maximum(catalogue.dates.order_day(lines.offer, market.arrival(lines.offer, lines.day)), 0)
    for item in np.unique(market.offers.item[lines.offer]).tolist():
        lots, is_own = (
            take(network.subcontracted, network.subcontracted.item == item),
            market.offers.item[lines.offer] == item,
        )
        day = np.unique(placed[is_own])[:, None]
        ahead = (placed[is_own] <= day) @ lines.quantity[is_own] - (network.start_day(lots) <= day) @ lots.quantity
        for place in np.flatnonzero(ahead > TOLERANCE)[:1]:
            text = (
                f"{amount_text(ahead[place])} are to be ordered on {market.calendar.as_of + day[place, 0]}, before "
                "their components are planned to be there. Bring those forward, or order on a faster offer."
            )
            yield "early_subcontract", item, day[place, 0], ahead[place], text
