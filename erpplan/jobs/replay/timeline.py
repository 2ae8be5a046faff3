"""Which of the history's periods are replayed, and on which of them orders are placed."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from erpplan.core.arrays import Ints
from erpplan.core.errors import Fault, InputError
from erpplan.demand.forecasting.periods import PERIOD_DAYS, Period, Periods, day_numbers, ends_early
from erpplan.tables import Tables

LEAST_BEFORE = {"day": 56, "week": 8, "month": 6}
"""Periods of history before the first day. With fewer, both sides would only be guessing."""
LEAST_REVIEW_DAYS = 7
NO_HISTORY = Fault("a replay needs past demand in this table: item, date and quantity", "history")


@dataclass(frozen=True, eq=False)
class Timeline:
    """Periods and days are numbered from the replay's first."""

    period: Period
    starts: NDArray[np.datetime64]
    """The first day of each period, and the day after the last."""
    every: int
    """Periods from one review to the next."""

    @classmethod
    def of(cls, tables: Tables, start: date, last: date | None, every: int | None) -> "Timeline":
        """The history's whole periods from `start` to `last`."""
        if not tables.has_rows("history"):
            raise InputError([NO_HISTORY])
        if last and last < start:
            raise InputError(f"--to {last} is before --from {start}")
        settings, days = tables.settings, pd.unique(day_numbers(tables.given["history"]["date"].to_numpy()))
        periods = Periods.of(days, int(_number(settings.as_of)), settings.history_period)
        period, sold = periods.period, periods.number(days)
        oldest = int(sold.min())
        end = int(sold.max()) + 1 if ends_early(np.isin(np.arange(oldest, 1), sold), periods) else 0
        first, soonest = int(periods.number(_number(start) - 1)) + 1, oldest + LEAST_BEFORE[period]
        dates = dict(zip(range(oldest, 1), periods.dates(oldest, 1), strict=True))
        span = f"the history, whose whole {period}s run from {dates[oldest]} to {dates[end] - 1}"
        needed = f"a replay needs {LEAST_BEFORE[period]} {period}s before its first day"
        if soonest >= end:
            raise InputError(f"{span}, is too short: {needed}")
        choice = f"choose a day from {dates[soonest]} to {dates[end - 1]}"
        if not oldest <= first < end:
            raise InputError(f"--from {start} lies outside {span}; {choice}")
        if first < soonest:
            raise InputError(f"--from {start} has too little history before it: {needed}; {choice}")
        if last and (end := min(end, int(periods.number(_number(last) + 1)))) <= first:
            raise InputError(f"no whole {period} of the history lies between --from {start} and --to {last}")
        count = round((every or max(settings.review_days, LEAST_REVIEW_DAYS)) / PERIOD_DAYS[period])
        if every and not count:
            raise InputError(f"--every {every} is shorter than the history's period, which is a {period}")
        return cls(period, periods.dates(first, end + 1), max(count, 1))

    @property
    def count(self) -> int:
        """Of periods."""
        return len(self.starts) - 1

    @property
    def days(self) -> int:
        return self.day(self.count)

    @property
    def reviews(self) -> range:
        """The periods at whose start orders are placed."""
        return range(0, self.count, self.every)

    @property
    def review_days(self) -> float:
        return self.every * PERIOD_DAYS[self.period]

    def day(self, period: int) -> int:
        """Its first; for a period past the last, the day after the replay."""
        return int((self.starts[min(period, self.count)] - self.starts[0]).astype(int))


def _number(day: date) -> Ints:
    return day_numbers(np.array(day, "datetime64[D]"))
