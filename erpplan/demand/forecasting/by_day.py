"""From a forecast by period for all series, to each site's by day from as_of."""

from typing import cast

import numpy as np

from erpplan.core.arrays import Texts
from erpplan.demand.forecasting.model import Forecast, History
from erpplan.demand.forecasting.sales import Sales
from erpplan.demand.forecasting.site_forecast import SiteForecast

_MOST_SCALING = 2.0


def site_forecasts(sales: Sales, history: History, forecast: Forecast) -> dict[str, SiteForecast]:
    """Each window keeps its length but starts with as_of, and its quantiles follow its mean."""
    bounds = sales.periods.start(np.arange(len(history.future) + 1))
    lengths, elapsed = np.diff(bounds), sales.as_of - bounds[0]
    daily = np.repeat(forecast.mean / lengths, np.r_[lengths[0] - elapsed, lengths[1:]], axis=1)
    windows, quantiles = history.windows[:-1], forecast.quantiles[:, :-1]  # no buffer covers all of the future
    days = bounds[windows] - bounds[0]
    if elapsed:
        before, after = forecast.mean.cumsum(axis=1)[:, windows - 1], daily.cumsum(axis=1)[:, days - 1]
        scale = np.divide(after, before, out=np.ones_like(after), where=before > 0).clip(max=_MOST_SCALING)
        quantiles = quantiles * scale[..., None] + (after - before * scale).clip(0)[..., None]
        quantiles = np.maximum.accumulate(quantiles, axis=1)
    sites, first, count = np.unique(sales.site, return_index=True, return_counts=True)
    method = cast(Texts, forecast.method)
    return {
        site: SiteForecast(
            item=sales.item[own],
            daily=daily[own],
            window_days=days.astype(np.float64),
            quantiles=quantiles[own],
            method=method[own],
            period=history.period,
            past_starts=history.starts,
            past=history.quantity[own],
        )
        for site, own in zip(sites, map(slice, first, first + count), strict=True)
    }
