"""The review periods of each item, and the first day on which a delivery is worth its cost."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from erpplan.core.arrays import Floats, Ints
from erpplan.demand.uncertain.cycles import Cycles
from erpplan.problems.market.catalogue import SiteCatalogue

A_MONTH = range(28, 32)
"""These review_days mean the same day of each month."""


class Reviews(NamedTuple):
    """A review period runs from the day on which one order can arrive until the next one can."""

    first_day: Ints
    """By item, as is the next."""
    later_day: Ints
    """On which the second begins."""
    after: Ints
    """By item and day: the day after its period."""


def first_worthwhile_day(
    catalogue: SiteCatalogue, cycles: Cycles, price: Floats, demand: Floats, waiting: Floats
) -> Ints:
    """By item. A faster offer than the usual one counts if it costs less extra than the shortage that it can prevent.

    By item and day: `demand` is all before that day that has this `price`, and `waiting` what is then unserved.
    """
    market, offers = catalogue.market, catalogue.market.offers
    offer = np.flatnonzero(market.first_delivery < cycles.first_day[offers.item])
    item, day = offers.item[offer], market.first_delivery[offer]
    served = demand[item, cycles.first_day[item]] - demand[item, day]
    fixed = offers.line_cost[offer] + market.suppliers.order_cost[offers.supplier[offer]] - cycles.fixed_cost[item]
    bought = np.maximum(served + waiting[item, day], offers.minimum[offer])
    pays = (offers.price[offer] - cycles.price[item]) * bought + np.maximum(fixed, 0) < price[item] * served
    first = cycles.first_day.copy()
    np.minimum.at(first, item[pays], day[pays])
    return first


def review_periods(catalogue: SiteCatalogue, cycles: Cycles, first_day: Ints) -> Reviews:
    """They count from `first_day`, and afresh from the usual offer's first day."""
    days, settings = catalogue.market.calendar.days, catalogue.tables.settings
    day, usual, review = np.arange(days), cycles.first_day[:, None], cycles.review[:, None]
    origin = np.where(day < usual, first_day[:, None], usual)
    since = np.maximum(day - origin, 0)
    if settings.review_days in A_MONTH:
        today = pd.Timestamp(settings.as_of)
        starts = np.array([(today + pd.DateOffset(months=months) - today).days for months in range(days // 28 + 2)])
        after = origin + starts[np.searchsorted(starts, since, "right")]
    else:
        after = origin + (since // review + 1) * review
    after = np.where(day < usual, np.minimum(after, usual), after)
    return Reviews(first_day, after[np.arange(len(after)), np.minimum(first_day, days - 1)], after)
