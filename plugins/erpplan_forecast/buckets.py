"""Levels and seasons are estimated by *bucket*: a period, or for days one of the weeks that end with the history."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from erpplan import History
from erpplan.toolkit import Floats

Singles = NDArray[np.float32]

WEEKS_A_YEAR = 365.25 / 7
RECENT_WEEKS = 52
"""How far back the pattern of weekdays is read."""
CHANCE = 8
"""The chi-square of seven weekdays that is still put down to chance."""
TIMES_NEXT, TIMES_USUAL = 5, 25
"""A steady series' largest period is not expected again if it is beyond both."""


@dataclass(frozen=True, eq=False)
class Buckets:
    """The history by series and bucket."""

    periods: Singles
    """By series, bucket and period in it. NaN is unknown, as is the time before the first sale."""
    shares: Floats
    """By series and period in a bucket: its part of the bucket's demand."""
    sales: Floats
    known: Floats
    """The share of the bucket whose sales are known."""
    waited: Floats
    """By series: the buckets without a sale before its first. It may not have been on offer, or it may sell rarely."""
    a_year: float
    ahead: int
    """The number of buckets to forecast."""

    @property
    def length(self) -> int:
        """The periods in a bucket."""
        return self.periods.shape[2]


def buckets_of(history: History) -> Buckets:
    """Group the periods, and find the pattern of weekdays."""
    length = 7 if history.period == "day" else 1
    series, past = history.quantity.shape
    count = max(-(-past // length), 1)
    flat = np.full((series, count * length), np.nan, np.float32)
    flat[:, flat.shape[1] - past :] = history.quantity
    before = ~np.logical_or.accumulate(flat > 0, axis=1)
    waited = (before & (flat == 0)).sum(axis=1) / length
    flat[before] = np.nan
    _replace_outliers(flat)
    periods = flat.reshape(series, count, length)
    shares = _weekday_shares(periods[:, -RECENT_WEEKS:]) if length > 1 else np.ones((series, 1))
    sales, known = np.zeros((2, series, count))
    for place in range(length):
        seen = ~np.isnan(periods[:, :, place])
        sales += np.where(seen, periods[:, :, place], 0)
        known += seen * shares[:, place, None]
    a_year = 12 if history.period == "month" else WEEKS_A_YEAR
    return Buckets(periods, shares, sales, known, waited, a_year, -(-len(history.future) // length))


def _replace_outliers(quantity: Singles) -> None:
    """With the series' usual sale. A lumpy series keeps its largest, which shows what may come."""
    rows, sold = np.arange(len(quantity)), np.fmax(quantity, 0)
    at = sold.argmax(axis=1)
    largest, sold[rows, at] = sold[rows, at], 0
    second, count = sold.max(axis=1), (sold > 0).sum(axis=1)
    usual = sold.sum(axis=1) / np.maximum(count, 1)
    steady = (count >= 12) & (count > 0.5 * (quantity >= 0).sum(axis=1))
    steady &= np.einsum("sp,sp->s", sold, sold) < 2 * count * usual**2  # the sizes deviate by less than their mean
    far = steady & (largest > np.maximum(TIMES_NEXT * second, TIMES_USUAL * usual))
    quantity[rows[far], at[far]] = usual[far]


def _weekday_shares(days: Singles) -> Floats:
    """Each series' own pattern, shrunk to the common one, which is shrunk to an even week."""
    seen, sold = (~np.isnan(days)).sum(axis=1), (days > 0).sum(axis=(1, 2))[:, None]
    # In units of the typical sale, so that neither a large item nor one large order sets the pattern.
    typical = np.exp(np.log(np.where(days > 0, days, 1)).sum(axis=(1, 2))[:, None] / np.maximum(sold, 1))
    sizes = np.minimum(days / typical[:, :, None], 5)
    sales = np.nansum(sizes, axis=1)
    squares = np.nansum((sizes - (sales / np.maximum(seen, 1))[:, None]) ** 2, axis=(1, 2))[:, None] + 3
    total = sales.sum(axis=1, keepdims=True)
    expected = seen * total / np.maximum(seen.sum(axis=1, keepdims=True), 1)
    common = _shrunk(*(each.sum(axis=0, keepdims=True) for each in (sales, expected, squares)))
    pattern = common * _shrunk(sales, expected * common, squares)
    return pattern / pattern.sum(axis=1, keepdims=True)


def _shrunk(sales: Floats, expected: Floats, squares: Floats) -> Floats:
    """The ratios by weekday, drawn to 1 as far as the squared errors within weekdays explain them (James and Stein)."""
    noise = squares / (sales.sum(axis=1, keepdims=True) + 1)
    surprise = ((sales - expected) ** 2 / (expected + 1e-9)).sum(axis=1, keepdims=True) / noise
    trust = np.clip(1 - CHANCE / (surprise + 1e-9), 0, 0.995)
    return 1 + trust * ((sales + 1e-9) / (expected + 1e-9) - 1)
