"""Quantities of items on days, and the sums that netting does with them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from erpplan.core.arrays import Floats, Ints, joined, running_sum, sum_by, take
from erpplan.core.decimals import rounded_like
from erpplan.problems.market.calendar import NEVER
from erpplan.problems.market.catalogue import floats


class Dated(NamedTuple):
    """Quantities of items on days, each a node of the explosion."""

    item: Ints
    day: Ints
    quantity: Floats
    node: Ints

    @property
    def key(self) -> Ints:
        """Sorts by item, then day."""
        return self.item * NEVER + self.day

    def shifted(self, items: int) -> "Dated":
        """Between a site's numbers and the network's."""
        return self._replace(item=self.item + items)

    def of_site(self, first: int, after: int) -> "Dated":
        """Of rows that are sorted by item: those of a run of items, in their site's numbers."""
        return take(self, np.arange(*np.searchsorted(self.item, [first, after]))).shifted(-first)

    def by_day(self, count: int, days: int) -> Floats:
        """By item and day of the horizon."""
        item, day, quantity, _ = take(self, self.day < days)
        return sum_by(item * days + day, quantity, count * days).reshape(count, days)


NOTHING = Dated(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.int64))


def dated(rows: pd.DataFrame) -> Dated:
    item, day = (rows[name].to_numpy(np.int64) for name in ("number", "day"))
    return Dated(item, day, floats(rows["quantity"]), np.arange(len(rows)))


def today(item: Ints, quantity: Floats, first_node: int = 0) -> Dated:
    return Dated(item, np.zeros(len(item), np.int64), quantity, first_node + item)


def in_order(rows: Dated) -> Dated:
    return take(rows, np.argsort(rows.key, kind="stable"))


def net_change(coming: Dated, leaving: Dated) -> Dated:
    """One row for each item and day, in order."""
    both = joined([coming, leaving._replace(quantity=-leaving.quantity)])
    keys, row = np.unique(both.key, return_inverse=True)
    change, turnover = (sum_by(row, values, len(keys)) for values in (both.quantity, np.abs(both.quantity)))
    return Dated(keys // NEVER, keys % NEVER, rounded_like(change, 10 * turnover), keys)


def uncovered(needs: Dated, supply: Dated) -> Dated:
    """What is left of each need once the supply that has come by its day has gone to the earliest."""
    needs, supply = in_order(needs), in_order(supply)
    place = np.searchsorted(supply.key, needs.key, "right")
    come = np.append(0, running_sum(supply.item, supply.quantity))[place]
    come[np.append(-1, supply.item)[place] != needs.item] = 0
    needed = running_sum(needs.item, needs.quantity)
    # What was made for an earlier day stays made, even if an open order would have covered it later.
    made = pd.Series(np.maximum(needed - come, 0)).groupby(needs.item, sort=False).cummax().to_numpy()
    before = np.where(np.diff(needs.item, prepend=-1) == 0, np.roll(made, 1), 0)
    covered = rounded_like(needs.quantity - (made - before), needed)
    left = np.where(covered <= 0, needs.quantity, rounded_like(made - before, needed))
    return take(needs._replace(quantity=left), left > 0)


def never_needed(needs: Dated, supply: Dated, count: int, days: int) -> Floats:
    """By item: the lowest that its stock falls to in so many days. `supply` has a row on day 0 for each that counts."""
    change = net_change(supply, needs)
    change, lowest = take(change, change.day < days), np.full(count, np.inf)
    np.minimum.at(lowest, change.item, running_sum(change.item, change.quantity))
    return np.where(np.isfinite(lowest), np.maximum(lowest, 0), 0).round(9)
