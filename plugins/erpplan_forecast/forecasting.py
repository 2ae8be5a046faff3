"""From a history to its forecast: buckets, seasons, learning, and then each series' distribution."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from erpplan import Forecast, History
from erpplan.toolkit import Floats, Ints
from erpplan_forecast.buckets import Buckets, Singles, buckets_of
from erpplan_forecast.learning import Correction, Windows, described, learn, period_weights
from erpplan_forecast.network import SCORES
from erpplan_forecast.seasons import Seasons, seasons_of
from erpplan_forecast.smoothing import GROWTH, LEVEL, MISSED, SALES, SILENCE, states_of

SERIES_AT_ONCE = 500
APPLIED = 0.75
"""Some of what is learned belongs to its time. On later periods this share of it did better than the whole."""
PRIOR_TAIL = np.maximum(SCORES, 0) * (0.15 + 0.1 * SCORES)
"""Added to z where there is little to learn from: real demand surprises more often than its own past suggests."""
STOPPED_AFTER = 15
"""A series has stopped once it has been silent for over a year, in which it would have sold in this many buckets."""


def compile_kernels() -> None:
    """Smooth one bucket."""
    one = np.ones((1, 1))
    states_of(Buckets(np.ones((1, 1, 1), np.float32), one, one, one, one[0], 12, 0), one, np.zeros(1, np.int64), 1)


def forecast(history: History, workers: int) -> Forecast:
    """Forecast every series."""
    count = len(history.quantity)
    mean, quantiles = np.zeros((count, len(history.future))), np.zeros((count, len(history.windows), len(SCORES)))
    method = np.full(count, "no sales", object)
    if not (history.quantity > 0).any():
        return Forecast(mean, quantiles, method)
    buckets = buckets_of(history)
    seasons = seasons_of(buckets, history.group)
    correction = learn(buckets, seasons)

    def fill(series: Ints) -> None:
        last = states_of(buckets, seasons.index, series, 1)[:, 0]
        stopped = (last[:, SILENCE] > buckets.a_year * 1.05) & (last[:, MISSED] > STOPPED_AFTER)
        method[series[stopped]] = "stopped selling"
        selling = ~stopped & (last[:, LEVEL] > 0)
        if selling.any():
            series, states = series[selling], last[selling]
            weights = period_weights(buckets, seasons, series, slice(buckets.sales.shape[1], None))
            weights = [each[:, : len(history.future)] for each in weights]
            mean[series], quantiles[series] = _distribution(states, weights, history.windows, correction)
            method[series] = _methods(states, buckets, seasons, series, correction is not None)

    with ThreadPoolExecutor(max(workers, 1)) as pool:
        list(pool.map(fill, np.array_split(np.arange(count), -(-count // SERIES_AT_ONCE))))
    return Forecast(mean, quantiles, method)


def _distribution(
    states: Singles, weights: list[Floats], windows: Ints, correction: Correction | None
) -> tuple[Floats, Floats]:
    """The means by period, and the quantiles by window."""
    shape = len(states), len(windows)
    sums = [each.cumsum(axis=1)[:, windows - 1] for each in weights]
    baseline, features = described(states.repeat(len(windows), axis=0), Windows(*(each.ravel() for each in sums)))
    totals, scores = baseline.mean, SCORES[None] + (1 - (correction.trust if correction else 0)) * PRIOR_TAIL
    if correction:
        to_mean, to_scores = correction.network.corrections(features)
        share = APPLIED * correction.trust
        totals = totals * np.exp(np.clip(share * to_mean * baseline.mean_step, -4, 4))
        scores = np.sort(scores + share * to_scores, axis=1)
    quantiles = np.maximum.accumulate(baseline.totals(scores).reshape(*shape, -1), axis=1)
    # What a window adds to the one before it is spread over its further periods by their season.
    added = np.diff(np.maximum.accumulate(totals.reshape(shape), axis=1), axis=1, prepend=0)
    rate = added / np.diff(sums[2], axis=1, prepend=0)
    return weights[2] * rate.repeat(np.diff(windows, prepend=0), axis=1), quantiles


def _methods(states: Singles, buckets: Buckets, seasons: Seasons, series: Ints, learned: bool) -> list[str]:
    """A few words on each series."""
    known, selling = buckets.known[series].sum(axis=1), states[:, SALES]
    kind = np.select(
        [(known < 4) | (selling < 2), states[:, MISSED] > 6, selling < 0.75 * known, np.abs(states[:, GROWTH]) > 0.003],
        ["too little history: average", "fading", "intermittent", "trend"],
        "level",
    )
    seasonal = seasons.index[series, -round(buckets.a_year) :].std(axis=1) > 0.1
    ending = ", learned across items" if learned else ""
    return [f"{name}{', seasonal' if season else ''}{ending}" for name, season in zip(kind, seasonal, strict=True)]
