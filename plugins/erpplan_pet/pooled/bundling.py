"""Bundles of bids (appendix A): built greedily, with a surplus worth the going price less its carrying cost."""

from typing import NamedTuple

import numpy as np

from erpplan.problems.scheduling import Bidding
from erpplan.toolkit import Bools, Floats, Ints, kernel, sum_by, take
from erpplan_pet.curves import RESIDUE, Record, Records
from erpplan_pet.pooled.lots import COMMON, ON_HAND, Lots
from erpplan_pet.pooled.shelf import shelve, unshelve
from erpplan_pet.pruning import Choices

SHORTLIST = 24
"""How many of an item's common lots a bundle chooses among."""
NONE = -1
_ITEM = np.dtype(
    [
        ("going_price", "f8"),
        ("holding_cost", "f8"),
        ("rate", "f8"),  # of use
        ("outstanding", "f8"),  # what the orders not yet served will use
        ("free", "f8"),  # bought or on hand, and not yet used
        ("since", "f8"),  # when the last of that came
        ("spare", "f8"),  # what orders may draw from common lots by choice, with no other going short
    ]
)


class Needs(NamedTuple):
    """By row of `consumes`."""

    item: Ints
    quantity: Floats
    common: Floats
    first_lot: Ints


class Store:
    """Serves orders one after another, and can say what the others would then pay."""

    def __init__(self, problem: Bidding, lots: Lots, is_pooled: Bools) -> None:
        shop, count = problem.shop, len(is_pooled)
        self.shop, self.lots, (_, item, quantity) = shop, lots, shop.consumes
        self.is_open = is_pooled[item]
        self.needs = Needs(item, quantity, problem.common_need, lots.reserved_start(len(item)))
        self.taken = lots.quantity < 0
        common = take(lots, lots.need == COMMON)
        self.items = items = np.zeros(count, _ITEM)
        items["holding_cost"], items["outstanding"] = shop.holding_cost, sum_by(item, quantity, count)
        items["going_price"] = _going_prices(problem, items["outstanding"])
        items["rate"] = items["outstanding"] / max(shop.operations.duration.sum(), shop.held_until.max(), 1e-9)
        items["free"] = sum_by(common.item, np.minimum(0, common.quantity), count)
        items["spare"] = np.maximum(
            0, sum_by(common.item, common.quantity, count) - sum_by(item, self.needs.common, count)
        )

    def serve(self, operations: Ints, start: Floats, machine_free: Floats) -> None:
        """Take bundles for the operations, in that order. Delays `start` where material or machine is not there."""
        shop = self.shop
        work = (shop.operations.machine, shop.operations.duration, shop.consumes_start, self.is_open)
        first = self.lots.common_start(len(self.items))
        _serve(
            self.lots, self.taken, first, self.items, self.needs, work, operations, start, machine_free, shop.horizon
        )

    def choices(self) -> Choices:
        """For each open need and each delivery time, the price of the best bundle."""
        first = self.lots.common_start(len(self.items))
        shortlists = [self._shortlist(np.arange(*first[item : item + 2])) for item in range(len(self.items))]
        edges, needs = np.cumsum([0, *map(len, shortlists)]), np.flatnonzero(self.is_open)
        most = (np.diff(edges)[self.needs.item] + np.diff(self.needs.first_lot) + 1)[needs].sum()
        found = Choices(np.full(most, NONE), np.zeros(most), np.zeros(most))
        _price_bundles(
            self.lots, np.concatenate(shortlists), edges, self.items, self.needs, needs, self.shop.horizon, found
        )
        return take(found, found.need != NONE)

    def _shortlist(self, lots: Ints) -> Ints:
        """The first few, and the cheapest of each stretch of the rest."""
        lots, few = lots[~self.taken[lots]], SHORTLIST // 4
        if len(lots) <= SHORTLIST:
            return lots
        parts = np.array_split(lots[few:], SHORTLIST - few)
        return np.append(
            lots[:few], [part[np.argmin(self.lots.price[part] / self.lots.quantity[part])] for part in parts]
        )


def _going_prices(problem: Bidding, needed: Floats) -> Floats:
    """By item: the mean unit price of its cheapest bids, up to twice what is needed."""
    bids = problem.bids
    bids = take(bids, np.lexsort((bids.price / bids.quantity, bids.item)))
    before = np.cumsum(bids.quantity) - bids.quantity
    counted = before - before[np.searchsorted(bids.item, bids.item)] <= 2 * needed[bids.item]
    quantity = sum_by(bids.item, bids.quantity * counted, len(needed))
    return sum_by(bids.item, bids.price * counted, len(needed)) / np.maximum(quantity, 1e-300)


@kernel
def _net_price(lots: Lots, lot: int, item: Record, wanted: float, later: float, to_horizon: float) -> float:
    """A lot's price less what its surplus is worth to `later` needs, which use it up at a steady rate."""
    surplus = max(0.0, min(lots.quantity[lot] - wanted, later)) if lots.need[lot] == COMMON else 0.0
    carrying = item.holding_cost * surplus**2 / (2 * item.rate)
    return lots.price[lot] - surplus * (item.going_price + item.holding_cost * to_horizon) + carrying


