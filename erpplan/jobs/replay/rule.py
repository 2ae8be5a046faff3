"""The reorder-point rule: the user's own levels where an item has them, else the textbook's."""

from functools import partial
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd

from erpplan.core.arrays import Floats, Ints, sum_by
from erpplan.demand.forecasting.periods import PERIOD_DAYS
from erpplan.demand.forecasting.sales import read_sales
from erpplan.jobs.replay.past import Past
from erpplan.jobs.replay.simulation import Opening, Policy, Store
from erpplan.problems.market.calendar import NEVER
from erpplan.problems.market.catalogue import numbers_of
from erpplan.problems.market.model import TOLERANCE, Purchases
from erpplan.problems.market.offer_lines import NONE, best_in_ranges
from erpplan.problems.terms.order_values import minimums, reaches

AVERAGE_DAYS = 364
LONGEST_LOT_DAYS = 1095
"""Where holding costs nothing, the economic lot has no end."""
TOP_UP_DAYS = (3, 7, 14, 21, 30, 45, 60, 90, 135, 180, 270, 365, 730)
"""The further days of demand that are tried, to reach a supplier's minimum order value."""


class _Outlook(NamedTuple):
    """What the rule works out at a review, by item, whatever the safety factor."""

    daily: Floats
    offer: Ints
    """The cheapest at its economic lot, or NONE."""
    lot: Floats
    mean: Floats
    """Of demand over the lead time and the review period, like the next."""
    deviation: Floats
    wait: Ints
    """By offer: the days until a line could be used, or NEVER."""


