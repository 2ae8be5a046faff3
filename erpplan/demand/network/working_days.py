"""Transfers ship and arrive on working days, inside the horizon and after it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erpplan.core.arrays import Ints
from erpplan.problems.market.calendar import closed_days, closures
from erpplan.tables import Tables

_LONGEST_CLOSURE = 731
"""In days past the horizon."""
Dates = NDArray[np.datetime64]


class WorkingDays(NamedTuple):
    as_of: np.datetime64
    weekmask: list[bool]
    holidays: Dates

    @classmethod
    def from_tables(cls, tables: Tables) -> "WorkingDays":
        settings = tables.settings
        as_of = np.datetime64(settings.as_of, "D")
        who, first, last = closures(tables, as_of)
        closed = closed_days(first[who == ""], last[who == ""], settings.horizon_days + _LONGEST_CLOSURE)
        return cls(as_of, settings.weekmask, as_of + closed)

    @property
    def first(self) -> int:
        """The first day on which anything can ship."""
        return int(self._next(np.zeros(1, np.int64))[0])

    def next_date(self, dates: Dates) -> Dates:
        """The first working day from each on."""
        return np.busday_offset(dates.astype("datetime64[D]"), 0, "forward", self.weekmask, self.holidays)

    def arrival(self, ready: Ints | int, lane_days: Ints) -> Ints:
        """Of goods that can ship from the day `ready` on."""
        return self._next(self._next(np.maximum(ready, 0)) + lane_days)

    def ship_day(self, arrival: Ints, lane_days: Ints) -> Ints:
        """The last one from which goods come by `arrival`. Negative if that is past."""
        return self._last(self._last(arrival) - lane_days)

    def _next(self, days: Ints) -> Ints:
        return (self.next_date(self.as_of + days) - self.as_of).astype(np.int64)

    def _last(self, days: Ints) -> Ints:
        dates = np.busday_offset(self.as_of + days, 0, "backward", self.weekmask, self.holidays)
        return (dates - self.as_of).astype(np.int64)