@kernel
def _best_lot(lots: Lots, among: Ints, item: Record, wanted: float, later: float, to_horizon: float) -> int:
    """The place in `among` of the lot that costs least for each unit wanted; what is on hand goes first."""
    best, lowest = NONE, np.inf
    for place, lot in enumerate(among):
        if lots.bid[lot] == ON_HAND:
            return place
        cost = _net_price(lots, lot, item, wanted, later, to_horizon) / min(wanted, lots.quantity[lot])
        if cost < lowest:
            best, lowest = place, cost
    return best


@kernel
def _price_bundles(
    lots: Lots, listed: Ints, edges: Ints, items: Records, needs: Needs, rows: Ints, horizon: float, found: Choices
) -> None:
    count = 0
    for need in rows:
        item = items[needs.item[need]]
        own = np.arange(needs.first_lot[need], needs.first_lot[need + 1])
        candidates = np.concatenate((listed[edges[needs.item[need]] : edges[needs.item[need] + 1]], own))
        first, time, among = count, item.since, candidates.copy()
        for last in range(-1, len(candidates)):
            time = item.since if last < 0 else lots.time[candidates[last]]
            size = 0
            for lot in candidates:
                among[size] = lot
                size += lots.time[lot] <= time
            # An earlier surplus counts as a bid that costs nothing.
            left, price = needs.quantity[need] - (item.free if time >= item.since else 0.0), 0.0
            later = item.outstanding - needs.quantity[need]
            while left > RESIDUE and size > 0:
                place = _best_lot(lots, among[:size], item, left, later, horizon - time)
                price += _net_price(lots, among[place], item, left, later, horizon - time)
                left, size = left - lots.quantity[among[place]], size - 1
                among[place] = among[size]
            if left <= RESIDUE or (count == first and last == len(candidates) - 1):
                found.need[count], found.time[count], found.price[count] = need, time, price
                count += 1


@kernel
def _serve(
    lots: Lots,
    taken: Bools,
    first: Ints,
    items: Records,
    needs: Needs,
    work: tuple[Ints, Floats, Ints, Bools],
    operations: Ints,
    start: Floats,
    machine_free: Floats,
    horizon: float,
) -> None:
    machine, duration, first_need, is_open = work
    coming, queue, queued = first[:-1].copy(), np.empty(first[-1], np.int64), np.zeros(len(items), np.int64)
    for operation in operations:
        now = max(start[operation], machine_free[machine[operation]])
        for need in range(first_need[operation], first_need[operation + 1]):
            if is_open[need]:
                number = needs.item[need]
                shelf = queue[first[number] : first[number + 1]]
                cursor = coming[number], first[number + 1], queued[number]
                now, coming[number], queued[number] = _take(
                    lots, taken, shelf, cursor, items[number], needs, need, now, horizon
                )
                is_open[need] = False
        start[operation], machine_free[machine[operation]] = now, now + duration[operation]


@kernel
def _take(
    lots: Lots,
    taken: Bools,
    shelf: Ints,
    cursor: tuple[int, int, int],
    item: Record,
    needs: Needs,
    need: int,
    now: float,
    horizon: float,
) -> tuple[float, int, int]:
    """Take one bundle. `shelf` holds the item's common lots that are delivered and not taken."""
    coming, end, shelved = cursor
    left, room = needs.quantity[need], needs.common[need] + item.spare
    item.outstanding -= left
    among = np.empty(SHORTLIST + needs.first_lot[need + 1] - needs.first_lot[need], np.int64)
    while left > RESIDUE:
        if item.free > RESIDUE and room > RESIDUE:
            drawn = min(item.free, left, room)
            item.free, left, room, now = item.free - drawn, left - drawn, room - drawn, max(now, item.since)
            continue
        while coming < end and lots.time[coming] <= now + RESIDUE:
            if not taken[coming]:
                shelved = shelve(lots, shelf, shelved, coming)
            coming += 1
        common = size = min(shelved, SHORTLIST) if room > RESIDUE else 0
        for place in range(common):
            among[place], shelved = unshelve(lots, shelf, shelved), shelved - 1
        arrival = lots.time[coming] if coming < end and room > RESIDUE else np.inf
        for lot in range(needs.first_lot[need], needs.first_lot[need + 1]):
            if not taken[lot] and lots.time[lot] <= now + RESIDUE:
                among[size], size = lot, size + 1
            elif not taken[lot]:
                arrival = min(arrival, lots.time[lot])
        if size == 0:
            if arrival == np.inf:
                break
            now = arrival
            continue
        place = _best_lot(lots, among[:size], item, left, item.outstanding, horizon - now)
        lot = among[place]
        taken[lot] = True
        if place < common:
            item.free, item.since = item.free + lots.quantity[lot], max(item.since, lots.time[lot])
        else:
            left -= lots.quantity[lot]
        for other in among[:common]:
            if other != lot:
                shelved = shelve(lots, shelf, shelved, other)
    item.spare = room
    return now, coming, shelved
