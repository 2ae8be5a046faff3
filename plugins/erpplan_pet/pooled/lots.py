"""All the material of the pooled items, as one list."""

from typing import NamedTuple

import numpy as np

from erpplan.problems.scheduling import ANY_OPERATION, Bidding
from erpplan.toolkit import Bools, Floats, Ints, take
from erpplan_pet.reserved import Reserved

COMMON = -1
"""In place of a row of `consumes`: any order may use the lot."""
ON_HAND = -1
"""In place of a bid: stock or an open order."""


class Lots(NamedTuple):
    """Sorted by need (the common ones first), item and time."""

    need: Ints
    item: Ints
    time: Floats
    quantity: Floats
    """Negative for negative stock."""
    price: Floats
    """With the cost of holding all of it to the horizon."""
    bid: Ints

    def taken_in(self, won: Ints) -> Bools:
        return (self.bid == ON_HAND) | np.isin(self.bid, won)

    def won(self, taken: Bools) -> Ints:
        return self.bid[taken & (self.bid != ON_HAND)]

    def common_start(self, items: int) -> Ints:
        """By item, and one more: where its common lots start."""
        return np.searchsorted(self.item[self.need == COMMON], np.arange(items + 1))

    def reserved_start(self, needs: int) -> Ints:
        return np.searchsorted(self.need, np.arange(needs + 1))


def lots_of(problem: Bidding, reserved: Reserved) -> Lots:
    bids, supply = problem.bids, problem.shop.supply
    is_common = bids.operation == ANY_OPERATION
    need = np.where(is_common, COMMON, problem.shop.consumes_row(bids.operation, bids.item))
    offered = Lots(need, bids.item, bids.delivery, bids.quantity, reserved.offered.price, np.arange(len(need)))
    count = len(supply.item)
    on_hand = Lots(np.full(count, COMMON), *supply[:3], np.zeros(count), np.full(count, ON_HAND))
    lots = Lots._make(map(np.concatenate, zip(on_hand, take(offered, is_common | (need >= 0)), strict=True)))
    lots = take(lots, reserved.is_pooled[lots.item])
    return take(lots, np.lexsort((lots.time, lots.item, lots.need)))
