"""The columns found so far. A column is one item's whole plan."""

import numpy as np
from scipy import sparse

from erpplan.problems.replenishment import Purchases
from erpplan.toolkit import Bools, Deliveries, Floats, Ints, Schedules
from erpplan_cg_rmp.couplings import Couplings


class Pool:
    """Columns keep their numbers until `keep` is called."""

    def __init__(self, deliveries: Deliveries, couplings: Couplings) -> None:
        self._deliveries, self._couplings = deliveries, couplings
        self.item_count = len(deliveries.problem.items.weight)
        self.item = np.zeros(0, np.int64)
        self._figures = np.zeros((0, 3))
        self.weight = np.zeros(0)
        """Its recent share of its item's plan."""
        self.lines = sparse.csr_array((0, len(deliveries.offer)))
        """Quantities by column and slot."""
        self.accounts = sparse.csr_array((0, couplings.account_count))
        self.places = self._places()
        """1 for each place that a column uses."""

    def add(self, schedules: Schedules, values: Floats) -> int:
        """Add the plans that beat their item's columns, whose `values` are at the same prices."""
        lowest = self.lowest(values)
        new = np.flatnonzero(schedules.value + 1e-10 * np.abs(schedules.value) + 1e-9 < lowest)
        slot = np.flatnonzero(schedules.quantity)
        start = np.searchsorted(self._deliveries.item[slot], np.arange(self.item_count + 1))
        lines = sparse.csr_array((schedules.quantity[slot], slot, start), shape=(self.item_count, self.lines.shape[1]))
        figures = np.column_stack([schedules.cost, schedules.shortage, schedules.deficit])
        self.item = np.append(self.item, new)
        self._figures = np.vstack([self._figures, figures[new]])
        self.weight = np.append(self.weight, np.zeros(len(new)))
        self.lines = sparse.vstack([self.lines, lines[new]], format="csr")
        self.accounts = sparse.vstack([self.accounts, self._couplings.accounts(schedules.quantity)[new]], format="csr")
        self.places = self._places()
        return len(new)

    def keep(self, kept: Bools) -> None:
        """Drop the other columns, and sort these by item."""
        rows = np.flatnonzero(kept)
        rows = rows[np.argsort(self.item[rows], kind="stable")]
        self.item, self._figures, self.weight = self.item[rows], self._figures[rows], self.weight[rows]
        self.lines, self.accounts = self.lines[rows], self.accounts[rows]
        self.places = self._places()

    @property
    def deficit(self) -> Floats:
        return self._figures[:, 2]

    def costs(self, shortage: float, deficit: float) -> Floats:
        """At these service prices."""
        return self._figures[:, 0] + shortage * self._figures[:, 1] + deficit * self._figures[:, 2]

    def values(self, rows: Floats, shortage: float, deficit: float) -> Floats:
        """The costs plus what the columns use of the coupling rows at these duals."""
        return self.costs(shortage, deficit) + self.accounts @ self._couplings.account_prices(rows)

    def lowest(self, values: Floats) -> Floats:
        """By item."""
        lowest = np.full(self.item_count, np.inf)
        np.minimum.at(lowest, self.item, values)
        return lowest

    def ranks(self, values: Floats) -> Ints:
        """Each column's place among its item's, from 0 for the lowest value."""
        order = np.lexsort((values, self.item))
        ranks = np.empty(len(order), np.int64)
        ranks[order] = np.arange(len(order)) - np.searchsorted(self.item[order], self.item[order])
        return ranks

    def purchases(self, columns: Ints) -> Purchases:
        """The lines of these columns, in their order."""
        lines = self.lines[columns]
        return Purchases(self._deliveries.offer[lines.indices], self._deliveries.day[lines.indices], lines.data)

    def _places(self) -> sparse.csr_array:
        lines, shape = self.lines, (len(self.item), len(self._deliveries.place_order))
        return sparse.csr_array((np.ones(lines.nnz), self._deliveries.place[lines.indices], lines.indptr), shape=shape)
