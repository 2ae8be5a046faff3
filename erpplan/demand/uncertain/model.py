"""One site's uncertain demand: what it adds to the netting, and then to the problem."""

from dataclasses import replace

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Floats
from erpplan.demand.forecasting.site_forecast import SiteForecast
from erpplan.demand.uncertain.cycles import usual_cycles
from erpplan.demand.uncertain.ending import ending_hinges
from erpplan.demand.uncertain.expected import expected_demand, forecast_rows
from erpplan.demand.uncertain.netting import netted
from erpplan.demand.uncertain.reviews import first_worthwhile_day, review_periods
from erpplan.demand.uncertain.service_price import reorder_levels, shortage_prices
from erpplan.demand.uncertain.shapes import Shape, lost_sales_needs, waiting_shape
from erpplan.demand.uncertain.spread import PROBABILITY, Spread, scale_for
from erpplan.problems.market.catalogue import SiteCatalogue
from erpplan.problems.market.model import TOLERANCE
from erpplan.problems.market.risk import Curves, Risk
from erpplan.problems.replenishment.model import Replenishment
from erpplan.problems.terms.shelf_life import lives
from erpplan.problems.terms.uncertain_demand import UncertainDemand


class UncertainSite:
    """`projected` and `demand` are what `net_requirements` gives, with the forecast that is not lost."""

    def __init__(self, catalogue: SiteCatalogue, forecast: SiteForecast | None) -> None:
        self._catalogue, self._forecast, days = catalogue, forecast, catalogue.market.calendar.days
        self._expected = expected_demand(catalogue, forecast)
        self._netted = net = netted(catalogue, self._expected, Spread.of(catalogue, forecast))
        self._item = np.arange(len(net.demand))
        self._so_far = self._forecast_so_far()
        self._rate = self._so_far[:, days] / days
        self._has_forecast = self._so_far[:, days] > TOLERANCE

        is_bought = ~net.flows.bom.is_made if net.flows.bom else np.ones(len(self._item), bool)
        self._has_cost = catalogue.items["shortage_cost"].notna().to_numpy() & is_bought
        firm = np.cumsum(net.demand, axis=1) - net.dependent + np.maximum(-net.flows.opening, 0)[:, None]
        self._firm = firm * self._has_cost[:, None]
        """By item and day: the firm demand so far that has a shortage_cost."""
        priced = self._so_far[:, : days + 1] + _before(self._firm)

        self._cycles = cycles = usual_cycles(catalogue, priced[:, -1] / days)
        mean, review = self._rate * cycles.exposure, cycles.review.astype(np.float64)
        self._shape = waiting_shape(net.spread, cycles.exposure, mean, review, self._rate * review, 0 * mean)
        self.price = shortage_prices(catalogue, cycles, self._shape, self._rate)
        """By item: of a unit that is not served on its day."""

        self._is_lost = catalogue.tables.settings.unmet_demand == "lost"
        waiting = _before(np.maximum(np.cumsum(net.own[:, :days], axis=1) * (not self._is_lost) - net.projected, 0))
        self._reviews = review_periods(
            catalogue, cycles, first_worthwhile_day(catalogue, cycles, self.price, priced, waiting)
        )
        self._lost = self._lost_sales() if self._is_lost else np.zeros(net.demand.shape)
        self._own = net.own[:, :days] - self._lost
        self.flows = replace(net.flows, forecast=self._own, lost=self._lost)
        self.demand, self.projected = net.demand + self._own, np.round(net.projected - np.cumsum(self._own, axis=1), 9)

    def forecast_rows(self) -> pd.DataFrame:
        """Those of forecast.csv, once the problem has its term."""
        return forecast_rows(self._catalogue, self._forecast, self._expected, self.buffer)

    def _forecast_so_far(self) -> Floats:
        """By item and day: all forecast demand before it. A component's is taken to go on past the horizon."""
        own, dependent = self._netted.own, np.maximum.accumulate(self._netted.dependent, axis=1)
        days = dependent.shape[1]
        later = dependent[:, -1:] * np.arange(days + 1, own.shape[1] + 1) / days
        return _before(np.cumsum(own, axis=1) + np.column_stack([dependent, later]))

    def _lost_sales(self) -> Floats:
        net, first = self._netted, self._reviews.first_day
        lost, sold = np.zeros(net.demand.shape), np.zeros(len(first))
        for day in range(first[self._has_forecast].max(initial=0)):
            wanted = net.own[:, day]
            lost[:, day] = np.clip(wanted + sold - net.projected[:, day], 0, wanted) * (day < first)
            sold += wanted - lost[:, day]
        return lost

    def added_to(self, problem: Replenishment) -> Replenishment:
        """The problem with the term. Goods that expire have no curves: their forecast and buffer are a floor."""
        cycles, days, day = self._cycles, problem.days, np.arange(problem.days)
        forecast = np.cumsum(self._own, axis=1) + self._netted.dependent
        is_uncertain = self._has_forecast | (self._firm[:, -1] > 0)
        life = lives(problem.market)
        curves, buffer = self._curves(problem, is_uncertain & (life >= days), np.diff(_before(forecast), axis=1))
        buffer = np.minimum(np.maximum(buffer, 0), (self._rate * life / 2)[:, None]) * self._has_forecast[:, None]
        safety = problem.items.safety_stock[:, None]
        self.buffer = np.maximum(np.maximum(buffer, safety), self._netted.made_buffer[:, None])
        """By item and day: the stock that should be left when a delivery comes."""
        # Firm demand that waits is served once the usual offer can deliver, and all of it by the horizon's end.
        may_wait = self._firm - self._firm[self._item, np.minimum(cycles.first_day, days - 1)][:, None]
        floor = np.where(self._has_cost[:, None], -forecast - may_wait * (day < days - 1), -np.inf)
        floor = np.where((safety > 0) & ~self.flows.waits, np.maximum(floor, safety), floor)
        floor = np.where((life < days)[:, None], np.maximum(floor, self.buffer), floor)
        counts = is_uncertain[:, None] & (day >= cycles.first_day[:, None])
        floor, buffer = np.where(counts, floor, -np.inf), np.where(counts, self.buffer, -np.inf)
        top = curves.shift + curves.scale * curves.knot[:, :, -1].max(axis=1)[:, None] - problem.items.projected
        most = np.maximum(top.max(axis=1), curves.end_level[:, -1] - problem.items.projected[:, -1])
        most = np.maximum(most, 0) * curves.is_priced
        risk = Risk(is_uncertain, forecast, forecast + self._firm, floor, buffer, most, curves)
        return replace(problem, market=UncertainDemand().with_data(problem.market, risk))

    def _curves(self, problem: Replenishment, is_priced: Bools, forecast: Floats) -> tuple[Curves, Floats]:
        """With the reorder level by item and day. `forecast` is each day's own."""
        cycles, (first_day, later_day, after), so_far = self._cycles, self._reviews, self._so_far
        projected, item, day = problem.items.projected, self._item[:, None], np.arange(problem.days)
        after = np.minimum(after, so_far.shape[1] - 1)
        shift, rate = so_far[item, after] - so_far[:, 1 : problem.days + 1], np.maximum(self._rate, 1e-12)
        window = np.minimum(after, np.rint(cycles.exposure).astype(np.int64)[:, None])
        in_window = (so_far[item, after] - so_far[item, after - window]) / window
        scale = scale_for(in_window / rate[:, None]) * np.sqrt(window / cycles.exposure[:, None])
        reorder_level = reorder_levels(cycles, self._shape, self._rate, self.price)[0]
        buffer = scale * reorder_level[:, None]

        later = (so_far[:, -1] - so_far[:, problem.days]) / (so_far.shape[1] - 1 - problem.days)
        last_scale = scale_for(later / rate)
        lowest, top = shift[:, -1] + last_scale * reorder_level, shift[:, -1] + last_scale * self._shape.knot[:, -1]
        end_level, end_rate = ending_hinges(cycles, later, lowest, top)
        end_value = (end_rate * np.maximum(end_level - np.maximum(projected[:, -1:], 0), 0)).sum(axis=1)

        lengths = np.column_stack([np.maximum(later_day - first_day, 1), cycles.review])
        shapes = self._first_shape().discounted(lengths[:, 0]), self._shape.discounted(lengths[:, 1])
        knot, share = (np.stack(parts, axis=1) for parts in zip(*shapes, strict=True))
        share *= (self.price[:, None] / lengths)[:, :, None]
        scale[day < later_day[:, None]] = 1
        held, firm = np.tile(PROBABILITY, (len(rate), 1)), np.diff(_before(self._firm), axis=1)
        late = np.minimum(np.maximum(forecast, 0) + firm, np.maximum(-projected, 0)) + self._lost
        unreachable = self.price * (late * (day < first_day[:, None])).sum(axis=1) * self._has_forecast
        # With no forecast the cost is known exactly: what is missing of each day's demand, once.
        known = ~self._has_forecast
        knot[known], share[known], held[known], scale[known] = 0, 0, 0, problem.items.demand[known]
        knot[known, :, 0], held[known, 1] = -1, 1
        share[known, :, 0], share[known, :, 1] = -self.price[known, None], self.price[known, None]
        curves = Curves(
            is_priced, first_day * ~known, later_day, shift, scale, knot, share, held,
            unreachable, end_level, end_rate, end_value,
        )  # fmt: skip
        return curves, buffer

    def _first_shape(self) -> Shape:
        """Tonight's order is for the first review period, so that gets a shape of its own."""
        net, item, so_far, days = self._netted, self._item, self._so_far, self._lost.shape[1]
        first, after = self._reviews.first_day, np.minimum(self._reviews.later_day, so_far.shape[1] - 1)
        first = np.minimum(first, after - 1)
        mean, own, firm = so_far[item, after], so_far[item, after] - so_far[item, first], _before(self._firm)
        firm = firm[item, np.minimum(after, days)] - firm[item, first]
        shape = waiting_shape(net.spread, after.astype(np.float64), mean, (after - first).astype(np.float64), own, firm)
        if self._is_lost:
            chosen = np.flatnonzero(self._has_forecast & ~net.dependent.any(axis=1) & (first < days))
            needs = lost_sales_needs(net.spread, chosen, net.projected, so_far, first, after)
            shape.knot[chosen] = needs + (_before(self.projected)[item, first] - own)[chosen, None]
            shape.rate[chosen] = PROBABILITY
        return shape


def _before(so_far: Floats) -> Floats:
    """From values at each day's end to those at its start, with one day more."""
    return np.pad(so_far, ((0, 0), (1, 0)))
