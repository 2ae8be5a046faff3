"""Forecasts from past origins beside what then sold, from which the network learns."""

from dataclasses import dataclass

import numpy as np

from erpplan.toolkit import Floats, Ints
from erpplan_forecast.baseline import Baseline, baseline_of
from erpplan_forecast.buckets import Buckets, Singles
from erpplan_forecast.network import Network, trained
from erpplan_forecast.seasons import Seasons
from erpplan_forecast.smoothing import FEATURES, LEVEL, states_of

MOST_ROWS, MOST_SERIES, MOST_ORIGINS = 120_000, 4000, 208
ROWS_A_BUCKET = 5
SIZE_POWER = 0.3
"""A series is drawn in proportion to this power of its level, as large sellers hold most of the stock."""
RECENCY = 1.5
"""The years after which an origin is drawn half as often."""
FEWEST_SALES, HALF_TRUST = 200, 300
"""Buckets with a sale, over all series: below the first nothing is learned, and that many more earn half the trust."""


@dataclass(frozen=True, eq=False)
class Windows:
    """By row: a window's length in buckets, and the same weighted by the shared season and by the whole one."""

    span: Floats
    shared: Floats
    exposure: Floats


@dataclass(frozen=True, eq=False)
class Correction:
    """What was learned, and how far it replaces the prior."""

    network: Network
    trust: float


def described(states: Singles, windows: Windows) -> tuple[Baseline, Singles]:
    """The baseline of each row, and the features from which it is corrected."""
    baseline = baseline_of(states, windows.exposure, windows.span)
    of_window = windows.span, baseline.variation, windows.shared / windows.span, windows.exposure / windows.shared
    return baseline, np.concatenate([states[:, FEATURES:], np.log(np.stack(of_window, 1))], 1, dtype=np.float32)


def period_weights(buckets: Buckets, seasons: Seasons, series: Ints, part: slice) -> list[Floats]:
    """By series and period of the buckets in `part`: what it adds to each field of `Windows`."""
    shares, shared, index = buckets.shares[series, None], seasons.shared[series, part], seasons.index[series, part]
    return [(each[:, :, None] * shares).reshape(len(series), -1) for each in (np.ones_like(index), shared, index)]


def learn(buckets: Buckets, seasons: Seasons) -> Correction | None:
    """None if the history is too small to learn from."""
    random, past = np.random.default_rng(0), buckets.sales.shape[1]
    origins = min(past, MOST_ORIGINS)
    # The profile of a series with an off-season is fitted to its own past, whose errors are therefore too small.
    series = np.flatnonzero(buckets.sales.any(axis=1) & ~seasons.off.found)
    sales = np.maximum((buckets.sales[series, -origins:] > 0).sum(axis=1) - 1, 0).sum()
    if sales < FEWEST_SALES or origins < 4:
        return None
    series = series[:: -(-len(series) // MOST_SERIES)]
    states = states_of(buckets, seasons.index, series, origins)

    row, origin, periods = _drawn(states, buckets, random)
    quantity = buckets.periods[series, -origins:].reshape(len(series), -1)
    first, seen = (origin + 1) * buckets.length, ~np.isnan(quantity)

    def summed(values: Floats | Singles) -> Floats:
        total = np.where(seen, values, 0).cumsum(axis=1, dtype=float)
        return total[row, first + periods - 1] - total[row, first - 1]

    sums = [summed(each) for each in period_weights(buckets, seasons, series, slice(past - origins, past))]
    kept = (summed(np.ones(1)) > 0.7 * periods) & (sums[0] > 0)
    if kept.sum() < FEWEST_SALES:
        return None
    baseline, features = described(states[row[kept], origin[kept]], Windows(*(each[kept] for each in sums)))
    network = trained(features, baseline, summed(quantity)[kept], random)
    return Correction(network, (sales - FEWEST_SALES) / (sales - FEWEST_SALES + HALF_TRUST))


def _drawn(states: Singles, buckets: Buckets, random: np.random.Generator) -> tuple[Ints, Ints, Ints]:
    """Rows of `states`, origins and windows. Large sellers, short windows and late origins come more often."""
    origins = states.shape[1]
    level = states[:, :-1, LEVEL].astype(float)
    if not (alive := level > 0).any():
        return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.int64)
    size = np.clip(level / level[alive].mean(), 0.02, 30) ** SIZE_POWER
    # Origins with little history behind them are unlike tonight's, however recent they are.
    recent = 0.5 ** (np.arange(origins - 1)[::-1] / (RECENCY * buckets.a_year)) * np.arange(1, origins)
    chance = (alive * size * recent).ravel().cumsum()
    count = min(MOST_ROWS, ROWS_A_BUCKET * int(alive.sum()))
    row, origin = np.divmod(np.searchsorted(chance, (np.arange(count) + 0.5) / count * chance[-1]), origins - 1)
    longest = min(max(buckets.ahead, 4), origins // 2)
    periods = (np.expm1(random.random(count) * np.log1p(longest)) * buckets.length).astype(np.int64) + 1
    fits = periods <= (origins - 1 - origin) * buckets.length
    return row[fits], origin[fits], periods[fits]
