"""Seasonal indices of the whole catalogue, of each group and of each series.

A bucket's index comes from the other years only. So an index is trusted as far as it did predict, and errors on the
past are as large as those to come.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import convolve1d

from erpplan.toolkit import Floats, Ints
from erpplan_forecast.buckets import Buckets
from erpplan_forecast.off_season import OffSeasons, off_seasons_of

SMOOTHING = 0.06
"""Half the width, in years, of the season's smooth part. What is left is the peak of a single bucket."""
COMMON_TRUST, GROUP_TRUST, OWN_TRUST = 0.5, 0.3, 0.1
"""The share of last year's deviation that is expected back until two years can be compared."""
TRUST_DEVIATION = 0.3
SMALLEST_GROUP = 3
LOWEST_INDEX = 0.03


@dataclass(frozen=True, eq=False)
class Seasons:
    """Factors by series and bucket, past and future."""

    shared: Floats
    """Of the catalogue and the group."""
    index: Floats
    """With the series' own as well."""
    off: OffSeasons


def seasons_of(buckets: Buckets, group: Ints) -> Seasons:
    """Each level explains what the one above it leaves."""
    series, past = buckets.sales.shape
    shared = np.ones((series, past + buckets.ahead))
    if past < int(buckets.a_year):
        none = np.zeros(series, bool)
        return Seasons(shared, shared, OffSeasons(none, none, none, shared[:0]))
    sales = without_large_orders(buckets.sales)
    off = off_seasons_of(buckets, sales, group)
    sales, expected = _comparable(buckets, sales)
    # A few sharp seasons would otherwise pass for the whole catalogue's.
    common = np.where(off.found & (off.found.mean() < 0.5), -1, 0)
    _, member, size = np.unique(group, return_inverse=True, return_counts=True)
    grouped = np.where((group >= 0) & (size[member] >= SMALLEST_GROUP), member, -1)
    for labels, trust in ((common, COMMON_TRUST), (grouped, GROUP_TRUST)):
        rows = np.flatnonzero(labels >= 0)
        if len(rows):
            _, label = np.unique(labels[rows], return_inverse=True)
            sold, usual = np.zeros((2, label.max() + 1, past))
            np.add.at(sold, label, sales[rows])
            np.add.at(usual, label, expected[rows])
            shared[rows] *= _index(sold, usual, buckets, trust)[label]
            expected[rows] *= _ratio(sold, usual)[label]
    index = np.maximum(shared * _index(sales, expected, buckets, OWN_TRUST), LOWEST_INDEX)
    index[off.found] = off.index
    return Seasons(np.maximum(shared, LOWEST_INDEX), index, off)


def without_large_orders(sales: Floats) -> Floats:
    """One order may not make a season: nothing counts for more than twice the third largest bucket."""
    largest = np.partition(sales, -3, axis=1)[:, -3:]
    return np.minimum(sales, np.where(largest[:, :1] > 0, 2 * largest[:, :1], np.inf))


def _comparable(buckets: Buckets, sales: Floats) -> tuple[Floats, Floats]:
    """Sales, and their mean over the surrounding year, in units that make all series about equally noisy."""
    known, year = buckets.known, round(buckets.a_year)
    past = known.shape[1]
    born = (known > 0).argmax(axis=1)[:, None]
    first = np.clip(np.maximum(np.arange(past) - year // 2, born), 0, past - year)

    def over_year(values: Floats) -> Floats:
        total = np.pad(values.cumsum(axis=1), ((0, 0), (1, 0)))
        return np.take_along_axis(total, first + year, 1) - np.take_along_axis(total, first, 1)

    expected = known * over_year(sales) / np.maximum(over_year(known), 1e-9)
    total = sales.sum(axis=1, keepdims=True)
    noise = ((sales - expected) ** 2).sum(axis=1, keepdims=True) + 0.1 * (expected**2).sum(axis=1, keepdims=True)
    weight = total / np.maximum(noise, 1e-300)
    return sales * weight, expected * weight


def _index(sales: Floats, expected: Floats, buckets: Buckets, trust: float) -> Floats:
    reach = max(round(SMOOTHING * buckets.a_year), 1)
    weights = np.bartlett(2 * reach + 3)[1:-1]
    near_sales, near_expected = (convolve1d(each, weights, mode="constant") for each in (sales, expected))
    smooth = _recurring(sales, expected, near_sales, near_expected, buckets, trust, weights.sum() / 2)
    expected = expected * _ratio(near_sales, near_expected)
    return smooth * _recurring(sales, expected, sales, expected, buckets, trust, 1)


def _recurring(
    sales: Floats,
    expected: Floats,
    near_sales: Floats,
    near_expected: Floats,
    buckets: Buckets,
    trust: float,
    run: float,
) -> Floats:
    """1 plus the other years' deviation, times its slope in a Bayesian regression of each row's own deviation on it.

    `run` is the number of neighbouring buckets whose errors count as one.
    """
    past = sales.shape[1]
    usual = _other_years(near_expected, buckets)
    floor = 0.1 * near_expected.mean(axis=1, keepdims=True) + 1e-9
    deviation = (_other_years(near_sales, buckets) - usual) / (usual + floor)
    seen, error = deviation[:, :past], sales - expected
    compared = np.maximum((expected > 0).sum(axis=1), 1)
    fit, spread = (seen * error).sum(axis=1), (seen**2 * expected).sum(axis=1)
    slope = np.clip(fit / (spread + 1e-9), 0, 1)[:, None]
    noise = run * ((error - slope * seen * expected) ** 2).sum(axis=1) / (expected.sum(axis=1) + 1e-9) + 1e-3 / compared
    fit, spread, prior = fit / noise, spread / noise, TRUST_DEVIATION**-2
    vote = 1 / (1 + spread / prior)
    pooled = ((vote * fit).sum() + prior * trust) / ((vote * spread).sum() + prior)
    slope = np.clip((fit + prior * pooled) / (spread + prior), 0, 1)[:, None]
    return 1 + slope * deviation


def _other_years(values: Floats, buckets: Buckets) -> Floats:
    """By past and future bucket: the sum over the same bucket of every other year."""
    past = values.shape[1]
    total = np.zeros((len(values), past + buckets.ahead))
    for years in range(1, int(total.shape[1] / buckets.a_year) + 2):
        lag, weight = round(years * buckets.a_year), 0.8 ** (years - 1)
        later = total[:, lag : lag + past]
        later += weight * values[:, : later.shape[1]]
        total[:, : max(past - lag, 0)] += weight * values[:, lag:]
    return total


def _ratio(sales: Floats, expected: Floats) -> Floats:
    return (sales + 1e-9) / (expected + 1e-9)
