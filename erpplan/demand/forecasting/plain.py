"""The forecast of last resort: an average, with the textbook's spread."""

from dataclasses import replace

import numpy as np

from erpplan.core.arrays import Bools, Floats
from erpplan.demand.forecasting.model import Forecast, History
from erpplan.demand.forecasting.sales import Sales

LEAST_PERIODS = {"day": 14, "week": 6, "month": 4}
"""With fewer known periods in all, no forecaster is asked."""
_PERIODS_A_YEAR = {"day": 364, "week": 52, "month": 12}


def known_periods(history: History) -> int:
    return int((~np.isnan(history.quantity).all(axis=0)).sum())


def plain_forecast(history: History, method: str) -> Forecast:
    """From each series' last year of known periods, without most of the time before its first sale."""
    quantity = history.quantity[:, ::-1]
    known = ~np.isnan(quantity)
    age = known.cumsum(axis=1, dtype=np.int16)
    oldest_sale = age.max(axis=1, where=quantity > 0, initial=LEAST_PERIODS[history.period])
    used = known & (age <= np.minimum(oldest_sale, _PERIODS_A_YEAR[history.period])[:, None])
    count = used.sum(axis=1)
    mean = quantity.sum(axis=1, where=used, dtype=np.float64) / np.maximum(count, 1)
    squares = np.square(quantity - mean[:, None].astype(np.float32)).sum(axis=1, where=used, dtype=np.float64)
    return _steady(history, mean, np.where(count > 1, squares / np.maximum(count - 1, 1), mean**2), method)


def with_plain(forecast: Forecast, history: History, chosen: Bools, method: str) -> Forecast:
    """The chosen series get the plain forecast."""
    return _replaced(forecast, chosen, plain_forecast(_of_series(history, chosen), method))


def with_newcomers(forecast: Forecast, history: History, sales: Sales) -> Forecast:
    """No forecaster sees the unfinished period, so a series that first sold in it goes on at that pace."""
    first, stop = sales.periods.start(np.arange(2))
    new = (sales.unfinished > 0) & (sales.as_of > first)
    new[new] = ~(history.quantity[new] > 0).any(axis=1)
    mean = sales.unfinished[new] / max((sales.as_of - first) / (stop - first), 0.5)
    method = f"plain average: first sold this {history.period}"
    return _replaced(forecast, new, _steady(_of_series(history, new), mean, mean**2, method))


def _steady(history: History, mean: Floats, variance: Floats, method: str) -> Forecast:
    return Forecast.from_moments(history, mean, variance, np.full(len(mean), method, object))


def _of_series(history: History, chosen: Bools) -> History:
    return replace(history, quantity=history.quantity[chosen], group=history.group[chosen])


def _replaced(forecast: Forecast, chosen: Bools, part: Forecast) -> Forecast:
    """In place, since the arrays are large and the host's own."""
    for name, values in vars(part).items():
        getattr(forecast, name)[chosen] = values
    return forecast
