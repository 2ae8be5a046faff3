"""The model's variables for what an item's new lines have delivered so far."""

from functools import cached_property

import numpy as np

from erpplan.core.arrays import Floats, Ints, running_sum, sum_by
from erpplan.core.linear_model import LinearModel
from erpplan.problems.market.model import TOLERANCE
from erpplan.problems.terms.views import NO_VARIABLE
from erpplan.toolkit.deliveries import Deliveries
from erpplan.toolkit.exact.lines import LineVariables


class Totals:
    """One variable for each item and day with a slot. They join the model when they are first asked for."""

    def __init__(
        self, model: LinearModel, deliveries: Deliveries, lines: LineVariables, largest: Floats, lost: Ints
    ) -> None:
        self._model, self._lines, self._largest, self._lost = model, lines, largest, lost
        self._days = deliveries.problem.days
        self._arrivals, self._arrival = np.unique(deliveries.item * self._days + deliveries.day, return_inverse=True)

    @cached_property
    def variables(self) -> Ints:
        """By item and day with a slot."""
        model, count = self._model, len(self._arrivals)
        totals, balance = model.add_variables(count), model.add_rows(count, lower=0, upper=0)
        follows = np.flatnonzero(np.diff(self._arrivals // self._days) == 0)
        model.add_terms(balance, totals, -1)
        model.add_terms(balance[follows + 1], totals[follows])
        self._lines.add_quantities(balance[self._arrival], np.arange(len(self._arrival)))
        return totals

    def at(self, item: Ints, day: Ints) -> tuple[Ints, Floats]:
        """For pairs of an item and a day: the variable, or NO_VARIABLE before any slot, and the most it can be."""
        owner = self._arrivals // self._days
        latest = np.searchsorted(self._arrivals, item * self._days + day, "right") - 1
        latest[np.append(owner, -1)[latest] != item] = -1
        most = running_sum(owner, sum_by(self._arrival, self._largest, len(owner))) if len(owner) else owner
        return np.append(self.variables, NO_VARIABLE)[latest], np.append(most, 0.0)[latest]

    def gaps_under(self, level: Floats, cost: Floats | None = None) -> tuple[Ints, Ints, Ints]:
        """Variables for how far the total, less what is lost of it, is under `level`, with their items and days."""
        model, (item, day) = self._model, np.nonzero(level > TOLERANCE)
        total, lost = self.at(item, day)[0], self._lost[item, day]
        gaps = model.add_variables(len(item), cost=0 if cost is None else cost[item, day], upper=level[item, day])
        rows = model.add_rows(len(item), lower=level[item, day])
        model.add_terms(rows, gaps)
        model.add_terms(rows[total != NO_VARIABLE], total[total != NO_VARIABLE])
        model.add_terms(rows[lost != NO_VARIABLE], lost[lost != NO_VARIABLE], -1)
        return gaps, item, day
