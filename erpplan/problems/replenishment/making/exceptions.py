"""What a buyer must know about the lots. Each item is named once for each kind, however many lots it concerns."""

from collections.abc import Iterator

import numpy as np

from erpplan.arrays import Bools, Ints, take
from erpplan.decimals import decimal_text
from erpplan.problems.market.model import Market
from erpplan.problems.replenishment.making.explosion import Dated
from erpplan.problems.replenishment.making.site import Making


def lot_exceptions(making: Making, as_of: np.datetime64) -> Iterator[tuple[str, int, int, float, str]]:
    lots = making.orders
    start = making.start_day(lots)
    # Refilling a safety stock is always due at once, and keeps nobody waiting.
    is_late = (start < 0) & ~making.pegging.is_for_safety_alone(lots.node)
    for item, due, quantity in _by_item(lots, lots.day, is_late):
        days = making.structure.make_days[item]
        text = (
            f"{decimal_text(quantity)} cannot be made in time: the first are needed on {as_of + due}, and make_days is "
            f"{days}. They are planned to start today. Speed up the work, or move the demand to {as_of + days}."
        )
        yield "late_start", item, due, quantity, text
    start = np.maximum(start, 0)
    lacks_rows = np.bincount(making.structure.valid_rows(lots.item, start)[0], minlength=len(start)) == 0
    for item, day, quantity in _by_item(lots, start, lacks_rows):
        text = (
            f"{decimal_text(quantity)} are to be made from {as_of + day}, on days when no row of bom is valid for the "
            "item, so nothing is bought for them. Extend its rows, or add an offer."
        )
        yield "no_bom", item, day, quantity, text


def _by_item(lots: Dated, day: Ints, chosen: Bools) -> Iterator[tuple[int, int, float]]:
    """The first day and the total of each item's chosen lots."""
    own = take(lots._replace(day=day), chosen)
    items, first, row = np.unique(own.item, return_index=True, return_inverse=True)
    totals = np.bincount(row, own.quantity).round(6)
    return zip(items.tolist(), own.day[first].tolist(), totals.tolist(), strict=True)


def lapsed_offers(making: Making, market: Market) -> Iterator[str]:
    """An offer that runs out turns buying an item into making it, which may not be meant."""
    if len(lapsed := np.intersect1d(market.offers.item, making.orders.item)):
        more = f"; likewise {len(lapsed) - 1:,} more" if len(lapsed) > 1 else ""
        yield f"the offers for {market.item_names[lapsed[0]]} have expired, so it is made from its components{more}"
