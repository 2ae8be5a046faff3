"""Frees the orders from each other by selling them common stock at a price that falls with time.

Whatever those prices, the orders' least costs plus each lot's gain or loss at them are a lower bound.
"""

import numpy as np

from erpplan.problems.scheduling import Shop
from erpplan.toolkit import Floats, Ints, take
from erpplan_pet.curves import RESIDUE
from erpplan_pet.pooled.lots import COMMON, Lots
from erpplan_pet.pruning import Choices, without_late_and_dear

MOST_EDGES = 40


def useful(lots: Lots, needed: float) -> Lots:
    """No lot is worth more for holding more than all that is needed."""
    return lots._replace(quantity=np.minimum(lots.quantity, needed))


def price_edges(lots: Lots) -> Floats:
    """The times at which one item's price may fall."""
    times = np.unique(np.append(lots.time[lots.need == COMMON], 0.0))
    # Closer together at first, where one more delivery changes the price most.
    places = np.rint(np.linspace(0, 1, MOST_EDGES) ** 2 * (len(times) - 1)).astype(np.int64)
    return times if len(times) <= MOST_EDGES else times[np.unique(places)]


def priced_choices(shop: Shop, lots: Lots, needs: Ints, edges: Floats, prices: Floats) -> tuple[Choices, float]:
    """For one item: no more than each need can cost by each time, and the lots' part of the bound."""
    quantity = shop.consumes.quantity
    common, own = take(lots, (lots.need == COMMON) & (lots.quantity > 0)), take(lots, lots.need != COMMON)
    worth = prices[np.searchsorted(edges, common.time + RESIDUE, "right") - 1] * common.quantity
    falls = np.flatnonzero(np.diff(prices, prepend=np.inf) < 0) if len(common.time) else np.zeros(0, np.int64)
    need, fall = np.repeat(needs, len(falls)), np.tile(falls, len(needs))
    choices = Choices(need, edges[fall], prices[fall] * quantity[need])
    choices = choices.plus(Choices(own.need, own.time, own.price * np.maximum(1, quantity[own.need] / own.quantity)))
    soonest = _soonest(common, own, needs, quantity[needs])[np.searchsorted(needs, choices.need)]
    choices = without_late_and_dear(choices._replace(time=np.maximum(choices.time, soonest)))
    return choices, float(np.minimum(0, common.price - worth).sum())


def _soonest(common: Lots, own: Lots, needs: Ints, quantity: Floats) -> Floats:
    """By need: a time before which it cannot be met even if it had all the lots to itself."""
    come = np.cumsum(common.quantity)
    times = np.append(common.time, np.inf)
    alone = times[np.searchsorted(come, quantity - 1e-6)]
    first_own = np.full(len(needs), np.inf)
    np.minimum.at(first_own, np.searchsorted(needs, own.need), own.time)
    soonest = np.minimum(alone, first_own)
    return np.where(np.isfinite(soonest), soonest, 0.0)
