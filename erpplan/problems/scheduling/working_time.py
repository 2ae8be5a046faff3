"""Between the clock and working time, which stands still while the machines rest. Both are 0 at as_of 00:00.

`worked_by` and `clock_time` take a number or an array, and the left shift compiles them as they are.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from erpplan.core.arrays import Floats

Times = TypeVar("Times", float, Floats)


class WorkingTime(NamedTuple):
    """The shifts of some whole weeks, in order. The first and last week have no holiday, and repeat without end."""

    opens: Floats
    length: Floats
    worked: Floats
    """The working time at each opening, and one more for the end of the last week."""
    first: float
    last: float
    week: float
    weekly: float
    """The working time in a week with no holiday."""

    @property
    def pace(self) -> float:
        """How much time passes on the clock for a unit of working time, on average."""
        return self.week / self.weekly

    def at(self, time: Floats) -> Floats:
        """The working time at these times on the clock. What is not finite stays so."""
        is_finite = np.isfinite(time)
        return np.where(is_finite, worked_by(self, np.where(is_finite, time, 0.0)), time)

    def most_within(self, wait: Floats) -> Floats:
        """The most working time that each wait can take, which is when it starts with some shift."""
        waits, place = np.unique(wait, return_inverse=True)
        opens = self.opens[self.opens >= self.last - self.week, None]
        return np.minimum(waits, (worked_by(self, opens + waits) - worked_by(self, opens)).max(axis=0))[place]

    def drift(self, time: Floats) -> Floats:
        """By how much the clock is ahead of the working time at its average pace."""
        return time - self.pace * self.at(time)

    def least_drift(self) -> float:
        """From time 0 on. It falls during a shift, and rises between two."""
        closes = self.opens + self.length
        return float(self.drift(np.append(0.0, closes[closes > 0])).min())

    def pauses(self, until: float) -> tuple[Floats, Floats]:
        """When each pause from time 0 up to `until` starts and ends."""
        repeats = np.arange(1, max(0, np.ceil((until - self.last) / self.week)) + 2)[:, None] * self.week
        again = self.opens >= self.last - self.week
        opens, closes = (np.append(edge, edge[again] + repeats) for edge in (self.opens, self.opens + self.length))
        start, end = np.maximum(0, closes[:-1]), opens[1:]
        is_shown = (end > start + 1e-9) & (start < until)
        return start[is_shown], end[is_shown]


ROUND_THE_CLOCK = WorkingTime(np.zeros(0), np.zeros(0), np.zeros(0), 0.0, 0.0, 1.0, 1.0)
"""Stands for no shifts where a kernel needs a value."""


def worked_by(shifts: WorkingTime, time: Times) -> Times:
    """The working time at a time on the clock."""
    weeks = np.maximum(0.0, np.ceil((time - shifts.last) / shifts.week))
    weeks = weeks + np.minimum(0.0, np.floor((time - shifts.first) / shifts.week))
    listed = time - weeks * shifts.week
    shift = np.maximum(0, np.searchsorted(shifts.opens, listed, side="right") - 1)
    into = np.minimum(np.maximum(0.0, listed - shifts.opens[shift]), shifts.length[shift])
    return weeks * shifts.weekly + shifts.worked[shift] + into


def clock_time(shifts: WorkingTime, work: Times, nudge: float) -> Times:
    """The time on the clock at a working time. At a pause it is its end, or with a negative `nudge` its start."""
    weeks = np.maximum(0.0, np.floor((work + nudge - shifts.worked[-1]) / shifts.weekly) + 1)
    weeks = weeks + np.minimum(0.0, np.floor((work + nudge - shifts.worked[0]) / shifts.weekly))
    listed = work - weeks * shifts.weekly
    shift = np.maximum(0, np.searchsorted(shifts.worked[:-1], listed + nudge, side="right") - 1)
    into = np.minimum(np.maximum(0.0, listed - shifts.worked[shift]), shifts.length[shift])
    return weeks * shifts.week + shifts.opens[shift] + into
