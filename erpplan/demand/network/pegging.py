"""What each lot, and each need for a component, is for in the end.

A screw may go into thousands of customers' orders along millions of paths, so a node keeps only its first few ends.
All nodes rank the ends alike. An end that is among a node's first is therefore among the first of every node on the
way to it, and its quantity is exact.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Floats, Ints, Texts, sum_by
from erpplan.demand.network.dated import Dated
from erpplan.demand.network.explosion import Explosion

MOST_KEPT = 3
"""As many ends as a reason names."""
NO_END = np.iinfo(np.int64).max
DEMAND, BACKLOG, FORECAST, SAFETY, LOT_SIZE = range(5)
"""Why something is needed. Nobody waits for the last three. A made item's forecast counts as its demand."""


class Ends(NamedTuple):
    """What is needed for its own sake, by rank: customers' orders, soonest first, lead, and stocks come last."""

    item: Ints
    cause: Ints
    reference: Texts


class EndShares(NamedTuple):
    """By row and place: the first ends, then NO_END, and how much is for each."""

    end: Ints
    quantity: Floats
    total: Floats
    """By row."""


class DemandPegging:
    """Traces each node of an explosion to its ends."""

    def __init__(self, explosion: Explosion, given: Dated, cause: Ints, reference: Texts) -> None:
        """The `given` needs are the first nodes, each with its cause and reference."""
        self._steps, self.given_count = explosion.steps, len(given.node)
        self.ends, self._given_end = _ranked(given, cause, reference)
        self._end = np.full((explosion.node_count, MOST_KEPT), NO_END)
        self._share = np.zeros((explosion.node_count, MOST_KEPT))
        self._total = np.ones(explosion.node_count)
        self._end[: self.given_count, 0], self._share[: self.given_count, 0] = self._given_end, 1
        for first, size, part, purpose, quantity in self._steps:
            pegs, own = self.of_parts(size, part, purpose, quantity), slice(first, first + size)
            self._end[own], self._total[own] = pegs.end, pegs.total
            self._share[own] = pegs.quantity / pegs.total[:, None]

    def of_nodes(self, node: Ints, quantity: Floats) -> EndShares:
        return EndShares(self._end[node], self._share[node] * quantity[:, None], quantity)

    def of_parts(self, count: int, row: Ints, node: Ints, quantity: Floats) -> EndShares:
        """For `count` rows, of which `row[n]` has `quantity[n]` for `node[n]`."""
        total = sum_by(row, quantity, count)
        pegs = EndShares(np.full((count, MOST_KEPT), NO_END), np.zeros((count, MOST_KEPT)), total)
        # Each part's ends are in order, so only the first that is not yet taken can be its row's next.
        ends, shares, cell = self._end.ravel(), self._share.ravel(), node * MOST_KEPT
        for place in range(MOST_KEPT):
            end, least = ends[cell], np.full(count, NO_END)
            np.minimum.at(least, row, end)
            taken = np.flatnonzero(end == least[row])
            pegs.end[:, place] = least
            pegs.quantity[:, place] = sum_by(row[taken], quantity[taken] * shares[cell[taken]], count)
            cell[taken] += 1
        return pegs

    def in_full(self, node: Ints, quantity: Floats) -> Floats:
        """By end: how much of these quantities of some nodes is for it."""
        amount = sum_by(node, quantity, len(self._total))
        for first, size, part, purpose, own_quantity in reversed(self._steps):
            share = amount[first : first + size] / self._total[first : first + size]
            if share.any():
                reached = np.flatnonzero(share[part])
                np.add.at(amount, purpose[reached], share[part[reached]] * own_quantity[reached])
        return sum_by(self._given_end, amount[: self.given_count], len(self.ends.item))

    def is_waited_for(self, node: Ints) -> Bools:
        return self.ends.cause[self._end[node, 0]] <= BACKLOG


def _ranked(given: Dated, cause: Ints, reference: Texts) -> tuple[Ends, Ints]:
    """The ends, and that of each given need. An item's rows of one reference are one end, as are those with none."""
    name, _ = pd.factorize(reference, sort=True)
    order = np.lexsort((given.item, name, given.day, reference == "", cause))
    key = (name * (given.item.max(initial=0) + 1) + given.item) * (LOT_SIZE + 1) + cause
    end = np.empty(len(order), np.int64)
    end[order] = pd.factorize(key[order])[0]
    first = np.unique(end, return_index=True)[1]
    return Ends(given.item[first], cause[first], reference[first]), end
