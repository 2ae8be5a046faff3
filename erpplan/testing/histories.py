"""Histories for the forecasters' suite: ordinary ones, and the awkward ones that real tables give."""

from collections.abc import Callable

import numpy as np

from erpplan.core.arrays import Floats
from erpplan.demand.forecasting.model import History
from erpplan.demand.forecasting.periods import Period, Periods
from erpplan.demand.forecasting.plain import LEAST_PERIODS

SERIES = 40
RATE = 20.0
"""The mean of a steady series."""
_PAST = {"day": 800, "week": 120, "month": 40}
_WINDOWS = {"day": [1, 2, 3, 4, 6, 8, 12, 15, 24, 72], "week": [1, 2, 3, 4, 6, 18], "month": [1, 2, 3, 9]}


def _mixed(sold: Floats, random: np.random.Generator) -> Floats:
    """Each kind of series that a company has, side by side."""
    past = sold.shape[1]
    sold[0] = 0
    sold[1] = np.nan
    sold[2] = RATE
    sold[3, :-1] = 0  # first sold in the last period
    sold[4, 1:] = 0  # sold once, long ago
    sold[5, :-1] = np.nan
    sold[6, past // 2 :] = 0
    sold[7, -3] = 500 * RATE
    sold[8] *= 1e7
    sold[9] *= 1e-4
    sold[10] *= np.linspace(0, 3, past)
    sold[11] *= np.linspace(3, 0, past)
    sold[12:20] *= 1 + np.sin(np.arange(past) / 8)
    sold[20:30] *= random.random((10, past)) < 0.05
    sold[30:35][random.random((5, past)) < 0.4] = np.nan
    return sold


def _out_of_stock(sold: Floats, _: np.random.Generator) -> Floats:
    sold[::2, -sold.shape[1] // 5 :] = np.nan
    return sold


def _ending_early(sold: Floats, _: np.random.Generator) -> Floats:
    sold[:, -sold.shape[1] // 5 :] = np.nan
    return sold


KINDS: dict[str, Callable[[Floats, np.random.Generator], Floats]] = {
    "steady": lambda sold, _: sold,
    "out of stock": _out_of_stock,
    "ending early": _ending_early,
    "mixed": _mixed,
    "shortest": _mixed,
    "one series": lambda sold, _: sold[:1],
    "nothing sold": lambda sold, _: 0 * sold,
}


def sample_history(kind: str, period: Period = "week") -> History:
    """The same history each time. A failure of `ForecasterSuite` names the call that gives its history."""
    random, periods = np.random.default_rng(0), Periods.of(np.zeros(0, np.int64), 20_822, period)
    past = (LEAST_PERIODS if kind == "shortest" else _PAST)[period]
    sold = KINDS[kind](random.poisson(RATE, (SERIES, past)).astype(np.float64), random)
    windows, group = np.array(_WINDOWS[period]), np.arange(len(sold)) % 4 - 1
    starts, future = periods.dates(-past, 0), periods.dates(0, windows[-1])
    return History(period, starts, sold.astype(np.float32), group, future, windows)
