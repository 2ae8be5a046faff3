"""What an ERP does: dispatch by due date, then buy just in time for that schedule."""

from collections.abc import Callable

import numpy as np

from erpplan.core.arrays import Floats, sum_by
from erpplan.problems.market.model import Market, Purchases
from erpplan.problems.replenishment.model import Replenishment
from erpplan.problems.scheduling.dispatching import dispatch, due_date_rule
from erpplan.problems.scheduling.ordering import shortfall, workable_order
from erpplan.problems.scheduling.pegging import peg
from erpplan.problems.scheduling.shop import TOLERANCE, Arrivals, Shop
from erpplan.problems.terms.total_qty import totals


def most_buyable(market: Market) -> Floats:
    """By item, with the limits left out of account: each supplier's largest line on each day that it delivers.

    Where all of its offers are blanket orders, no more than is left of them.
    """
    offers, calendar, count = market.offers, market.calendar, len(market.item_names)
    usable, day = market.first_delivery < calendar.days, np.arange(calendar.days)
    most = sum_by(offers.item, np.where(usable & np.isinf(offers.maximum), np.inf, 0.0), count)
    largest: dict[tuple[int, int], Floats] = {}
    for offer in np.flatnonzero(usable & np.isfinite(most[offers.item])):
        by_day = largest.setdefault((offers.item[offer], offers.supplier[offer]), np.zeros(calendar.days))
        np.maximum(by_day, offers.maximum[offer], out=by_day, where=market.can_deliver(np.full_like(day, offer), day))
    for (item, _), by_day in largest.items():
        most[item] += by_day.sum()
    return np.minimum(most, sum_by(offers.item, np.where(usable, totals(market), 0.0), count))


def dispatch_then_buy(
    shop: Shop, market: Market, buying: Callable[[Floats, Floats], Replenishment], seconds: float
) -> tuple[Floats, Purchases]:
    """The starts and the lines. `buying` is `Production.buying`."""
    rule, need, purchases = due_date_rule(shop), shop.consumes.quantity, None
    order = workable_order(shop, need, most_buyable(market))
    if order is not None:
        wanted = shortfall(shop, need, order)
        soonest = np.full(len(wanted), float(market.calendar.days))
        np.minimum.at(soonest, market.offers.item, market.first_delivery)
        items = np.flatnonzero(wanted)
        at_once = Arrivals.shared(items, shop.time_of_day(soonest[items]), wanted[items])
        pegging = peg(shop, order, at_once)
        start, order = dispatch(shop, pegging, rule)
        if not len(items):
            return start, Purchases.of([])
        if shop.overstates_waits:
            start = shop.left_shifted(start, at_once)
        needs = buying(shop.day_at(start[shop.consumes.operation]), pegging.bought)
        purchases = needs.plain_rule()
        if not (needs.stock(purchases)[:, -1] >= -TOLERANCE).all():  # the limits keep it from buying them all
            purchases = None
    if order is None or purchases is None:
        from erpplan.problems.scheduling.feasibility import feasible_start

        order, purchases = feasible_start(shop, need, np.zeros(len(shop.item_names)), market, seconds)
    arrivals = shop.delivered(market.offers.item[purchases.offer], purchases.day, purchases.quantity)
    return dispatch(shop, peg(shop, order, arrivals), rule)[0], purchases
