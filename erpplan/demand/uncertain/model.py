"""One site's uncertain demand: its requirements, and the term that they add to the problem."""

from dataclasses import replace

import numpy as np
import pandas as pd

from erpplan.demand.forecasting.site_forecast import SiteForecast
from erpplan.demand.uncertain.curves import cost_curves
from erpplan.demand.uncertain.expected import forecast_rows
from erpplan.demand.uncertain.netting import Netted
from erpplan.demand.uncertain.requirements import Requirements, at_day_start
from erpplan.problems.market.catalogue import SiteCatalogue
from erpplan.problems.market.risk import Risk
from erpplan.problems.replenishment.model import Replenishment
from erpplan.problems.terms.shelf_life import lives
from erpplan.problems.terms.uncertain_demand import UncertainDemand


class UncertainSite:
    """`projected` and `demand` are those of `Needs`, with the forecast that is not lost."""

    def __init__(self, catalogue: SiteCatalogue, forecast: SiteForecast | None, netted: Netted) -> None:
        self._catalogue, self._forecast, self.expected = catalogue, forecast, netted.expected
        self._required = required = Requirements(catalogue, netted)
        self.flows, self.demand, self.projected = required.flows, required.demand, required.projected

    def forecast_rows(self) -> pd.DataFrame:
        """Those of forecast.csv, once the problem has its term."""
        return forecast_rows(self._catalogue, self._forecast, self.expected, self.buffer)

    def added_to(self, problem: Replenishment) -> Replenishment:
        """The problem with the term. Goods that expire have no curves: their forecast and buffer are a floor."""
        required = self._required
        cycles, days, day = required.cycles, problem.days, np.arange(problem.days)
        forecast = np.cumsum(required.own_forecast, axis=1) + required.netted.dependent
        is_uncertain = required.has_forecast | (required.priced_firm[:, -1] > 0)
        life, by_day = lives(problem.market), np.diff(at_day_start(forecast), axis=1)
        curves, buffer = cost_curves(required, problem, is_uncertain & (life >= days), by_day)
        buffer = np.minimum(np.maximum(buffer, 0), (required.rate * life / 2)[:, None]) * required.has_forecast[:, None]
        safety = problem.items.safety_stock[:, None]
        self.buffer = np.maximum(np.maximum(buffer, safety), required.netted.lot_buffer[:, None])
        """By item and day: the stock that should be left when a delivery comes."""
        # Firm demand that waits is served once the usual offer can deliver, and all of it by the horizon's end.
        firm = required.priced_firm
        may_wait = firm - firm[np.arange(len(firm)), np.minimum(cycles.first_day, days - 1)][:, None]
        floor = np.where(required.has_shortage_cost[:, None], -forecast - may_wait * (day < days - 1), -np.inf)
        floor = np.where((safety > 0) & ~self.flows.waits, np.maximum(floor, safety), floor)
        floor = np.where((life < days)[:, None], np.maximum(floor, self.buffer), floor)
        counts = is_uncertain[:, None] & (day >= cycles.first_day[:, None])
        floor, buffer = np.where(counts, floor, -np.inf), np.where(counts, self.buffer, -np.inf)
        top = curves.shift + curves.scale * curves.knot[:, :, -1].max(axis=1)[:, None] - problem.items.projected
        most = np.maximum(top.max(axis=1), curves.end_level[:, -1] - problem.items.projected[:, -1])
        most = np.maximum(most, 0) * curves.is_priced
        risk = Risk(is_uncertain, forecast, forecast + firm, floor, buffer, most, curves)
        return replace(problem, market=UncertainDemand().with_data(problem.market, risk))
