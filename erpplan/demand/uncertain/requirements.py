"""Nets one site's forecast: what is required on each day, what a shortage costs, and which sales are lost."""

from dataclasses import replace

import numpy as np

from erpplan.core.arrays import Floats
from erpplan.demand.uncertain.cycles import usual_cycles
from erpplan.demand.uncertain.netting import Netted
from erpplan.demand.uncertain.reviews import first_worthwhile_day, review_periods
from erpplan.demand.uncertain.service_price import shortage_prices
from erpplan.demand.uncertain.shapes import waiting_shape
from erpplan.problems.market.catalogue import SiteCatalogue
from erpplan.problems.market.model import TOLERANCE


class Requirements:
    """Arrays are by item, or by item and day."""

    def __init__(self, catalogue: SiteCatalogue, net: Netted) -> None:
        days = catalogue.market.calendar.days
        self.netted = net
        self.forecast_before = self._forecast_before()
        """All forecast demand before each day, some way past the horizon."""
        self.rate = rate = self.forecast_before[:, days] / days
        """A day's mean forecast."""
        self.has_forecast = self.forecast_before[:, days] > TOLERANCE

        is_bought = ~net.flows.network.has_lots if net.flows.network else np.ones(len(rate), bool)
        self.has_shortage_cost = catalogue.items["shortage_cost"].notna().to_numpy() & is_bought
        firm = np.cumsum(net.demand, axis=1) - net.dependent + np.maximum(-net.flows.opening, 0)[:, None]
        self.priced_firm = firm * self.has_shortage_cost[:, None]
        """The firm demand so far that has a shortage_cost."""
        priced = self.forecast_before[:, : days + 1] + at_day_start(self.priced_firm)

        self.cycles = cycles = usual_cycles(catalogue, priced[:, -1] / days)
        mean, review = rate * cycles.exposure, cycles.review.astype(np.float64)
        self.usual_shape = waiting_shape(net.spread, cycles.exposure, mean, review, rate * review, 0 * mean)
        """The expected shortage of a review period in the long run."""
        self.shortage_price = price = shortage_prices(catalogue, cycles, self.usual_shape, rate)
        """Of a unit that is not served on its day."""

        self.loses_sales = catalogue.tables.settings.unmet_demand == "lost"
        backlog = np.maximum(np.cumsum(net.own[:, :days], axis=1) * (not self.loses_sales) - net.projected, 0)
        first_day = first_worthwhile_day(catalogue, cycles, price, priced, at_day_start(backlog))
        self.reviews = review_periods(catalogue, cycles, first_day)
        self.lost = self._lost_sales() if self.loses_sales else np.zeros(net.demand.shape)
        self.own_forecast = own = net.own[:, :days] - self.lost
        """Each day's that is still to be served, without what the network passes down."""
        self.flows = replace(net.flows, forecast=own, lost=self.lost)
        self.demand, self.projected = net.demand + own, np.round(net.projected - np.cumsum(own, axis=1), 9)

    def _forecast_before(self) -> Floats:
        """A component's forecast demand is taken to go on past the horizon."""
        own, dependent = self.netted.own, np.maximum.accumulate(self.netted.dependent, axis=1)
        days = dependent.shape[1]
        later = dependent[:, -1:] * np.arange(days + 1, own.shape[1] + 1) / days
        return at_day_start(np.cumsum(own, axis=1) + np.column_stack([dependent, later]))

    def _lost_sales(self) -> Floats:
        """What stock and open orders leave unserved before the first worthwhile delivery."""
        net, first = self.netted, self.reviews.first_day
        lost, sold = np.zeros(net.demand.shape), np.zeros(len(first))
        for day in range(first[self.has_forecast].max(initial=0)):
            wanted = net.own[:, day]
            lost[:, day] = np.clip(wanted + sold - net.projected[:, day], 0, wanted) * (day < first)
            sold += wanted - lost[:, day]
        return lost


def at_day_start(so_far: Floats) -> Floats:
    """From values at each day's end to those at its start, with one day more."""
    return np.pad(so_far, ((0, 0), (1, 0)))
