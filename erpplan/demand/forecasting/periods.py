"""Which days a history's rows cover. A day is a number, counted from 1970."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from erpplan.core.arrays import Bools, Ints

Period = Literal["day", "week", "month"]

PERIOD_DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12}
LONG_WEEKEND_DAYS = 4
QUIET_DAYS_OF_A_SHORT_HISTORY = 90


@dataclass(frozen=True)
class Periods:
    """Numbered so that period 0 holds as_of, and past ones are negative."""

    period: Period
    first_day: int
    """Of period 0."""

    @classmethod
    def of(cls, days: Ints, as_of: int, setting: Period | Literal[""]) -> "Periods":
        """`days` are the distinct dates of the rows. Weeks that have no weekday of their own start with as_of."""
        is_weekly = len(np.unique(days % 7)) == 1
        is_monthly = len(days) and any((_month_start(_month(each)) == each).all() for each in (days, days + 1))
        period: Period = setting or ("month" if is_monthly else "week" if is_weekly else "day")
        if period == "month":
            return cls(period, int(_month_start(_month(np.array(as_of)))))
        return cls(period, as_of - int(as_of - days[0]) % 7 if period == "week" and is_weekly else as_of)

    def number(self, days: Ints) -> Ints:
        if self.period == "month":
            return _month(days) - _month(np.array(self.first_day))
        return (days - self.first_day) // int(PERIOD_DAYS[self.period])

    def start(self, numbers: Ints) -> Ints:
        if self.period == "month":
            return _month_start(_month(np.array(self.first_day)) + numbers)
        return self.first_day + numbers * int(PERIOD_DAYS[self.period])

    def dates(self, first: int, stop: int) -> NDArray[np.datetime64]:
        return self.start(np.arange(first, stop)).astype("datetime64[D]")

    def within(self, days: float) -> int:
        """How many periods that many days make, rounded up."""
        return math.ceil(days / PERIOD_DAYS[self.period])


def day_numbers(dates: NDArray[np.datetime64]) -> Ints:
    return dates.astype("datetime64[D]").view(np.int64)


def ends_early(has_rows: Bools, periods: Periods) -> bool:
    """Whether the last silence of a site is far longer than its earlier ones. `has_rows` ends with period 0."""
    busy = np.flatnonzero(has_rows)
    earlier, silent = np.diff(busy) - 1, len(has_rows) - 2 - busy.max(initial=-1)
    if len(earlier) < 2:
        return bool(silent * PERIOD_DAYS[periods.period] > QUIET_DAYS_OF_A_SHORT_HISTORY)
    least = LONG_WEEKEND_DAYS // PERIOD_DAYS[periods.period]
    return bool(silent > max(least, 1.5 * np.quantile(earlier, 0.95), 4 * earlier.mean()))


def days_not_yet_booked(has_rows: Bools) -> Ints:
    """Those of a site's last silent days whose weekday nearly always has sales: a holiday, or a late export."""
    busy = np.flatnonzero(has_rows)
    silent = range(busy[-1] + 1, len(has_rows) - 1) if len(busy) else range(0)
    before = {day: has_rows[day % 7 : busy[-1] + 1 : 7][-13:] for day in silent}
    return np.array([day for day, same in before.items() if len(same) >= 4 and same.mean() > 0.8], np.int64)


def _month(days: Ints) -> Ints:
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def _month_start(months: Ints) -> Ints:
    return np.asarray(months).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
