"""Plans orders that are on their way for an earlier day, so that their goods are not bought or made again."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Floats, Ints
from erpplan.demand.network.dated import Dated
from erpplan.problems.market.catalogue import SiteCatalogue, floats, numbers_of
from erpplan.problems.market.model import TOLERANCE, Market

_LONGEST_LOOK = 731
"""In days past the horizon, whatever `safety_grace_days` or `make_days` says."""


class Expediter:
    """Works on `supply`, which is sorted by item and day, and keeps in `day` when each row is planned to be usable."""

    def __init__(self, catalogue: SiteCatalogue, supply: pd.DataFrame, opening: Floats, safety: Floats) -> None:
        market, settings = catalogue.market, catalogue.tables.settings
        self._days, self._reach, self._grace = market.calendar.days, settings.expedite_days, settings.safety_grace_days
        self._opening, self._safety = opening, safety
        self._make_days, self._receipt_days = (
            floats(catalogue.items[name]).astype(np.int64) for name in ("make_days", "receipt_days")
        )
        self._item, self.day = supply["number"].to_numpy(np.int64), supply["day"].to_numpy(np.int64, copy=True)
        self._quantity, self._is_order = floats(supply["quantity"]), ~supply["is_return"].to_numpy(bool)
        self._start = np.searchsorted(self._item, np.arange(len(opening) + 1))
        self._first_new = first_new_delivery(market, self._item, supply["supplier"])
        self.waits = np.zeros((len(opening), self._days), bool)
        """By item and day: a dip under safety stock that an order mends within the grace."""

    def bought(self, demand: Dated) -> None:
        """Given the demand for the bought items, with at least one row for each."""
        for item, rows, stock, deepens in self._outlooks(demand, np.zeros(len(self._opening), np.int64)):
            self._pull(item, rows, stock, deepens, self._days, is_made=False)
            if self._grace and self._safety[item]:
                self.waits[item] = self._mended_dips(item, stock)[: self._days]

    def made(self, demand: Dated) -> None:
        """Likewise for some items that lots supply."""
        for item, rows, stock, deepens in self._outlooks(demand, self._make_days):
            self._pull(item, rows, stock, deepens, self._days + min(self._make_days[item], _LONGEST_LOOK), is_made=True)

    def follow(self, other: "Expediter", items: Ints) -> None:
        """Plan these items' orders as another does."""
        own = np.isin(self._item, items)
        self.day[own] = other.day[own]

    @property
    def supply(self) -> Dated:
        """As it is planned now."""
        return Dated(self._item, self.day, self._quantity, np.arange(len(self.day)))

    def _outlooks(self, demand: Dated, further: Ints) -> Iterator[tuple[int, Ints, Floats, Bools]]:
        """Each item that has orders and runs low: those, its stock by day, and the days on which that falls.

        The days go on past the horizon, and the last stands for all later ones.
        """
        order = np.argsort(demand.item, kind="stable")
        start = np.searchsorted(demand.item[order], np.arange(len(self._opening) + 1))
        for item in np.intersect1d(self._item[self._is_order], demand.item).tolist():
            last = self._days + min(max(self._grace, further[item]), _LONGEST_LOOK)
            own, rows = order[start[item] : start[item + 1]], np.arange(self._start[item], self._start[item + 1])
            leaving = np.bincount(np.minimum(demand.day[own], last), demand.quantity[own], last + 1)
            coming = np.bincount(np.minimum(self.day[rows], last), self._quantity[rows], last + 1)
            stock = self._opening[item] + np.cumsum(coming - leaving)
            if stock[: self.day[rows].max()].min(initial=np.inf) < self._safety[item] - TOLERANCE:
                yield item, rows[self._is_order[rows]], stock, (leaving > 0) | (np.arange(last + 1) == 0)

    def _pull(self, item: int, rows: Ints, stock: Floats, deepens: Bools, days: int, *, is_made: bool) -> None:
        """The nearest first. `stock` follows."""
        if not self._reach:
            return
        day, soonest = self.day, self._receipt_days[item]

        def move(row: int, new: int) -> None:
            if new < day[row]:
                stock[new : min(day[row], len(stock) - 1)] += self._quantity[row]
                day[row] = new

        for row in rows:
            first, after = max(0, day[row] - self._reach), min(day[row], days)
            if len(short := np.flatnonzero((stock[first:after] < -TOLERANCE) & deepens[first:after])):
                move(row, max(first + short[0], soonest))
        before = np.zeros(0, np.int64)
        while not np.array_equal(before, day[rows]):  # one that is pulled in can leave another unneeded
            before = day[rows]
            for row in rows:
                if (needed := self._needed_sooner(item, day[row], stock, days, is_made=is_made)) is not None:
                    # A made item is never short: a need before a new lot could be ready would still start one.
                    move(row, max(needed, soonest, 0 if is_made else self._first_new[row]))

    def _needed_sooner(self, item: int, day: int, stock: Floats, days: int, *, is_made: bool) -> int | None:
        """The first day for which buying again would leave over some of an order that comes on `day`."""
        # What is bought for a low before the order is left over after it, unless stock falls as low again.
        low_after, sooner = stock[day:days].min() if day < days else stock[-1], stock[: min(day, days)]
        if sooner.min(initial=np.inf) >= low_after - TOLERANCE:
            return None
        level = np.full(len(sooner), self._safety[item] if self._grace else 0.0)
        if not is_made and level.any():
            level[self._mended_dips(item, stock)[: len(sooner)]] = 0
        lacks = sooner < np.minimum(level, low_after) - TOLERANCE
        return int(lacks.argmax()) if lacks.any() else None

    def _mended_dips(self, item: int, stock: Floats) -> Bools:
        is_low = stock[:-1] < self._safety[item] - TOLERANCE
        edges = np.flatnonzero(np.diff(is_low, prepend=False, append=False))
        mended = np.zeros(len(stock), bool)
        for first, after in edges.reshape(-1, 2).tolist():
            mended[first:after] = after < len(is_low) and after - first <= self._grace
        return mended


def first_new_delivery(market: Market, item: Ints, supplier: pd.Series) -> Ints:
    """By order: the first day on which its supplier could deliver anew, or else any supplier; huge if none."""
    offers, never, count = market.offers, np.iinfo(np.int64).max, len(market.suppliers.name)
    can = market.first_delivery < market.calendar.days
    of_item = np.full(len(market.item_names), never)
    np.minimum.at(of_item, offers.item[can], market.first_delivery[can])
    # A supplier that cannot deliver inside the horizon still has its lead time.
    first = pd.Series(np.where(can, market.first_delivery, never)[offers.unexpired])
    of_pair = first.groupby((offers.item * count + offers.supplier)[offers.unexpired]).min()
    number = numbers_of(supplier, market.suppliers.name)
    place = np.where(number < 0, -1, of_pair.index.get_indexer(pd.Index(item * count + number)))
    return np.where(place < 0, of_item[item], np.append(of_pair.to_numpy(np.int64), never)[place])
