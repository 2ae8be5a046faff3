"""Puts into words what a lot, or a line of components, is for in the end."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Floats, Ints, Texts
from erpplan.core.reasons import Reasons
from erpplan.core.wording import Shown, quantities, quantity_text
from erpplan.demand.network.pegging import BACKLOG, FORECAST, LOT_SIZE, MOST_KEPT, NO_END, SAFETY, EndShares
from erpplan.demand.network.site_network import SiteNetwork
from erpplan.demand.network.structure import BUY
from erpplan.problems.market.model import TOLERANCE, Market
from erpplan.tables.plan_rows import MAKE_ORDER_COLUMNS, rows

_STOCKS = {BACKLOG: "negative stock", FORECAST: "forecast", SAFETY: "safety stock", LOT_SIZE: "lot size"}


def make_orders(network: SiteNetwork, market: Market) -> pd.DataFrame:
    """The rows of make_orders.csv, each with what it covers."""
    lots, date_of = network.orders, market.calendar.date_of
    return rows(
        MAKE_ORDER_COLUMNS,
        item=market.item_names[lots.item],
        quantity=lots.quantity,
        start_date=date_of(network.planned_start(lots)),
        due_date=date_of(lots.day),
        reason=covers(network, network.pegging.of_nodes(lots.node, lots.quantity)),
    )


def covers(network: SiteNetwork, pegs: EndShares) -> Texts:
    """By row: its reason."""
    reasons, every = Reasons(len(pegs.total)), np.ones(len(pegs.total), bool)
    reasons.say(every, "Covers")
    say_ends(reasons, every, pegs, end_namer(network))
    reasons.say(every, ".")
    return reasons.texts()


def end_namer(network: SiteNetwork) -> Callable[[int], str]:
    ends, items = network.pegging.ends, network.whole.structure.items

    def name(end: int) -> str:
        item, cause, reference = ends.item[end], ends.cause[end], ends.reference[end]
        if cause <= BACKLOG and items.way[item] == BUY:  # so it is the line's own item
            return "negative stock" if cause == BACKLOG else reference or "other demand"
        if cause in _STOCKS:
            return f"the {_STOCKS[cause]} of {network.name_of(item)}"
        return f"{reference} ({network.name_of(item)})" if reference else network.name_of(item)

    return name


def say_ends(reasons: Reasons, where: Bools, pegs: EndShares, name: Callable[[int], str]) -> None:
    """` 4 for SO-1 (BIKE), 6 for SO-2 (TRIKE), 1 for SO-3 (BIKE) and 9 for others`."""
    for place in range(MOST_KEPT):
        end, template = pegs.end[:, place], ", {} for {}" if place else " {} for {}"
        reasons.say(
            where & (end != NO_END), template, quantities(_shortened(pegs.quantity[:, place])), Shown(end, name, True)
        )
    rest = pegs.total - pegs.quantity.sum(axis=1)
    reasons.say(where & (rest > TOLERANCE + 1e-12 * pegs.total), " and {} for others", quantities(_shortened(rest)))


def every_end(network: SiteNetwork, node: Ints, quantity: Floats) -> list[str]:
    """`4 for SO-1 (BIKE)`, for all that these quantities of some nodes are for."""
    amounts, name = network.pegging.in_full(node, quantity), end_namer(network)
    ends = np.flatnonzero(amounts)
    shares = zip(_shortened(amounts[ends]).tolist(), ends.tolist(), strict=True)
    return [f"{quantity_text(share)} for {name(end)}" for share, end in shares]


def _shortened(shares: Floats) -> Floats:
    """A proportion of a need has endless decimals, of which two say enough."""
    is_endless = shares.round(4) != shares.round(6)
    return np.where(is_endless & (shares >= 0.01), shares.round(2), shares)
