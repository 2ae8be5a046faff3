"""The price of a unit of shortage at which an item, or all items together, reach their service level."""

import numpy as np

from erpplan.core.arrays import Floats, sum_by
from erpplan.core.compilation import kernel
from erpplan.demand.forecasting.model import LEVELS
from erpplan.demand.uncertain.cycles import Cycles
from erpplan.demand.uncertain.shapes import Shape
from erpplan.demand.uncertain.spread import PROBABILITY
from erpplan.problems.market.catalogue import SiteCatalogue, floats
from erpplan.problems.market.model import lowest_price

LOWEST_SHARE, HIGHEST_SHARE, HALVINGS = 1e-4, 1e3, 16
"""Of the item's price: where the search for the price of shortage starts, and how long it goes on."""
WORTH_STOCKING = 2.0
"""The price is at least this many times a unit's ordering and holding, or a cheap item would not be stocked at all."""


def shortage_prices(catalogue: SiteCatalogue, cycles: Cycles, shape: Shape, rate: Floats) -> Floats:
    """By item: its shortage_cost, or else the price that its service level implies. `rate` is a day's forecast.

    Items with no level of their own share one price for each unit of money, which reaches the level with least stock.
    """
    items, count = catalogue.items, len(rate)
    given, own = floats(items["shortage_cost"]), floats(items["service_level"])
    value = np.nan_to_num(lowest_price(catalogue.market, positive=True), posinf=1)
    counts = np.isnan(given) & (rate > 0) & (cycles.first_day < catalogue.market.calendar.days)
    group = np.where(np.isnan(own), count, np.arange(count))
    allowed = 1 - np.append(np.nan_to_num(own), catalogue.tables.settings.service_level)
    # What the shape counts with no stock at all. Demand beyond its last knot is out of any buffer's reach.
    at_most = (shape.rate * np.maximum(shape.knot + (rate * cycles.exposure)[:, None], 0)).sum(axis=1)
    whole = np.maximum(np.minimum(rate * cycles.review, at_most), 1e-300)
    turnover, weight = value * rate * counts, value * floats(items["priority"])
    # Or putting the order off until after the horizon would look cheaper, night after night.
    in_reach = np.maximum(rate * (catalogue.market.calendar.days - cycles.first_day), 1e-12)
    least = np.maximum(_price_of_median(cycles, shape, rate), WORTH_STOCKING * cycles.unrecovered / in_reach)
    least = np.maximum(np.minimum(value, least), WORTH_STOCKING * cycles.unit_cost)

    def prices(share: Floats) -> Floats:
        return np.where(np.isnan(given), np.maximum(weight * share[group], least), given)

    low, high = np.full(count + 1, LOWEST_SHARE), np.full(count + 1, HIGHEST_SHARE)
    for _ in range(HALVINGS if counts.any() else 0):
        middle = np.sqrt(low * high)
        unserved = np.minimum(1, reorder_levels(cycles, shape, rate, prices(middle))[1] / whole)
        is_short = sum_by(group, turnover * (unserved - allowed[group]), count + 1) > 0
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return prices(high if counts.any() else np.ones(count + 1))


def _price_of_median(cycles: Cycles, shape: Shape, rate: Floats) -> Floats:
    """At a lower price a cycle would more often than not end in a shortage, which no buyer plans for."""
    # Not every day has a delivery, so stock swings by at least a week's demand.
    swing = np.maximum(np.maximum(cycles.lot, 7 * rate) - rate * cycles.review, 1e-9)[:, None]
    under = np.clip(shape.knot - shape.knot[:, np.searchsorted(LEVELS, 0.5), None], 0, swing)
    holding = cycles.holding_cost * cycles.review * ((swing - under) @ PROBABILITY)
    saved = (shape.rate * under).sum(axis=1)
    return np.divide(holding, saved, out=np.full(len(rate), np.inf), where=saved > 1e-9 * swing[:, 0])


def reorder_levels(cycles: Cycles, shape: Shape, rate: Floats, price: Floats) -> Floats:
    """Two rows by item: the lowest stock of its cheapest cycle, and that cycle's mean shortage in a review period."""
    swing = np.maximum(cycles.lot - rate * cycles.review, 0)
    weighed, holding = shape.discounted(cycles.review).rate, cycles.holding_cost * cycles.review
    return _cheapest_cycles(shape, weighed, PROBABILITY, holding, price, swing)


@kernel
def _cheapest_cycles(
    shape: Shape, weighed: Floats, held: Floats, holding: Floats, price: Floats, swing: Floats
) -> Floats:
    """Stock is spread evenly over `swing` above its lowest, which is best where both ends cost the same."""
    out = np.zeros((2, len(price)))
    for item in range(len(price)):
        knots, rates = shape.knot[item], shape.rate[item]
        width = max(swing[item], 1e-6 * (knots[-1] - knots[0]), 1e-9)
        low, high = knots[0] - width, knots[-1]
        for _ in range(HALVINGS + 4):
            middle, slope = (low + high) / 2, 0.0
            for knot in range(len(knots)):
                under = min(max(knots[knot] - middle, 0.0), width)
                slope += holding[item] * held[knot] * (width - under) - price[item] * weighed[item, knot] * under
            low, high = (middle, high) if slope < 0 else (low, middle)
        out[0, item] = high
        for knot in range(len(knots)):
            under = min(max(knots[knot] - high, 0.0), width)
            out[1, item] += rates[knot] * (under**2 / (2 * width) + max(0.0, knots[knot] - high - width))
    return out
