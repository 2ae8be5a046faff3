"""Needs that only their own reserved bids can meet. Where it takes several, the cheapest set is a small knapsack."""

from typing import NamedTuple

import numpy as np

from erpplan.problems.scheduling import Bidding
from erpplan.toolkit import Bools, Floats, Ints, kernel, ranges, sum_by
from erpplan_pet.cost_functions import NONE, RESIDUE, TINY, Structs
from erpplan_pet.pruning import Bundles

MOST_PARTIAL_SETS, MOST_BIDS = 400, 2000  # limit a knapsack's time and memory; past them the item is pooled
SHORTFALL = 5 * RESIDUE  # a set that is short by no more than this rounding error meets the need
_SET = np.dtype([("quantity", "f8"), ("price", "f8"), ("bid", "i8"), ("rest", "i8")])


class KnapsackData(NamedTuple):
    """The knapsacks' data: three columns by bid, then three by row of `consumes`."""

    price: Floats  # with the cost of holding all of it to the horizon
    delivery: Floats
    quantity: Floats
    wanted: Floats
    first: Ints
    end: Ints


class ReservedBids:
    """Splits the items in two: pooled ones, for which orders compete, and the rest."""

    def __init__(self, problem: Bidding) -> None:
        self.shop, shop, bids = problem.shop, problem.shop, problem.bids
        price = bids.price + problem.carrying_cost * bids.quantity
        self.offered = KnapsackData(price, bids.delivery, bids.quantity, shop.consumes.quantity, *problem.reserved_bids)
        count, item = len(shop.item_names), shop.consumes.item
        total = sum_by(item, shop.consumes.quantity, count)
        self.held = np.minimum(1, shop.to_buy / np.maximum(total, TINY))  # by item: the share that must be bought
        self.is_pooled = ((problem.shared_quantity > 0) | np.isin(np.arange(count), shop.supply.item)) & (total > 0)
        cover = np.full(len(price), np.inf)
        needs = np.flatnonzero(~self.is_pooled[item])
        # Too large a knapsack is left to the methods for pooled items, which claim no exactness.
        self.is_pooled[item[needs[~_price_covers(self.offered, needs, self._sets(), cover)]]] = True
        self.needs = np.flatnonzero(~self.is_pooled[item])
        first, end = self.offered.first[self.needs], self.offered.end[self.needs]
        need, bid = ranges(first, end - first)
        self.bundles = Bundles(self.needs[need], bids.delivery[bid], cover[bid])

    def bids_for(self, start: Floats) -> Ints:
        """The cheapest bids for the items that are not pooled."""
        is_won = np.zeros(len(self.offered.price), bool)
        _choose(self.offered, self.needs, start[self.shop.consumes.operation], self._sets(), is_won)
        return np.flatnonzero(is_won)

    def _sets(self) -> Structs:
        most_bids = int((self.offered.end - self.offered.first).max(initial=0))
        return np.empty(min(most_bids, MOST_BIDS) * MOST_PARTIAL_SETS + 2, _SET)


@kernel
def _price_covers(offered: KnapsackData, needs: Ints, sets: Structs, cover: Floats) -> Bools:
    is_exact = np.zeros(len(needs), np.bool_)
    for number in range(len(needs)):
        _, _, is_exact[number] = _cheapest(offered, needs[number], np.inf, sets, cover)
    return is_exact


@kernel
def _choose(offered: KnapsackData, needs: Ints, by: Floats, sets: Structs, is_won: Bools) -> None:
    cover = np.empty(len(is_won))
    for need in needs:
        bid, rest, _ = _cheapest(offered, need, by[need], sets, cover)
        while bid != NONE:
            is_won[bid] = True
            bid, rest = sets[rest].bid, sets[rest].rest


@kernel
def _cheapest(offered: KnapsackData, need: int, by: float, sets: Structs, cover: Floats) -> tuple[int, int, bool]:
    """The cheapest cover up to a time, as its last bid and the set of the others, and whether there was room to tell.

    Also fills in `cover`: by bid, the price of the cheapest cover in which it is the last.
    """
    sets[0].quantity, sets[0].price, sets[0].bid = 0.0, 0.0, NONE
    front, used, wanted = np.zeros(1, np.int64), 1, offered.wanted[need] - SHORTFALL
    lowest, best_bid, best_rest = np.inf, NONE, 0
    for bid in range(offered.first[need], offered.end[need]):
        if offered.delivery[bid] > by + RESIDUE:
            break
        if len(front) > MOST_PARTIAL_SETS or used + len(front) > len(sets):
            return NONE, 0, False
        added = used
        for rest in front:
            quantity, price = sets[rest].quantity + offered.quantity[bid], sets[rest].price + offered.price[bid]
            if quantity >= wanted:
                cover[bid] = price
                if price < lowest:
                    lowest, best_bid, best_rest = price, bid, int(rest)
                break
            sets[used].quantity, sets[used].price, sets[used].bid, sets[used].rest = quantity, price, bid, rest
            used += 1
        if used > added:
            front = _undominated(sets, front, added, used, lowest)
    return best_bid, best_rest, True


@kernel
def _undominated(sets: Structs, front: Ints, added: int, end: int, ceiling: float) -> Ints:
    """Merges the new sets into the front, along which both quantity and price rise."""
    merged, old, size = np.empty(len(front) + end - added, np.int64), 0, 0
    while old < len(front) or added < end:
        if added == end or (old < len(front) and sets[front[old]].price <= sets[added].price):
            entry, old = front[old], old + 1
        else:
            entry, added = added, added + 1
        if size == 0 or (sets[entry].price < ceiling and sets[entry].quantity > sets[merged[size - 1]].quantity):
            merged[size] = entry
            size += 1
    return merged[:size]
