"""From a history to its forecast: buckets, seasons, learning, and then each series' distribution."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import ArrayLike

from erpplan import Forecast, History
from erpplan.toolkit import Bools, Floats, Ints
from erpplan_forecast.buckets import Buckets, Singles, buckets_of
from erpplan_forecast.learning import Correction, Windows, described, learn, period_weights
from erpplan_forecast.network import SCORES
from erpplan_forecast.off_season import for_whole_seasons
from erpplan_forecast.seasons import Seasons, seasons_of, without_large_orders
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
        past, off = buckets.sales.shape[1], seasons.off.found[series]
        if off.any():
            sales, exposure = buckets.sales[series[off]], buckets.known[series[off]] * seasons.index[series[off], :past]
            last[off] = for_whole_seasons(last[off], without_large_orders(sales), exposure, buckets.a_year)
        for which, learned in ((selling & ~off, correction), (selling & off, None)):
            if which.any():
                rows, states = series[which], last[which]
                weights = period_weights(buckets, seasons, rows, slice(past, None))
                weights = [each[:, : len(history.future)] for each in weights]
                mean[rows], quantiles[rows] = _distribution(states, weights, history.windows, learned)
                method[rows] = _methods(states, buckets, seasons, rows)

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


def _methods(states: Singles, buckets: Buckets, seasons: Seasons, series: Ints) -> list[str]:
    """A few words on each series: the first that fit."""
    known, selling, off = buckets.known[series].sum(axis=1), states[:, SALES], seasons.off
    fading, ending = states[:, MISSED] > 6, np.where(_is_seasonal(buckets, seasons, series), ", seasonal", "")
    labels: list[tuple[Bools, ArrayLike]] = [
        (known < 4, "too little history"),
        (selling < 2, "one sale"),
        (fading & off.doubtful[series], "one season or stopped"),
        (fading, "fading"),
        (off.repeated[series], "in season only"),
        (off.found[series], "in season only, as its group"),
        (selling < 0.75 * known, np.char.add("intermittent", ending)),
        (np.abs(states[:, GROWTH]) > 0.003, np.char.add("trend", ending)),
    ]
    chosen = np.select([fits for fits, _ in labels], [label for _, label in labels], np.char.add("level", ending))
    return [str(label) for label in chosen]


def _is_seasonal(buckets: Buckets, seasons: Seasons, series: Ints) -> Bools:
    """Whether the index matters and the series' own sales bear it out. A new series needs only a strong index."""
    known, sales, index = buckets.known[series], buckets.sales[series], seasons.index[series]
    swing, count = index[:, -round(buckets.a_year) :].std(axis=1), known.sum(axis=1)
    season, sold = (
        each - known * (each.sum(axis=1) / count)[:, None] for each in (index[:, : known.shape[1]] * known, sales)
    )
    correlation = (season * sold).sum(axis=1) / np.sqrt((season**2).sum(axis=1) * (sold**2).sum(axis=1) + 1e-300)
    return np.where(count < buckets.a_year, swing > 0.25, (swing > 0.1) & (correlation * np.sqrt(count) > 3))
