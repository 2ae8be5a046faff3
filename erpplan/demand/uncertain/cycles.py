"""How each item would be bought in the long run: on which offer, how often, and in what lots."""

from typing import NamedTuple

import numpy as np

from erpplan.core.arrays import Bools, Floats, Ints, sum_by
from erpplan.problems.market.catalogue import SiteCatalogue, floats
from erpplan.problems.purchasing.build import holding_cost
from erpplan.problems.terms.order_values import minimums
from erpplan.problems.terms.total_qty import totals
from erpplan.tables.weekdays import weekmasks
from erpplan.tables.yes_no import is_yes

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
    unrecovered: Floats
    """The part of those costs that the ending stock's worth does not give back, since the lot has been cut short."""


def usual_cycles(catalogue: SiteCatalogue, rate: Floats) -> Cycles:
    market, offers, settings = catalogue.market, catalogue.market.offers, catalogue.tables.settings
    days, holding = market.calendar.days, holding_cost(catalogue, settings.holding_rate)
    need, held = np.maximum(rate, 1e-12)[offers.item], np.maximum(holding, 1e-12)[offers.item]
    life = np.nan_to_num(floats(catalogue.items["shelf_life_days"]), nan=np.inf)[offers.item]
    longest = need * np.minimum(LONGEST_LOT, life / 2)

    counted = (market.first_delivery < days) & (rate > 0)[offers.item]
    for _ in range(2):  # the shares depend on which offers are used, and the other way round
        # Items of one supplier come together every `gap` days, and share its order cost and its minimum value.
        order_cost = market.suppliers.order_cost[offers.supplier] * _shares(catalogue, held * need, counted)
        least = minimums(market)[offers.supplier] * _shares(catalogue, offers.price * need, counted)
        least = np.minimum(least / np.maximum(offers.price, 1e-12), longest)
        gap, fixed = np.minimum(np.sqrt(2 * order_cost / (held * need)), days), offers.line_cost + order_cost
        economic = np.minimum(np.sqrt(2 * fixed * need / held), longest)
        lot = np.clip(np.maximum(economic, least), offers.minimum, np.maximum(offers.minimum, offers.maximum))
        ordering = fixed / lot
        cost = offers.price + ordering + held * (lot - offers.step) / (2 * need)
        item, offer = _cheapest(catalogue, cost, need)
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
        unrecovered=by_item(np.maximum(fixed - held * economic**2 / (2 * need), 0)),
    )


def _shares(catalogue: SiteCatalogue, weight: Floats, counted: Bools) -> Floats:
    """By offer: its share of its supplier's orders, if that supplies the items of the counted offers."""
    offers, suppliers = catalogue.market.offers, len(catalogue.market.suppliers.name)
    once = np.flatnonzero(counted)[
        np.unique((offers.item * suppliers + offers.supplier)[counted], return_index=True)[1]
    ]
    total = sum_by(offers.supplier[once], weight[once], suppliers)[offers.supplier]
    return weight / np.maximum(np.maximum(total, weight), 1e-300)


def _cheapest(catalogue: SiteCatalogue, cost: Floats, need: Floats) -> tuple[Ints, Ints]:
    """The items that have a usable offer, and that offer.

    Those that can supply from today to the horizon's end go first, and among them the preferred.
    """
    market, offers, days = catalogue.market, catalogue.market.offers, catalogue.market.calendar.days
    starts_later = offers.first_day > offers.lead_days
    ends_sooner = (offers.last_day < days - 1) | (totals(market) < need * days)
    is_other = ~is_yes("offers", catalogue.offers["preferred"])
    order = np.lexsort((market.first_delivery, cost, is_other, ends_sooner, starts_later, offers.item))
    order = order[market.first_delivery[order] < market.calendar.days]
    item, first = np.unique(offers.item[order], return_index=True)
    return item, order[first]


def _longest_waits(catalogue: SiteCatalogue) -> Ints:
    """By supplier: the most days from one of its order_days to the next."""
    takes = np.tile(weekmasks(catalogue.suppliers["order_days"], empty="all"), 2)
    day = np.arange(takes.shape[1])
    return (day - np.maximum.accumulate(takes * day, axis=1))[:, 7:].max(axis=1, initial=0) + 1
