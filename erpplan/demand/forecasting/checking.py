"""What the host asks of a forecaster's answer."""

import numpy as np

from erpplan.core.arrays import Bools, Floats, sum_by
from erpplan.demand.forecasting.model import Forecast, History

MOST_MEAN, MOST_QUANTILE = 20, 100
"""For each period, as multiples of the most that a series has ever sold in one."""
FEW_SALES = 8
_LONGEST_METHOD = 80
_NOISE = 1e-6


def well_formed(answer: object, history: History, name: str) -> Forecast:
    """A copy in plain arrays, with a method for each series. Raises `ValueError` if there can be none."""
    if not isinstance(answer, Forecast):
        raise ValueError(f"it returned {type(answer).__name__}, not a Forecast")
    series = len(history.quantity)
    mean, quantiles = np.array(answer.mean, np.float64), np.array(answer.quantiles, np.float64)
    method = np.full(series, name, object) if answer.method is None else np.array(answer.method, object)
    for what, values, shape in (
        ("mean", mean, (series, len(history.future))),
        ("quantiles", quantiles, (series, len(history.windows), len(history.levels))),
        ("method", method, (series,)),
    ):
        if values.shape != shape:
            raise ValueError(f"the shape of its {what} is {values.shape}, not {shape}")
    words = [" ".join(str(text or name).split())[:_LONGEST_METHOD] for text in method]
    return Forecast(mean, quantiles, np.array(words, object))


def nonsense(forecast: Forecast, history: History) -> dict[str, Bools]:
    """The series that have each kind of unusable value, for the kinds that occur."""
    mean, quantiles = forecast.mean, forecast.quantiles
    lowest = np.minimum(mean.min(axis=1), quantiles.min(axis=(1, 2)))
    highest = np.maximum(
        mean.max(axis=1) / MOST_MEAN, (quantiles.max(axis=2) / history.windows).max(axis=1) / MOST_QUANTILE
    )
    peak = _peaks(history)
    found = {"NaN": np.isnan(lowest), "negative": lowest < -_NOISE * peak, "absurdly large": highest > peak}
    return {kind: series for kind, series in found.items() if series.any()}


def put_in_order(forecast: Forecast) -> None:
    """A total's quantiles fall neither with the level nor with the window, and nothing is below zero."""
    forecast.quantiles.sort(axis=2)
    np.maximum.accumulate(forecast.quantiles, axis=1, out=forecast.quantiles)
    for values in (forecast.mean, forecast.quantiles):
        np.maximum(values, 0, out=values)


def _peaks(history: History) -> Floats:
    """A series with few sales may rightly be forecast like its group, or like all the others."""
    own = np.fmax.reduce(history.quantity, axis=1, initial=0).astype(np.float64)
    group = history.group + 1
    size = int(group.max(initial=0)) + 1
    of_group = sum_by(group, own, size) / np.maximum(np.bincount(group, minlength=size), 1)
    like_others = np.maximum(np.maximum(own, of_group[group]), max(own.sum() / max(len(own), 1), 1))
    return np.where((history.quantity > 0).sum(axis=1) >= FEW_SALES, own, like_others)
