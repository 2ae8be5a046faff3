"""How each item would be bought in the long run: on which offer, how often, and in what lots."""

from typing import NamedTuple

import numpy as np

from erpplan.core.arrays import Bools, Floats, Ints, sum_by
from erpplan.problems.market.catalogue import SiteCatalogue, floats
from erpplan.problems.purchasing.build import holding_cost
from erpplan.tables.weekdays import weekmasks

LONGEST_LOT = 5 * 365
"""In days of demand. With no holding cost the economic lot would have no end."""


class Cycles(NamedTuple):
    """By item, for its *usual* offer: the one that is cheapest for each unit at its economic lot."""

    rate: Floats
    """A day's demand."""
    first_day: Ints
    """On which the offer can deliver; the horizon's length if the item has none."""
    review: Ints
    """Days from one chance to order to the next."""
    exposure: Floats
    """The days of demand that an order must be decided for: its lead time, and until the next is likely."""
    price: Floats
    fixed_cost: Floats
    holding_cost: Floats
    economic_lot: Floats
    lot: Floats
    """At least the economic lot, and what the offer allows."""
    unit_cost: Floats
    """Twice a unit's share of the fixed costs, which at the economic lot is its ordering and holding."""


def usual_cycles(catalogue: SiteCatalogue, rate: Floats) -> Cycles:
    market, offers, settings = catalogue.market, catalogue.market.offers, catalogue.tables.settings
    days, holding = market.calendar.days, holding_cost(catalogue, settings.holding_rate)
    need, held = np.maximum(rate, 1e-12)[offers.item], np.maximum(holding, 1e-12)[offers.item]
    life = np.nan_to_num(floats(catalogue.items["shelf_life_days"]), nan=np.inf)[offers.item]
    longest = need * np.minimum(LONGEST_LOT, life / 2)

    def lots(gap: Floats) -> tuple[Floats, Floats, Floats]:
        """Items of one supplier share its order cost, by coming every `gap` days."""
        fixed = offers.line_cost + held * need * gap**2 / 2
        economic = np.minimum(np.sqrt(2 * fixed * need / held), longest)
        lot = np.clip(economic, offers.minimum, np.maximum(offers.minimum, offers.maximum))
        return economic, lot, fixed / lot

    counted = (market.first_delivery < days) & (rate > 0)[offers.item]
    for _ in range(2):  # the gaps depend on which offers are used, and the other way round
        gap = _order_gaps(catalogue, held * need, counted)[offers.supplier]
        economic, lot, ordering = lots(gap)
        item, offer = _cheapest(catalogue, offers.price + ordering + held * (lot - offers.step) / (2 * need))
        counted = np.isin(np.arange(len(offers.item)), offer)

    def by_item(of_offers: Floats | Ints, otherwise: float = 0.0) -> Floats:
        values = np.full(len(rate), float(otherwise))
        values[item] = of_offers[offer]
        return values

    review = np.maximum(settings.review_days, by_item(_longest_waits(catalogue)[offers.supplier])).astype(np.int64)
    return Cycles(
        rate=rate,
        first_day=by_item(market.first_delivery, days).astype(np.int64),
        review=review,
        exposure=by_item(offers.lead_days) + np.maximum(review, by_item(gap)),
        price=by_item(offers.price),
        fixed_cost=by_item(offers.line_cost + market.suppliers.order_cost[offers.supplier]),
        holding_cost=holding,
        economic_lot=by_item(economic),
        lot=by_item(lot),
        unit_cost=by_item(2 * ordering),
    )


def _order_gaps(catalogue: SiteCatalogue, holding: Floats, counted: Bools) -> Floats:
    """By supplier: the economic days between orders, if it supplies the items of the counted offers."""
    market, offers = catalogue.market, catalogue.market.offers
    suppliers = len(market.suppliers.name)
    once = np.flatnonzero(counted)[
        np.unique((offers.item * suppliers + offers.supplier)[counted], return_index=True)[1]
    ]
    total = sum_by(offers.supplier[once], holding[once], suppliers)
    gap = np.sqrt(2 * market.suppliers.order_cost / np.maximum(total, 1e-12))
    return np.minimum(gap, market.calendar.days)


def _cheapest(catalogue: SiteCatalogue, cost: Floats) -> tuple[Ints, Ints]:
    """The items that have a usable offer, and that offer. Those that hold from today to the horizon's end go first."""
    market, offers = catalogue.market, catalogue.market.offers
    starts_later, ends_sooner = offers.first_day > offers.lead_days, offers.last_day < market.calendar.days - 1
    order = np.lexsort((market.first_delivery, cost, ends_sooner, starts_later, offers.item))
    order = order[market.first_delivery[order] < market.calendar.days]
    item, first = np.unique(offers.item[order], return_index=True)
    return item, order[first]


def _longest_waits(catalogue: SiteCatalogue) -> Ints:
    """By supplier: the most days from one of its order_days to the next."""
    takes = np.tile(weekmasks(catalogue.suppliers["order_days"], empty="all"), 2)
    day = np.arange(takes.shape[1])
    return (day - np.maximum.accumulate(takes * day, axis=1))[:, 7:].max(axis=1, initial=0) + 1