class ReorderPoint:
    def __init__(self, past: Past) -> None:
        self._past, self._offers = past, past.market.offers
        level = np.nan_to_num(past.column("service_level"), nan=past.tables.settings.service_level)
        self._factor = np.array([NormalDist().inv_cdf(min(share, 0.9999)) for share in level.tolist()])
        self._point, self._up_to = past.column("reorder_point"), past.column("order_up_to")
        self.is_own = ~(np.isnan(self._point) & np.isnan(self._up_to))
        """By item: whether the user gives its levels."""
        self._outlooks = [self._outlook(review) for review in range(len(past.timeline.reviews))]

    def opening(self) -> Opening:
        """Halfway through the rule's cycle, with what would be on its way already in stock."""
        first = self._outlooks[0]
        point = np.where(self.is_own, np.fmin(self._point, self._up_to), self._textbook_point(first, self._factor))
        return Opening(np.ceil(np.where(np.isnan(self._up_to), point + first.lot / 2, (point + self._up_to) / 2)))

    def present(self, review: int, store: Store) -> Purchases:
        outlook, position = self._outlooks[review], store.position
        point = np.fmin(self._point, self._up_to)
        own = np.where(np.isnan(self._up_to), np.maximum(point - position, outlook.lot), self._up_to - position)
        wanted = np.where(self.is_own, np.where(position <= point, own, 0), self._wanted(outlook, self._factor, store))
        return self._ordered(outlook, wanted, store, np.where(self.is_own, point, outlook.mean))

    def textbook(self, factor: float) -> Policy:
        """For every item, with this many deviations of safety stock."""
        return partial(self._textbook, factor)

    def _textbook(self, factor: float, review: int, store: Store) -> Purchases:
        outlook = self._outlooks[review]
        return self._ordered(outlook, self._wanted(outlook, factor, store), store, outlook.mean)

    def _textbook_point(self, outlook: _Outlook, factor: Floats | float) -> Floats:
        floor = self._past.column("safety_stock")
        return np.maximum(outlook.mean + np.fmax(factor * outlook.deviation, np.where(floor > 0, floor, np.nan)), 0)

    def _wanted(self, outlook: _Outlook, factor: Floats | float, store: Store) -> Floats:
        unit = np.minimum(self._offers.step[outlook.offer], 1)
        lacking = np.round((self._textbook_point(outlook, factor) - store.position) / unit) * unit
        return np.where(lacking > 0, np.maximum(lacking, np.round(outlook.lot / unit) * unit), 0)

    def _ordered(self, outlook: _Outlook, wanted: Floats, store: Store, level: Floats) -> Purchases:
        """An order under its minimum value is filled up with what will run out soonest, or else waits."""
        market, usual = self._past.market, outlook.offer
        supplier, room = self._offers.supplier[usual], store.position - level
        key = supplier * NEVER + outlook.wait[usual] - self._past.receipt_days
        order, least, first = np.unique(key, return_inverse=True)[1], minimums(market)[supplier], wanted
        for days in (*TOP_UP_DAYS, 0):
            item, offer, quantity = self._lines(outlook, wanted)
            value = sum_by(order[item], self._offers.price[offer] * quantity, len(usual))[order]
            too_small = np.isin(order, order[item]) & ~reaches(value, least)
            if not too_small.any():
                break
            more = np.where(first > 0, first, -room) + days * outlook.daily
            wanted = np.where(too_small, more, wanted)
        kept = ~too_small[item]
        return Purchases(offer[kept], store.today + outlook.wait[usual[item[kept]]], quantity[kept])

    def _lines(self, outlook: _Outlook, wanted: Floats) -> tuple[Ints, Ints, Floats]:
        """On the usual supplier's offer that costs least for the quantity, of those that are as quick."""
        offers, start = self._offers, self._past.market.offer_start
        item = np.flatnonzero((wanted > TOLERANCE) & (outlook.offer != NONE))

        def outlay(line: Ints, offer: Ints) -> Floats:
            usual, size = outlook.offer[item[line]], self._rounded(offer, wanted[item[line]])
            alike = (offers.supplier[offer] == offers.supplier[usual]) & (outlook.wait[offer] == outlook.wait[usual])
            alike &= size >= np.minimum(wanted[item[line]], offers.maximum[usual]) - TOLERANCE
            return np.where(alike, offers.price[offer] * size + offers.line_cost[offer], np.inf)

        offer = best_in_ranges(start[item], start[item + 1], outlay)
        return item, offer, self._rounded(offer, wanted[item])

    def _rounded(self, offer: Ints, quantity: Floats) -> Floats:
        offers = self._offers
        steps = np.ceil(quantity / offers.step[offer] - 1e-9)
        return np.clip(steps * offers.step[offer], offers.minimum[offer], offers.maximum[offer])

    def _outlook(self, review: int) -> _Outlook:
        past, offers = self._past, self._offers
        item, wait, review_days = offers.item, past.waits(review), past.timeline.review_days
        daily, spread = self._moments(review)
        exposed = np.where(wait < NEVER, wait, 0) + review_days
        is_open = (wait < NEVER) & past.is_first_choice
        longest = daily * np.fmin(past.column("shelf_life_days"), LONGEST_LOT_DAYS)
        holding, sharing = np.maximum(past.holding, 1e-12)[item], np.ones(len(past.market.suppliers.name))
        for _ in range(3):  # an order's cost is shared by its lines, whose number depends on the lots
            fixed = offers.line_cost + (past.market.suppliers.order_cost / sharing)[offers.supplier]
            economic = np.minimum(np.sqrt(2 * fixed * daily[item] / holding), longest[item])
            lot = self._rounded(np.arange(len(item)), np.maximum(economic, daily[item] * review_days))
            stock = lot / 2 + np.maximum(self._factor * spread, 0)[item] * np.sqrt(exposed)
            cost = np.where(is_open, daily[item] * (offers.price + fixed / lot) + holding * stock, np.inf)
            start = past.market.offer_start
            best = best_in_ranges(start[:-1], start[1:], partial(_of_offer, cost))
            lines = (best != NONE) * np.minimum(daily * review_days / lot[best], 1)
            sharing = np.maximum(sum_by(offers.supplier[best], lines, len(sharing)), 1)
        lot = np.maximum(economic[best], offers.minimum[best]) * (daily > 0)
        return _Outlook(daily, best, lot, daily * exposed[best], spread * np.sqrt(exposed[best]), wait)

    def _moments(self, review: int) -> tuple[Floats, Floats]:
        """A day's mean and deviation, over the last year of the history that a forecaster would be given."""
        past, length = self._past, PERIOD_DAYS[self._past.timeline.period]
        seen, tables = np.zeros((past.count, 0)), past.on(review)
        if tables.has_rows("history"):
            sales = read_sales(tables)
            year = sales.quantity[:, -round(AVERAGE_DAYS / length) :]
            seen = np.zeros((past.count, year.shape[1]))
            seen[numbers_of(pd.Series(sales.item), past.market.item_names)] = year
        known = ~np.isnan(seen)
        count = np.maximum(known.sum(axis=1), 1)
        mean = seen.sum(axis=1, where=known) / count
        variance = np.square(seen - mean[:, None]).sum(axis=1, where=known) / count
        return mean / length, np.sqrt(variance / length)


def _of_offer(cost: Floats, _: Ints, offer: Ints) -> Floats:
    return cost[offer]
